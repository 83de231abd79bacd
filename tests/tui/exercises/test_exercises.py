"""Worksheets, marking, invented programs and the quiz."""

import csv
import io
import json
import re
import subprocess
from random import Random

import pytest

from compiler.terms import Lambda, Var, subterms
from machines.builtin import MACHINES
from machines.catalogue.registry import Catalogue, rules_named
from piloting import piloted, shown, until
from support import (
    DEMOS,
    EFFORT,
    EVERY_MACHINE,
    TWICE,
    do,
    fired,
    need,
    program,
    said,
    sampled,
    session_for,
    shape,
    ui_of,
)
from tui.exercises.inventing import Wish, invent
from tui.exercises.quiz import LETTERS
from tui.export.text_formats import markdown_text
from tui.screens.app import DebuggerApp

SUM = "let rec f n = if n == 0 then 0 else n + f (n - 1) in (λg. g 1) f"
OWN_MACHINE = str(DEMOS / "my_machine.py")


def table(cli, *words):
    return list(csv.reader(io.StringIO(cli("trace", *words, "--full", "--format", "csv").out)))


def as_csv(rows, **dialect):
    out = io.StringIO()
    csv.writer(out, **dialect).writerows(rows)
    return out.getvalue()


def as_markdown(rows):
    lines = [
        rows[0],
        ["---"] * len(rows[0]),
        *([markdown_text(cell.removeprefix("'")) for cell in row] for row in rows[1:]),
    ]
    return "".join("| " + " | ".join(line) + " |\n" for line in lines)


def as_json_lines(rows):
    names = rows[0][1:-2]
    records = (
        {"step": row[0], "rule": row[-2], "registers": dict(zip(names, row[1:], strict=False)), "where": row[-1]}
        for row in rows[1:]
    )
    return "".join(json.dumps(record) + "\n" for record in records)


@pytest.fixture
def marked(cli, tmp_path):
    def mark(content, *words):
        (tmp_path / "answer").write_bytes(content.encode() if isinstance(content, str) else content)
        ran = cli("check", *(words or ("-e", TWICE)), "--answer", "answer", "--json")
        return ran.records[0] | {"code": ran.code}

    return mark


@pytest.mark.parametrize("machine", sampled([*EVERY_MACHINE, OWN_MACHINE]))
def test_a_full_trace_is_all_right_and_a_change_to_any_cell_is_found_there(cli, marked, machine):
    words = "-e", "(λf. λx. f (f x)) (λy. y + 1) 3" if machine == OWN_MACHINE else SUM, "-m", machine
    for form in ("csv", "markdown", "jsonl"):
        for full in (["--full"], []):
            marks = marked(cli("trace", *words, *full, "--format", form).out, *words)
            assert (marks["code"], marks["wrong"], marks["unanswered"], marks["first"]) == (0, 0, 0, None)
    rows, random = table(cli, *words), Random(machine)
    changes = [
        lambda text: text + " : 7",
        lambda text: re.sub(r"(?<![A-Z\d])\d+", lambda number: str(int(number[0]) + 1), text, count=1),
        lambda text: re.sub(r"\bE\d+", "E77", text, count=1),
        lambda text: text[:-1],
    ]
    for trial in range(6 * EFFORT):
        row, column = random.randrange(1, len(rows)), random.randrange(len(rows[0]))
        old = rows[row][column]
        new = random.choice(changes[: 4 if 0 < column < len(rows[0]) - 2 else 1])(old)
        changed = [list(each) for each in rows]
        changed[row][column] = new if new != old else old + "x"
        marks = marked((as_csv, as_markdown, as_json_lines)[trial % 3](changed), *words)
        assert (marks["code"], marks["wrong"]) == (1, 1), (old, new)
        assert (marks["first"]["step"], marks["first"]["column"]) == (row - 1, rows[0][column])


def test_the_first_wrong_cell_is_shown_beside_the_right_one_with_its_rule(cli, marked):
    rows = table(cli, "-e", TWICE)
    rows[10][2] = "x = b"
    assert marked(as_csv(rows))["first"] == {
        "step": 9,
        "column": "E",
        "expected": "#0 x = a : #1 f = susp(E0, λy. y)",
        "found": "x = b",
        "why": "Apply λx. @′(f, @′(f, x)) to a: bind x = a, enter the body, and save the rest on D.",
        "rule": "5a",
        "differs": [4, 5],
    }


def each_cell(change):
    return lambda rows: as_csv([rows[0], *([row[0], *map(change, row[1:])] for row in rows[1:])])


