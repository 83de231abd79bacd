"""What a worksheet says besides its rows: the rules, the signs, and a worked row for each kind of value in it."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

from compiler.data import Symbol
from compiler.program import read_programs
from compiler.terms import Term
from compiler.text.diagnostics import InputError
from compiler.text.source import Source
from machines.abilities import own_notation
from machines.catalogue.registry import Catalogue
from machines.protocol import Machine
from machines.registers import Environment
from machines.running.budget import Budget, Limits
from machines.showing.display import Display
from machines.showing.labels import Definitions
from machines.values import LimitReached
from tui.exercises.own_programs import sample_programs
from tui.export.rules import definition_rows, rule_rows
from tui.export.trace import Guide, Trace, Worked
from tui.inert import inert

# A worked row comes from one of these, so that it gives no answer away.
_SAMPLES = (
    "(λm. λn. m) (λp. p) (λq. q)",
    "(λm. λn. n) (λq. q) (λp. λr. p)",
    "(λm. m + 40) 30",
    "(λm. if m <= 60 then 70 else 80) 50",
    "let m = 30 in m * 20",
    "let rec r = λm. if m == 0 then 90 else r (m - 1) in r 1",
    "head (cons 30 nil)",
    "((normal-apply (lambda m (p m)) (p q)) (p q))",
    "(FORCE (DELAY (ADD 30 40)))",
    "(let ((m 30)) (set! m 40) (display m) (call/cc (lambda (r) (r m))))",
    "(let ((m (delay 30))) (set! m (force m)) m)",
    "let m = ref 30 in m := 40; (!m, Some 50)",
)
_MOST_STEPS, _MOST_ENTRIES = 1000, 30


def guide_for(machine: Machine, sheet: Trace, catalogue: Catalogue) -> Guide:
    """`machine` is a second one for the sheet's program."""
    wanted = set[object]()
    with suppress(LimitReached):
        for display in Trace(machine, Budget(Limits(_MOST_STEPS)), sheet.first, sheet.last):
            wanted |= _kinds(display, sheet.blanks)
    has_extensions = any(rule.extension for rule in machine.rules) and not machine.program.pure
    listed = {rule.name for rule in machine.rules if has_extensions or not rule.extension}
    rules = [row for row in rule_rows(machine) if row[0] in listed]
    return Guide(
        rules,
        {inert(sign): inert(text) for sign, text in machine.signs.items()},
        [*_worked(machine, sheet.blanks, wanted, catalogue)],
        definition_rows(machine),
    )


def _worked(machine: Machine, blanks: Collection[str], wanted: set[object], catalogue: Catalogue) -> Iterator[Worked]:
    """Picks the rows of the plainest programs that show the most of what is still wanted."""
    rows: list[tuple[set[object], Worked]] = []
    notation = own_notation(type(machine))
    samples = sample_programs(type(machine), catalogue) if notation else _SAMPLES
    for text in (each for each in samples if each not in machine.program.source.text):
        with suppress(InputError, LimitReached):
            other = catalogue.start(type(machine), read_programs(Source("sample", text), notation).program())
            for row in Trace(other, Budget(Limits(200)), is_full=True).rows():
                cells = [each.joined(lines) or "[]" for each, lines in zip(other.registers, row.registers, strict=True)]
                where = "; ".join(Definitions().needed_by(row.display, cells))
                cells = [str(row.display.moment.step), *cells, row.rule, where]
                rows.append((_kinds(row.display, blanks), Worked(text, [inert(cell) for cell in cells])))
    while rows:
        kinds, best = max(
            rows, key=lambda each: (bool(each[0] & wanted), -samples.index(each[1].program), len(each[0] & wanted))
        )
        if not kinds & wanted:
            return
        wanted = wanted - kinds
        yield best


def _kinds(display: Display, blanks: Collection[str]) -> set[object]:
    registers = [register for register in display.machine.registers if register.name in blanks]
    return {
        (isinstance(register, Environment), _kind_of(entry.value))
        for register in registers
        for entry in islice(display.entries(register), _MOST_ENTRIES)
    }


def _kind_of(value: Any) -> object:
    if isinstance(value, Term | int | Symbol):
        return Term if isinstance(value, Term) else int
    return getattr(value, "shape", type(value))
