"""The debugger's keys. All have priority, so that a burst of them is taken strictly in order."""

from textual.binding import Binding

from tui.commands import COMMANDS

# > and < are what the bottom line shows for the arrows without UTF-8.
_NAMES = {"→": ["right", ">"], "←": ["left", "<"], "Home": ["home"], "End": ["end"]}
_REPLIES = [*"abcd1234yn", "backspace"]  # all that a dialogue may take

_ACTIONS = [
    # In a dialogue, and on the : line, these come first.
    *((key, f"reply({key!r})") for key in _REPLIES),
    ("enter", "line_submit"),
    ("enter", "accept"),
    ("tab", "line_complete"),
    ("up", "line_recall(-1)"),
    ("down", "line_recall(1)"),
    # These depend on what is in sight.
    ("o", "origin"),
    ("V", "next_view"),
    *(
        (name, f"press({name!r}, {line!r})")
        for command in COMMANDS.values()
        for key, line in command.lines_by_key().items()
        for name in _NAMES.get(key, [key])
    ),
    ("plus,equals_sign", "pace(-1)"),
    ("minus", "pace(1)"),
    ("B", "line_breakpoint"),
    ("Z", "zoom_view"),
    ("colon", "prompt('')"),
    ("z", "zoom"),
    ("T", "app.toggle_dark"),
    ("escape", "escape"),
    ("tab", "next_pane(1)"),
    ("shift+tab", "next_pane(-1)"),
]
KEYS = [Binding(keys, action, show=False, priority=True) for keys, action in _ACTIONS]
LINE_ACTIONS = {"line_submit", "line_complete", "line_recall"}

# For the help: the keys that stand for no command.
OTHER_KEYS = [
    (":", "type a command; Tab completes, ↑ and ↓ recall"),
    ("Ctrl-P", "the command palette"),
    ("Tab", "select the next pane, or with Shift the last; ↑ ↓ PgUp PgDn move in it"),
    ("Enter", "open or close the selected value (or click it)"),
    ("B", "a breakpoint on the source line, or on the selected instruction (or click its number)"),
    ("z", "enlarge the selected pane, and back"),
    ("Z", "enlarge the view, and back"),
    ("Backspace", "in a hunt: take back an answer"),
    ("T", "light or dark"),
    ("Esc", "stop a run, or close what is open"),
]
