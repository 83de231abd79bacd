"""A cell is marked by what it means."""

import csv
import io
import json
from functools import partial
from pathlib import Path
from random import Random

import pytest

from compiler.text.diagnostics import InputError
from handwriting import Hand
from machines.abilities import own_notation, own_words
from machines.catalogue.registry import Catalogue
from machines.catalogue.tables import OFFERED
from machines.registers import Code, Single
from machines.running.budget import Budget, Limits
from machines.showing.display import Display
from support import DEMOS, EVERY_MACHINE, ROOT, cases, machine_for, moments, sampled
from tabling import TABLES
from tui.exercises.marking.key import Key
from tui.exercises.own_programs import own_run, own_runs
from tui.export.trace import Trace

ADD = "(λf. f (1 + 1)) (λx. λy. x + y) 5"
PURE = "(λf. λx. f (f x)) (λy. y) (λz. λw. z)"
LOOP = "let rec f = λn. if n <= 0 then 7 else f (n - 1) * 2 in f 1"
EFFECTS = '(define n 0) (define (f) (set! n (- n 1)) (display "a, b") (call/cc (lambda (k) (k (list n \'L1))))) (f)'
ML = "let f (a, b) = match a with Some x -> x :: [b] | None -> [] ;; f (Some 1, -2)"


def programs_for(name):
    return [
        PURE,
        *[ADD] * (name not in ("kn", "landin-j")),
        *[LOOP] * (name in (*EVERY_MACHINE, "tail-secd", "ck", "sestoft")),
    ]


def sheet(rows):
    csv.writer(out := io.StringIO()).writerows(rows)
    return out.getvalue()


@pytest.fixture
def marked(cli):
    def mark(machine, source, rows, *words):
        Path("a.csv").write_text(rows if isinstance(rows, str) else sheet(rows), encoding="utf-8")
        return cli("check", "-e", source, "-m", machine, "--answer", "a.csv", "--json", *words).records[0]

    return mark


MORE = [
    ("cek", "(car '(true))", 3, "C", "TRUE", True),
    ("cam", "(λx. x) 1", 1, "S", "empty : empty", False),
    ("k", "(λx. x) 1", 0, "mode", "|>", True),
    ("k", "(λx. x) 1", 0, "mode", "<|", False),
    ("landin", ADD, 5, "S", "closure({}, f, f (1 + 1)) : <λx y. x + y, ∅> : 5", True),
    ("landin", ADD, 6, "D", "([5], E0, [ap], [])", True),
    ("landin", ADD, 6, "D", "(5, {}, ap)", True),
    ("landin", ADD, 6, "D", "([], E0, [ap], [])", False),
    ("semcd", "((normal-apply (lambda x x) a) b)", 0, "C", "@'(@(Λ#0, var(a)), b)", True),
    ("semcd", "((normal-apply (lambda x x) a) b)", 0, "C", "(λx. x) a b", False),
    ("semcd", "(λx. λy. x) a", 0, "C", "(ΛΛ#1) a", True),
    ("semcd", "(λx. λy. x) a", 0, "C", "(ΛΛ#0) a", False),
    ("cek", "(λx. λy. x) 1", 0, "C", "(λy. λx. y) 1", False),
    ("cek", "(λx. λx. x) 1 2", 10, "E", "{x ↦ 2}", True),
    ("cek", "(λx. λx. x) 1 2", 10, "E", "{x ↦ 1, x ↦ 2}", False),
    ("cek", "(λx. λy. x) 1 2", 10, "E", "{}[x ↦ 1][y ↦ 2]", True),
    ("cek", "(λx. λy. x) 1 2", 10, "E", "ρ1[y ↦ 2]", True),
    ("cek", "(λx. λy. x) 1 2", 10, "E", "{y ↦ 2}", False),
    ("cek", "(λx. λy. x) 1 2", 10, "E", "E0", False),
    ("cek", "1 + 2 * 3", 0, "C", "(1 + 2) * 3", False),
    ("cek", "1 + 2 * 3", 0, "C", "+(1, (2 × 3))", True),
    ("cek", "if 1 < 2 then 3 else 4", 1, "K", "test(if(1 < 2, 3, 4), [])", True),
    ("cek", "(λx. x) 1", 3, "K", "arg(<λx. x, {}>)", False),
    ("cek", "((lambda (x) x) 'L1)", 0, "C", "(λx. x) 'L2", False),
    ("secd", "(CONS 1 (QUOTE (2)))", 3, "S", "((1 . (2 . NIL)) ())", True),
    ("secd", "(CONS 1 (QUOTE (2)))", 3, "S", "(1 2)", False),
    ("secd", "(CONS 1 (QUOTE (2)))", 0, "C", "(LDC (2) LDC 1 CONS STOP)", True),
    ("secd", "(CONS 1 (QUOTE (2)))", 0, "C", "(LDC 2 LDC 1 CONS STOP)", False),
    ("secd", "((LAMBDA (X Y) Y) 1 2)", 7, "E", "((1 2))", True),
    ("secd", "((LAMBDA (X Y) Y) 1 2)", 7, "E", "((2 1))", False),
    ("secd", "((LAMBDA (X Y) Y) 1 2)", 7, "C", "ld (0 . 1), rtn", True),
    ("secd", "((LAMBDA (X Y) Y) 1 2)", 7, "D", "((NIL) NIL (STOP))", True),
    ("krivine", "1 + 2", 1, "S", "mark(1 + 2, [], [])", True),
    ("cam", "(λx. x) 1", 6, "T", "env(empty, 1)", True),
    ("beta", "(λx. x) 1 + 2", 0, "T", "((\\x. x) 1) + 2", True),
    ("beta", "(λx. x) 1 + 2", 0, "T", "(λx. x) ⟦1 + 2⟧", False),
    ("ck", "(λx. x) 1 + 2", 2, "K", "(hole 1) :: (□ + 2) :: []", True),
    ("tail-secd", "(λx. x) 1", 1, "S", "<λx. x, []>", True),
    ("tail-secd", "(λx. x) 1", 1, "S", "clo(ACCESS(1):RETURN, Nil)", True),
    ("tail-secd", "(λx. x) 1", 1, "S", "fix([ACCESS(1), RETURN], [])", False),
]


