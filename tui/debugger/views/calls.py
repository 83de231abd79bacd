"""The tree of the run's calls, with their results."""

from compiler.text.diagnostics import count_of
from tui.debugger.history.call_tree import CallTree, Lookup
from tui.debugger.history.timeline import END
from tui.debugger.session import Session
from tui.debugger.views.view import View

_MOST_CALLS, _DEEPEST_INDENT = 10_000, 200


def call_lines(session: Session, tree: CallTree, deepest: int = END) -> Lookup[list[str]]:
    calls, lines = (yield from tree.outermost(deepest, _MOST_CALLS)), []
    for level, call in calls:
        indent = "  " * min(level, _DEEPEST_INDENT) + (f"[{level + 1}] " if level > _DEEPEST_INDENT else "")
        lines.append(indent + tree.text(call, session.budget()))
        yield
    level, last = calls[-1] if calls else (0, None)
    is_open = level + 1 < deepest or (last and len(calls) == _MOST_CALLS and tree.may_loop(last.entry))
    following = 1 + (0 if last is None else last.number if is_open else tree.last_in(last))
    more = f"… and more, of {count_of(tree.count, 'call')} in all: `calls DEPTH` lists the outer ones"
    return [*lines, more] if following <= tree.count else lines or ["the run makes no calls"]


def _lines(session: Session) -> Lookup[list[str]]:
    tree = yield from session.whole_tree()
    return (yield from call_lines(session, tree))


VIEW = View("calls", 4, _lines, lambda session: CallTree(session.calls_timeline()).notes)
