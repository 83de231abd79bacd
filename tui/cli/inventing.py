"""`invent`."""

import re
import secrets
from typing import NamedTuple

from compiler.text.diagnostics import InputError, did_you_mean
from machines.catalogue.plugins import is_path
from machines.catalogue.registry import Catalogue, rules_named
from tui.cli.options import names_in
from tui.cli.output import say
from tui.debugger.stopping.breakpoints import find_rules
from tui.exercises.inventing import Wish, invent
from tui.exercises.spelling import SPELLINGS


class Wanted(NamedTuple):
    """Holds the flags of `invent`."""

    machine: str | None
    fires: list[str] | None
    steps: str | None
    seed: int | None
    notation: str | None
    has_numbers: bool


def print_invented(wanted: Wanted) -> None:
    catalogue = Catalogue()
    wish, name = wish_for(wanted, catalogue), wanted.machine
    seed = secrets.randbelow(10**6) if wanted.seed is None else wanted.seed
    say(invented_text(wish, catalogue, name if name and is_path(name) else catalogue.spelling(wish.machine.name), seed))


def wish_for(wanted: Wanted, catalogue: Catalogue) -> Wish:
    names, notation = names_in(wanted.fires), wanted.notation
    if notation is not None and notation not in SPELLINGS:
        hint = did_you_mean(notation, SPELLINGS) or f"--notation takes {', '.join(SPELLINGS)}"
        raise InputError(f"no program can be invented in `{notation}`", hint)
    able = [kind for kind in catalogue if all(rules_named(kind, each) for each in names)]
    exact = [kind for kind in able if set(names) <= {rule.name for rule in kind.rules}]
    machine = catalogue.named_on_command_line(wanted.machine) if wanted.machine else [*exact, *able, *catalogue][0]
    rules = [frozenset(find_rules(machine, each, catalogue)) for each in names]
    return Wish(machine, rules, _range(wanted.steps), notation, wanted.has_numbers)


def invented_text(wish: Wish, catalogue: Catalogue, spelling: str, seed: int) -> str:
    """`spelling` is how the program's first line names its machine. A comment cannot load Python."""
    comment = f"run it with -m {spelling}" if is_path(spelling) else f"machine: {spelling}"
    return invent(wish, seed, catalogue).replace(f"machine: {wish.machine.name}", comment, 1)


def _range(steps: str | None) -> range | None:
    if steps is None:
        return None
    found = re.fullmatch(r"\s*([0-9]{1,9})(?:\s*(?:-|–|\.\.)\s*([0-9]{1,9}))?\s*", steps)
    if not found or int(found[1]) > int(found[2] or found[1]):
        raise InputError(f"--steps {steps} is no range", "write the fewest and the most, as 12-30")
    return range(int(found[1]), int(found[2] or found[1]) + 1)
