"""The debugger's page in Chromium: its start, its size and its speed."""

import gzip
import shutil
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from playwright.sync_api import Browser

from benchmarks.measure import Measure
from benchmarks.terminal import terminal
from benchmarks.web import chromium, served, wait_for
from tui.browser.runtime import modules_folder
from tui.browser.site import build_site
from tui.debugger.files.link import Link
from tui.demo_list import find_demo

_OURS = str(Path(sys.executable).with_name("secd-tui"))
_FIB = Path(__file__).with_name("programs") / "fib.lsp"
_BARE_PAGE = "<script>new Worker('bare.js').onmessage = () => document.write('<p id=loaded>loaded')</script>"
_BARE_WORKER = "importScripts('pyodide.js'); loadPyodide().then(() => postMessage(0))"


def _bare_start(browser: Browser, address: str) -> float:
    with browser.new_context() as context:
        page, started = context.new_page(), time.perf_counter()
        page.goto(address)
        while not page.query_selector("#loaded"):
            page.wait_for_timeout(20)
        return time.perf_counter() - started


def _in_the_page(browser: Browser, site: str, link: Link, key: str | None = None) -> float:
    """Gives the time to the first frame, or else from the key to the end of the run."""
    with browser.new_context() as context:
        page, started = context.new_page(), time.perf_counter()
        page.goto(link.address(site))
        wait_for(page, "step 0")
        if key:
            page.wait_for_timeout(1000)
            started = time.perf_counter()
            page.keyboard.press(key)
            wait_for(page, "halted")
        return time.perf_counter() - started


def _in_a_terminal(machine: str, number: str) -> float:
    with terminal([_OURS, str(_FIB), number, "-m", machine, "--max-steps", "0"]) as screen:
        screen.wait_for("step 0")
        return screen.seconds_until("c", "halted")


def browser() -> Iterator[Measure]:
    with TemporaryDirectory() as folder, served(root := Path(folder)) as address, chromium() as launched:
        build_site(root / "site", [], print)
        shutil.copytree(modules_folder() / "pyodide", root / "bare")
        (root / "bare/index.html").write_text(_BARE_PAGE)
        (root / "bare/bare.js").write_text(_BARE_WORKER)
        site, fact = address + "site/", Link({"fact.lsp": find_demo("fact").path.read_text("utf-8")}, "fact.lsp")
        turns = [(_in_the_page(launched, site, fact), _bare_start(launched, address + "bare/")) for _ in range(7)]
        ours, bare = map(median, zip(*turns, strict=True))
        yield Measure("time to the page's first frame, against loading bare Pyodide", ours / bare, 2, 1.5)
        contents = [path.read_bytes() for path in (root / "site").rglob("*") if path.is_file()]
        size = sum(min(len(content), len(gzip.compress(content))) for content in contents)
        yield Measure("the page's download, compressed", size / 1e6, 10, 8, " MB")
        for machine, number in ("secd", "31"), ("cek", "27"), ("semcd", "24"):
            link = Link({"fib.lsp": _FIB.read_text("utf-8")}, "fib.lsp", machine, arguments=[number], max_steps=0)
            speed = median(_in_a_terminal(machine, number) / _in_the_page(launched, site, link, "c") for _ in range(3))
            yield Measure(
                f"`continue` in the page on `{machine}`, against a terminal", speed, 0.25, 0.5, is_a_speed=True
            )
