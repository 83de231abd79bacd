"""Someone's own compiler: its code against ours, and its results against the right ones."""

import re
import sys
from random import Random

import pytest

from generators import lispkit, text
from support import DEMOS, EFFORT, FACT, only_in_full, sampled
from tui.exercises import external_compiler, outside_command

COMPILER = (DEMOS / "lispkit_compiler.py").read_text()
SWAPS = {"ADD": "SUB", "SUB": "ADD", "MUL": "ADD", "CAR": "CDR", "CDR": "CAR", "AP": "RAP", "RAP": "AP", "EQ": "LEQ"}
SWAPS |= {"CONS": "ADD", "JOIN": "RTN", "RTN": "JOIN", "App": "Ret", "Ret": "App", "car": "cdr", "cdr": "car"}
SWAPS |= {"push": "swap", "swap": "push", "cons": "app", "app": "cons"}


def checked(cli, tmp_path, source, machine="secd", *more):
    (tmp_path / "mine.py").write_text(source)
    return cli("check-machine", "--compiler", f"{sys.executable} -S mine.py", "-m", machine, *more)


@pytest.fixture
def few_programs(monkeypatch):
    monkeypatch.setattr(external_compiler, "_PROGRAMS", 25)


@pytest.mark.parametrize("machine", ["secd", "lazy-secd", "modern", "cam"])
@pytest.mark.parametrize("seed", range(6 * EFFORT))
def test_a_single_change_is_named_with_its_source_line(cli, tmp_path, machine, seed):
    random = Random(seed)
    (tmp_path / "p.lsp").write_text(text(lispkit(random, "number", 3)).replace(" (", "\n ("))
    listing = cli("compile", "p.lsp", "-m", machine).out.splitlines()
    (tmp_path / "same.secd").write_text("\n".join(listing))
    same = cli("compile", "p.lsp", "-m", machine, "--against", "same.secd")
    assert (same.code, same.out.startswith("no difference")) == (0, True)

    line_of, line = {}, None
    for row in cli("compile", "p.lsp", "-m", machine, "--lines").out.splitlines():
        line = int(found[1]) if (found := re.match(r"; line (\d+):", row)) else line
        line_of |= {} if found else {int(row.split()[0]): line}
    rows = [at for at, row in enumerate(listing) if not row.strip().startswith(";")]
    changeable = [at for at in rows if listing[at].split()[0] in SWAPS or re.search(r"^\s*\w+[ (]+\d", listing[at])]
    at = random.choice(changeable)
    word = listing[at].split()[0]
    listing[at] = (
        listing[at].replace(word, SWAPS[word], 1) if word in SWAPS else re.sub(r"(\d)", r"1\1", listing[at], count=1)
    )
    (tmp_path / "other.secd").write_text("\n".join(listing))
    ran, number = cli("compile", "p.lsp", "-m", machine, "--against", "other.secd"), rows.index(at) + 1
    assert ran.code == 1
    assert f"first difference at instruction {number}: we have {word}" in ran.out
    assert f"on line {line_of[number]} of p.lsp" in ran.out
    assert f"other.secd:{at + 1}:" in ran.out


@pytest.mark.parametrize(
    ("old", "new", "report"),
    [
        ("17 9)", "17)", "instruction 19: we have JOIN, and mine.secd has the end of the code"),
        ("(2 1 9)", "(2 1 9 9)", "instruction 10: we have the end of the code, and mine.secd has JOIN"),
        ("5) 7 4", "5) 4 4", "instruction 25: we have RAP, and mine.secd has AP"),
    ],
)
def test_numeric_code_is_compared_too(cli, tmp_path, old, new, report):
    numbers = cli("compile", "-e", FACT, "--numeric").out
    (tmp_path / "mine.secd").write_text(numbers)
    assert cli("compile", "-e", FACT, "--against", "mine.secd").code == 0
    (tmp_path / "mine.secd").write_text(numbers.replace(old, new))
    assert report in cli("compile", "-e", FACT, "--against", "mine.secd").out


