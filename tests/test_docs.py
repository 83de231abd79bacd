"""The manual says what the product does."""

import re
import shlex
import shutil
from contextlib import nullcontext

import pytest

from scripts.tables import DOCS, refreshed, tables
from support import DEMOS, ROOT

PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]


def examples(page):
    """Each `$ secd-tui …` line of a page, with the output shown under it."""
    for block in re.findall(r"```console\n(.*?)```", page.read_text(), re.DOTALL):
        for example in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
            command, _, output = example.partition("\n")
            yield shlex.split(command, comments=True), output


@pytest.mark.parametrize("page", [page for page in PAGES if list(examples(page))], ids=lambda page: page.name)
def test_the_commands_give_what_the_page_shows(page, cli, tmp_path, monkeypatch):
    shutil.copytree(DEMOS, tmp_path / "demos")
    for name, text in re.findall(r"as `(\S+)`:\n\n```(?:lisp|text)\n(.*?)```", page.read_text(), re.DOTALL):
        (tmp_path / name).write_text(text)
    # Those that open the screen run it without a terminal, and leave at its first frame.
    monkeypatch.setattr("tui.cli.debugging.the_terminal", lambda piped_program: nullcontext())
    monkeypatch.setattr("tui.screens.app.DebuggerApp.run_to_exit_code", first_frame)
    for (program, *words), output in examples(page):
        assert program == "secd-tui"
        ran = cli(*words)
        assert (ran.out + ran.err == output) if output else (ran.code, ran.err) == (0, ""), (words, ran)


def first_frame(app):
    async def leave(pilot):
        await pilot.pause()
        app.exit()

    app.run(headless=True, auto_pilot=leave)
    return app.return_code


def test_the_generated_tables_are_current_and_all_there():
    assert [page.name for page in PAGES if refreshed(page.read_text()) != page.read_text()] == [], "run `make docs`"
    marked = set(re.findall(r"<!-- generated: (\S+) -->", "".join(page.read_text() for page in PAGES)))
    assert marked == set(tables()) - {"lazy-secd"}


def test_every_link_leads_somewhere():
    for page in PAGES:
        targets = re.findall(r"\]\(([^)#]+)[^)]*\)", re.sub(r"`[^`]*`", "", page.read_text()))
        assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_link_to_a_section_finds_its_heading():
    for page in PAGES:
        for target, section in re.findall(r"\]\(([\w./-]*)#([\w-]+)\)", page.read_text()):
            headings = re.findall(r"^#+ (.*)", (page.parent / (target or page.name)).read_text(), re.MULTILINE)
            assert section in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings], page
