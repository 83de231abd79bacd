"""Every tool works on a rule table."""

import subprocess
from pathlib import Path

import pytest

from compiler.text.diagnostics import InputError
from support import DEMOS, do, need, said, sampled, session_for
from tabling import TABLES, text_of
from tui.debugger.files.loading import Loaded, Request
from tui.debugger.session import Session

LENGTH = {
    "scheme": "(define (len l)\n  (if (null? l) 0\n      (+ 1 (len (cdr l)))))\n(len '(7 8))",
    "ml": "let rec len l = match l with\n  | [] -> 0\n  | _ :: t -> 1 + len t\n;; len [7; 8]",
    "lispkit": "(LETREC (len (QUOTE (7 8))) (len LAMBDA (l)\n  (IF (EQ l (QUOTE NIL)) (QUOTE 0)\n"
    "  (ADD (QUOTE 1) (len (CDR l))))))",
}


@pytest.mark.parametrize("notation", LENGTH)
def test_the_source_level_commands(notation):
    session = session_for("tail-secd", LENGTH[notation], breaks=["call len"])
    do(session, "continue", "continue")
    assert said(session, "print l") in ("(8)", "[8]")
    assert [line.split()[-1] for line in said(session, "backtrace").splitlines()][1] == "3"
    assert said(session, "delete 1", "finish").endswith("→ 1")
    assert [line[-1] for line in said(session, "calls").splitlines()] == ["2", "1", "0"]
    assert "the fault is in len" in said(session, "hunt", "no", "yes")
    do(session, "goto start", "break OP", "continue", "reverse-continue", "goto end", "reverse-finish")


def test_each_instruction_marks_its_source():
    session, marked = session_for("tail-secd", "(λx. x + 1) 2"), []
    while session.timeline.now.rule:
        marked.append(session.machine.program.sources.excerpt(session.machine.focus(session.timeline.now.state), 20))
        do(session, "step")
    assert marked[1:] == ["2", "(λx. x + 1) 2", "x", "1", "x + 1", "x + 1"]


def test_variables_are_read_through_the_heap():
    session = session_for("sestoft", "let f = λx. x * x in f (1 + 2)", breaks=["call f if x == 3"])
    assert do(session, "continue") == 5
    assert [said(session, f"print {text}") for text in ("x", "x + 1")] == ["3", "4"]


def test_a_jump_leaves_the_calls_that_it_passes():
    session = session_for("landin-j", (DEMOS / "j-operator.lam").read_text(encoding="utf-8"))
    assert said(session, "calls").splitlines() == ["λ(x = 7) is left by a continuation", "λ(y = 7) → 7"]


@pytest.mark.parametrize(
    ("name", "command", "line"),
    [("kn", "versus cek", "calls RULE"), ("kn", "goto call 1", "calls RULE")]
    + [("ck", each, "returns RULE") for each in ("next", "finish", "backtrace", "calls", "hunt", "reverse-next")],
)
def test_a_command_names_the_line_that_the_table_lacks(name, command, line):
    with pytest.raises(InputError, match=line):
        do(session_for(name, "(λx. x) (λy. y)"), command)


@pytest.mark.parametrize("name", sampled(TABLES))
def test_invent_trace_check_and_quiz(cli, name):
    Path("mine.rules").write_text(cli("rules", name, "--table").out, encoding="utf-8")
    Path("p.lam").write_text(cli("invent", "-m", "mine.rules", "--seed", 3).out, encoding="utf-8")
    for form in ("csv", "md", "jsonl"):
        assert cli("trace", "p.lam", "--full", "-o", f"key.{form}").code == 0
        ran = cli("check", "p.lam", "--answer", f"key.{form}")
        assert ran.code == 0, ran.out
    assert "halted" in cli("trace", "p.lam", "--format", "html").out
    ran = cli("batch", "p.lam", "-x", "quiz", *["-x", "answer a"] * 3)
    assert ran.code == 0 and "Which rule" in ran.out and "Error" not in ran.out


def test_a_program_and_a_script_name_a_table_beside_the_program(cli):
    Path("week3").mkdir()
    Path("week3/mine.rules").write_text(text_of("ck"), encoding="utf-8")
    Path("week3/p.lam").write_text("-- machine: mine.rules\n1 + 2", encoding="utf-8")
    assert cli("batch", "week3/p.lam", "-x", "step", "-x", "save s").code == 0
    Path("week3/p.lam").write_text("1 + 2", encoding="utf-8")
    assert "mine · step 1 · next right" in cli("batch", "week3/p.lam", "--script", "s").out


def test_saving_a_table_reloads_it(tmp_path):
    (path := tmp_path / "mine.rules").write_text(text_of("ck"), encoding="utf-8")
    session = Session(Loaded(Request(text="1 + 2", machine=str(path))))
    path.write_text(text_of("ck").replace("left  ", "first!"), encoding="utf-8")
    path.write_text(path.read_text(encoding="utf-8") + "\n", encoding="utf-8")
    assert session.has_changed_files()
    do(session, "reload")
    assert session.timeline.now.rule.name == "first!"


def test_tables_are_compared_only_when_asked_for(cli):
    assert "tail-secd" not in cli("compare", "-e", "1 + 2").out
    rows = {row["machine"]: row for row in cli("compare", "--all", "--json", "-e", "1 + 2").records}
    assert (rows["tail-secd"]["result"], rows["kn"]["status"], rows["ck"]["depth"]) == ("3", "refused", None)


def test_a_tables_own_word_gets_no_warning(cli):
    assert cli("run", "-m", "k", "-e", "try (raise 5) (λx. x)")[:] == (0, "5\n", "")


def test_check_machine_gives_the_smallest_program(cli):
    ran = cli("check-machine", DEMOS / "misprinted-cam.rules", "--json")
    assert (ran.code, ran.records[0]["kind"], ran.records[0]["program"]) == (1, "stuck", "(λx. x) ((λx. x) (λx. x))")
    ran = cli("check-machine", "landin-j", "--json")
    assert (ran.code, [each["rule"] for each in ran.records]) == (0, ["ap-J", "jump", "ap-basic"])


def test_rules_for_slides(cli):
    assert "| Grab | Λb, E, u:S | b, u:E, S | β-reduction |" in cli("rules", "krivine", "--format", "markdown").out
    for name in ("k", "semcd"):
        Path("r.tex").write_text(text := cli("rules", name, "--format", "latex").out, encoding="utf-8")
        assert "U+" not in text
        assert subprocess.run([need("pdflatex"), "-halt-on-error", "r.tex"], capture_output=True).returncode == 0