SAVED = {
    "semicolons and a BOM": lambda rows: as_csv(rows, delimiter=";").encode("utf-8-sig"),
    "tabs in UTF-16": lambda rows: as_csv(rows, delimiter="\t").encode("utf-16"),
    "Windows-1252": lambda rows: as_csv(rows, delimiter=";").encode("cp1252", "replace"),
    "a title and empty rows": lambda rows: "sep=,\nSheet 3, by step\n,,,\n" + as_csv(rows).replace("\n", "\n,,,\n\n"),
    "columns reversed, in other case": lambda rows: as_csv(
        [[c.swapcase() for c in rows[0][::-1]], *(r[::-1] for r in rows[1:])]
    ),
    "no step column": lambda rows: as_csv([row[1:] for row in rows]),
    "no apostrophes": each_cell(lambda cell: cell.removeprefix("'")),
    "no spaces": each_cell(lambda cell: cell.replace(" ", "")),
    "plain signs": each_cell(lambda cell: cell.replace("λ", "\\").replace("′", "'")),
    "rules in capitals": lambda rows: as_csv([[*row[:-2], row[-2].upper(), row[-1]] for row in rows]),
    "brackets for nothing": lambda rows: as_csv([[*(cell or "[]" for cell in row[:-1]), row[-1]] for row in rows]),
    "names for indices": each_cell(lambda cell: re.sub(r"#\d ", "", cell)),
    "renamed labels": each_cell(lambda cell: re.sub(r"E(\d)", lambda label: f"e{(int(label[1]) + 1) % 5}", cell)),
}


@pytest.mark.parametrize("way", SAVED)
def test_answers_as_people_save_them_get_the_marks_of_a_clean_file(cli, marked, way):
    rows = table(cli, "-e", TWICE)
    rows[6][1], rows[8][3] = "a", "?"
    clean, saved = marked(as_csv(rows)), marked(SAVED[way](rows))
    assert (clean["wrong"], clean["unanswered"], clean["first"]["step"]) == (1, 1, 5)
    assert [saved[key] for key in ("right", "wrong", "unanswered")] == [clean["right"], 1, 1]


def test_indices_for_names_some_rows_and_just_the_rules(cli, marked):
    assert marked(as_csv(table(cli, "-e", TWICE, "--nameless")))["code"] == 0
    assert marked(as_csv(table(cli, "-e", TWICE, "--rule", "5")))["code"] == 0
    names = fired("semcd", TWICE).split()
    for text in (
        " ".join(names),
        "My answer to task 2\n" + ",\n".join([*names, "halted"]),
        "rule\n" + "\n".join(names),
    ):
        assert marked(text)["code"] == 0
    early, long = marked(" ".join(names[:-3])), marked(" ".join([*names, "9", "9"]))
    assert (early["code"], early["unanswered"], early["notes"]) == (
        1,
        3,
        ["it stops early, at step 17, with 3 steps to go"],
    )
    assert (long["first"]["expected"], long["wrong"], "runs on" in long["notes"][0]) == ("halted", 2, True)
    assert marked(" ".join(names[:6]), "-e", TWICE, "--to", 5)["code"] == 0


@pytest.mark.parametrize("name", ["L7", "E7", "P7"])
def test_a_variable_that_looks_like_a_label_cannot_be_renamed(cli, marked, name):
    words = "-e", f"((lambda ({name}) {name}) 1)", "-m", "cek"
    rows = table(cli, *words)
    changed = [[re.sub(rf"\b{name}", "Q7", cell) for cell in row] for row in rows]
    differing = sum(a != b for pair in zip(rows, changed, strict=True) for a, b in zip(*pair, strict=True))
    assert marked(as_csv(rows), *words)["wrong"] == 0
    assert marked(as_csv(changed), *words)["wrong"] == differing > 0


def test_a_location_may_be_written_as_in_the_books(cli, marked):
    words = "-e", "((lambda (x) x) 1)", "-m", "cesk"
    answer, changes = re.subn(r"\bL(?=\d)", "ℓ", as_csv(table(cli, *words)))
    assert changes and marked(answer, *words)["code"] == 0


def test_two_labels_cannot_share_a_name(cli, marked):
    rows = [row[:-1] for row in table(cli, "-e", TWICE)]
    assert marked(as_csv(rows).replace("E2", "E0"))["wrong"] == sum("E2" in row[5] for row in rows) > 0


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "has no rows"),
        ("Dear teacher\nI could not do it\n", "is no trace"),
        ("step,S,K\n0,,\n", "semcd has no register K"),
        ("step,S\n0,susp(E0, x)\n", "more cells than the header"),
        ("step,M\n1,#NAME?\n", "taken a cell for a formula"),
        ('{"step": 0}\n{"step": 1,\n', "answer:2: this is no JSON"),
        (b"PK\x03\x04\0\0\0", "binary file"),
        ("2a " * 4_000_000, "limit of 10 MB"),
    ],
    ids=range(8),
)
def test_an_answer_that_cannot_be_read_gets_its_cause(marked, content, cause):
    marks = marked(content)
    assert (marks["code"], cause in marks["error"]) == (2, True)


