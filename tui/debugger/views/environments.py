"""Every environment that the state can reach."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from machines.showing.display import Display
from machines.showing.labels import Reach, bindings_text, label_of, outer_text
from machines.values import Env
from tui.debugger.history.call_tree import Lookup
from tui.debugger.session import Session
from tui.debugger.views.view import View

_MOST_ENVIRONMENTS, _MOST_VALUES = 1000, 200_000


class Environment(NamedTuple):
    label: str
    bindings: str
    parent: str
    holders: str

    def __str__(self) -> str:
        return f"{self.label} = {{{self.bindings}}} : {self.parent}  held by {self.holders}"


def environments(display: Display, reach: Reach, width: int) -> Iterator[Environment]:
    """Lists the environments, the newest first."""
    for env in sorted((each for each in reach.found() if isinstance(each, Env)), key=lambda env: -env.label):
        parent, holders = outer_text(display, env, 12), " ".join(reach.holders(env)[:12])
        yield Environment(label_of(env), bindings_text(display, env, width), parent, holders)


def _lines(session: Session) -> Lookup[list[str]]:
    yield
    display = session.display
    reach = Reach(display).search(_MOST_VALUES)
    lines = [str(each) for each in islice(environments(display, reach, 200), _MOST_ENVIRONMENTS + 1)]
    more = ["… and more"] if len(lines) > _MOST_ENVIRONMENTS or not reach.is_whole else []
    return [*lines[:_MOST_ENVIRONMENTS], *more] or ["the state holds no environment"]


VIEW = View("environments", 3, _lines)
