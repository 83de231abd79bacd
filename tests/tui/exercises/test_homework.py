"""From a roster to a gradebook."""

import csv
import io
import json
import shutil
import subprocess
from pathlib import Path

import pytest

from compiler.text.diagnostics import InputError
from support import DEMOS, ROOT, TWICE, need
from tui.exercises.homework.roster import read_roster

FLAGS = "-m", "cek", "--numbers", "--steps", "12-30", "--blank", "C", "--blank", "rule", "--seed", 3
ODD = [
    "../../up",
    "=1+1",
    "<b>x</b>",
    "CON",
    "a/b",
    "a_b",
    "A\\b",
    "-rf",
    "\\input{x} $&",
    "Zoë Ünal",
    "é" * 200,
    "\x1b[2J",
]


def assigned(cli, students, *flags, folder="week"):
    Path("class.txt").write_text("\n".join(students), encoding="utf-8")
    ran = cli("assign", folder, "--roster", "class.txt", *(flags or FLAGS))
    assert ran.code == 0, ran.err
    Path("in").mkdir(exist_ok=True)


def rows_of(path):
    return list(csv.reader(Path(path).read_text("utf-8-sig").splitlines()))


def hand_in(name, rows):
    (path := Path("in") / name).parent.mkdir(exist_ok=True)
    with open(path, "w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)


def gradebook(cli, answers="in"):
    ran = cli("check", "week", "--answer", answers, "--csv")
    return ran, {row["student"]: row for row in csv.DictReader(io.StringIO(ran.out))}


def everything():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("content", "column", "students"),
    [
        ("Ada L\n\n# late\n  Bo  B \r\n", None, ["Ada L", "Bo B"]),
        ('L, Ada\n"B, Bo"\n', None, ["L, Ada", "B, Bo"]),
        ("Name\nL, Ada\nBo\n", None, ["L, Ada", "Bo"]),
        ("Name,ID\nAda,7\nBo,8\n", None, ["7", "8"]),
        ("sep=;\nWeek 3;;\n;;\nName;Matr. Nr;x\nL, Ada;'007;\nBo;8\n;;\n", "matr. nr", ["007", "8"]),
        ("Name\tid\nL, A\t1\n".encode("utf-16"), "ID", ["1"]),
        ("Name;ID\nZoë;1\n".encode("cp1252"), "Name", ["Zoë"]),
        ('ID,Name\n"=""007""",Ada\n', "ID", ["007"]),
    ],
)
def test_a_roster_as_people_save_it(content, column, students, tmp_path):
    (path := tmp_path / "class.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    assert read_roster(str(path), column) == students


@pytest.mark.parametrize(
    ("content", "column", "cause"),
    [
        ("", "ID", "has no students"),
        ("Ada\nBo\nADA\n", None, ":3: ADA is on line 1 too"),
        ("Name,Nr\nAda,1\n", "ID", "line 1 has: Name, Nr"),
        ("Surname,Email\nL,a@example.org\n", None, "several columns"),
        ("Ada,1\nBo,2\n", None, "several columns"),
        ("Name,ID\nAda,\n", "ID", ":2: this row has nothing"),
        ("Name,ID\nL, Ada,1\n", "ID", ":2: this row's cells do not fit"),
        ("Name,ID\nAda,1.23457E+11\n", "ID", "has rounded"),
    ],
)
def test_a_roster_that_is_unclear_is_refused(content, column, cause, tmp_path):
    (path := tmp_path / "class.csv").write_text(content)
    with pytest.raises(InputError, match=cause):
        read_roster(str(path), column)


def test_names_stay_inert_and_inside_the_folder(cli, tmp_path):
    assigned(cli, ODD, *FLAGS, folder="deep/er/week")
    assert {path.parent.as_posix() for path in everything()} == {".", "deep/er/week", "deep/er/week/keys"}
    shutil.move("deep/er/week", "week")
    assert len({path.name.lower() for path in Path("week").glob("*.lam")}) == len(ODD) and Path("week/a_b.lam").exists()
    pages = "".join(path.read_text("utf-8") for path in Path("week").glob("*.html"))
    assert "<b>x" not in pages and "\x1b" not in pages
    ran, rows = gradebook(cli, "week/keys")
    assert (ran.code, ran.err, {row["score"] for row in rows.values()}, len(rows)) == (0, "", {"100"}, len(ODD))
    assert "'=1+1" in rows and "'-rf" in rows and "\x1b" not in ran.out
    paper = next(Path("week").glob("_input*.tex"))
    subprocess.run([need("pdflatex"), "-halt-on-error", shutil.copy(paper, "a.tex")], check=True, capture_output=True)


def test_nothing_is_overwritten_and_a_seed_gives_a_student_one_program(cli):
    assigned(cli, ["ada", "bob", "cyd"])
    assert len({path.read_text("utf-8") for path in Path("week").glob("*.lam")}) == 3
    Path("other").mkdir()
    Path("other/cyd.tex").write_text("mine")
    before = everything()
    for folder in ("week", "other"):
        ran = cli("assign", folder, "--roster", "class.txt", *FLAGS)
        assert (ran.code, "already exists" in ran.err, everything()) == (2, True, before)
    assigned(cli, ["cyd"], *FLAGS, folder="late")
    assert Path("late/cyd.lam").read_bytes() == Path("week/cyd.lam").read_bytes()


def test_the_gradebook_has_a_row_for_each_student_and_no_zero_that_was_not_earned(cli):
    students = ["right", "slipped", "absent", "broken", "twice", "Ann", "Ann Lee"]
    assigned(cli, students)
    keys = {student: rows_of(f"week/keys/{student}.csv") for student in students}
    cells = {student: 2 * (len(rows) - 2) - 1 for student, rows in keys.items()}
    hand_in("RIGHT (1).csv", keys["right"])
    Path("in/right.pdf").write_text("%PDF")
    keys["slipped"][4][-2], keys["slipped"][6][1], keys["slipped"][2][2] = "var9", "?", "not asked for"
    hand_in("hw3_slipped_late.csv", keys["slipped"])
    Path("in/broken.xlsx").write_text("PK")
    hand_in("twice.csv", keys["twice"])
    hand_in("twice-again.csv", keys["twice"][:4])
    hand_in("Ann Lee_1234_file/answer.csv", keys["Ann Lee"])
    hand_in("stranger.csv", keys["right"])
    ran, rows = gradebook(cli)
    assert ran.out.startswith("student,right,wrong,unanswered,score,first_wrong,file\n") and ran.code == 2
    slipped = cells["slipped"]
    assert {student: [*row.values()][1:6] for student, row in rows.items()} == {
        "right": [str(cells["right"]), "0", "0", "100", ""],
        "slipped": [str(slipped - 2), "1", "1", str(round(100 - 200 / slipped)), "step 3, rule"],
        "absent": ["0", "0", str(cells["absent"]), "0", ""],
        "broken": ["", "", "", "", "cannot be read"],
        "twice": ["", "", "", "", "two answers"],
        "Ann": ["0", "0", str(cells["Ann"]), "0", ""],
        "Ann Lee": [str(cells["Ann Lee"]), "0", "0", "100", ""],
    }
    assert all(each in ran.err for each in ("save it as CSV", "2 answers from twice", "stranger.csv: it does not say"))
    assert "right.pdf" not in ran.err


def test_a_saved_answer_may_be_renamed_but_must_be_for_this_homework(cli, page):
    assigned(cli, ["007", "bob"])
    assigned(cli, ["007", "bob"], *FLAGS[:-1], 4, folder="last")
    for sheet, name in ("week/007.html", "bob.csv"), ("last/bob.html", "old.csv"):
        page.goto(Path(sheet).absolute().as_uri())
        page.get_by_label("rule at step 1", exact=True).fill(rows_of("week/keys/007.csv")[2][-2])
        with page.expect_download() as download:
            page.click("#save")
        download.value.save_as(f"in/{name}")
    ran, rows = gradebook(cli)
    assert (rows["007"]["right"], rows["007"]["wrong"], Path(rows["007"]["file"]).name) == ("1", "0", "bob.csv")
    assert (rows["bob"]["score"], rows["bob"]["first_wrong"], ran.code) == ("", "another worksheet", 2)


def test_the_folder_is_marked_by_the_table_that_was_set(cli):
    shutil.copyfile(ROOT / "tests/machines/tables/grammars/harper.rules", "ours.rules")
    assigned(
        cli, ["ada"], "-m", "ours.rules", "--fires", "left", "--steps", "8-20", "--from", 2, "--to", 6, "--seed", 1
    )
    Path("ours.rules").unlink()
    assert cli("run", "week/ada.lam").code == 0
    Path("week/ours.rules").write_text("spoilt")
    ran, rows = gradebook(cli, "week/keys")
    assert (ran.code, rows["ada"]["right"], "has changed since it was set" in ran.err) == (0, "16", True)


def test_a_folder_loads_no_python_unasked(cli):
    assigned(cli, ["ada"], "-m", DEMOS / "my_machine.py", "--seed", 1)
    assert "-m NAME.py" in cli("check", "week", "--answer", "week/keys").err
    assert cli("check", "week", "--answer", "week/keys", "-m", DEMOS / "my_machine.py").code == 0


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"version": 2}, "has version 2"), ({"first": "x"}, "`first` has the wrong type"), ({"exercises": [{}]}, "lacks")],
)
def test_a_record_that_cannot_be_used_gets_its_cause(cli, change, cause):
    assigned(cli, ["ada"])
    path = Path("week/keys/assignment.json")
    path.write_text(json.dumps(json.loads(path.read_text("utf-8")) | change))
    ran = cli("check", "week", "--answer", "in")
    assert (ran.code, cause in ran.err) == (2, True)