def test_a_folder_is_marked_whole_and_its_text_stays_inert(cli, tmp_path):
    (folder := tmp_path / "in").mkdir()
    (folder / "a.txt").write_text(fired("semcd", TWICE))
    (folder / "b.csv").write_text("step,S\n1,[red]\x1b[2J\n")
    (folder / "c.xlsx").write_text("PK")
    ran = cli("check", "-e", TWICE, "--answer", "in")
    assert (ran.code, "\x1b" in ran.out, "found     [red]␛[2J" in ran.out, "save it as CSV" in ran.err) == (
        2,
        False,
        True,
        True,
    )
    assert [line.split()[:3] for line in ran.out.splitlines()[-3:]] == [
        ["in/a.txt", "21", "0"],
        ["in/b.csv", "0", "1"],
        ["in/c.xlsx", "cannot", "be"],
    ]
    assert len(cli("check", "-e", TWICE, "--answer", "in/a.txt", "in/b.csv", "--json").records) == 2


@pytest.mark.parametrize("form", ["csv", "markdown", "jsonl"])
def test_a_worksheet_is_unanswered_and_gives_nothing_away(cli, marked, form):
    sheet = cli("trace", "-e", TWICE, "--blank", "e", "--blank", "rule", "--format", form).out
    marks = marked(sheet)
    assert (marks["code"], marks["wrong"], marks["unanswered"]) == (1, 0, 41)
    assert "5a" not in sheet and "x = a" not in sheet


def test_a_latex_worksheet_compiles(cli, tmp_path):
    assert cli("trace", DEMOS / "twice.lsp", "--blank", "all", "-o", "sheet.tex").code == 0
    assert (tmp_path / "sheet.tex").read_text().count(r"\rule[-") == 21
    subprocess.run([need("pdflatex"), "-halt-on-error", "sheet.tex"], check=True, capture_output=True, timeout=100)


def test_a_step_counts_once(cli, tmp_path):
    def checked(*rules):
        (tmp_path / "a.csv").write_text("step,rule\n" + "".join(f"0,{rule}\n" for rule in rules))
        return cli("check", "-e", TWICE, "--answer", "a.csv")

    assert checked(*["2a"] * 40).code == 1 and "1 right, 0 wrong" in checked(*["2a"] * 40).out
    assert "both for step 0, and differ" in "".join(checked("2a", "1a")[1:])


@pytest.mark.parametrize("value", ["2.0", "'(1.5)", "123456789012345", "1e21"])
def test_a_key_guards_what_a_spreadsheet_would_change(value, cli, tmp_path):
    words = "-m", "cek", "--notation", "scheme", "-e", value
    (tmp_path / "a.csv").write_text(key := cli("trace", *words, "--format", "csv").out)
    assert key.splitlines()[-1].split(",")[1].startswith("'")
    assert cli("check", *words, "--answer", "a.csv").code == 0


@pytest.mark.parametrize("machine", MACHINES, ids=lambda machine: machine.name)
def test_a_program_is_invented_for_every_core_rule(machine):
    for rule in (rule for rule in machine.rules if not rule.extension):
        text = invent(Wish(machine, [frozenset([rule])], None, None), rule.number, Catalogue())
        session = session_for(None, text)
        do(session, "goto end")
        end, read = session.timeline.now, session.machine.program
        assert (session.machine.name, end.status, end.counts[rule.number] > 0) == (machine.name, "halted", True)
        assert bool(read.free_names) == (rule.name[0] in "78"), text
        assert read.pure or machine.name in ("secd", "lazy-secd", "cesk") or rule.name in ("Add", "ap-basic"), text


def test_seeds_give_different_programs_with_nothing_idle(cli):
    semcd = Catalogue().find("semcd")
    wish = Wish(semcd, [frozenset(rules_named(semcd, "5b"))], range(12, 31), None)
    texts = [invent(wish, seed, Catalogue()) for seed in range(100)]
    assert len({shape(text) for text in texts}) >= 90
    for text in texts:
        rules = fired("semcd", text).split()
        assert "5b" in rules and 12 <= len(rules) <= 30
        for function in (term for term in subterms(program(text).term) if isinstance(term, Lambda)):
            assert function.params[0] in {part.name for part in subterms(function) if isinstance(part, Var)}
    assert cli("invent", "-m", "semcd", "--fires", "5b", "--steps", "12-30", "--seed", 7).out == texts[7] + "\n"


@pytest.mark.parametrize("notation", ["sexpr", "lambda", "scheme", "ml"])
def test_a_program_is_invented_in_each_notation_and_for_a_machine_of_ones_own(cli, notation):
    text = cli("invent", "-m", OWN_MACHINE, "--fires", "compute", "--notation", notation, "--seed", 1).out
    assert "compute" in cli("trace", "-e", text, "-m", OWN_MACHINE, "--notation", notation).out


