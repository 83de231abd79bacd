"""Takes the README's screenshot from the running debugger."""

import asyncio
import re

from scripts.tables import DOCS
from tui.debugger.files.loading import Loaded, Request
from tui.debugger.session import Session
from tui.demo_list import find_demo
from tui.screens.app import DebuggerApp


async def screenshot() -> str:
    app = DebuggerApp(Session(Loaded(Request(str(find_demo("fact").path)))))
    async with app.run_test(size=(112, 30)) as pilot:
        await pilot.press(*"bMUL", "enter", "c", "c")
        await pilot.pause()
        picture = app.export_screenshot(simplify=True)
    # Rich asks for a font from the web. The reader's own monospace font will do.
    picture = re.sub(r"@font-face \{.*?\}|<!--.*?-->", "", picture, flags=re.DOTALL)
    return picture.replace("Fira Code, monospace", "DejaVu Sans Mono, Menlo, Consolas, monospace")


if __name__ == "__main__":
    (DOCS / "screenshot.svg").write_text(asyncio.run(screenshot()), encoding="utf-8")
