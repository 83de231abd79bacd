"""The quiz, in the place of the rule pane: the word on the last answer, the question, and its choices."""

from rich.text import Text
from textual import events

from tui.exercises.quiz import LETTERS, Quiz
from tui.inert import inert
from tui.widgets.arrangement import Need
from tui.widgets.pane import CommandWanted, Pane
from tui.widgets.shown import Shown

ROWS = 9


class QuizPane(Pane):
    def __init__(self, ui: Shown) -> None:
        super().__init__(ui, ui.session.timeline, "Quiz")
        self._letters: dict[int, str] = {}  # by line

    def need(self) -> Need:
        return Need([72] * ROWS)

    def redraw(self) -> None:
        if quiz := self.ui.going_on(Quiz):
            self.set_title(f"Quiz · {quiz.total}")
        super().redraw()

    def lines(self, width: int, height: int) -> list[Text]:
        if (quiz := self.ui.going_on(Quiz)) is None:
            return []
        question, console = quiz.question, self.app.console
        asking = list(Text(inert(question.text), "bold").wrap(console, width))
        choices = [
            (letter, line)
            for letter, choice in zip(LETTERS, question.choices, strict=False)
            for line in self._choice(letter, choice.text, width)
        ]
        feedback = Text(inert(quiz.feedback), self.ink("changed" if quiz.was_right else "alarm"))
        above = list(feedback.wrap(console, width))[: max(0, height - len(asking) - len(choices))]
        above += [Text()] * min(
            3 - len(above), height - len(above) - len(asking) - len(choices)
        )  # so the question holds still
        self._letters = {at: letter for at, (letter, _) in enumerate(choices, len(above) + len(asking))}
        return [*above, *asking, *(line for _, line in choices)]

    def _choice(self, letter: str, text: str, width: int) -> list[Text]:
        first, *rest = self.value_text(text).wrap(self.app.console, max(4, width - 4))
        return [Text(" ").append(f"{letter}  ", self.ink("marker")) + first, *(Text("    ") + line for line in rest)]

    def on_click(self, event: events.Click) -> None:
        if (place := event.get_content_offset(self)) and place.y in self._letters:
            self.post_message(CommandWanted(f"answer {self._letters[place.y]}"))

    def action_cursor(self, rows: int) -> None:
        """A letter chooses."""

    scroll_rows = action_cursor
