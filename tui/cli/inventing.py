"""`invent`."""

import re
import secrets

from compiler.text.diagnostics import InputError, did_you_mean
from machines.catalogue.plugins import is_path
from machines.catalogue.registry import Catalogue, rules_named
from tui.cli.output import say
from tui.debugger.stopping.breakpoints import find_rules
from tui.exercises.inventing import Wish, invent
from tui.exercises.spelling import SPELLINGS


def print_invented(
    name: str | None, fires: list[str], steps: str | None, seed: int | None, notation: str | None, has_numbers: bool
) -> None:
    catalogue, names = Catalogue(), [each for word in fires for each in word.replace(",", " ").split()]
    if notation is not None and notation not in SPELLINGS:
        hint = did_you_mean(notation, SPELLINGS) or f"--notation takes {', '.join(SPELLINGS)}"
        raise InputError(f"no program can be invented in `{notation}`", hint)
    able = [kind for kind in catalogue if all(rules_named(kind, each) for each in names)]
    exact = [kind for kind in able if set(names) <= {rule.name for rule in kind.rules}]
    machine = catalogue.named_on_command_line(name) if name else next(iter([*exact, *able, *catalogue]))
    wish = Wish(
        machine,
        [frozenset(find_rules(machine, each, catalogue)) for each in names],
        _range(steps),
        notation,
        has_numbers,
    )
    text = invent(wish, secrets.randbelow(10**6) if seed is None else seed, catalogue)
    if name and is_path(name):  # a comment cannot load Python
        text = text.replace(f"machine: {machine.name}", f"run it with -m {name}", 1)
    text = text.replace(f"machine: {machine.name}", f"machine: {catalogue.spelling(machine.name)}", 1)
    say(text)


def _range(steps: str | None) -> range | None:
    if steps is None:
        return None
    found = re.fullmatch(r"\s*([0-9]{1,9})(?:\s*(?:-|–|\.\.)\s*([0-9]{1,9}))?\s*", steps)
    if not found or int(found[1]) > int(found[2] or found[1]):
        raise InputError(f"--steps {steps} is no range", "write the fewest and the most, as 12-30")
    return range(int(found[1]), int(found[2] or found[1]) + 1)