def test_what_cannot_be_invented_is_said(cli):
    ran = cli("invent", "--fires", "5b", "--steps", "1-2", "--seed", 1)
    assert (ran.code, ran.out, "no small program" in ran.err) == (3, "", True)
    assert "has no rule 5a" in cli("invent", "-m", "cam", "--fires", "5a").err


def letter(ui, is_right):
    choices = ui.dialogue.question.choices
    return next(each for each, choice in zip(LETTERS, choices, strict=False) if (choice.flaw is None) == is_right)


@piloted
async def test_a_quiz_is_played_to_its_score():
    session = session_for("semcd", "((lambda x x) a)")
    async with DebuggerApp(session).run_test(size=(140, 40)) as pilot:
        screen = await until(pilot, "Which rule fires next?", "Q")
        assert (screen.count("2a"), screen.count("▶"), "Trace" in screen) == (1, 1, False)
        assert "▶ 2a" not in await until(pilot, "how often each has fired", "r")
        await until(pilot, "could give an answer away", "escape", "s")
        assert "It is 2a (split an applicative application)" in await until(
            pilot, "2a fires", letter(pilot.app.screen_stack[0].ui, False)
        )
        await until(pilot, "Split the application: its operand a", letter(pilot.app.screen_stack[0].ui, False))
        while pilot.app.screen_stack[0].ui.dialogue:
            await shown(pilot, letter(pilot.app.screen_stack[0].ui, True))
        screen = " ".join((await until(pilot, "Score: 10 of 12 right")).split())
        assert "2a 0 of 2" in screen and "5a 2 of 2" in screen


@pytest.mark.parametrize("machine", [*EVERY_MACHINE, OWN_MACHINE])
def test_every_step_has_a_fair_question_and_the_quiz_leaves_the_run_as_it_is(machine):
    source = "(λf. f (f 3)) (λy. 9 - y)" if machine == OWN_MACHINE else SUM
    session, straight, counts = session_for(machine, source), session_for(machine, source), []
    do(session, "quiz")
    while ui_of(session).dialogue:
        texts = [choice.text for choice in ui_of(session).dialogue.question.choices]
        assert len(set(texts)) == len(texts) > 1
        counts.append(len(texts))
        score = said(session, f"answer {letter(ui_of(session), True)}")
    assert f"Score: {len(counts)} of {len(counts)} right" in score
    assert sum(counts) > 2.8 * len(counts)
    assert (do(straight, "goto end"), straight.result(straight.timeline)) == (
        session.timeline.now.step,
        session.result(session.timeline),
    )


def test_swapped_operands_are_a_choice_and_batch_hides_the_rule(cli):
    session = session_for("secd", "(SUB 9 2)")
    assert {"7 : NIL", "-7 : NIL"} <= {line[5:] for line in said(session, "goto 2", "quiz", "answer sub").splitlines()}
    assert cli("batch", "-e", TWICE, "-x", "quiz", "--json").records[0]["rule"] is None


@pytest.mark.parametrize("form", ["csv", "jsonl"])
def test_an_answer_may_stand_in_a_markdown_fence_under_a_comment(cli, tmp_path, form):
    trace = cli("trace", "-e", "(λx. x) 1", "--full", "--format", form).out
    (tmp_path / "answer.txt").write_text(f"```{form}\n# my answer\n{trace}```\n")
    assert cli("check", "-e", "(λx. x) 1", "--answer", "answer.txt").code == 0


def test_an_exam_holds_no_answers(cli):
    words = "trace", "-e", "(λx. x * 7) 6", "-m", "cek", "--blank", "all", "--format", "html"
    assert '"42"' in cli(*words).out
    exam = cli(*words, "--exam").out
    assert "42" not in exam and 'id="check"' not in exam and "Worked rows" in exam and "evaluate an operand" in exam


@pytest.mark.parametrize("machine", ["semcd", "secd", "cek", "landin-j"])
def test_a_first_exercise_has_numbers(cli, machine):
    text = cli("invent", "-m", machine, "--numbers", "--seed", 1).out
    assert re.search(r"\b[1-9]\b", text.partition("\n")[2]) and cli("run", "-e", text).code == 0


def test_no_choice_of_the_quiz_changes_a_constant():
    session = session_for("cek", "(λx. x + 50) 70")
    do(session, "quiz")
    while quiz := ui_of(session).dialogue:
        assert {*re.findall(r"\b\d\d+", " ".join(each.text for each in quiz.question.choices))} <= {"50", "70", "120"}
        do(session, f"answer {letter(ui_of(session), True)}")
