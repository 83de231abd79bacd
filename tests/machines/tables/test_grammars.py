"""Tables in a course's own syntax."""

import csv
import io
import re
from contextlib import suppress
from pathlib import Path
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from compiler.data import FALSE, TRUE
from compiler.program import read_programs
from compiler.terms import Const
from compiler.text.diagnostics import InputError
from compiler.text.source import Source
from machines.catalogue.registry import Catalogue
from machines.catalogue.tables import table_path
from machines.tables.generating import FromTheGrammar, text_of
from machines.tables.values import Word, cells
from support import DEMOS, EFFORT, cases, only_in_full, sampled
from tabling import fired, table
from tui.exercises.own_programs import own_run, own_runs

TEXTS = {path.stem: path.read_text(encoding="utf-8") for path in (Path(__file__).parent / "grammars").iterdir()}
TEXTS |= {name: table_path(name).read_text(encoding="utf-8") for name in ("g", "secd")}
WITH_PROGRAMS = sorted(name for name in TEXTS if "\nprogram " in TEXTS[name] and name != "secd")
_ASCII = {
    "→": "->",
    "⟦": "[|",
    "⟧": "|]",
    "⟨": "<",
    "⟩": ">",
    "↦": "|->",
    "−": "-",
    "δ": "delta",
    "□": "hole",
    "…": "...",
}
_ASCII |= {"·": ".", "ε": "eps", "▷": "|>", "◁": "<|", "◀": "<<|", "λ": "\\", "≤": "<=", "ρ": "r"}


def ran(name, source, text=None):
    return own_run(table(text or TEXTS[name], name), Catalogue(), source, 5000)


@pytest.mark.parametrize("in_ascii", [False, True])
@pytest.mark.parametrize("case", cases("grammars.jsonl"), ids=lambda case: case["table"])
def test_a_case(case, in_ascii):
    text = TEXTS[case["table"]].translate(str.maketrans(_ASCII if in_ascii else {}))
    assert text.isascii() or not in_ascii
    run = ran(case["table"], case["source"], text)
    assert " ".join(fired(type(run.machine)(run.machine.program))[0]) == case["rules"]
    assert run.has_halted and run.outcome.result == case.get("result", run.outcome.result)


@pytest.mark.parametrize(
    ("name", "source", "result"),
    [
        ("template", "S f g x = f x (g x)\nK x y = x\nmain =\n  S K K\n    3", "3"),
        ("template", "twice f x = f (f x)\nI x = x\nmain = twice twice I 9", "9"),
        ("template", "I x = x\nJ = I\nmain = J J 4", "4"),
        ("cesk-set", "let x = 1 in let f = λy. x := x + y in f 2; f 3; x", "6"),
        ("while-am", "x := 4; y := 1; while ¬(x = 1) ∧ true do (y := y * x; x := x - 1)", "{y ↦ 24, x ↦ 1}"),
        ("two-signs", "1 + 2 <= 4 - 1", "true"),
        ("push-enter", "(λx. λy. λz. y) 1 2 3", "2"),
        ("g", "fact n = if n == 0 then 1 else n * fact (n - 1); main = fact 5", "120"),
        ("harper", "(fn y => (fn x => fn y => x) y) 7 8", "7"),
        ("harper", "(fn x => fn y => x) (fn z => y)", "fn y1 => fn z => y"),
        ("simp", "x := -2 - -3", "{x ↦ 1}"),
    ],
)
def test_a_result(name, source, result):
    assert ran(name, source).outcome.result == result


@pytest.mark.parametrize(
    ("rule", "result"),
    [
        ("a1:…:an:s, [x1, …, xn] → an", "20"),
        ("a1:…:an:s, p → an where [x1, …, xn] = p", "20"),
        ("a1:…:an:s, p → an where [x1, …, xn] = [an, an, an]", "30"),
        ("a1:…:an:s, p → an", "30"),
    ],
)
def test_a_whole_list_gives_the_length_of_a_run(rule, result, cli, tmp_path):
    table = f"registers s stack, p parameters\nstart t → [10, 20, 30], [1, 2]\nhalt {rule}\nidle [], p → [], p\n"
    (tmp_path / "runs.rules").write_text(table, encoding="utf-8")
    assert cli("run", "-m", tmp_path / "runs.rules", "-e", "1").out == f"{result}\n"


@pytest.mark.parametrize("name", ["zam", "k", "landin-j", "ski"])
def test_a_factorial(name, cli):
    assert cli("run", "-m", name, "-e", "let rec f n = if n == 0 then 1 else n * f (n - 1) in f 5").out == "120\n"


