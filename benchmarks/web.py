"""A folder that is served on this computer, and the debugger's page in Chromium."""

import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread

from playwright.sync_api import Browser, Page, sync_playwright

_ROWS = "[...document.querySelectorAll('.xterm-rows > div')].map(row => row.textContent.replaceAll('\\xa0', ' '))"
_SHOWN = f"[...{_ROWS}, document.getElementById('said').textContent].join('\\n')"


class _Quiet(SimpleHTTPRequestHandler):
    def log_message(self, format: str, *arguments: object) -> None:
        """It logs nothing."""


@contextmanager
def served(folder: Path) -> Iterator[str]:
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(_Quiet, directory=str(folder))) as server:
        Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/"
        finally:
            server.shutdown()


def chromium_path() -> str | None:
    return next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path())
        try:
            yield browser
        finally:
            browser.close()


def shown(page: Page) -> str:
    """Gives the screen's text, and then the page's notice."""
    text: str = page.evaluate(_SHOWN)
    return text


def wait_for(page: Page, text: str, seconds: float = 60) -> str:
    deadline = time.monotonic() + seconds
    while True:
        if text in (screen := shown(page)) or "The debugger has stopped" in screen or time.monotonic() > deadline:
            break
        page.wait_for_timeout(40)
    if text not in screen:
        raise TimeoutError(f"{text!r} never came:\n{screen}")
    return screen
