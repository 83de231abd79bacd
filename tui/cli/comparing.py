"""`compare`."""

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
from machines.showing.results import run
from tui.cli.output import Exit, note, progress, say_json, say_table
from tui.debugger.files.loading import Loaded

_RESULT_WIDTH = 60


class _MachineResult(NamedTuple):
    machine: str
    status: Status
    steps: int = 0
    result: str | None = None
    reason: str | None = None
    calls: int | None = 0  # None where the machine does not say
    depth: int | None = 0

    def cells(self) -> list[str]:
        numbers = [
            "" if self.status is Status.REFUSED or n is None else f"{n:,}" for n in (self.steps, self.calls, self.depth)
        ]
        ending = f"{self.status}: {self.reason}" if self.result is None else cut(self.result, _RESULT_WIDTH)
        return [self.machine, *numbers, ending]


def compare_machines(loaded: Loaded, as_json: bool, take: int | None, with_all: bool) -> Exit:
    """The table is the answer, so it exits with 0 if any machine halts."""
    named = loaded.named_machine()
    if loaded.request.normalize:
        raise InputError("most machines cannot go on under λ", "leave out --normalize, or use `secd-tui run`")
    rows, program = [], loaded.program()
    for kind in dict.fromkeys([*loaded.catalogue.all(with_all), *filter(None, [named])]):
        rows.append(_compared(loaded, program, kind, take))
        release_memory()
        if as_json:
            say_json(rows[-1]._asdict())
    if not as_json:
        numbers = ("steps", "calls", "depth")
        say_table(["machine", *numbers, "result"], [row.cells() for row in rows], numbers)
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
