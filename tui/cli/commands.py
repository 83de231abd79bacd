"""The commands, their own flags and their help. Each imports its work only when it is called, for a quick start."""

import os
from dataclasses import replace
from typing import Annotated

import typer

from compiler.text.diagnostics import InputError
from tui.cli.options import (
    Blanks,
    Breaks,
    Commands,
    Exam,
    Fires,
    First,
    ForMachine,
    InNotation,
    Json,
    Last,
    Nameless,
    Numbers,
    OnlyRules,
    Script,
    Seed,
    Steps,
    Take,
    TakeInSteps,
    Worksheet,
    load,
    machine_names,
    takes_a_program,
)
from tui.debugger.files.loading import Request
from tui.export.formats import Format, SlideFormat

COMMAND_NAMES = (
    *("debug", "run", "trace", "batch", "compile", "compare", "rules", "demo"),
    *("quiz", "invent", "assign", "check", "check-machine", "site", "link"),
)
_HELP = """A time-travelling debugger for the SECD machine and its kin.

\b
Examples:
  secd-tui                            pick a demo
  secd-tui prog.lsp                   the debugger, at step 0
  secd-tui fact.lsp 5 -b 5a           with an argument, and a breakpoint on a rule
  secd-tui run -e "(\\x. x + 1) 2"     just the result
  secd-tui compare fact.lsp 5         the same program on every machine
  secd-tui trace prog.lsp --format latex -o handout.tex

\b
Exit codes: 0 halted, 1 stuck, 2 bad input or usage, 3 a limit, 130 interrupted.
"""

