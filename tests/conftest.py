import asyncio
import gc
import io
import json
import sys
from functools import cache
from typing import NamedTuple

import pytest
import typer.main
from hypothesis import HealthCheck, settings

from support import need
from tui.cli import main, tune_collector

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
# Typer builds all its commands anew at each call, which takes longer than most tests do.
typer.main.get_command = cache(typer.main.get_command)


class Ran(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def records(self):
        return [json.loads(line) for line in self.out.splitlines()]


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Runs `secd-tui WORD…` in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*words, stdin=""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        code = main([str(word) for word in words])
        return Ran(code, *capsys.readouterr())

    return run


@pytest.fixture(autouse=True, scope="module")
def small_heap():
    """`compare` collects garbage after each machine, and would search all that earlier tests have loaded."""
    tune_collector()
    gc.collect()
    gc.freeze()


@pytest.fixture(autouse=True)
def utf8_terminal(monkeypatch):
    monkeypatch.setattr("tui.screens.app.terminal_lacks_utf8", lambda: False)
    monkeypatch.delenv("NO_COLOR", raising=False)


@pytest.fixture(autouse=True)
def quick_pilot(monkeypatch):
    """The pilot waits after each key until the process looks idle, which it never does during a long run."""

    async def breathe(*_, **__):
        await asyncio.sleep(0.002)

    for module in ("textual.app", "textual.pilot"):
        monkeypatch.setattr(f"{module}.wait_for_idle", breathe)


@pytest.fixture(scope="module")
def browser():
    web = pytest.importorskip("benchmarks.web")  # which the tests on Windows do without
    web.chromium_path() or need("chromium")
    with web.chromium() as launched:
        yield launched


@pytest.fixture
def page(browser):
    """A browser's, which may raise no error and ask for nothing but files."""
    problems = []
    with browser.new_context(offline=True) as context:
        opened = context.new_page()
        opened.on("pageerror", lambda error: problems.append(error))
        opened.on("request", lambda request: request.url.startswith("file:") or problems.append(request.url))
        yield opened
    assert problems == []
