"""The tree of the run's calls, with their results."""

from compiler.text.diagnostics import count_of
from tui.debugger.history.call_tree import Call, CallTree, Lookup
from tui.debugger.history.timeline import END
from tui.debugger.session import Session
from tui.debugger.views.view import View

_MOST_CALLS, _DEEPEST_INDENT = 10_000, 200


def call_lines(session: Session, tree: CallTree, deepest: int = END) -> Lookup[list[str]]:
    lines, above, following = list[str](), list[Call](), 1
    while following <= tree.count and len(lines) < _MOST_CALLS and deepest:
        call = yield from tree.call(following)
        while above and tree.last_in(above[-1]) < call.number:
            above.pop()
        indent = "  " * min(len(above), _DEEPEST_INDENT) + f"[{len(above) + 1}] " * (len(above) > _DEEPEST_INDENT)
        lines.append(indent + tree.text(call, session.budget()))
        above.append(call)
        following = 1 + (call.number if len(above) < deepest else tree.last_in(call))
    more = f"… and more, of {count_of(tree.count, 'call')} in all: `calls DEPTH` lists the outer ones"
    return [*lines, more] if following <= tree.count else lines or ["the run makes no calls"]


def _lines(session: Session) -> Lookup[list[str]]:
    tree = yield from session.whole_tree()
    return (yield from call_lines(session, tree))


VIEW = View("calls", 4, _lines, lambda session: CallTree(session.calls_timeline()).notes)