@pytest.mark.parametrize(
    "case", [*(tuple(each.values()) for each in cases("answers.jsonl")), *MORE], ids=lambda case: case[4]
)
def test_a_cell(marked, case):
    machine, source, step, column, text, is_right = case
    marks = marked(machine, source, [["step", column], [step, text]], "--to", step)
    assert (marks["right"], marks["wrong"]) == (is_right, not is_right), marks["first"]


@pytest.mark.parametrize("name", sampled([*EVERY_MACHINE, *(name for name in OFFERED if name in TABLES)]))
def test_any_spelling_of_a_state_is_right_and_any_slip_in_it_is_wrong(name):
    random, slips = Random(name), 0
    for source in programs_for(name):
        key, machine = Key(machine_for(name, source), Budget(Limits())), machine_for(name, source)
        machine.keep_past()
        for moment in moments(machine):
            for register in machine.registers:
                seed = random.random()
                text = (hand := Hand(Display(machine, moment), Random(seed))).register(register)
                assert key.verdict(moment.step, register.name, text, False).pairs is not None, (
                    source,
                    moment.step,
                    register.name,
                    text,
                )
                if hand.places:
                    wrong = Hand(Display(machine, moment), Random(seed), random.randrange(hand.places)).register(
                        register
                    )
                    pairs = key.verdict(moment.step, register.name, wrong, False).pairs
                    assert pairs is None or any(ours != theirs for ours, theirs in pairs), (
                        source,
                        moment.step,
                        text,
                        wrong,
                    )
                    slips += 1
    assert slips > 3


@pytest.mark.parametrize(
    ("name", "source"),
    [
        *((name, source) for name in (*EVERY_MACHINE, "tail-secd") for source in (LOOP, ML)),
        ("cesk", EFFECTS),
        ("k", "1 + letcc (λk. k 2)"),
    ],
)
def test_our_own_cells_are_understood_and_not_just_recognised(name, source, monkeypatch):
    monkeypatch.setattr(Key, "_as_written", lambda *_, **__: None)
    key, trace = (
        Key(machine_for(name, source), Budget(Limits())),
        Trace(machine_for(name, source), Budget(Limits()), last=150, is_full=True),
    )
    for row in trace.rows():
        texts = [*(" : ".join(lines) for lines in row.registers), "; ".join(row.where)]
        for column, text in zip([*trace.headings[1:-2], "where"], texts, strict=True):
            assert (column, text) == ("where", "") or key.verdict(
                row.display.moment.step, column, text, False
            ).pairs is not None, text


@pytest.mark.parametrize("path", sorted((ROOT / "tests/released/keys").iterdir()), ids=lambda path: path.name)
def test_a_key_of_the_release_is_all_right(cli, path):
    demo, machine, *_ = path.name.split("_")
    ran = cli("check", next(DEMOS.glob(f"{demo}.*")), "-m", machine, "--answer", path, "--to", 25, "--json")
    assert ran.code == 0 and ran.records[0]["right"] > 15, ran.out


def test_the_part_that_differs_is_marked_with_the_rule_that_made_it(cli):
    Path("a.csv").write_text(sheet([["step", "K"], [2, "arg(λx y. x + y, {}) : arg(6, {})"]]), encoding="utf-8")
    assert cli("check", "-e", ADD, "-m", "cek", "--answer", "a.csv").out.splitlines()[1:6] == [
        "  marked K, at steps 2",
        "  first wrong at step 2, in K, which app made",
        "    expected  arg(λx. λy. x + y, E0) : arg(5, E0)",
        "    found     arg(λx y. x + y, {}) : arg(6, {})",
        "                                         ^",
    ]


