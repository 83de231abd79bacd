"""Marks as `check` prints them."""

import re

from rich.cells import cell_len

from compiler.notations.printing.writer import cut
from tui.cli.output import say, say_json, say_table
from tui.exercises.homework.gradebook import Result
from tui.exercises.marking.marks import Marks
from tui.exercises.marking.slips import Mistake, slips_in

_WIDTH = 300


def report_in_json(result: Result) -> None:
    marks = result.marks or Marks()
    slips = {id(each): number for number, slip in enumerate(slips_in(marks.mistakes), 1) for each in slip}
    say_json(
        {
            "file": result.files[0] if result.files else None,
            "student": result.student or None,
            **vars(marks),
            "score": result.marks and marks.score,
            "first": marks.first and marks.first._asdict(),
            "mistakes": [each._asdict() | {"slip": slips[id(each)]} for each in marks.mistakes],
            **({"error": result.error} if result.error else {}),
        }
    )


def report(title: str, marks: Marks, says_what_was_marked: bool) -> None:
    say(f"{_one_line(title)}: {marks.right:,} right, {marks.wrong:,} wrong, {marks.unanswered:,} unanswered")
    if says_what_was_marked:
        steps = [f"{first}" if first == last else f"{first} to {last}" for first, last in marks.steps[:8]]
        more = ", …" if len(marks.steps) > 8 else ""
        say(f"  marked {', '.join(marks.columns)}, at steps {', '.join(steps)}{more}")
    for first, *repeats in slips_in(marks.mistakes):
        say("\n".join(mistake_lines(first, is_first=first is marks.first)))
        for step, column, _, found, *_ in repeats:
            say(f"    again     at step {step}, in {column}: {cut(_one_line(found), _WIDTH) or 'nothing'}")
    if marks.wrong > len(marks.mistakes):
        say(f"  and {marks.wrong - len(marks.mistakes):,} more are wrong")
    for note in marks.notes:
        say(f"  {_one_line(note)}")


def mistake_lines(mistake: Mistake, is_first: bool = True) -> list[str]:
    expected, found = _one_line(mistake.expected), re.sub(r"\s", " ", mistake.found)
    first, end = mistake.differs or (0, 0)
    start = first - _WIDTH // 4 if first > _WIDTH // 2 else 0
    lead, shown = "…" if start else "", cut(found[start:], _WIDTH)
    carets = " " * cell_len(lead + found[start:first]) + "^" * cell_len(shown[first - start : end - start])
    return [
        f"  {'first' if is_first else 'also'} wrong at step {mistake.step}, in {mistake.column}"
        + (f", which {mistake.rule} made" if mistake.rule else ""),
        f"    expected  {lead + cut(expected[start:], _WIDTH) or 'nothing'}",
        f"    found     {lead + shown or 'nothing'}",
        *([f"              {carets}"] if "^" in carets else []),
        f"    why       {mistake.why}",
    ]


def tabulate(results: list[Result], is_by_student: bool) -> None:
    numbers = ("right", "wrong", "unanswered", "score")
    rows = [[student if is_by_student else file, *rest] for student, *rest, file in (each.row() for each in results)]
    say("")
    headings = ["student" if is_by_student else "answer", *numbers, "first wrong"]
    say_table(headings, [[*map(_one_line, row)] for row in rows], numbers)


def _one_line(text: str) -> str:
    return " ".join(text.split())
