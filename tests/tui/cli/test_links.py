"""`link`, and what `site` does before it needs npm."""

import base64
import json
import shutil
import zlib
from pathlib import Path
from random import Random

import pytest

from compiler.text.diagnostics import InputError
from machines.catalogue.tables import table_path
from support import DEMOS, TWICE
from tui.debugger.files.link import read_link


def fragment(content):
    packed = zlib.compress(content if isinstance(content, bytes) else json.dumps(content).encode())
    return "#v1." + base64.urlsafe_b64encode(packed).decode()


def test_a_link_has_the_program_its_files_and_its_tables_and_no_path_of_this_computer(cli, tmp_path):
    for name, text in ("week/main.scm", '(load "../lib/a.scm") (f 1)'), ("lib/a.scm", "(define (f x) x)"):
        Path(name).parent.mkdir()
        Path(name).write_text(text)
    shutil.copyfile(table_path("tail-secd"), "mine.rules")
    words = (
        tmp_path / "week/main.scm",
        "-m",
        tmp_path / "mine.rules",
        "-b",
        "APPLY",
        "-x",
        f"versus {table_path('zam')}",
    )
    site, _, packed = cli("link", *words, "--site", "https://example.org/a/#old").out.strip().partition("#")
    link = read_link(packed)
    assert (site, [*link.files]) == (
        "https://example.org/a/",
        ["week/main.scm", "lib/a.scm", "week/zam.rules", "week/mine.rules"],
    )
    assert (link.machine, link.breaks, link.commands) == ("week/mine.rules", ["APPLY"], ["versus zam.rules"])


def test_the_debuggers_link_restores_its_step(cli, monkeypatch):
    monkeypatch.setenv("SECD_TUI_SITE", "https://example.org/")
    ran = cli("batch", "-e", TWICE, "-b", "5a", "-x", "continue", "-x", "link")
    link = read_link(ran.out.splitlines()[-1].removeprefix("https://example.org/"))
    assert (link.files, link.commands, link.is_a_script) == (
        {"program": TWICE},
        ["machine semcd", "break 5a", "goto 8"],
        True,
    )


def test_a_link_of_version_1_stays_readable():
    link = read_link(
        "#v1.eNqrVkrLzEktVrKqViooyk8vSsxVslLSOLe7Qk-hQlPBUKlWB0kcxtJRyk1MzsjMSw"
        "WKJadmA_nJ-bm5iXkpQHOildLzS_IVjJRiawGhkR58"
    )
    assert (link.files, link.machine, link.commands) == ({"program": "(λx. x) 1"}, "cek", ["goto 2"])


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["-m", DEMOS / "my_machine.py"], "a link carries none"),
        *(
            (["-x", line], f"cannot hold `{line.split()[0]}`")
            for line in ("save a", "edit", "open a", "graph a", "quit")
        ),
        (["-b", "nothing"], "no rule"),
    ],
)
def test_what_a_link_cannot_hold_is_refused(cli, words, cause):
    ran = cli("link", "-e", "(λx. x) 1", *words)
    assert (ran.code, ran.out, cause in ran.err) == (2, "", True)


def test_a_program_too_large_for_a_link_is_refused(cli):
    Path("a.lam").write_text(f"-- {Random(0).randbytes(90_000).hex()}\n1")
    assert "too large for a link" in cli("link", "a.lam").err


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("#section-2", "is damaged"),
        ("#v2.AAAA", "has version 2"),
        (fragment({"files": {"a": "1"}, "program": "a"})[:-4], "cut short"),
        (fragment(b" " * 50_000_000), "too large"),
        (fragment(b"[" * 100_000), "is damaged"),
        (fragment([]), "wrong type"),
        (fragment({"program": "a"}), "lacks `files`"),
        (fragment({"files": {"a": 1}, "program": "a"}), "`files` has the wrong type"),
        (fragment({"files": {"a": "1"}, "program": "/site/b"}), "lacks the file"),
        (fragment({"files": {"../a": "1"}, "program": "../a"}), "names that no link gives"),
        (fragment({"files": {"a": "1", "m.py": ""}, "program": "a", "machine": "m.py"}), "in Python"),
        (fragment({"files": {"a": "1"}, "program": "a", "take": -1}), "out of range"),
    ],
    ids=range(12),
)
def test_a_bad_link_gets_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read_link(text)


def test_a_site_says_that_it_needs_npm(cli, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr("tui.browser.runtime.user_cache_path", lambda name: tmp_path / "cache")
    Path("a.lam").write_text("1")
    ran = cli("site", "out", "a.lam")
    assert (ran.code, "needs npm" in ran.err, Path("out").exists()) == (2, True, False)
