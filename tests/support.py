"""Helpers that the tests share."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from compiler.code import Instruction
from compiler.data import Symbol
from compiler.notations.printing.style import LISPKIT_STYLE
from compiler.platform import IS_WINDOWS
from compiler.program import read_programs
from compiler.records import Record
from compiler.terms import Apply, Const, Lambda, Term, Var
from compiler.text.source import Source
from machines.builtin.cesk_store import Continuation, Store
from machines.catalogue.registry import Catalogue
from machines.frames import NO_CALL
from machines.running.budget import Budget, Limits
from machines.running.stepping import advance, begin
from machines.showing.display import Display
from machines.showing.results import run
from machines.values import Cell, Closure, Delayed, Env, Reference
from tui.commands import execute
from tui.debugger.files.loading import Loaded, Request
from tui.debugger.history.timeline import finish
from tui.debugger.interface import Interface
from tui.debugger.session import Session

EFFORT = int(os.environ.get("EFFORT", 1))  # multiplies the cases of the slower seeded tests
only_in_full = pytest.mark.skipif(EFFORT == 1, reason="slow, so it needs EFFORT=2 as in CI")
only_on_unix = pytest.mark.skipif(IS_WINDOWS, reason="needs the shell, signals or file modes of Unix")
ROOT = Path(__file__).parents[1]
DEMOS = ROOT / "demos"
SECD_TUI = [sys.executable, "-c", "import sys, tui.cli; sys.exit(tui.cli.main())"]
EVERY_MACHINE = ["semcd", "secd", "lazy-secd", "landin", "modern", "cam", "krivine", "cek", "cesk", "beta"]
BY_VALUE = ["semcd", "secd", "landin", "modern", "cam", "cek", "cesk"]

TWICE = "(((lambda f (lambda x (f (f x)))) (lambda y y)) a)"
OMEGA = "((lambda w (w w)) (lambda w (w w)))"
FACT = "(LETREC FACT (FACT LAMBDA (N) (IF (EQ N (QUOTE 0)) (QUOTE 1) (MUL N (FACT (SUB N (QUOTE 1)))))))"
FIB = """(LETREC FIB
  (FIB LAMBDA (N)
    (IF (LEQ N (QUOTE 1))
        N
        (ADD (FIB (SUB N (QUOTE 1)))
             (FIB (SUB N (QUOTE 2)))))))
"""


class Measured(NamedTuple):
    code: int
    out: str
    err: str
    megabytes: float


def measured(*words):
    """The command in a process of its own. A child's `ru_maxrss` starts at its parent's, so it reads its own peak."""
    script = (
        "import sys, tui.cli; code = tui.cli.main(); sys.stderr.write(open('/proc/self/status').read()); sys.exit(code)"
    )
    if not os.path.exists("/proc/self/status"):
        pytest.skip("needs /proc")
    ended = subprocess.run(
        [sys.executable, "-c", script, *map(str, words)], capture_output=True, text=True, timeout=100
    )
    errors, _, status = ended.stderr.partition("Name:\t")
    return Measured(
        ended.returncode, ended.stdout[:10_000], errors, int(re.search(r"VmHWM:\s*(\d+)", status)[1]) / 1024
    )


def sampled(slow_cases, one_in=2):
    """An even share of them, or all of them with EFFORT=2 as in CI."""
    return list(slow_cases)[:: 1 if EFFORT > 1 else one_in]


def need(program):
    """The path of a program that a test needs. Without it the test is skipped, but not in CI."""
    path = shutil.which(program)
    if path is None:
        assert not os.environ.get("NEEDS_ALL_TOOLS"), f"{program} is not installed"
        pytest.skip(f"needs {program}")
    return path


def listed(text):
    """The items of a text, which has a ¦ or a line's end between them."""
    return [item.strip() for item in re.split("[¦\n]", text) if item.strip()]


def cases(name):
    return [json.loads(line) for line in (ROOT / "tests" / "cases" / name).read_text("utf-8").splitlines()]


def program(text, *arguments, name="test", normal_order=False):
    programs = read_programs(Source(name, text))
    for word in arguments:
        programs.add_argument(Source("argument", str(word)))
    return programs.program(normal_order=normal_order)


