"""The worksheet's page loses no work, and never disagrees with `check`."""

import csv
import html
import io
import re
from pathlib import Path
from random import Random

import pytest

from handwriting import Hand
from machines.showing.display import Display
from support import ROOT, TWICE, cases, machine_for, moments, sampled

SUM = "(λf. f (1 + 1)) (λx. λy. x + y) 5"
TYPE = """texts => document.querySelectorAll("textarea").forEach(field => {
    const text = texts[field.ariaLabel];
    if (text === undefined) return;
    field.value = text;
    field.dispatchEvent(new Event("input"));
})"""


def opened(cli, page, *words, name="sheet.html"):
    assert cli("trace", *words, "-o", name, "--force").code == 0
    page.goto(Path(name).absolute().as_uri())


def fields(page, member="value"):
    return dict(page.eval_on_selector_all("textarea", f"all => all.map(each => [each.ariaLabel, each.{member}])"))


def saved(page, name="saved.csv"):
    with page.expect_download() as download:
        page.click("#save")
    download.value.save_as(name)
    return name


def loaded(page, name):
    page.evaluate("tell('')")
    page.set_input_files("#file", name)
    page.wait_for_selector("#why:not(:empty)")
    return page.inner_text("#why")


def key_of(cli, *words):
    header, *rows = csv.reader(io.StringIO(cli("trace", *words, "--full", "--format", "csv").out))
    cells = ((column, row[0], cell) for row in rows for column, cell in zip(header, row, strict=True))
    return {f"{column} at step {step}": cell.removeprefix("'") or "[]" for column, step, cell in cells}


def marked_both_ways(cli, page, words, texts):
    """Types, reloads, saves and checks. It gives the fields that `check` calls wrong, and the page's verdicts."""
    page.evaluate(TYPE, texts)
    page.reload()
    typed = {label: text for label, text in fields(page).items() if text}
    assert typed == {label: texts[label] for label in fields(page) if texts.get(label)}
    page.evaluate("byId('sheet').requestSubmit()")
    verdicts = fields(page, "className")
    marks = cli("check", *words, "--answer", saved(page), "--json").records[0]
    wrong = {f"{each['column']} at step {each['step']}" for each in marks["mistakes"]}
    assert {label for label, verdict in verdicts.items() if verdict == "wrong"} <= wrong <= typed.keys()
    assert [(label, typed[label]) for label in wrong if verdicts[label] == "right"] == []
    assert (marks["right"] + marks["wrong"], marks["unanswered"]) == (len(typed), len(verdicts) - len(typed))
    return wrong, verdicts


def test_each_accepted_spelling_is_typed_reloaded_saved_and_marked_alike(cli, page):
    sheets = {}  # cases for different cells of one program share a worksheet
    for case in cases("answers.jsonl"):
        machine, source, step, column, text, is_right = case.values()
        label, turns = f"{column} at step {step}", sheets.setdefault((machine, source), [])
        if not (free := [each for each in turns if label not in each]):
            turns += (free := [{}])
        free[0][label] = text, is_right
    count = 0
    for (machine, source), turns in sheets.items():
        words = "-e", source, "-m", machine, "--blank", "all"
        opened(cli, page, *words)
        blank = fields(page)
        for turn in turns:
            page.evaluate("localStorage.clear()")
            turn = {label: each for label, each in turn.items() if label in blank}
            wrong, _ = marked_both_ways(cli, page, words, {label: text for label, (text, _) in turn.items()})
            assert wrong == {label for label, (_, is_right) in turn.items() if not is_right}
            count += len(turn)
    assert count > 40


@pytest.mark.parametrize("name", sampled(["secd", "cek", "semcd", "cam", "tail-secd"], 3))
def test_a_whole_sheet_in_a_students_hand_is_marked_alike(cli, page, name):
    words, random, machine = ("-e", SUM, "-m", name, "--blank", "all"), Random(name), machine_for(name, SUM)
    texts, slips = key_of(cli, *words[:4]), set()
    opened(cli, page, *words)
    wrong, verdicts = marked_both_ways(cli, page, words, texts)
    assert (wrong, {*verdicts.values()}) == (set(), {"right"})
    for moment in moments(machine):
        for register in machine.registers if moment.step else ():
            label = f"{register.name} at step {moment.step}"
            texts[label] = (hand := Hand(Display(machine, moment), random, random.randrange(12))).register(register)
            slips |= {label} if hand.slip < hand.places else set()
    wrong, _ = marked_both_ways(cli, page, words, texts)
    assert wrong == slips != set()


