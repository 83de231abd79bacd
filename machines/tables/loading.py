"""From a table's text to a machine."""

from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

from compiler.notations.lambda_ import LAMBDA
from compiler.notations.notation import Notation
from compiler.notations.printing.printers import Nameless
from compiler.program import Feature, read_programs
from compiler.terms import Primitive
from compiler.text.diagnostics import InputError, Report
from compiler.text.source import Source
from machines.meter import METER
from machines.protocol import Machine, Rule, State
from machines.running.stepping import Moment, Status, advance, begin
from machines.tables.engine import Engine
from machines.tables.forms import Forms
from machines.tables.grammar.productions import ListForm
from machines.tables.machine import TableMachine
from machines.tables.presenting import printer_for, registers_of
from machines.tables.reading.reader import read_table
from machines.tables.statements import Unbound
from machines.tables.syntax import Table

_MOST_TRIAL_STEPS = 150


def machine_from(source: Source) -> type[Machine]:
    table = read_table(source)
    try:
        engine, forms = Engine(table), Forms(table)
    except Unbound as unbound:
        message = f"nothing binds `{table.excerpt(unbound.node)}` in time"
        hint = "a map's key, and the length of a run, must come from some other part of the line"
        raise Report(source).abort(unbound.node.span, message, hint) from None
    name = "-".join(Path(source.title).stem.split()) or "table"
    place = engine.layout.environment
    members: dict[str, Any] = {f"rule_{number}": _rule(engine, number) for number in range(len(engine.names))}
    members |= {
        "__doc__": table.about or f"The table {source.title}.",
        "name": name,
        "own_notation": _own_notation(table, name),
        "engine": engine,
        "forms": forms,
        "loops": {},
        "own_words": frozenset(forms.words),
        "registers": registers_of(table, engine.layout),
        "accepts": (Feature.FREE_VARIABLES,) if forms.takes_free or forms.words else (),
        "calls_return": "returns" in table.roles,
        "signs": {
            "x:S  [a, b]": "a list, top first",
            **dict(map(_list_sign, table.grammar.lists)),
            **({"E3": "an environment, by its label"} if place is not None and not table.grammar.program else {}),
            **({"L1": "a fresh variable, or a place in the store"} if engine.layout.stores else {}),
            **({"□": "the hole in a term, which a value is to fill"} if "□" in forms.words else {}),
        },
        "printer": printer_for(table),
        "nameless": Nameless(first=table.first_index),
        "empty_environment": "{}" if place is not None and engine.layout.holds_a_map(place) else "[]",
        "goes_backward": staticmethod(lambda term: _goes_backward(kind, isinstance(term, Primitive))),
    }
    kind: Any = type("Table", (TableMachine,), members)
    kind.by_value = bool(kind.own_notation) or not _halts(kind, "(λx. λy. y) ((λx. x x) (λx. x x))")
    if forms.has_normal_order or not kind.by_value:
        kind.accepts += (Feature.NORMAL_APPLY,)
    machine: type[Machine] = kind
    return machine


def _list_sign(form: ListForm) -> tuple[str, str]:
    items = ["a", "b", form.empty.spelled]
    written = form.sign.spelled.join(items[::-1] if form.is_reversed else items)
    return written, "the same list, with a on top"


def _own_notation(table: Table, name: str) -> Notation | None:
    if not table.grammar.program:
        return None
    from machines.tables.grammar.programs import notation_of  # most tables start without it

    return notation_of(table.grammar, name)


def _rule(engine: Engine, number: int) -> Rule:
    lines = [each.line for each in engine.lines if each.number == number]
    summary = next((line.summary for line in lines if line.summary), "")
    makes = " ".join(engine.table.registers[place].name for place in engine.layout.makes(lines[0]))
    schema = "\n".join(line.text for line in lines)
    return Rule(lines[0].name, summary, schema, TableMachine.sentence, partial(_fire, number), False, makes)


def _fire(number: int, machine: TableMachine, state: State) -> State:
    return machine.fire(number, state)


def _trial(kind: type[Machine], text: str) -> list[tuple[Machine, Moment]]:
    """A table does not say in which order it evaluates, but a short run shows it."""
    moments: list[tuple[Machine, Moment]] = []
    with suppress(InputError):
        machine = kind(read_programs(Source("trial", text), LAMBDA).program())
        moments.append((machine, begin(machine)))
        paid = METER.payments  # a costly step ends it
        while (moment := moments[-1][1]).rule and moment.step < _MOST_TRIAL_STEPS and METER.payments == paid:
            moments.append((machine, advance(machine, moment, moment.step + 1)))
    return moments


def _halts(kind: type[Machine], text: str) -> bool:
    return any(moment.status is Status.HALTED for _, moment in _trial(kind, text))


@cache
def _goes_backward(kind: type[Machine], in_a_primitive: bool) -> bool:
    left, between, right = (
        ("((λa. a) 1)", " + ", "((λb. b) 2)") if in_a_primitive else ("((λa. a) (λb. b))", " ", "((λc. c) (λd. d))")
    )
    for machine, moment in _trial(kind, left + between + right):
        span = machine.focus(moment.state)
        if span and span.end - span.start < len(left) - 2:
            return span.start > len(left)
    return False