@pytest.mark.parametrize("flags", [("-m", "secd"), ("-m", "cek", "--notation", "ml"), ("-m", "secd", "--rule", "LDC")])
def test_each_program_opens_as_it_is_written_and_its_key_is_all_right(cli, flags):
    assigned(cli, ["ada"], *flags, "--numbers", "--seed", 1)
    (program,) = (path for path in Path("week").glob("ada.*") if path.suffix not in (".html", ".tex"))
    assert (
        cli(
            "check", program, "--answer", "week/keys/ada.csv", "--blank", "S" if "secd" in flags else "C", *flags[2:]
        ).code
        == 0
    )
    assert gradebook(cli, "week/keys")[1]["ada"]["score"] == "100"


def test_a_worksheet_from_a_later_step_starts_with_a_given_row(cli):
    words = "-e", TWICE, "--from", 5, "--to", 9, "--blank", "rule"
    sheet = [row[-2] for row in csv.reader(cli("trace", *words, "--format", "csv").out.splitlines())]
    assert sheet[1] != "?" and sheet[2:] == ["?"] * 4
    Path("a.csv").write_text(cli("trace", *words[:6], "--format", "csv").out, encoding="utf-8")
    assert cli("check", *words, "--answer", "a.csv").out == "a.csv: 4 right, 0 wrong, 0 unanswered\n"


def test_every_wrong_cell_is_listed_with_the_slip_that_it_repeats(cli):
    words = "-e", "(λx. x + 30) 12", "-m", "cek"
    rows = list(csv.reader(cli("trace", *words, "--full", "--format", "csv").out.splitlines()))
    rows = [row[:-1] for row in rows]
    wrong = [(at - 1, rows[0][c]) for at, row in enumerate(rows) for c in (1, 2, 3) if at > 3 and "12" in row[c]]
    for step, column in wrong:
        rows[step + 1][rows[0].index(column)] = rows[step + 1][rows[0].index(column)].replace("12", "21")
    rows[2][-1] = "call"
    Path("in").mkdir()
    hand_in("a.csv", rows)
    mistakes = cli("check", *words, "--answer", "in", "--json").records[0]["mistakes"]
    assert [(each["step"], each["column"], each["slip"]) for each in mistakes] == [
        (1, "rule", 1),
        *((*each, 2) for each in wrong),
    ]
    report = cli("check", *words, "--answer", "in").out
    assert (report.count("also wrong"), report.count("again")) == (1, len(wrong) - 1)