def test_the_page_gives_its_verdicts_and_an_edit_takes_one_away(cli, page):
    words = "-e", TWICE, "--blank", "all"
    opened(cli, page, *words)
    texts = {label: text.replace("λ", "\\").replace("′", "'") for label, text in key_of(cli, "-e", TWICE).items()}
    page.evaluate(
        TYPE, texts | {"rule at step 1": "1D", "S at step 2": "b", "rule at step 2": "", "rule at step 3": "9"}
    )
    assert "rule at step 21" not in fields(page) and page.locator(".state td").last.inner_text() == "halted"
    page.locator("textarea").first.press("Enter")
    assert page.inner_text("#score") == f"{len(fields(page)) - 3} right, 1 wrong, 1 unanswered, 1 to be marked"
    assert page.inner_text("#why").startswith("First wrong: rule at step 3.")
    page.get_by_label("rule at step 3").fill("5")
    assert (fields(page, "className")["rule at step 3"], page.inner_text("#score")) == ("", "")


def test_two_worksheets_never_share_a_draft(cli, page):
    Path("class.txt").write_text("a1\na2\n")
    for week in ("one", "two"):  # with the same programs
        cli("assign", week, "--roster", "class.txt", "-m", "cek", "--steps", "8-30", "--seed", 1)
    variations = [("--blank", "S"), ("--exam",), ("--from", 2), ("--to", 9), ("-m", "krivine"), ("--nameless",), ()]
    for number, more in enumerate(variations):
        cli("trace", "-e", TWICE, "--blank", "rule", *more, "-o", f"{number}.html")
    cli("trace", "-e", TWICE.replace(" a)", " b)"), "--blank", "rule", "-o", "other.html")
    pages = [path.absolute().as_uri() for path in Path().rglob("*.html")]
    for address in pages:
        page.goto(address)
        assert not any(fields(page).values())
        page.evaluate(TYPE, dict.fromkeys(fields(page), address))
    for address in pages:
        page.goto(address)
        assert {*fields(page).values()} == {address}
    assert len(pages) == 12


def test_a_saved_answer_loads_whole_and_replaces_nothing_unasked(cli, page):
    opened(cli, page, "-e", TWICE, "--blank", "S")
    odd = ["-", "'(2)", "(2)", "=1+1", '"a,  b"', "007", "2 : 2", "'t", "λx. ⟨x, E1⟩; y", "@′(f, x)"]
    texts = {f"S at step {step}": text for step, text in enumerate(odd, 1)}
    page.evaluate(TYPE, texts)
    page.fill("#name", "=Zoë, B")
    before, rows = fields(page), list(csv.reader(Path(saved(page)).read_text("utf-8-sig").splitlines()))
    with open("resaved.csv", "w", encoding="utf-16", newline="") as file:
        csv.writer(file, delimiter=";").writerows(rows)
    for name in ("saved.csv", "resaved.csv"):
        page.evaluate("localStorage.clear()")
        page.reload()
        assert loaded(page, name).startswith("Loaded 10 of 21")
        page.reload()
        assert (fields(page), page.input_value("#name")) == (before, "=Zoë, B")
    page.get_by_label("S at step 1", exact=True).fill("newer")
    assert (loaded(page, "saved.csv"), fields(page)["S at step 1"]) == ("Nothing was loaded.", "newer")
    opened(cli, page, "-e", SUM, "--blank", "S")
    assert "another worksheet" in loaded(page, "saved.csv") and not any(fields(page).values())


def test_long_entries_wrap_on_a_phone_and_nothing_covers_the_field_in_use(cli, page):
    table = ROOT / "tests/machines/tables/grammars/harper.rules"
    opened(cli, page, "-m", table, "-e", "try 1 + raise 2 ow x => x", "--blank", "all")
    page.evaluate(TYPE, dict.fromkeys(fields(page), "ε; try □ ow x => x; " * 5 + "x" * 60))
    for width in (360, 1200):
        page.set_viewport_size({"width": width, "height": 640})
        page.focus("#name")
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.evaluate("fields.every(field => field.scrollHeight <= field.clientHeight + 1)")
        covered = page.evaluate("""[...fields, ...fields.toReversed()].filter(field => {
            field.focus();
            const {left, top, bottom} = field.getBoundingClientRect();
            return [top + 4, bottom - 4].some(y => document.elementFromPoint(left + 9, y) !== field);
        }).map(labelOf)""")
        assert covered == [], width
    page.locator("textarea").first.fill("k ")
    page.get_by_role("button", name="▷").click()
    assert page.locator("textarea").first.input_value() == "k ▷"


@pytest.mark.parametrize(
    ("words", "written"),
    [
        (
            ["-m", ROOT / "tests/machines/tables/grammars/harper.rules", "-e", "try 7 + raise 8 ow q => q"],
            ["try □", "□ +"],
        ),
        (["-m", "k", "-e", "7 + letcc (λq. q 8)"], ["cont("]),
        (["-m", "cek", "-e", '(car (cons "a" 1.5))'], ['"text"', "2.5"]),
        (["-m", "secd", "-e", "(IF (EQ 7 8) 1 2)"], ["SEL (", "JOIN"]),
    ],
)
def test_the_worked_rows_have_each_kind_of_value_that_is_asked_for(cli, words, written):
    page = html.unescape(cli("trace", *words, "--blank", "all", "--format", "html").out)
    worked = re.sub('<td data-heading="program">.*?</td>', "", page.split("<h2>")[1])
    assert [each for each in written if each not in worked] == []
