"""The help: one screen with the main keys and this program's signs, and behind that every key and command."""

from textwrap import wrap

from rich.console import Group
from rich.table import Table
from rich.text import Text
from textual.binding import Binding

from compiler.operators import MEANINGS
from compiler.terms import LetRec
from machines.abilities import Ledger, keeps
from machines.protocol import Machine
from machines.registers import Environment
from machines.showing.signs import parts_of_program, signs_shown_by
from tui.commands import GROUPS
from tui.debugger.interface import Interface
from tui.inert import inert
from tui.screens.dialog import TextDialog
from tui.screens.keys import OTHER_KEYS

_COLUMNS, _ROWS = 75, 22  # inside the frame, in a window of 80 by 24
_MAIN_KEYS = [
    ("→ ←", "step, and step back", "b", "break at a rule, or a line"),
    ("n", "step over a whole call", "c C", "run to a breakpoint; run back"),
    ("L", "by line, expression or rule", "P i", "print a value; keep it in sight"),
    ("Home End", "to the start; to the end", "V", "another view"),
    ("Tab Enter", "select a pane; open a value", "m r", "another machine; its rules"),
    ("Esc", "stop a run; close a dialog", "q", "quit"),
]
_EXAMPLES = [
    ("break 5", "before 5a or 5b"),
    ("break call FIB if N == 3", "on entry, with the parameters bound"),
    ("break return F if result == 0", "as the call returns"),
    ("break line 7 if (CAR L) == 3", "a side may be any expression"),
    ("break if len(D) > 100", "conditions take and, or, not, and `step`"),
]


def _signs(machine: Machine) -> list[tuple[str, str]]:
    """Gives those that this program can show, the most useful first."""
    has_environments = any(isinstance(register, Environment) for register in machine.registers)
    has_helpers = any("‹" in name for name in machine.program.bound_names)
    is_recursive = has_environments and LetRec in parts_of_program(machine)
    common = [
        ("▶  +  ~", "the next rule uses this; just pushed; just changed", True),
        ("E3", "an environment, by its label", has_environments and "E3" not in machine.signs),
        ("Ω", "a place that recursion has not filled yet", is_recursive),
        ("‹…›", "a value that the source does not name, shown by its text", has_helpers),
        ("▸  ↓", "this value opens; there are more rows below", True),
        ("▁▃▅●", "the depth of calls over the run; a click jumps", keeps(type(machine), Ledger.RETURNS)),
    ]
    first, *others = [(sign, text) for sign, text, is_shown in common if is_shown]
    return [first, *signs_shown_by(machine).items(), *others]


class HelpDialog(TextDialog):
    BINDINGS = [Binding("question_mark", "close('help all')")]

    def __init__(self, ui: Interface) -> None:
        machine = ui.session.machine
        signs = _signs(machine)
        while len(signs) > 1 and len(_MAIN_KEYS) + 2 + _rows_of(signs) > _ROWS:
            signs.pop()
        keys = Table.grid(padding=(0, 1))
        for style in ("bold", "", "bold", ""):
            keys.add_column(style=style, no_wrap=True)
        for row in _MAIN_KEYS:
            keys.add_row(*map(Text, row))
        page = Group(keys, Text(), *_section(f"The signs of {machine.name}", signs)[:-1])
        super().__init__("Help", page, "? shows every key and command")


class FullHelpDialog(TextDialog):
    def __init__(self, ui: Interface) -> None:
        machine = ui.session.machine
        parts = parts_of_program(machine)
        operations = [(each.sign, text) for each, text in MEANINGS.items() if each in parts]
        sections = [
            *(_section(each.title, [(c.keys, c.usage, c.summary) for c in each.commands]) for each in GROUPS),
            _section("Other keys", OTHER_KEYS),
            _section("Examples of breakpoints", _EXAMPLES),
            _section(f"{machine.name}: {machine.about()}", _signs(machine)),
            _section("The operations that this program has become", operations) if operations else [],
        ]
        super().__init__("Every key and command", Group(*(part for section in sections for part in section)))


def _rows_of(signs: list[tuple[str, str]]) -> int:
    room = max(10, _COLUMNS - 2 - max(len(sign) for sign, _ in signs))
    return sum(len(wrap(text, room, break_on_hyphens=False)) for _, text in signs)


def _section(title: str, rows: list[tuple[str, str, str]] | list[tuple[str, str]]) -> list[Text | Table]:
    table = Table.grid(padding=(0, 2))
    table.add_column(style="bold", no_wrap=True)
    for row in rows:
        table.add_row(*(Text(inert(cell)) for cell in row))
    return [Text(inert(title), "bold underline"), table, Text()]
