"""`check-machine`."""

import sys
from collections.abc import Callable

from compiler.notations.printing.writer import cut
from compiler.platform import quoted
from compiler.text.diagnostics import InputError, count_of
from machines.abilities import own_notation
from machines.catalogue.contract import check_machine
from machines.catalogue.registry import Catalogue
from tui.cli.marks_report import mistake_lines
from tui.cli.output import Exit, note, say, say_json
from tui.exercises.external_compiler import CompilerTrial
from tui.exercises.external_machine import CommandTrial
from tui.exercises.own_programs import OwnTrial
from tui.exercises.testing import Finding, Trial

_LONGEST_CODE = 2000


def check_file(path: str, seed: int, as_json: bool, against: str | None = None) -> Exit:
    catalogue = Catalogue()
    kind = catalogue.named_on_command_line(path)
    is_python = catalogue.is_python(kind)
    faults = [Finding("wrong", None, None, fault) for fault in check_machine(kind)] if is_python else []
    other = catalogue.named_on_command_line(against) if against else None
    trial = OwnTrial(kind, other, catalogue) if other or own_notation(kind) else Trial(kind, catalogue, not is_python)
    findings = trial.findings(seed)
    if not (trial.count or faults):
        raise InputError(
            f"{kind.name} takes none of the generated programs" + f" that {against} takes" * bool(against),
            "`secd-tui run -m` with a small one says why",
        )
    wrong = [each for each in findings if each.kind != "unused"]
    if as_json:
        for finding in wrong or faults or findings:
            say_json(finding._asdict())
        return Exit.STUCK if wrong or faults else Exit.HALTED
    for fault in faults:
        say(fault.reason)
    for finding in wrong:
        say(f"{kind.name} goes wrong on\n  {finding.program}\nIt {finding.reason}.")
        say(f"  open it: secd-tui -m {quoted(path)} -e {quoted(finding.program or '')}")
    if wrong or faults:
        return Exit.STUCK
    say(f"{kind.name}: no faults found")
    if not is_python or sys.stderr.isatty():
        forms = f", with {', '.join(trial.forms)}" if isinstance(trial, Trial) else ""
        note(f"  in {count_of(trial.count, 'program')}{forms}")
    if isinstance(trial, OwnTrial) and not other:
        note("  its results were not judged: --against OTHER.rules holds them to another table's")
    if trial.unread:
        note(f"  warning: some results could not be read, and were not judged, such as {cut(trial.unread, 60)}")
    if findings:
        note(f"  warning: these rules never fired: {' '.join(each.rule or '' for each in findings)}")
    return Exit.HALTED


def check_compiler(command: str, name: str, notation: str | None, seed: int, as_json: bool) -> Exit:
    catalogue = Catalogue()
    trial = CompilerTrial(command, catalogue.named_on_command_line(name), notation, catalogue)

    def explain(finding: Finding) -> None:
        say(f"It {finding.reason}.")
        if trial.code and "gives code" in finding.reason:
            say(f"  its code: {cut(' '.join(trial.code.split()), _LONGEST_CODE)}")
            say(f"  save that, and see where it differs: secd-tui compile {_opening(name, finding)} --against FILE")

    return _report(command, name, trial, seed, as_json, explain)


def check_command(command: str, name: str, notation: str | None, seed: int, as_json: bool) -> Exit:
    catalogue = Catalogue()
    trial = CommandTrial(command, catalogue.named_on_command_line(name), notation, catalogue)

    def explain(finding: Finding) -> None:
        say("\n".join(mistake_lines(trial.mistake)) if trial.mistake else f"It {finding.reason}.")
        say(f"  open it: secd-tui {_opening(name, finding)}")

    return _report(command, name, trial, seed, as_json, explain)


def _opening(name: str, finding: Finding) -> str:
    return f"-m {quoted(name)} -e {quoted(finding.program or '')}"


def _report(
    command: str,
    name: str,
    trial: CommandTrial | CompilerTrial,
    seed: int,
    as_json: bool,
    explain: Callable[[Finding], None],
) -> Exit:
    findings = trial.findings(seed)
    for finding in findings:
        if as_json:
            say_json(finding._asdict())
        else:
            say(f"`{command}` goes wrong on\n  {finding.program}")
            explain(finding)
    if findings:
        return Exit.STUCK
    if not trial.count:
        raise InputError(f"no program for {name} can be generated in that notation", "try another --notation")
    if not as_json:
        say(f"`{command}`: no faults found\n  in {count_of(trial.count, 'program')}, with {', '.join(trial.forms)}")
    if trial.left_out:
        note(f"  warning: these are no part of {name}'s core, and were left out as it fails on them:")
        note(f"  {', '.join(trial.left_out)}")
    return Exit.HALTED
