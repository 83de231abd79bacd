"""Below each limit the product works, and past it the refusal is clear."""

import math
from decimal import Decimal

import pytest

from compiler.program import read_programs
from compiler.text.source import Source
from machines.builtin import MACHINES
from machines.running.budget import Budget, Limits
from machines.running.stepping import advance, begin
from machines.showing.results import run
from support import DEMOS, EVERY_MACHINE, FACT, do, only_in_full, outcome, picture, result, sampled, session_for


def test_9000_nested_adds():
    program = read_programs(Source("deep", "(ADD (QUOTE 1) " * 9000 + "(QUOTE 0)" + ")" * 9000)).program()
    for kind in MACHINES:
        machine = kind(program)
        assert picture(machine, advance(machine, begin(machine), 9000))
        assert run(kind(program), Budget(Limits())).result == "9000"


@pytest.mark.parametrize(
    ("before", "after", "machine"),
    sampled(
        [
            ("(IF 'T ", " 0)", "cam"),
            ("(LET ", " (X . 0))", "lazy-secd"),
            ("(LETREC X (X . ", "))", "modern"),
            ("(FORCE (DELAY ", "))", "secd"),
            ("((LAMBDA (X) ", ") 0)", "landin"),
            ("(λx. ", ") 0", "semcd"),
            ("let x = ", " in x", "krivine"),
            ("if false then 0 else ", "", "cek"),
            ("x where x = ", "", "secd"),
            ("(let ((x 1)) ", ")", "secd"),
            ("(or (car '(#f)) ", ")", "cam"),
            ("match [] with _ :: _ -> 0 | [] -> ", "", "modern"),
            ("fst (", ", ())", "cek"),
        ]
    ),
)
def test_every_construct_nests_deep(before, after, machine):
    assert result(machine, before * 4900 + "7" + after * 4900) == "7"


def test_deep_terms_in_every_notation_read_and_print(cli):
    lambdas = "(lambda x " * 9000 + "x" + ")" * 9000
    assert cli("run", "-e", lambdas).out == lambdas + "\n"
    assert cli("run", "-e", lambdas, "--normalize").out.count("lambda") == 9000
    assert cli("run", "-e", "(1 + " * 9000 + "1" + ")" * 9000).out == "9001\n"
    assert cli("run", "-e", " + ".join("1" * 30_000)).out == "30000\n"
    code = cli("compile", "--numeric", "-e", lambdas).out
    assert cli("run", "-e", code).out == "#<closure>\n"
    assert cli("trace", "-e", code).code == cli("compile", "-e", code).code == 0


@pytest.mark.parametrize("source", ["(CAR " * 10_001, "λx. " * 10_001 + "x", "(3 " * 10_001, "- " * 10_002 + "1"])
def test_deeper_nesting_is_refused(source, cli):
    ran = cli("run", "-e", source)
    assert ran.code == 2
    assert "nesting is over the limit of 10,000" in ran.err
    assert len(ran.err) < 1000


@only_in_full
def test_a_list_of_a_million_items_is_built_by_recursion_and_printed():
    """Compiled code goes into that recursion, and out of it."""
    source = "(LETREC DOWN (DOWN LAMBDA (N) (IF (EQ N 0) NIL (CONS N (DOWN (SUB N 1))))))"
    assert result("secd", source, 1_000_000, steps=0) == "(" + " ".join(map(str, range(1_000_000, 0, -1))) + ")"


def test_the_factorial_of_2000_is_printed_in_full_and_read_back():
    digits = str(Decimal(math.factorial(2000)))
    assert result("secd", FACT, 2000) == digits
    assert result("secd", f"(DIV {digits} 1)") == digits


def test_an_integer_past_the_limit(cli):
    squaring = cli("run", "-e", "(LETREC (UP 2) (UP LAMBDA (N) (UP (MUL N N))))")
    assert (squaring.code, "1,000,000 bits" in squaring.err) == (3, True)
    literal = cli("run", "-e", "9" * 400_000)
    assert (literal.code, "1,000,000 bits" in literal.err) == (2, True)


def test_a_source_past_the_limit(cli, tmp_path):
    (tmp_path / "big.lsp").write_bytes(b" " * (10 * 2**20) + b"a")
    ran = cli("run", "big.lsp")
    assert (ran.code, "10 MB" in ran.err) == (2, True)


def test_the_step_limit_is_exact():
    assert outcome("secd", FACT, 5, steps=92).status == "halted"
    assert outcome("secd", FACT, 5, steps=91)[:2] == ("limit", 91)


@pytest.mark.parametrize(
    "source",
    [
        "(LETREC (TWIN 80) (TWIN LAMBDA (N) (IF (EQ N 0) 'A (LET (CONS X X) (X TWIN (SUB N 1))))))",
        "twin x = λp. p x x\n" + "twin (" * 80 + "twin" + ")" * 80,
    ],
)
def test_a_result_that_is_exponential_when_unshared_is_refused_but_drawn(source):
    assert "memory limit" in outcome("cam", source).reason
    session = session_for("cam", source)
    do(session, "goto end")
    assert session.result(session.timeline)[0].endswith("…")


def test_the_lispkit_compiler_compiles_itself(cli, tmp_path):
    source = DEMOS / "compiler.lsp"
    code = cli("compile", source, "--numeric").out
    assert cli("run", source, "--args-file", source) == (0, code, "")
    (tmp_path / "compiler.secd").write_text(code)
    assert cli("run", "compiler.secd", "--args-file", source) == (0, code, "")


@pytest.mark.parametrize("machine", EVERY_MACHINE)
def test_the_lispkit_compiler_runs_on_every_machine(machine, cli):
    small = "(LETREC (FORCE (G X)) (X DELAY (QUOTE A)) (G LAMBDA (Y) (IF (ATOM Y) Y (CONS Y X))))"
    assert cli("run", DEMOS / "compiler.lsp", small, "-m", machine).out == cli("compile", "--numeric", "-e", small).out
