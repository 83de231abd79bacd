"""Streams that are closed, full or in another encoding, and files that are replaced."""

import os
import subprocess

import pytest

from support import SECD_TUI, need, only_on_unix


@only_on_unix
@pytest.mark.parametrize(
    ("shell", "message"),
    [
        ("run -e 1 >/dev/full", "No space left"),
        ("trace -e '(f a)' --format html >/dev/full", "No space left"),
        ("trace -e 1 -o /dev/full", "cannot write /dev/full"),
        ("run -e 1 >&-", "standard output is closed"),
        ("run - <&-", "standard input is closed"),
        ("batch -e 1 <&-", "standard input is closed"),
        ("batch -e 1 <bad", "<stdin>:2: this line is not UTF-8"),
        ("-e 1 <&-", "needs a terminal"),
    ],
)
def test_a_message_and_exit_code_2(shell, message, tmp_path):
    (tmp_path / "bad").write_bytes(b"step\nprint \xff\n")
    ended = subprocess.run(["sh", "-c", f'"$@" {shell}', "sh", *SECD_TUI], cwd=tmp_path, capture_output=True, text=True)
    assert (ended.returncode, message in ended.stderr, "Traceback" in ended.stderr) == (2, True, False)


@pytest.mark.parametrize("form", ["markdown", "csv", "html", "table"])
def test_an_export_is_utf8_whatever_the_terminal_is(form):
    words = [*SECD_TUI, "trace", "-e", "(QUOTE ＝＜img＞)", "--format", form]
    out = subprocess.check_output(words, env=os.environ | {"PYTHONIOENCODING": "cp1252"}).decode("utf-8")
    assert "<img>" not in out
    assert ("\\uff1d" if form == "html" else "'＝＜img＞" if form == "csv" else "＝＜img＞") in out
    assert form != "html" or "←" in out


def test_a_csv_file_says_that_it_is_utf8_and_a_pipe_gets_no_mark(cli, tmp_path):
    cli("trace", "-e", "λx. x", "-o", "t.csv")
    assert (tmp_path / "t.csv").read_bytes().startswith(b"\xef\xbb\xbfstep,")
    assert subprocess.check_output([*SECD_TUI, "trace", "-e", "1", "--format", "csv"]).startswith(b"step,")


@only_on_unix
def test_force_keeps_the_files_mode(cli, tmp_path):
    (old := tmp_path / "t.md").write_text("old")
    old.chmod(0o640)
    cli("trace", "-e", "1", "-o", "t.md", "--force")
    assert (old.stat().st_mode & 0o777, "step" in old.read_text("utf-8")) == (0o640, True)


def test_a_negative_number_is_a_flags_value_as_it_stands(cli, tmp_path):
    assert cli("trace", "-e", "λx. x", "-o", "-1", "--force", "-2").code == 0
    assert [path.name for path in tmp_path.iterdir()] == ["-1"]


def test_latex_sets_europes_letters(cli, tmp_path):
    cli("trace", "-e", "(QUOTE ßåčøŁőşążæ)", "-o", "t.tex")
    text = (tmp_path / "t.tex").read_text("utf-8")
    assert (r"\ss{}\r{a}\v{c}\o{}" in text, "U+" in text) == (True, False)
    subprocess.run([need("pdflatex"), "-interaction=nonstopmode", "t.tex"], check=True, capture_output=True)
