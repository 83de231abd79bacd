"""What a run shows of the dialect that its program was written for: another truth, or laziness."""

from collections.abc import Iterator

from machines.budget import Budget, Limits
from machines.builtin import LazySecd
from machines.protocol import Machine
from machines.registry import lacking
from machines.results import PROMISE, run
from machines.stepping import Status

_TRIAL = Limits(steps=100_000, megabytes=0)


def advice(machine: Machine, status: Status, result: str | None) -> Iterator[str]:
    """A line each."""
    program = machine.program
    if machine.met_another_truth and program.style.doubts_other_truths and not program.only_t_is_true:
        yield "note: a test was neither T nor F, and counted as true; with --truth t it is false, as for Henderson"
    if machine.lazy_data or program.pure or program.notation.library or lacking(LazySecd, program):
        return
    if result and PROMISE in result:
        yield f"hint: the result holds promises; -m {LazySecd.name} forces them as it prints"
    has_failed = status in ("stuck", "limit") and not program.code
    if has_failed and run(LazySecd(program), Budget(_TRIAL), take=5).status == "halted":
        yield f"hint: it halts by need, so it may be written for a lazy machine: try -m {LazySecd.name}"