app = typer.Typer(
    help=_HELP,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print("secd-tui", version("secd-tui"))
        raise typer.Exit


@app.callback()
def _own_flags(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    pass


@app.command(epilog='Example: secd-tui fact.lsp 5 -b "call FACT if N == 2" -x continue')
@takes_a_program
def debug(
    request: Request, breaks: Breaks = None, commands: Commands = None, script: Script = None, take: TakeInSteps = None
) -> None:
    """Open the debugger. `secd-tui FILE` is short for this."""
    from tui.cli.debugging import open_debugger

    if request.path in COMMAND_NAMES and not os.path.exists(request.path):
        raise InputError(f"{request.path}: no such file", f"put the command first: secd-tui {request.path} …")
    open_debugger(replace(request, take=take), breaks or [], commands or [], script)


@app.command(epilog="Example: secd-tui run fact.lsp 20")
@takes_a_program
def run(
    request: Request,
    as_json: Json = False,
    take: Take = None,
    only_output: Annotated[bool, typer.Option("--output", help="Only what it prints, up to its first error.")] = False,
) -> None:
    """Run a file, and show its output and the value of each term."""
    from tui.cli.running import run_file

    if as_json and only_output:
        raise InputError("--json and --output do not go together", "the JSON has the output, in a field of that name")
    raise SystemExit(run_file(load(request, needs_a_term=False), as_json, only_output, take))


@app.command(epilog="Example: secd-tui trace prog.lsp --format html --rule 5 -o steps.html")
@takes_a_program
def trace(
    request: Request,
    form: Annotated[
        Format | None, typer.Option("--format", help="By default a table, or what -o's suffix says.")
    ] = None,
    first: First = 0,
    last: Last = None,
    rules: OnlyRules = None,
    path: Annotated[str | None, typer.Option("-o", "--output", metavar="PATH", help="Write to a file.")] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace that file if it exists.")] = False,
    full: Annotated[bool, typer.Option("--full", help="Shorten nothing, and define every label.")] = False,
    blanks: Blanks = None,
    is_an_exam: Exam = False,
    take: TakeInSteps = None,
) -> None:
    """Print the states of a run, or export them."""
    from tui.cli.tracing import Export, write_trace

    sheet, export = Worksheet.of(blanks, first, last, rules), Export(form, path, force, full, is_an_exam)
    raise SystemExit(write_trace(load(replace(request, take=take)), sheet, export))


@app.command(epilog='Example: secd-tui batch fib.lsp 6 -x "break call FIB if N == 3" -x continue -x backtrace')
@takes_a_program
def batch(
    request: Request,
    breaks: Breaks = None,
    commands: Commands = None,
    script: Script = None,
    as_json: Json = False,
    take: TakeInSteps = None,
) -> None:
    """The debugger without a screen. With no -x or --script, it reads commands from standard input."""
    from tui.cli.debugging import run_batch

    loaded = load(replace(request, take=take), needs_a_term=False)
    raise SystemExit(run_batch(loaded, breaks or [], commands or [], script, as_json))


@app.command("compile", epilog="Example: secd-tui compile fact.lsp -m cam")
@takes_a_program
def compile_(
    request: Request,
    numeric: Annotated[bool, typer.Option("--numeric", help="Henderson's object code, ending in 4 21.")] = False,
    lines: Annotated[
        bool, typer.Option("--lines", help="Numbered, under the source lines that it comes from.")
    ] = False,
    against: Annotated[
        str | None, typer.Option(metavar="OBJECT", help="Show where the code in this file first differs from ours.")
    ] = None,
) -> None:
    """List a program's code, or the term that its machine starts from."""
    from tui.cli.listing import list_by_line, list_code, list_numbers

    if numeric + lines + (against is not None) > 1:
        raise InputError("--numeric, --lines and --against exclude each other", "give one of them")
    if against is not None:
        from tui.cli.against import compare_code

        raise SystemExit(compare_code(load(request), against))
    (list_numbers if numeric else list_by_line if lines else list_code)(load(request))


@app.command(epilog="Example: secd-tui compare fact.lsp 5")
@takes_a_program
def compare(
    request: Request,
    as_json: Json = False,
    take: Take = None,
    with_all: Annotated[bool, typer.Option("--all", help="Also the seven that are rule tables.")] = False,
    with_space: Annotated[bool, typer.Option("--space", help="Also the most objects that are alive at once.")] = False,
) -> None:
    """Tabulate a program's run on every machine."""
    from tui.cli.comparing import compare_machines

    raise SystemExit(compare_machines(load(request), as_json, take, with_all, with_space))


@app.command(epilog="Example: secd-tui rules semcd")
def rules(
    name: Annotated[str | None, typer.Argument(metavar="[MACHINE]", autocompletion=machine_names)] = None,
    machine: Annotated[str | None, typer.Option("-m", "--machine", metavar="NAME", help="The same, as a flag.")] = None,
    as_json: Json = False,
    as_file: Annotated[bool, typer.Option("--table", help="As a .rules file, to start your own from.")] = False,
    form: Annotated[SlideFormat | None, typer.Option("--format", help="For slides.")] = None,
) -> None:
    """List the rules of a machine, or of all."""
    from tui.cli.rules import list_rules

    list_rules(name or machine, as_json, as_file, form)


@app.command(epilog="Example: secd-tui quiz prog.lsp")
@takes_a_program
def quiz(request: Request, take: TakeInSteps = None) -> None:
    """The debugger asks for each rule, and for what it changes."""
    from tui.cli.debugging import open_debugger

    # The quiz starts before the first frame, which would show the first answer.
    open_debugger(replace(request, take=take), [], [], None, first="quiz")


@app.command(epilog="Example: secd-tui invent -m semcd --fires 5b --steps 12-30 --seed 7")
def invent(
    machine: ForMachine = None,
    fires: Fires = None,
    steps: Steps = None,
    seed: Seed = None,
    notation: InNotation = None,
    numbers: Numbers = False,
) -> None:
    """Print a small program to set as an exercise."""
    from tui.cli.inventing import Wanted, print_invented

    print_invented(Wanted(machine, fires, steps, seed, notation, numbers))


@app.command(epilog="Example: secd-tui assign week3 --roster class.csv --id ID -m cek --steps 12-30 --blank C")
def assign(
    folder: Annotated[str, typer.Argument(metavar="FOLDER", help="Where to write. Nothing is overwritten.")],
    roster: Annotated[str, typer.Option(metavar="PATH", help="The class: a name a line, or a CSV.")],
    column: Annotated[
        str | None, typer.Option("--id", metavar="HEADING", help="The roster's column that tells students apart.")
    ] = None,
    machine: ForMachine = None,
    fires: Fires = None,
    steps: Steps = None,
    seed: Seed = None,
    notation: InNotation = None,
    numbers: Numbers = False,
    blanks: Blanks = None,
    first: First = 0,
    last: Last = None,
    rules: OnlyRules = None,
    is_an_exam: Exam = False,
    nameless: Nameless = False,
) -> None:
    """Write a program, a worksheet and a key for each student."""
    from tui.cli.assigning import set_homework
    from tui.cli.inventing import Wanted

    wanted = Wanted(machine, fires, steps, seed, notation, numbers)
    set_homework(folder, roster, column, wanted, Worksheet.of(blanks, first, last, rules), is_an_exam, nameless)


@app.command(epilog="Example: secd-tui check week3 --answer handed-in --csv > marks.csv")
@takes_a_program
def check(
    request: Request,
    answers: Annotated[
        list[str], typer.Option("--answer", metavar="PATH…", help="Traces to mark, or folders of them.")
    ],
    blanks: Blanks = None,
    first: First = 0,
    last: Last = None,
    rules: OnlyRules = None,
    as_json: Json = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="A row for each student, for a gradebook.")] = False,
    take: TakeInSteps = None,
) -> None:
    """Mark traces, against a program or a folder of `assign`.

    It exits with 1 if anything is wrong or unanswered, and with 2 if an answer needs your attention.
    """
    from tui.cli.checking import Form, check_answers

    if as_json and as_csv:
        raise InputError("--json and --csv exclude each other", "give one of them")
    form = Form.JSON if as_json else Form.CSV if as_csv else Form.TEXT
    sheet = Worksheet.of(blanks, first, last, rules)
    raise SystemExit(check_answers(replace(request, take=take), answers, sheet, form))