@pytest.mark.parametrize(("demo", "arguments"), [("fact", [5]), ("append", []), ("even-odd", []), ("fib", [6])])
def test_hendersons_table_runs_our_code_as_secd_does(demo, arguments, cli, tmp_path):
    (tmp_path / "mine.rules").write_text(cli("rules", "secd", "--table").out)
    (tmp_path / "code").write_text(cli("compile", "--numeric", DEMOS / f"{demo}.lsp").out)
    theirs, ours = (cli("run", "code", *arguments, "--json", "-m", each).records[0] for each in ("mine.rules", "secd"))
    assert (theirs["steps"], theirs["result"]) == (ours["steps"], ours["result"])


def test_an_instruction_is_added_to_hendersons_table_with_one_line():
    text = TEXTS["secd"] + "NIL S, E, NIL:C, D → NIL:S, E, C, D\n"
    assert ran("secd", "(NIL LDC 1 CONS LDC (A . B) CONS STOP)", text).outcome.result == "((A . B) 1)"


def structure(value):
    if type(value) is Word:
        return {"true": TRUE, "false": FALSE}.get(value.shape.name) or (value.shape.name, *map(structure, value.parts))
    return (
        [structure(cell[0]) for cell in cells(value)]
        if value is None or type(value) is list
        else getattr(value, "value", value)
    )


LAYERED = """registers c control
x ::= name
n ::= number
syntax e ::= e + t | t
syntax t ::= t * u | u
syntax u ::= n | x | u[e] | u.1 | − u
syntax s ::= x = e | if e then s | if e then s else s | { s… } | s; s | print e
infixl 1 ;
prefix 5 −
program s
start p → p
halt c → c
"""


@pytest.mark.parametrize("name", [*WITH_PROGRAMS, "layered"])
def test_a_generated_term_is_read_back_as_itself(name):
    kind = table(TEXTS.get(name) or LAYERED.replace("halt c → c", "halt [] → 0\ngo c → []"))
    grammar, random = kind.engine.table.grammar, Random(0)
    for _ in range(150 * EFFORT):
        term = FromTheGrammar(kind.engine.table, random).phrase(grammar.program.sort, random.randint(1, 9))
        read = read_programs(Source("-e", text := text_of(term, grammar)), kind.own_notation).program().term
        value = read if type(read) is Const else read.value[0] if grammar.program.is_many else read.value
        assert structure(value) == structure(term), text


