"""The quiz's commands."""

from compiler.text.diagnostics import InputError
from tui.debugger import moves
from tui.debugger.commands.group import Group
from tui.debugger.history.timeline import Work
from tui.debugger.interface import Interface
from tui.exercises.quiz import LETTERS, Quiz

command = Group("Quiz", 5)


@command("quiz [off]", "Q", "hide the next rule, and ask for it and for what it changes", tells_no_rule=True)
def _quiz(ui: Interface, which: str) -> None:
    if which not in ("", "off"):
        raise InputError(f"`quiz {which}` means nothing", "write quiz, or quiz off")
    if which:
        return _end(ui, _going_on(ui))
    if len(ui.session.timelines) > 1:
        raise InputError("a quiz is about one machine", "`versus off` first")
    if ui.session.timeline.now.rule is None:
        raise InputError("the run has ended, so there is no rule to ask for", "`goto start` first")
    ui.leave_step()
    ui.dialogue = quiz = ui.going_on(Quiz) or Quiz(ui.session.timeline)
    return _ask(ui, quiz)


@command(
    "answer CHOICE",
    "a b c d",
    "in a quiz: a choice's letter, or a rule's name",
    presses=dict.fromkeys(LETTERS),
    tells_no_rule=True,
)
def _answer(ui: Interface, word: str) -> Work:
    quiz, timeline = _going_on(ui), ui.session.timeline
    if quiz.answer(word.strip()):
        yield from moves.go_to(ui, timeline.now.step + 1)
        if timeline.now.rule is None:
            _end(ui, quiz, quiz.feedback)
            return
        quiz.question = quiz.ask_for_the_rule()
    _ask(ui, quiz, quiz.feedback)


def _going_on(ui: Interface) -> Quiz:
    if (quiz := ui.going_on(Quiz)) is None:
        raise InputError("no quiz is going on", "`quiz` starts one")
    return quiz


def _ask(ui: Interface, quiz: Quiz, *first: str) -> None:
    choices = [f"  {letter}) {choice.text}" for letter, choice in zip(LETTERS, quiz.question.choices, strict=False)]
    ui.show_question([*first, quiz.question.text, *choices])


def _end(ui: Interface, quiz: Quiz, *first: str) -> None:
    ui.dialogue = None
    ui.show_conclusion("The quiz is over", [*first, *quiz.score()])
