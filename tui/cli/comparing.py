"""`compare`."""

from contextlib import suppress
from typing import NamedTuple

from compiler.notations.printing.writer import cut
from compiler.program import Program
from compiler.text.diagnostics import InputError
from machines.abilities import Ledger, Refusal, keeps
from machines.frames import DEPTH
from machines.protocol import Machine
from machines.running.budget import Budget, release_memory
from machines.running.stepping import Status, Watch
from machines.running.stop_conditions import StopConditions
from machines.showing.results import DEFAULT_TAKE, run
from machines.values import LimitReached
from tui.cli.output import Exit, note, progress, say_json, say_table
from tui.debugger.files.loading import Loaded
from tui.debugger.history.call_tree import looked_up
from tui.debugger.history.rerun import Rerun
from tui.debugger.history.space import Peak, Space
from tui.debugger.history.timeline import END, finish
from tui.debugger.results import take_items

_RESULT_WIDTH = 60


class _MachineResult(NamedTuple):
    machine: str
    status: Status
    steps: int = 0
    result: str | None = None
    reason: str | None = None
    calls: int | None = 0  # None where the machine does not say
    depth: int | None = 0
    peak: Peak | None = None

    def record(self, with_space: bool) -> dict[str, object]:
        record = self._asdict()
        peak = record.pop("peak")
        return record | ({"peak": peak and peak.alive, "sampled": bool(peak and peak.is_sampled)} if with_space else {})

    def cells(self, with_space: bool) -> list[str]:
        numbers = [
            "" if self.status is Status.REFUSED or n is None else f"{n:,}" for n in (self.steps, self.calls, self.depth)
        ]
        if with_space:
            numbers.append(f"{'≥ ' if self.peak.is_sampled else ''}{self.peak.alive:,}" if self.peak else "")
        ending = f"{self.status}: {self.reason}" if self.result is None else cut(self.result, _RESULT_WIDTH)
        return [self.machine, *numbers, ending]


def compare_machines(loaded: Loaded, as_json: bool, take: int | None, with_all: bool, with_space: bool) -> Exit:
    """The table is the answer, so it exits with 0 if any machine halts."""
    named = loaded.named_machine()
    if loaded.request.normalize:
        raise InputError("most machines cannot go on under λ", "leave out --normalize, or use `secd-tui run`")
    rows, program = [], loaded.program()
    for kind in dict.fromkeys([*loaded.catalogue.all(with_all), *filter(None, [named])]):
        rows.append(_compared(loaded, program, kind, take))
        release_memory()
        if with_space and rows[-1].status is not Status.REFUSED:
            rows[-1] = rows[-1]._replace(peak=_peak(loaded, program, kind, take))
            release_memory()
        if as_json:
            say_json(rows[-1].record(with_space))
    if not as_json:
        numbers = ("steps", "calls", "depth", "peak")[: 3 + with_space]
        say_table(["machine", *numbers, "result"], [row.cells(with_space) for row in rows], numbers)
    if not as_json and any(row.peak and row.peak.is_sampled for row in rows):
        note("note: a peak with ≥ is sampled, since that run is long")
    if difference := _difference(rows):
        note(f"note: the results differ: {difference}")
        note('  hint: docs/machines.md says why they can, under "Why results can differ"')
    return min((Exit.of(row.status) for row in rows if row.status is not Status.REFUSED), default=Exit.BAD_INPUT)


def _compared(loaded: Loaded, program: Program, kind: type[Machine], take: int | None) -> _MachineResult:
    try:
        machine = loaded.start(kind, program)
    except Refusal as refusal:
        return _MachineResult(kind.name, Status.REFUSED, reason=refusal.diagnostics[0].message)
    deepest = 0

    def measure(*_: object) -> bool:
        nonlocal deepest
        if machine.frame[DEPTH] > deepest:
            deepest = machine.frame[DEPTH]
        return False

    def reach(depth: int) -> None:
        nonlocal deepest
        deepest = max(deepest, depth)

    with progress() as report:
        watch = Watch(machine.rules, measure, StopConditions(deepest=reach))
        outcome = run(machine, Budget(loaded.request.limits, report), take=take, watch=watch)
    calls = outcome.last.clock.calls if keeps(kind, Ledger.CALLS) else None
    depth = deepest if keeps(kind, Ledger.RETURNS) else None
    return _MachineResult(kind.name, outcome.status, outcome.steps, outcome.result, outcome.reason, calls, depth)


def _peak(loaded: Loaded, program: Program, kind: type[Machine], take: int | None) -> Peak:
    """A lazy machine does most of its work while the result is printed, so that counts too."""
    machine = loaded.start(kind, program)
    if machine.lazy_data or take is not None:
        take_items(machine, DEFAULT_TAKE if take is None else take)
    rerun = Rerun(machine)
    with suppress(LimitReached):
        finish(rerun.explore(END, Budget(loaded.request.limits)))
    return looked_up(Space(rerun.timeline, rerun).peak(rerun.timeline.frontier.step))


def _difference(rows: list[_MachineResult]) -> str | None:
    """Describes the difference among the machines that came to an end.

    That a lazy one cuts a long list short is no difference.
    """
    endings: dict[str, list[str]] = {}
    for row in rows:
        start, is_cut, _ = (row.result or "").partition("...")
        longer = (other.result for other in rows if is_cut and other.result and other.result.startswith(start))
        if row.status in (Status.HALTED, Status.STUCK):
            endings.setdefault(next(longer, None) or row.result or "stuck", []).append(row.machine)
    listed = (f"{cut(ending, 30)} on {', '.join(machines)}" for ending, machines in endings.items())
    return "; ".join(listed) if len(endings) > 1 else None
