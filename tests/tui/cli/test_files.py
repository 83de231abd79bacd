"""A file is one program."""

import pytest

from support import BY_VALUE, cases, only_on_unix

CASES = cases("files.jsonl") + cases("languages.jsonl") + cases("programs.jsonl") + cases("meanings.jsonl")


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_a_case(case, cli, tmp_path):
    for name, text in {case["name"]: case["source"], **case.get("beside", {})}.items():
        (tmp_path / name).write_text(text, "utf-8")
    ran = cli("run", case["name"], *case.get("words", []), *["--output"] * ("output" in case))
    if case.get("or_refused") and ran.code:
        assert "not supported" in ran.err
        return
    assert ran.code == (1 if "stuck" in case else 2 if "error" in case else 0), ran.err
    assert ran.out == case.get("printed", case.get("output", ran.out))
    assert case.get("stuck", case.get("error", case.get("note", ""))) in ran.err


SCRIPT = """(display "start")
(newline)
(define total 0)
(define (add! n)
  (set! total (+ total n)))
(define (unused) 1)
(add! 5)
(* 6 7)
(car total)
(add! 2)
total
"""


@pytest.fixture
def saved(tmp_path):
    def write(text, name="a.scm"):
        (tmp_path / name).write_text(text, "utf-8")
        return name

    return write


def test_json_has_a_line_for_each_term_and_a_pure_one_keeps_its_machine(cli, saved):
    ran = cli("run", saved(SCRIPT + "(nothing)"), "--json")
    lines = [(each["machine"], each["status"], each.get("output")) for each in ran.records]
    assert lines == [
        ("secd", "halted", "start\n"),
        *[("cesk", "halted", ""), ("secd", "halted", None), ("cesk", "stuck", "")],
        *[("cesk", "halted", ""), ("cesk", "halted", ""), (None, "refused", None)],
    ]
    assert (ran.code, ran.records[5]["result"]) == (2, "7")
    assert cli("run", "a.scm").out == "start\n42\n7\n"


def test_the_output_ends_at_the_first_error_and_a_failed_definition_ends_a_script(cli, saved):
    assert cli("run", saved("(display 1) (car 0) (display 2)"), "--output")[:2] == (1, "1")
    ran = cli("run", saved('let t = assert false\nlet () = print_string "all passed";;\n1 + 1', "a.ml"))
    assert ran[:2] == (1, "2\n")
    assert cli("run", saved("let true = 1 = 2", "a.ml")).code == 1
    assert cli("run", saved("(define (end) (display 1) (exit 0) (display 2)) (end) (display 3)"))[:2] == (0, "1\n")


def test_each_item_runs_once(cli, saved):
    records = cli("run", saved("(define c 0)\n" + "(set! c (+ c 1))\n" * 300 + "c"), "--json").records
    assert (records[-1]["result"], len({each["steps"] for each in records[1:-1]})) == ("300", 1)
    records = cli("run", saved("(define c 0)\n" + "(define c (+ c 1)) c\n" * 300), "--json").records
    assert (records[-1]["result"], max(each["steps"] for each in records[60:]) < 10) == ("300", True)


@pytest.mark.parametrize("machine", [*BY_VALUE, "beta"])
def test_a_pure_file_runs_whole_on_any_machine(cli, saved, machine):
    name = saved("(define (f n) (if (= n 0) 1 (f (- n 1))))\n(f 2)\n(define (f n) (* n 2))\n(f 3)\n(f 4)\n")
    lines = cli("batch", name, "--term", "all", "-m", machine, *["-xterm next"] * 4).out.splitlines()
    assert (lines[-1].endswith("halted · 8"), "item 2 of 3: (f 3)" in lines) == (True, True)


def test_breakpoints_work_anywhere_in_a_whole_file_and_it_is_saved(cli, saved):
    commands = "break call unused", "watch total if result == 5", "continue", "term next", "term previous", "save kept"
    out = cli("batch", saved(SCRIPT), "--term", "all", *(f"-x{line}" for line in commands)).out.splitlines()
    assert "total: 0 → 5, by (set! total (+ total n)) on line 5" in out
    assert [line for line in out if line.startswith("item")] == ["item 5 of 8: (* 6 7)", "item 4 of 8: (add! 5)"]
    assert cli("batch", "a.scm", "--script", "kept").out.splitlines()[-1] == out[-2]


@pytest.mark.parametrize("line", ["break line 5", "break call add!", "watch total", "break if total == 1", "print n"])
def test_what_a_term_lacks_names_the_whole_file(cli, saved, line):
    assert "--term all" in cli("batch", saved(SCRIPT), "-x", line).err


def test_try_and_open(cli, saved):
    saved("let rec fact n = if n = 0 then 1 else n * fact (n - 1)", "b.ml")
    commands = "step 2", "try (begin (add! 1) total)", "continue", "try off", "open b.ml", "try fact 4", "continue"
    out = cli("batch", saved(SCRIPT), "--term", 3, *(f"-x{line}" for line in commands)).out.splitlines()
    assert (out[2].split(" · ")[-1], out[3], out[-1].split(" · ")[-1]) == ("8", out[0], "24")


@only_on_unix
def test_a_known_editor_is_given_the_present_line(cli, saved, tmp_path, monkeypatch):
    (editor := tmp_path / "nano").write_text('#!/bin/sh\necho "$1" > told')
    editor.chmod(0o755)
    monkeypatch.setenv("VISUAL", str(editor))
    cli("batch", saved(SCRIPT), "--term", "all", "-b", "call add!", "-x", "continue", "-x", "edit")
    assert (tmp_path / "told").read_text("utf-8") == "+5\n"
