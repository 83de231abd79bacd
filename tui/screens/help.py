"""Every key and command, and how to read the screen."""

from rich.console import Group
from rich.table import Table
from rich.text import Text

from tui.debugger.commands import COMMANDS
from tui.debugger.session import Session
from tui.screens.dialog import TextDialog
from tui.screens.keys import OTHER_KEYS

_SIGNS = [
    ("▶", "the subterm in work, or the next instruction"),
    ("+  ~", "the last step pushed this, or changed it"),
    ("▸  ↓", "this value opens; there are more rows below"),
    ("E3  P3", "an environment, or a promise; E0 is the empty environment"),
    ("Ω", "a place that recursion has not filled yet"),
    ("▁▃▅●", "the depth of calls over the run, and this step; a click jumps"),
    ("1b 4b ▶5a", "the rules that fired last, and the next one"),
]
_EXAMPLES = [
    ("break 5", "before 5a or 5b"),
    ("break call FIB if N == 3", "on entry, with the parameters bound"),
    ("break if len(D) > 100", "conditions take and, or, not, and `step`"),
]


class HelpDialog(TextDialog):
    def __init__(self, session: Session) -> None:
        commands = [(command.keys, command.usage, command.summary) for command in COMMANDS.values()]
        sections: list[Group | Text] = [
            _section("Keys and commands (Shift means backward)", commands),
            _section("Other keys", OTHER_KEYS),
            _section("Signs", _SIGNS),
            _section("Breakpoints", _EXAMPLES),
            Text(f"{session.machine.name}: {session.machine.about()}"),
        ]
        super().__init__("Help", Group(*sections))


def _section(title: str, rows: list[tuple[str, str, str]] | list[tuple[str, str]]) -> Group:
    table = Table.grid(padding=(0, 2))
    table.add_column(style="bold", no_wrap=True)
    for row in rows:
        table.add_row(*map(Text, row))
    return Group(Text(title, "bold underline"), table, Text())
