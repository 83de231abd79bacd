"""A fused loop for long runs: a table's lines pasted into one function, with a local variable for each register.

It takes only plain steps. At a halt, a fault or a costly step it ends, and leaves that to the machine's own `select`.
"""

import re
from collections.abc import Callable, Sequence
from typing import Any

from machines.frames import CALLER
from machines.meter import METER
from machines.tables.calls import leave
from machines.tables.engine import Compiled, Engine
from machines.tables.operations import QUICK_FUEL, Costly
from machines.tables.statements import LineWriter
from machines.tables.syntax import Kind
from machines.values import LimitReached, Stuck

_MOST_STATEMENTS, _MOST_TESTS = 20_000, 70  # Python nests no deeper than 100
_FAILURE = "FAILURE"
_PARAMETERS = "run, state, counts, watched, ask, commit, stop, list=list, int=int, Word=Word, Const=Const, FAIL=FAIL"
_ALLOCATING = ("run.extended", "run.joined_environments", "run.updated", "run.fresh", "run.substitute", "(run, at")
_SPENDING = re.compile(r"run(?!\.(?:truth|extended|made|looked_up))")


class _TooLarge(Exception):
    pass


def fused_loop(engine: Engine, counts: Sequence[int]) -> Callable[..., Any] | None:
    """Makes a function from (scratch, state, counts, watched, ask, commit, stop) to a state, counts and `ask`'s answer.

    `counts` says which rules to look for first.
    """
    constant, registers = engine.compiler.constant, [f"r{place}" for place in range(len(engine.table.registers))]
    heads = sorted(
        engine.by_head, key=lambda head: -sum(counts[each.number] for each in engine.by_head[head] if each.number >= 0)
    )
    cases: list[str] = []
    try:
        for head in heads:
            case = _case(engine, engine.by_head[head], registers, True)
            cases += f"if head is {constant(head)}:", *_indented([*case, "break"])
        cases += [*_case(engine, engine.for_any, registers, False), "break"]
    except _TooLarge:
        return None
    if len(cases) > _MOST_STATEMENTS:
        return None
    control = registers[engine.layout.control]
    finding = [
        f"head = {control}[0] if type({control}) is list else {control}",
        "head = head.shape if type(head) is Word else type(head)",
    ]
    if engine.layout.runs_code:  # then the top is nearly always an instruction, and trying is quicker than asking
        finding = [f"try: head = {control}[0].shape", "except Exception:", *_indented(finding)]
    state, own_counts, watched = (
        "".join(f"{name}, " for name in names)
        for names in (registers, *([f"{letter}{number}" for number in range(len(counts))] for letter in "nw"))
    )
    stretch = ["left = turns.__length_hint__", "for _ in turns:", *_indented([*finding, *cases]), "else: continue"]
    body = [
        f"({state}), ({own_counts}), ({watched}), is_hit = state, counts, watched, False",
        "machine, made = run.machine, []",
        "run.made = made",
        "try:",
        f"    for turns, last in {constant(METER.stretches)}(sum(counts), stop):",
        *_indented([*stretch, "break"], 2),
        f"except {constant((Stuck, LimitReached, Costly, RecursionError))}: pass",
        f"return ({state}), [{own_counts}], is_hit",
    ]
    loop: Callable[..., Any] = engine.compiler.define("loop", _PARAMETERS, body)
    return loop


def _case(engine: Engine, group: tuple[Compiled, ...], registers: list[str], is_known: bool) -> list[str]:
    statements: list[str] = []
    for compiled in group:
        code, control = LineWriter(engine.compiler, _FAILURE), compiled.line.left[engine.layout.control]
        code.known = [control.top] if is_known and control.kind is Kind.CONS and control.top.kind is Kind.WORD else []
        results = code.state(compiled.line, registers)
        if len(code.tests) > _MOST_TESTS:
            raise _TooLarge
        allocates = any(call in line for line in code.lines for call in _ALLOCATING)
        lines = [f"run.fuel = {QUICK_FUEL}"] if any(_SPENDING.search(line) for line in code.lines) else []
        if allocates:
            lines.append("made.clear()")
        lines += [*code.lines, *_firing(engine, compiled, registers, results, "made" if allocates else "[]")]
        depth = 0
        for line in lines:
            is_a_test = line.endswith(_FAILURE)
            statements += _indented(
                [line.replace("if not ", "if ", 1).removesuffix(_FAILURE) if is_a_test else line], depth
            )
            depth += is_a_test
    return statements


def _firing(engine: Engine, compiled: Compiled, registers: list[str], results: list[str], made: str) -> list[str]:
    if compiled.number < 0:
        return ["break"]
    state, after, line = f"({', '.join(registers)},)", f"({', '.join(results)},)", engine.compiler.constant(compiled)
    changed = [(register, result) for register, result in zip(registers, results, strict=True) if register != result]
    is_recorded = compiled.role or any(registers[place] != results[place] for place in engine.layout.stores)
    commit, dump = f"commit({line}, {state}, {after}, {made})", engine.layout.dump
    if compiled.role == "returns" and made != "made" and not engine.layout.stores:
        commit = f"{engine.compiler.constant(leave)}(run.machine, {registers[dump or 0]})"
        commit = commit if dump is not None else f"machine.frame = machine.frame[{CALLER}] or machine.frame"
    return [
        f"if w{compiled.number} and (is_hit := ask(last - left(), {state}, {line}, {after}, {made})): break",
        *([commit] if is_recorded else [f"if made: {commit}"] if made == "made" else []),
        *([" = ".join(", ".join(side) for side in zip(*changed, strict=True))] if changed else []),
        f"n{compiled.number} += 1",
        "continue",
    ]


def _indented(lines: list[str], depth: int = 1) -> list[str]:
    return ["    " * depth + line for line in lines]
