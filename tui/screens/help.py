"""Every key and command, and how to read the screen."""

from rich.console import Group
from rich.table import Table
from rich.text import Text

from compiler.operators import MEANINGS
from tui.commands import GROUPS
from tui.debugger.interface import Interface
from tui.inert import inert
from tui.screens.dialog import TextDialog
from tui.screens.keys import OTHER_KEYS

_SIGNS = [
    ("▶", "the subterm in work, and the entries that the next rule uses"),
    ("+  ~", "the last step pushed this, or changed it"),
    ("▸  ↓", "this value opens; there are more rows below"),
    ("E3  P3", "an environment, or a promise; E0 is the empty environment"),
    ("‹…›", "a value that the source does not name, shown by its text"),
    ("⟦…⟧", "the part of the term that is reduced next"),
    ("F2  V1", "in the diagram: a frame, and a value that can be changed"),
    ("Ω", "a place that recursion has not filled yet"),
    ("▁▃▅●", "the depth of calls over the run, and this step; a click jumps"),
    ("1b 4b ▶5a", "the rules that fired last, and the next one"),
]
_EXAMPLES = [
    ("break 5", "before 5a or 5b"),
    ("break call FIB if N == 3", "on entry, with the parameters bound"),
    ("break return F if result == 0", "as the call returns"),
    ("break line 7 if (CAR L) == 3", "a side may be any expression"),
    ("break if len(D) > 100", "conditions take and, or, not, and `step`"),
]


class HelpDialog(TextDialog):
    def __init__(self, ui: Interface) -> None:
        machine = ui.session.machine
        sections = [
            _section(f"{machine.name}: {machine.about()}", [*machine.signs.items(), *_SIGNS]),
            *(_section(each.title, [(c.keys, c.usage, c.summary) for c in each.commands]) for each in GROUPS),
            _section("Other keys", OTHER_KEYS),
            _section("Examples of breakpoints", _EXAMPLES),
            _section(
                "Operations, as in Prim(…), PRIM, prim(…) and op([…])",
                [(each.sign, text) for each, text in MEANINGS.items()],
            ),
        ]
        super().__init__("Help: the signs, and below them the keys", Group(*sections))


def _section(title: str, rows: list[tuple[str, str, str]] | list[tuple[str, str]]) -> Group:
    table = Table.grid(padding=(0, 2))
    table.add_column(style="bold", no_wrap=True)
    for row in rows:
        table.add_row(*(Text(inert(cell)) for cell in row))
    return Group(Text(inert(title), "bold underline"), table, Text())
