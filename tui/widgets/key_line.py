"""The bottom line: as many keys as it has room for. A click presses one."""

from rich.text import Text
from textual import events

from tui.debugger.inspecting.hunt import Hunt
from tui.debugger.striding import following_stride
from tui.exercises.quiz import Quiz
from tui.widgets.pane import INKS, Painted

# In the order that they stand, each with its rank: the lower ones get room first.
_KEYS = [
    ("→", "step", 0),
    ("←", "back", 0),
    ("n", "next", 2),
    ("f", "finish", 3),
    ("c", "continue", 0),
    ("L", "by …", 1),
    ("b", "break", 1),
    ("t", "backtrace", 7),
    ("P", "print", 12),
    ("i", "display", 12),
    ("o", "origin", 9),
    ("h", "hunt", 6),
    ("V", "view", 4),
    ("D", "diagram", 8),
    ("p", "play", 11),
    ("m", "machine", 5),
    ("v", "versus", 10),
    ("r", "rules", 13),
    ("/", "find", 15),
    ("#", "nameless", 16),
    ("Q", "quiz", 15),
    (":", "command", 14),
    ("?", "help", 0),
    ("q", "quit", 0),
]
_HUNT_KEYS = [("y", "right", 0), ("n", "wrong", 0), ("Backspace", "take back", 0), ("↑↓ Enter", "open a value", 1)]
_HUNT_KEYS += [("Esc", "leave", 0)]
_FOUND_KEYS = [("Esc", "leave, and stay at this call", 0), ("Backspace", "take back", 0), ("→", "step", 1)]
_QUIZ_KEYS = [("a b c d", "choose", 0), ("r", "rules", 1), ("Esc", "end, and see the score", 0), ("?", "help", 1)]
_ROOMY = 160  # columns
_PRESSED = {"→": "right", "←": "left", "Esc": "escape", "Backspace": "backspace", "↑↓ Enter": "enter", "a b c d": "tab"}


class KeyLine(Painted):
    COMPONENT_CLASSES = INKS
    _places: list[tuple[int, str]] = []

    def lines(self, width: int, height: int) -> list[Text]:
        hunt = self.ui.going_on(Hunt)
        keys = _KEYS if hunt is None else _HUNT_KEYS if hunt.question else _FOUND_KEYS
        if self.ui.going_on(Quiz):
            keys = _QUIZ_KEYS
        elif hunt is None and self.session.place_in_file():
            is_whole = self.session.machine.program.item is None
            keys = [*keys[:-2], ("]", "item" if is_whole else "term", 1), ("x", "try", 4), *keys[-2:]]
        keys = [
            (key, f"by {following_stride(self.session)}" if key == "L" else label, rank) for key, label, rank in keys
        ]
        gap = " " * (1 + (width >= _ROOMY))
        room, chosen = width + len(gap) - 1, set[str]()
        for key, label, _ in sorted(keys, key=lambda each: each[2]):
            if (length := len(key) + len(label) + 1 + len(gap)) <= room:
                room, chosen = room - length, chosen | {key}
        line, self._places = Text(" "), []
        for key, label, _ in keys:
            if key in chosen:
                self._places.append((line.cell_len, key))
                line.append(key, self.ink("marker")).append(f" {label}{gap}")
        line.rstrip()
        return [line]

    def on_click(self, event: events.Click) -> None:
        if keys := [key for start, key in self._places if start <= event.x]:
            self.app.simulate_key(_PRESSED.get(keys[-1], keys[-1]))
