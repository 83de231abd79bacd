"""The debugger's keys. All have priority, so that a burst of them is taken strictly in order."""

from textual.binding import Binding


def _key(keys: str, action: str, label: str = "", shown_as: str | None = None) -> Binding:
    return Binding(keys, action, label, show=bool(label), key_display=shown_as, priority=True)


KEYS = [
    # > and < are what the footer shows for the arrows without UTF-8.
    _key("s,space,right,greater_than_sign", "do('step')", "step", "→"),
    _key("S,left,less_than_sign", "do('back')", "back", "←"),
    _key("c", "do('continue')", "continue"),
    _key("b", "prompt('break ')", "break"),
    _key("m", "do('machine')", "machine"),
    _key("r", "do('rules')", "rules"),
    _key("colon", "prompt('')", "command"),
    _key("question_mark", "do('help')", "help", "?"),
    _key("q", "do('quit')", "quit"),
    _key("n", "do('next')"),
    _key("N", "do('reverse-next')"),
    _key("f", "do('finish')"),
    _key("F", "do('reverse-finish')"),
    _key("C", "do('reverse-continue')"),
    _key("g", "prompt('goto ')"),
    _key("home", "do('goto start')"),
    _key("end", "do('goto end')"),
    _key("B", "line_breakpoint"),
    _key("l", "do('breakpoints')"),
    _key("t", "do('backtrace')"),
    _key("o", "origin"),
    _key("p", "do('play')"),
    _key("plus,equals_sign", "pace(-1)"),
    _key("minus", "pace(1)"),
    _key("v", "do('versus')"),
    _key("w", "do('side')"),
    _key("e", "do('edit')"),
    _key("z", "zoom"),
    _key("T", "app.toggle_dark"),
    _key("escape", "escape"),
    _key("tab", "next_pane"),
    # On the : line.
    _key("enter", "line_submit"),
    _key("tab", "line_complete"),
    _key("up", "line_recall(-1)"),
    _key("down", "line_recall(1)"),
]
LINE_ACTIONS = {"line_submit", "line_complete", "line_recall"}

# For the help: the keys that stand for no command.
OTHER_KEYS = [
    (":", "type a command; Tab completes, ↑ and ↓ recall"),
    ("Ctrl-P", "the command palette"),
    ("Tab", "select the next pane; ↑ ↓ PgUp PgDn move in it"),
    ("Enter", "open or close the selected value (or click it)"),
    ("B", "a breakpoint on the source line (or click its number)"),
    ("z", "enlarge the selected pane, and back"),
    ("T", "light or dark"),
    ("Esc", "stop a run, or close what is open"),
]