def marked(cli, tmp_path, name, source, rows):
    (tmp_path / "m.rules").write_text(TEXTS[name])
    (tmp_path / "p").write_text(source)
    if rows is None:
        return list(csv.reader(io.StringIO(cli("trace", "-m", "m.rules", "p", "--format", "csv", "--full").out)))
    with open(tmp_path / "answer.csv", "w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    return cli("check", "-m", "m.rules", "p", "--answer", "answer.csv")


@pytest.mark.parametrize("name", sampled(WITH_PROGRAMS))
def test_its_traces_pass_and_fail_with_one_part_changed(name, cli, tmp_path):
    random, runs = Random(0), own_runs(table(TEXTS[name]), Catalogue(), 1, 500, 25)
    sources = sorted({each.text for each in runs if each.has_halted}, key=lambda text: (abs(len(text) - 30), text))
    assert len(sources) > 5
    for source in sources[: 2 * EFFORT]:
        rows = marked(cli, tmp_path, name, source, None)
        assert marked(cli, tmp_path, name, source, rows).code == 0, source
        spaced = [rows[0], *([row[0], *(re.sub("([(·,])", r"\1 ", cell) for cell in row[1:])] for row in rows[1:])]
        assert marked(cli, tmp_path, name, source, spaced).code == 0, source
        places = [
            (a, b)
            for a, row in enumerate(rows[1:], 1)
            for b, cell in enumerate(row[1:-2], 1)
            if re.search(r"\b\d", cell)
        ]
        for a, b in random.sample(places, min(3, len(places))):
            changed = [list(row) for row in rows]
            digit = random.choice(list(re.finditer(r"\b\d", rows[a][b])))
            changed[a][b] = rows[a][b][: digit.start()] + "7" + rows[a][b][digit.start() :]
            assert marked(cli, tmp_path, name, source, changed).code == 1, (source, changed[a][b])


@pytest.mark.parametrize(
    ("name", "source", "step", "written", "is_right"),
    [
        ("simp", "x := 1 + 2 * 3; skip", 1, "(x := (1 + (2 * 3)))·skip·nil", True),
        ("simp", "x := 1 + 2 * 3; skip", 1, "x:=1+2*3 : skip", True),
        ("simp", "x := 1 + 2 * 3; skip", 1, "x := (1 + 2) * 3·skip·nil", False),
        ("simp", "x := 1 + 2 * 3; skip", 1, "x := 1 + 2 * 3; skip", False),
        ("simp", "x := 1 + 2 * 3; skip", 1, "(x := 1 + 2 * 3; skip)·nil", False),
        ("simp", "x := 1 + 2 * 3; skip", 0, "(x := 1 + 2 * 3)·skip·nil", False),
        ("simp", "x := 1 + 2 * 3; skip", 2, "(1 + 2 * 3) · := · skip", True),
        ("harper", "(1 + 2) + 3", 2, "ε; (□ + 3); (□ + 2)", True),
        ("harper", "(1 + 2) + 3", 2, "hole + 2 : hole + 3", True),
        ("harper", "(1 + 2) + 3", 2, "ε; □ + 2; □ + 3", False),
        ("harper", "(fn x => x + 1) 2", 3, "ε; ((fn x -> (x + 1)) □)", True),
        ("harper", "(fn x => x + 1) 2", 3, "ε; fn x => x + 1 □", False),
    ],
)
def test_a_cell_in_a_students_spelling(name, source, step, written, is_right, cli, tmp_path):
    column = marked(cli, tmp_path, name, source, None)[0][1]
    ended = marked(cli, tmp_path, name, source, [["step", column], [step, written]])
    assert ("1 right, 0 wrong" if is_right else "0 right, 1 wrong") in ended.out, ended.out


@pytest.mark.parametrize(
    ("name", "old", "new", "source", "said"),
    [
        ("simp", "", "", "x := 1 +\n  ; skip", r"2:3: error: a number, `!`.* is needed here, but `;` comes"),
        ("simp", "", "", "while true skip", r"1:12: error: .*`do`.* is needed here"),
        ("simp", "", "", "x := 1 < 2 < 3", r"1:12: error"),
        ("harper", "infixl 6 +", "", "1 + 2 + 3", r"two readings: `\(1 \+ 2\) \+ 3` and `1 \+ \(2 \+ 3\)`"),
        (
            "harper",
            "v ::= n |",
            "syntax w ::= u\nsyntax u ::= w\nv ::= n |",
            "1",
            r"m.rules:\d+:\d+: error: the grammar is cyclic",
        ),
        (
            "harper",
            "v ::= n |",
            "syntax w ::= " + " | ".join(f"w{n}x" for n in range(400)) + "\nv ::= n |",
            "1",
            "limit of 300",
        ),
        ("harper", "of fn x => e", "of fun x => e", "1", "no such form"),
        ("harper", "infixl 6 +", "infixl 6 *", "1", "no form has the sign"),
        ("harper", "k ▷ let x = e1 in e2 ", "k ▷ let x = e1 e2 ", "1", r"`in`.* is needed here"),
        ("one-stack", "variables ds, evs, env", "variables ds, env", "1", "variables"),
        ("g-mark-1", "m[f ↦ a]            →", "m[g ↦ a]            →", "main = 1", "nothing binds `g`"),
        ("g-mark-1", "Slide n:i, a0:…:an:s", "Slide n:i, a0:…:bn:s", "main = 1", "two ends of a run"),
        ("bytecode", "", "", "a: PUSH\na: STOP", "the label a stands twice"),
        ("bytecode", "", "", "PUSH\n" * 100_001, "over the limit of 100,000 tokens"),
        ("bytecode", "", "", "CONST 1; POP; STOP", r"stuck at step 1 on m: POP needs"),
        ("bytecode", "", "", "BRANCH nowhere", r"BRANCH needs .*position\(nowhere\)"),
        ("harper", "", "", "(" * 11_000, "nesting is over the limit"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_input_names_its_place_and_cause(name, old, new, source, said, cli, tmp_path):
    assert old in TEXTS[name]
    (tmp_path / "m.rules").write_text(TEXTS[name].replace(old, new))
    (tmp_path / "p").write_text(source)
    ended = cli("run", "-m", "m.rules", "p")
    assert ended.code and re.search(said, ended.err), ended.err


PIECES = st.sampled_from([*'…|;·()[]⟨⟩,"=+−↦/□_ \nxn1', "::=", "→", "syntax e ::= ", "if ", "e e", "a(n+1)", "list "])
EDITS = st.lists(st.tuples(st.integers(0, 2500), st.integers(0, 4), PIECES | st.text(max_size=2)), max_size=3)


def edited(text, edits):
    for at, dropped, piece in edits:
        at %= len(text) + 1
        text = text[:at] + piece + text[at + dropped :]
    return text


@settings(max_examples=150 * EFFORT)
@given(st.sampled_from(cases("grammars.jsonl")), EDITS, EDITS)
def test_any_change_gives_a_run_or_diagnostics(case, in_the_table, in_the_program):
    try:
        run = ran("m", edited(case["source"], in_the_program), edited(TEXTS[case["table"]], in_the_table))
    except InputError as error:
        assert "mend the Python" not in str(error)
    else:
        assert not re.search(r"raised \w+Error", f"{run.outcome.reason}{run.outcome.result}")


def test_none_of_a_grammars_text_becomes_python(monkeypatch):
    sources = []
    monkeypatch.setattr(
        "machines.tables.namespace.exec", lambda text, names: [sources.append(text), exec(text, names)], raising=False
    )
    with suppress(InputError):
        table(TEXTS["g-mark-1"].replace("Slide", "Zlide").replace("index", "zindex").replace("main", "zmain"))
    assert sources and not re.search("Zlide|zindex|zmain", "".join(sources))


def test_breakpoints_follow_the_source_and_a_counter(cli, tmp_path):
    (tmp_path / "m.rules").write_text(TEXTS["bytecode"])
    (tmp_path / "p").write_text("BRANCH end\nback: STOP\nend: CONST 4\nBRANCH back")
    assert "step 2 · next BRANCH" in cli("batch", "-m", "m.rules", "p", "-b", "line 4", "-x", "continue").out
    assert "next assign" in cli("batch", DEMOS / "while-loop.simp", "-b", "line 6", "-x", "continue").out


@only_in_full
def test_invent_draws_from_the_grammar_and_from_a_tables_words(cli, tmp_path):
    for machine, rule in ("simp", "again"), ("k", "catch"), ("g", "Cond"):
        (tmp_path / "p").write_text(cli("invent", "-m", machine, "--fires", rule, "--seed", 1).out)
        assert rule in [each.get("rule") for each in cli("trace", "p", "--format", "jsonl").records]


@only_in_full
def test_check_machine_holds_one_table_to_another(cli, tmp_path):
    (tmp_path / "a.rules").write_text(TEXTS["simp"].replace("δ(op, n1, n2)", "δ(op, n2, n1)"))
    (tmp_path / "b.rules").write_text(TEXTS["simp"])
    assert cli("check-machine", "b.rules", "--against", "simp").code == 0
    ended = cli("check-machine", "a.rules", "--against", "b.rules")
    assert ended.code == 1 and re.search("but b (gives|is stuck)", ended.out)
    (tmp_path / "a.rules").write_text(TEXTS["simp"].replace("⟨c, n·r, m⟩", "⟨c, r·n, m⟩"))
    assert "no list in r" in cli("check-machine", "a.rules").out


PAIRS = """registers C control, E pairs, K stack
x ::= variable
k ::= constant
find((x, v):_, x) = v
find(_:E, x) = find(E, x)
start t → t, [], []
halt val(v), _, [] → v
num k, E, K → val(num(k)), E, K
var x, E, K → val(find(E, x)), E, K
lam λx.b, E, K → val(clo(λx.b, E)), E, K
app (f a), E, K → f, E, arg(a, E):K
arg val(v), _, arg(a, E):K → a, E, fun(v):K
call val(v), _, fun(clo(λx.b, E)):K → b, (x, v):E, K
"""


def test_a_function_is_read_back_only_where_its_environment_is_understood():
    assert ran("m", "(λx. λy. x) (λz. z)", PAIRS).outcome.result == "λy. λz. z"
    assert ran("m", "(λx. λy. x) 5", PAIRS).outcome.result.startswith("clo(λy. x, [(x, num(5))]")


def test_check_machine_sees_through_a_word_and_finds_a_name_that_is_not_hidden(cli, tmp_path):
    (tmp_path / "a.rules").write_text(PAIRS)
    assert cli("check-machine", "a.rules").code == 0
    (tmp_path / "a.rules").write_text(PAIRS.replace("(x, v):E, K", "E ++ [(x, v)], K"))
    assert cli("check-machine", "a.rules").code == 1


def test_print_says_so_where_a_call_binds_two_items(cli, tmp_path):
    text = table_path("tail-secd").read_text().replace("= ⟨c, v:E⟩", "= ⟨c, v:0:E⟩")
    (tmp_path / "a.rules").write_text(text)
    ended = cli(
        "batch",
        "-m",
        "a.rules",
        "-e",
        "let f x = x in f 5",
        "-b",
        "call f",
        "-b",
        "RETURN",
        "-x",
        "continue",
        "-x",
        "print x",
    )
    assert "cannot tell" in ended.err


def test_slides_and_worksheets_have_the_grammar(cli):
    for text in (
        cli("rules", "simp", "--format", "markdown").out,
        cli("trace", DEMOS / "while-loop.simp", "--blank", "all", "--format", "html").out,
    ):
        assert "infixr 1 ;" in text and "start C → ⟨C·nil" in text