@pytest.mark.parametrize(
    ("source", "step", "text", "note"),
    [
        ("(QUOTE (2))", 1, "((2) : NIL", "line 2, step 1, in S: cannot be read: at character 1, a ( is never closed"),
        ("((LAMBDA (X) (QUOTE (2))) 1)", 6, "-2", "a spreadsheet turns (2) into -2"),
        ("((LAMBDA (X) (ADD X X)) 2)", 7, "2:02:00 AM", "takes 2 : 2 for a time"),
        ("(LAMBDA (X) X)", 1, "closure(Î»X. X, E0) : NIL", "save it as UTF-8"),
    ],
)
def test_a_cause_that_is_not_the_students_is_named(marked, source, step, text, note):
    marks = marked("secd", source, [["step", "S"], [step, text]])
    assert marks["wrong"] == 1 and note in marks["notes"][0]


def test_our_csv_guards_what_a_spreadsheet_would_change(cli, marked):
    source = "((LAMBDA (X) (CONS (ADD X X) NIL)) 2)"
    text = (
        cli("trace", "-e", "((LAMBDA (X) (ADD X X)) 2)", "--format", "csv").out
        + cli("trace", "-e", source, "--format", "csv").out
    )
    assert ",'2 : 2," in text and ",'(4)," in text
    assert marked("secd", source, cli("trace", "-e", source, "--format", "csv").out)["wrong"] == 0


def test_an_unfilled_sheet_never_passes(cli, marked):
    blank = cli("trace", "-e", PURE, "-m", "cek", "--blank", "K", "--format", "csv").out
    retyped, steps = blank.replace(",K,", ",Kont,", 1), blank.count("?")
    assert marked("cek", PURE, retyped)["unanswered"] == steps
    marks = marked("cek", PURE, retyped.replace("?", "[]"), "--blank", "K")
    assert (marks["right"], marks["unanswered"], marks["notes"][-1]) == (0, steps, "it has no column K")
    assert marked("cek", PURE, blank.replace("?", ""), "--blank", "K")["wrong"] == 0


def test_a_list_of_rules_may_have_one_named_like_a_register(cli, marked):
    names = [
        json.loads(line)["rule"]
        for line in cli("trace", "-e", EFFECTS, "--term", "all", "--format", "jsonl").out.splitlines()
    ]
    assert marked("cesk", EFFECTS, "\n".join(names[:-1]), "--term", "all")["right"] == len(names) - 1
    assert marked("cesk", EFFECTS, "const\nprim\noutput\nconst", "--term", "all")["columns"] == ["rule"]


STRINGS = '(cons "a: b" (cons "a,  b" (quote ("λ"))))'
OWN_TABLES = sorted((ROOT / "tests/machines/tables/grammars").glob("*.rules"))


def with_other_entries(lines, random):
    """Yields the entries with one dropped, with one repeated, with two merged, and with a string changed."""
    at = random.randrange(len(lines))
    yield lines[:at] + lines[at + 1 :]
    yield lines[: at + 1] + lines[at:]
    if lines[at + 1 :]:
        yield [*lines[:at], f"{lines[at]}0{lines[at + 1]}", *lines[at + 2 :]]
        yield [*lines[:at], f"{lines[at]} {lines[at + 1]}", *lines[at + 2 :]]
    for old, new in ('"a', '"A'), (' b"', 'b"'), ('"a:', '"a::'), ('"λ', '"\\\\'):
        yield [line.replace(old, new, 1) for line in lines]


@pytest.mark.parametrize("name", sampled([*EVERY_MACHINE, *OFFERED, *OWN_TABLES]), ids=lambda name: Path(name).stem)
def test_an_entry_that_is_dropped_repeated_merged_or_changed_inside_a_string_is_wrong(name):
    catalogue, random, tried, passed = Catalogue(), Random(Path(name).stem), 0, []
    kind = catalogue.named_on_command_line(str(name))
    sources = [] if own_notation(kind) else [PURE, ADD, STRINGS]
    if own_notation(kind) or own_words(kind):
        runs = sorted(own_runs(kind, catalogue, 0, 60, 30), key=lambda each: -len(each.fired))
        sources += [each.text for each in runs[:3]]
    for source in sources:
        try:
            key = Key(kind(own_run(kind, catalogue, source, 1).machine.program), Budget(Limits()))
        except InputError:
            continue
        for row in Trace(kind(key.machine.program), Budget(Limits()), last=30, is_full=True).rows():
            for register, lines in zip(kind.registers, row.registers, strict=True):
                verdict = partial(key.verdict, row.display.moment.step, register.name, is_legacy=False)
                assert verdict(register.joined(lines)).pairs is not None
                # Spaces do divide code.
                is_code = isinstance(register, Code)
                for other in with_other_entries(lines, random) if lines else ():
                    # A last [] may be the end of the list, and an empty cell may be a lone empty value.
                    is_same = other in (lines, [*lines, "[]"]) or (
                        not other and isinstance(register, Single) and lines == ["empty"]
                    )
                    if not is_same and not (is_code and " ".join(other) == " ".join(lines)):
                        tried += 1
                        pairs = verdict(register.joined(other)).pairs
                        if pairs is not None and all(ours == theirs for ours, theirs in pairs):
                            passed.append((register.joined(lines), register.joined(other)))
    assert (passed, tried > 20) == ([], True)
