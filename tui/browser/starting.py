"""The first Python that runs in the page."""

import sys
from collections.abc import Callable
from types import ModuleType
from typing import Any

from pyrsistent import PMap, pmap

from tui.collector import importing


def start(send: Callable[[str], None], draw: Callable[[str], None], site: str) -> Any:
    sys.path[:] = filter(None, sys.path)  # so that no file of a link's can be imported
    # rpds is compiled, and Pyodide comes without it. Pyrsistent's map is the same but for one name.
    stand_in = sys.modules["rpds"] = ModuleType("rpds")
    vars(stand_in)["HashTrieMap"] = pmap
    PMap.insert = PMap.set  # type: ignore[attr-defined]
    with importing():
        from tui.browser.page import Page

    return Page(send, draw, site)
