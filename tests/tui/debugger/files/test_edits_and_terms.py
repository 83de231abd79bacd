"""Edits under a running debugger, files of several terms, and searching the source."""

import pytest

from compiler.text.diagnostics import InputError
from support import FIB, do, said, session_for, ui_of
from tui.debugger.files.loading import Loaded, Request
from tui.debugger.session import Session
from tui.debugger.stopping.edits import moved_lines

TERMS = "(define (double x) (* 2 x 1))\n(double 1)\n(double nothing)\n(double (double 3))\n"


@pytest.mark.parametrize(
    ("new", "expected"),
    [
        ("new\nf x = 1\ng y = 2\nh z = 3", {1: 2, 2: 3, 3: 4}),
        ("f x = 1\n    g  y = 2\nh z = 3", {1: 1, 2: 2, 3: 3}),
        ("f x = 1\n-- why\ng y = 20\nh z = 3", {1: 1, 2: 3, 3: 4}),
        ("h z = 3\nf x = 1\ng y = 2", {1: 2, 2: 3, 3: 1}),
        ("f x = 1\nh z = 3", {1: 1, 3: 2}),
    ],
)
def test_lines_are_followed(new, expected):
    assert moved_lines("f x = 1\ng y = 2\nh z = 3", new, [1, 2, 3]) == expected


def test_a_line_breakpoint_follows_its_code_and_a_broken_file_leaves_an_older_run(tmp_path):
    (path := tmp_path / "fib.lsp").write_text(FIB)
    session = Session(Loaded(Request(str(path), arguments=["3"])), ["line 4 if N == 0", "line 6", "line 1"])
    step = do(session, "disable 2", "continue", "enable 2")
    path.write_text("; one\n; two\n" + FIB + "(")
    with pytest.raises(InputError):
        do(session, "reload")
    assert session.is_of_older_text
    path.write_text(
        "; one\n; two\n"
        + FIB.replace("(SUB N (QUOTE 1)))\n             (FIB (SUB N (QUOTE 2)))))))", "(SUB N (QUOTE 1))) 0))))")
    )
    assert said(session, "reload", "breakpoints") == "1  on   line 6 if N == 0\n2  on   line 7\n3  on   line 3"
    assert (session.is_of_older_text, step > 0) == (False, True)
    path.write_text("(LAMBDA (N) N)")
    do(session, "reload")
    assert "breakpoint 2 is off: the code of line 7 is gone" in ui_of(session).notes


def test_the_term_changes_and_is_saved(tmp_path):
    session = session_for(None, TERMS, breaks=["call double"])
    assert said(session, "machine cam", "term next") == "term 3 of 3: (double (double 3))"
    assert said(session, "continue", "print x") == "3"
    with pytest.raises(InputError, match="unbound variable: nothing"):
        do(session, "term 2")
    with pytest.raises(InputError, match="no next term"):
        do(session, "term next")
    do(session, f"save {tmp_path / 'script'}")
    restored = session_for(None, TERMS)
    do(restored, *(tmp_path / "script").read_text().splitlines()[1:])
    assert (restored.machine.name, restored.loaded.term, said(restored, "print x")) == ("cam", 3, "3")


def test_find_goes_round_the_matches():
    session = session_for("secd", FIB, 3)
    assert said(session, "find sub n") == "line 5: (ADD (FIB (SUB N (QUOTE 1))) · 1 of 2, on lines 5, 6"
    assert [said(session, "find")[:6] for _ in range(2)] == ["line 6", "line 5"]
    with pytest.raises(InputError, match="is not in"):
        do(session, "find zebra")
