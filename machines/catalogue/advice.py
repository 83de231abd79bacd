"""What a run shows of the dialect that its program was written for: another truth, or laziness."""

from collections.abc import Iterator
from dataclasses import replace

from compiler.operators import Operator
from compiler.program import Program
from compiler.terms import Primitive, subterms
from machines.builtin import Cek, LazySecd
from machines.catalogue.registry import lacking
from machines.protocol import Machine
from machines.running.budget import Budget, Limits
from machines.running.stepping import Status
from machines.showing.results import PROMISE, Outcome, run

_TRIAL_STEPS = 100_000
LOST_IDENTITY = "note: by name, a pair is made anew at each use, so eq? may give #f where Scheme gives #t: try -m secd"


def advice(machine: Machine, status: Status, result: str | None, limits: Limits) -> Iterator[str]:
    """Gives each piece of advice as a line."""
    program = machine.program
    if machine.met_another_truth and program.style.doubts_other_truths and not program.only_t_is_true:
        yield "note: a test was neither T nor F, and counted as true; with --truth t it is false, as for Henderson"
    if status is Status.HALTED and may_lose_identity(machine, program):
        trial = None if lacking(Cek, program) else _trial(Cek(replace(program, normal_order=False)), limits, None)
        if trial is None or trial.result != result:
            yield LOST_IDENTITY
    if machine.lazy_data or program.pure or program.notation.library or lacking(LazySecd, program):
        return
    if result and PROMISE in result:
        yield f"hint: the result holds promises; -m {LazySecd.name} forces them as it prints"
    has_failed = status in (Status.STUCK, Status.LIMIT) and not program.code
    if has_failed and _trial(LazySecd(program), limits, 5).status is Status.HALTED:
        yield f"hint: it halts by need, so it may be written for a lazy machine: try -m {LazySecd.name}"


def may_lose_identity(machine: Machine, program: Program) -> bool:
    if machine.by_value or machine.lazy_data:
        return False
    return any(
        type(term) is Primitive and Operator.SAME in (term.operator, term.general) for term in subterms(program.term)
    )


def _trial(machine: Machine, limits: Limits, take: int | None) -> Outcome:
    with Budget(limits).share(_TRIAL_STEPS) as budget:
        return run(machine, budget, take=take)
