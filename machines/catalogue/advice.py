"""What a run shows of the dialect that its program was written for: another truth, or laziness."""

from collections.abc import Iterator

from machines.builtin import LazySecd
from machines.catalogue.registry import lacking
from machines.protocol import Machine
from machines.running.budget import Budget, Limits
from machines.running.stepping import Status
from machines.showing.results import PROMISE, run

_TRIAL_STEPS = 100_000


def advice(machine: Machine, status: Status, result: str | None, limits: Limits) -> Iterator[str]:
    """A line each."""
    program = machine.program
    if machine.met_another_truth and program.style.doubts_other_truths and not program.only_t_is_true:
        yield "note: a test was neither T nor F, and counted as true; with --truth t it is false, as for Henderson"
    if machine.lazy_data or program.pure or program.notation.library or lacking(LazySecd, program):
        return
    if result and PROMISE in result:
        yield f"hint: the result holds promises; -m {LazySecd.name} forces them as it prints"
    has_failed = status in (Status.STUCK, Status.LIMIT) and not program.code
    if (
        has_failed
        and run(
            LazySecd(program), Budget(limits._replace(steps=min(limits.steps or _TRIAL_STEPS, _TRIAL_STEPS))), take=5
        ).status
        is Status.HALTED
    ):
        yield f"hint: it halts by need, so it may be written for a lazy machine: try -m {LazySecd.name}"