@app.command("check-machine", epilog="Example: secd-tui check-machine mine.rules")
def check_machine(
    path: Annotated[str | None, typer.Argument(metavar="[FILE]", help="NAME.rules or NAME.py.")] = None,
    command: Annotated[
        str | None,
        typer.Option(metavar="TEXT", help="Or a command that reads a program, and prints a result or a trace."),
    ] = None,
    compiler: Annotated[
        str | None, typer.Option(metavar="TEXT", help="Or a command that reads a program, and prints its code.")
    ] = None,
    machine: Annotated[
        str | None, typer.Option("-m", "--machine", metavar="NAME", help="What that implements, or compiles for.")
    ] = None,
    notation: Annotated[
        str | None, typer.Option(metavar="N", help="What it reads: sexpr, lambda, scheme, ml or object.")
    ] = None,
    against: Annotated[
        str | None, typer.Option(metavar="FILE", help="Hold its results to another table's, on the same programs.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Another seed gives other programs.")] = 0,
    as_json: Json = False,
) -> None:
    """Test a machine or a compiler of your own on generated programs. It exits with 1 if one goes wrong."""
    from tui.cli.testing import check_command, check_compiler, check_file

    if against and (command is not None or compiler is not None):
        raise InputError("--against is for a FILE", "for example check-machine mine.rules --against simp")
    if command is not None and machine and not path and compiler is None:
        raise SystemExit(check_command(command, machine, notation, seed, as_json))
    if compiler is not None and machine and not path and command is None:
        raise SystemExit(check_compiler(compiler, machine, notation, seed, as_json))
    if command is not None or compiler is not None or notation or not (path or machine):
        hint = 'for example --command "node secd.js" -m secd'
        raise InputError("give a FILE, or else -m with one of --command and --compiler", hint)
    raise SystemExit(check_file(path or machine or "", seed, as_json, against))


@app.command(epilog="Example: secd-tui site public lecture4/")
def site(
    words: Annotated[
        list[str],
        typer.Argument(metavar="DIR [PATH…]", help="Where to write; then programs, tables, or folders of them."),
    ],
) -> None:
    """Write a web page that runs the debugger. Without a PATH it has the demos. It needs npm."""
    from tui.cli.publishing import write_site

    write_site(words[0], words[1:])


@app.command(epilog="Example: secd-tui link prog.lsp -b 5a -x continue --site https://example.org/public/")
@takes_a_program
def link(
    request: Request,
    breaks: Breaks = None,
    commands: Commands = None,
    script: Script = None,
    take: TakeInSteps = None,
    site: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Where the page of `site` is served.")] = None,
) -> None:
    """Print an address that opens this program in the debugger's web page."""
    from tui.cli.publishing import print_link

    print_link(replace(request, take=take), breaks or [], commands or [], script, site)


@app.command(epilog="Example: secd-tui demo twice -b 5a")
def demo(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]")] = None,
    machine: Annotated[str | None, typer.Option("-m", "--machine", metavar="NAME", help="On this machine.")] = None,
    breaks: Breaks = None,
    commands: Commands = None,
) -> None:
    """Open a demo, or pick one. In a pipe, list them."""
    from tui.cli.debugging import open_demo

    open_demo(name, machine, breaks or [], commands or [])