@pytest.mark.parametrize("demo", ["tail-calls.lam", "zinc.lam"])
def test_a_tables_code_is_compared(cli, tmp_path, demo):
    code = cli("compile", DEMOS / demo).out
    (tmp_path / "mine").write_text(code)
    assert cli("compile", DEMOS / demo, "--against", "mine").code == 0
    (tmp_path / "mine").write_text(code.replace("(-)", "(+)"))
    ran = cli("compile", DEMOS / demo, "--against", "mine")
    assert ran.code == 1 and re.search(r"we have \w+\(-\), and mine has \w+\(\+\)", ran.out)
    (tmp_path / "mine").write_text(code + "JUMP(3)")
    ran = cli("compile", DEMOS / demo, "--against", "mine")
    assert ran.code == 2 and f"mine:{code.count(chr(10)) + 1}:1: error: unknown instruction: JUMP" in ran.err


@only_in_full
def test_a_sound_compiler_passes(cli, tmp_path):
    ran = checked(cli, tmp_path, COMPILER)
    assert len(COMPILER.splitlines()) < 60
    assert (ran.code, "no faults found" in ran.out) == (0, True)


@pytest.mark.parametrize(
    ("right", "wrong"),
    sampled(
        [
            ("in reversed(terms)", "in terms"),
            ("{names.index(term)}", "0"),
            ("{listed(values, frames)} LDF", "{listed(values, inner)} LDF"),
            ("RTN) RAP", "RTN) AP"),
            ("{code(rest, frames)} {code(first, frames)}", "{code(first, frames)} {code(rest, frames)}"),
        ]
    ),
)
def test_a_planted_fault_is_found_on_a_small_program(cli, tmp_path, right, wrong):
    assert right in COMPILER
    ran = checked(cli, tmp_path, COMPILER.replace(right, wrong), "secd", "--json")
    (finding,) = ran.records
    assert ran.code == 1 and len(finding["program"]) < 160


@pytest.mark.parametrize(
    ("source", "report"),
    [
        ("import time; time.sleep(60)", "does not end within the limit"),
        ("raise SystemExit('no parser yet')", "crashes, with exit code 1: no parser yet"),
        ("", "prints no code."),
        ("print('(LDC 1 PRINT)')", "prints no code for secd: unknown instruction: PRINT"),
        ("print('Const(1)')", "is code for modern, and not for secd"),
    ],
)
def test_a_compiler_that_gives_no_code_is_reported(cli, tmp_path, monkeypatch, source, report):
    monkeypatch.setattr(outside_command, "MOST_SECONDS", 0.3 if "sleep" in source else 20)
    ran = checked(cli, tmp_path, source)
    assert (ran.code, report in ran.out) == (1, True)


PURE = """
import re, sys
tokens = re.findall(r"\\w+|\\S", sys.stdin.read().replace("λ", "^"))[::-1]
def term(names):
    code = None
    while tokens and tokens[-1] != ")":
        token = tokens.pop()
        if token == "^":
            name, _ = tokens.pop(), tokens.pop()
            part = [f"cur([{', '.join(term([name, *names]))}])"]
        elif token == "(":
            part, _ = term(names), tokens.pop()
        else:
            part = ["car"] * names.index(token) + ["cdr"]
        code = ["push", *code, "swap", *part, "cons", "app"] if code else part
    return code
print(f"[{', '.join(term([]))}]")
"""


@pytest.mark.usefixtures("few_programs")
@pytest.mark.parametrize("machine", sampled(["cam", "cam.rules"]))
def test_a_compiler_for_functions_alone_is_judged_by_the_functions_that_it_gives(cli, tmp_path, machine):
    (tmp_path / "cam.rules").write_text(cli("rules", "cam", "--table").out.replace("The Categorical", "My"))
    (tmp_path / "cam.rules").rename(tmp_path / "own.rules")
    machine = machine.replace("cam.", "own.")
    assert checked(cli, tmp_path, PURE, machine).code == 0
    assert (
        checked(cli, tmp_path, PURE.replace('["car"] * names.index(token)', "[] * names.index(token)"), machine).code
        == 1
    )
