"""What a worksheet says besides its rows: the rules, the signs, and a worked row for each kind of value in it."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import groupby, islice
from typing import Any

from compiler.code import Instruction
from compiler.data import Symbol, is_string
from compiler.program import read_programs
from compiler.reals import Real
from compiler.records import Record
from compiler.terms import Term
from compiler.text.diagnostics import InputError
from compiler.text.source import Source
from machines.abilities import own_notation, own_words
from machines.catalogue.registry import Catalogue
from machines.protocol import Machine, Rule
from machines.running.budget import Budget, Limits
from machines.showing.display import Display
from machines.showing.labels import Definitions
from machines.showing.signs import signs_shown_by
from machines.values import Cell, Closure, Env, LimitReached
from tui.exercises.inventing import Wish, invent
from tui.exercises.marking.cells import HOLE_END, HOLE_START, Reader, text_of
from tui.exercises.marking.outlines import Outliner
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
    '((lambda (m n) (cons m (cons n (quote (p))))) "text" 2.5)',
    "((lambda (m n) (vector m n)) #\\p (list 30 40))",
    "type t = {m : int} ;; (fun p -> (p.m, [None])) {m = 30}",
    "exception Out ;; try 30 + raise Out with Out -> 40",
)
_MOST_STEPS, _MOST_ENTRIES, _DEEPEST = 1000, 30, 3
_DATA = int | Symbol | Real | Term | Instruction | Env | None  # which is written as the program or the given row has it
_Kinds = dict[object, Any]  # with a value of each
_Sample = tuple[dict[str, _Kinds], Worked]  # a row, and the kinds in each of its registers
_rows_of_samples: dict[tuple[type[Machine], bool, Rule | None], list[_Sample]] = {}  # a class's worksheets share them


def guide_for(machine: Machine, sheet: Trace, catalogue: Catalogue) -> Guide:
    """`machine` is a second one for the sheet's program."""
    wanted: dict[object, tuple[Rule | None, Display, Any]] = {}  # the first value of each kind, and what made it
    made_by = None
    machine.keep_past()
    with suppress(LimitReached):
        for display in Trace(machine, Budget(Limits(_MOST_STEPS)), sheet.first, sheet.last):
            for column in sheet.blanks_at(display):
                for kind, value in _kinds(display).get(column, {}).items():
                    wanted[kind] = wanted.get(kind) or (made_by, display, value)
            made_by = display.moment.rule
    worked: list[Worked] = []
    # Our own samples are the plainest. For what they lack, programs are invented that fire the same rule.
    for rule in dict.fromkeys([None, *(rule for rule, *_ in wanted.values())]):
        if rule is None or any(rule is maker for maker, *_ in wanted.values()):
            worked += _worked(_samples(machine, rule, catalogue), machine.program.source.text, sheet.blanks, wanted)
    has_extensions = any(rule.extension for rule in machine.rules) and not machine.program.pure
    listed = {rule.name for rule in machine.rules if has_extensions or not rule.extension}
    rules = [row for row in rule_rows(machine) if row[0] in listed]
    outlines = (_outline(display, value) for _, display, value in wanted.values() if not isinstance(value, _DATA))
    signs = signs_shown_by(machine) | dict.fromkeys(filter(None, outlines), "a kind of value, with … for its parts")
    return Guide(rules, {inert(sign): inert(text) for sign, text in signs.items()}, worked, definition_rows(machine))


def _outline(display: Display, value: Any) -> str:
    """Writes a value without its parts, which would give an answer away."""
    text = text_of(next(Outliner(display, Reader(())).of_value(value)))
    return re.sub(f"{HOLE_START}[0-9]+{HOLE_END}", "…", text) if HOLE_START in text else ""


def _samples(machine: Machine, rule: Rule | None, catalogue: Catalogue) -> list[_Sample]:
    kind = type(machine)
    if (key := (kind, machine.shows_nameless, rule)) not in _rows_of_samples:
        rows = _rows_of_samples[key] = []
        for text in _programs(kind, rule, catalogue):
            with suppress(InputError, LimitReached):
                other = catalogue.start(kind, read_programs(Source("sample", text), own_notation(kind)).program())
                other.shows_nameless = machine.shows_nameless
                rows += _rows(other)
    return _rows_of_samples[key]


def _programs(kind: type[Machine], rule: Rule | None, catalogue: Catalogue) -> Iterator[str]:
    if rule is None:
        yield from () if own_notation(kind) else _SAMPLES
        yield from sample_programs(kind, catalogue) if own_notation(kind) or own_words(kind) else ()
    elif not own_notation(kind):  # whose samples have come from a search already
        with suppress(InputError, LimitReached):
            for seed in range(2):  # since one of them may be the worksheet's own
                yield invent(Wish(kind, [frozenset([rule])], None, None), seed, catalogue).partition("\n")[2]


def _rows(machine: Machine) -> Iterator[_Sample]:
    for row in Trace(machine, Budget(Limits(200)), first=1, is_full=True).rows():
        cells = [each.joined(lines) or "[]" for each, lines in zip(machine.registers, row.registers, strict=True)]
        where = "; ".join(Definitions().needed_by(row.display, cells))
        cells = [str(row.display.moment.step), *cells, row.rule, where]
        yield _kinds(row.display), Worked(inert(machine.program.source.text), [inert(cell) for cell in cells])


def _worked(
    samples: list[_Sample], own_text: str, blanks: Collection[str], wanted: dict[object, Any]
) -> Iterator[Worked]:
    """Picks the rows of the plainest programs that show the most, and takes what they show out of `wanted`."""
    own_lines = {own_text.strip(), *own_text.splitlines()}
    for program, group in groupby(samples, lambda sample: sample[1].program):
        rows = [({kind for name in blanks for kind in kinds.get(name, ())}, row) for kinds, row in group]
        while program not in own_lines and any(kinds & wanted.keys() for kinds, _ in rows):
            kinds, best = max(rows, key=lambda row: len(row[0] & wanted.keys()))
            for kind in kinds:
                wanted.pop(kind, None)
            yield best


def _kinds(display: Display) -> dict[str, _Kinds]:
    """Gives the kinds of value in each register, also those that are written inside others."""
    found: dict[str, _Kinds] = {}
    for register in display.machine.registers:
        entries = list(islice(display.entries(register), _MOST_ENTRIES))
        # How one entry is written, and how several are joined.
        kinds = found[register.name] = {(register.name, count): None for count in range(1, min(2, len(entries)) + 1)}
        values = [entry.value for entry in entries]
        for _ in range(_DEEPEST):
            kinds |= {_kind_of(display, value): value for value in values}
            opened = (value for value in values if not isinstance(value, Env | Term | Closure | Cell | Instruction))
            values = [part.value for value in opened for part in islice(display.parts(value), _MOST_ENTRIES)]
    return found


def _kind_of(display: Display, value: Any) -> object:
    match value:
        case Term():
            return Term
        case Instruction():
            return Instruction, value.operand is None, len(value.blocks)
        case Record():
            return Record, value.kind
        case Symbol():
            return Symbol, is_string(value)
    if not (display.presenter and getattr(value, "parts", None)):
        return type(value)
    return value.shape, tuple(display.text(part, 8) == "□" for part in value.parts)  # a form with a hole is a frame