def machine_for(machine, text, *arguments, **options):
    catalogue = Catalogue()
    return catalogue.start(catalogue.find(machine), program(text, *arguments, **options))


def outcome(machine, text, *arguments, steps=10_000_000, take=None, normalize=False, **options):
    started = machine_for(machine, text, *arguments, **options)
    return run(started, Budget(Limits(steps=steps)), take=take, normalize=normalize)


def result(machine, text, *arguments, **options):
    ended = outcome(machine, text, *arguments, **options)
    assert ended.status == "halted", ended.reason
    return ended.result


def session_for(machine, text, *arguments, breaks=(), **options):
    request = Request(text=text, arguments=[str(word) for word in arguments], machine=machine, **options)
    return Session(Loaded(request), breaks)


def ui_of(session):
    """The plain interface that a test's commands go through."""
    return vars(session).setdefault("ui_of_the_test", Interface(session))


def do(session, *lines):
    """Do commands, and give the step that they end at."""
    for line in lines:
        finish(execute(ui_of(session), line))
    return session.timeline.now.step


def said(session, *lines):
    do(session, *lines)
    return "\n".join(ui_of(session).output)


def moments(machine, most=100_000):
    """A straight run, one step at a time."""
    moment = begin(machine)
    yield moment
    while moment.rule and moment.step < most:
        moment = advance(machine, moment, moment.step + 1)
        yield moment


def fired(machine, text, *arguments, **options):
    run_of = moments(machine_for(machine, text, *arguments, **options))
    return " ".join(moment.rule.name for moment in run_of if moment.rule)


def picture(machine, moment):
    """All that a state shows, two levels deep, to compare states of different runs."""
    display = Display(machine, moment)

    def opened(entries, levels):
        shown = [entry for entry, _ in zip(entries, range(6), strict=False)]
        return [(display.line(e), e.note, levels and opened(display.parts(e.value), levels - 1)) for e in shown]

    registers = [opened(display.entries(register), 1) for register in machine.registers]
    return moment.step, moment.rule, moment.status, moment.clock.numbers, moment.counts, registers


def whole(machine, moment):
    """Lists everything that a moment holds, and which of its environments and closures are one and the same."""
    store, seen, parts = moment.clock.store, {}, []
    pending = [moment.state, moment.clock.frame]
    while pending:
        value = pending.pop()
        if type(value) is Store:  # what it holds is listed with each location
            pending += value.later, value is store or not (store.assigned or store.later)
        elif isinstance(value, Instruction | Term):
            parts.append((getattr(value, "op", type(value)), value.span))
        elif isinstance(value, tuple | list):
            parts.append((type(value), len(value)))
            is_changed = store and id(value) in store.changed  # then it may lead round in a circle
            if id(value) in seen:
                parts.append(seen[id(value)])
                continue
            if is_changed or len(value) == len(NO_CALL):
                seen[id(value)] = len(parts)
            pending += store.now(value) if is_changed else value
        elif not isinstance(value, Env | Closure | Cell | Record | Reference | Delayed | Continuation):
            parts.append(value.text if isinstance(value, Symbol) else (type(value), value))
        elif id(value) in seen:
            parts.append(seen[id(value)])
        else:
            seen[id(value)] = len(parts)
            if isinstance(value, Cell):
                pending += value.label, value.value if value.written <= moment.clock.writes else None
            elif type(value) is Record:
                pending += value.kind, value.label, *(store.now(value) if store else value).values()
            else:
                pending += [getattr(value, name) for name in value.__slots__]
                pending += [store.value_at(value)] if store and type(value) is Env else []
    reason = moment.fault and Display(machine, moment).fault_text(moment.fault)
    return moment.step, moment.counts, moment.clock.numbers, moment.rule_at_hand, reason, parts


def shape(term, bound=()):
    """A pure term without the names of its bound variables."""
    match term:
        case str():
            return shape(program(term).term)
        case Lambda():
            return "λ", shape(term.body, (*term.params, *bound))
        case Apply():
            return term.normal, shape(term.function, bound), shape(term.arguments[0], bound)
        case Var():
            return bound.index(term.name)
        case Const():
            return "constant", LISPKIT_STYLE.text(term.value)
    return term.name
