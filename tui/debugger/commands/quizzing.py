"""The quiz."""

from compiler.text.diagnostics import InputError
from tui.debugger.commands.group import Group
from tui.debugger.quiz import LETTERS, Quiz
from tui.debugger.session import Session
from tui.debugger.timeline import Work

command = Group("Quiz")
# Any other command could give an answer away.
IN_A_QUIZ = {"quiz", "answer", "rules", "help", "quit", "reload"}


@command("quiz [off]", "Q", "hide the next rule, and ask for it and for what it changes")
def _quiz(session: Session, which: str) -> None:
    if which not in ("", "off"):
        raise InputError(f"`quiz {which}` means nothing", "write quiz, or quiz off")
    if which:
        return _end(session, _going_on(session))
    if len(session.timelines) > 1:
        raise InputError("a quiz is about one machine", "`versus off` first")
    if session.timeline.now.rule is None:
        raise InputError("the run has ended, so there is no rule to ask for", "`goto start` first")
    session.take_side(None)
    session.hunt, session.quiz = None, session.quiz or Quiz(session.timeline)
    return _ask(session, session.quiz)


@command("answer CHOICE", "a b c d", "in a quiz: a choice's letter, or a rule's name")
def _answer(session: Session, word: str) -> Work:
    quiz = _going_on(session)
    is_over = quiz.answer(word.strip())
    session.say(quiz.feedback)
    if is_over:
        yield from session.go_to(session.timeline.now.step + 1)
        if session.timeline.now.rule is None:
            _end(session, quiz)
            return
        quiz.question = quiz.ask_for_the_rule()
    _ask(session, quiz)


def _going_on(session: Session) -> Quiz:
    if session.quiz is None:
        raise InputError("no quiz is going on", "`quiz` starts one")
    return session.quiz


def _ask(session: Session, quiz: Quiz) -> None:
    session.say(quiz.question.text)
    session.output += [
        f"  {letter}) {choice.text}" for letter, choice in zip(LETTERS, quiz.question.choices, strict=False)
    ]


def _end(session: Session, quiz: Quiz) -> None:
    session.quiz = None
    session.output += quiz.score()
