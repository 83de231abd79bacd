"""Lispkit, λ notation and object code, as people write them, and their errors."""

import pytest

from compiler.notations.choice import best_reading
from compiler.program import read_programs
from compiler.text.diagnostics import InputError, SourceError
from compiler.text.files import decode
from compiler.text.source import Source
from support import FACT, outcome, program, result


def errors(text, name="test"):
    attempt = best_reading([Source(name, text)])
    with pytest.raises(SourceError):
        program(text, name=name)
    return SourceError(attempt.errors).diagnostics


def warnings(text):
    return [f"{each.message}; {each.hint}" for each in read_programs(Source("test", text)).remarks]


@pytest.mark.parametrize(
    ("source", "value"),
    [
        ("(quote (0.1))", "(0 . 1)"),
        ("(LET(cons(head l)p)(l quote(A))(p.+5))", "(A . 5)"),
        ("(Add -5 (qUOTE +5))", "0"),
        ("(QUOTE ())", "NIL"),
        ("(quote (d e f . nil))", "(d e f)"),
        ("(CONS (EQ 'nil 'NIL) (CONS (EQ 't 'T) (EQ 'a 'A)))", "(T T . F)"),
        ("(if 'f 1 2)", "2"),
        ("(EQ 1 'T)", "F"),
        ("(* (+ 1 2) (- 7 (/ 4 2)))", "15"),
        ("(LET (HEAD 1) (HEAD LAMBDA (X) 'MINE))", "MINE"),
        ("(ADD . (1 . (2 . NIL)))", "3"),
        ("(ADD 1 2) ; three\n& anything ( at all", "3"),
        ("(ADD 1 2)\x1a(((", "3"),
        ("(define a 2) (define b (ADD a 1)) (define (sq x) (MUL x x)) (sq b)", "9"),
        ("(define (ev n) (if (eq n 0) 't (od (sub n 1)))) (define (od n) (if (eq n 0) 'f (ev (sub n 1)))) (ev 3)", "f"),
        ("(define unused (CAR 1)) (ADD 1 1)", "2"),
        ("(ADD (QUOTE −5)\u00a0(CAR ‘(1)))", "-4"),
        ("(QUOTE “it’s”)", '"it’s"'),
        ("(LET ﬁve (five . 5))", "5"),
    ],
)
def test_lispkit_as_people_write_it(source, value):
    assert result("secd", source) == value


def test_a_pure_term_may_bind_any_name():
    assert result("semcd", "((lambda add ((lambda if (if add)) (lambda quote quote))) a)") == "a"


@pytest.mark.parametrize(
    ("source", "message", "column"),
    [
        ("(LAMBDA (X) Y)", "name not defined: Y", 13),
        ("(CONS (QUOTE A))", "too few arguments", 1),
        ("(LET (G 1) (G LAMBDA (X Y) X))", "too few arguments: G takes 2", 6),
        ("(CAR (QUOTE A) (QUOTE B))", "too many arguments", 1),
        ("((LAMBDA (X) X) 1 2)", "too many arguments", 1),
        ("(ADD (QUOTE 1) . X)", "bad argument list", 18),
        ("(LET)", "bad LET form", 1),
        ("(LETREC)", "bad LETREC form", 1),
        ("(LET 1 X)", "bad definition", 8),
        ("(LAMBDA (X X) X)", "defined twice: X", 12),
        ("(LET X (X . 1) (X . 2))", "defined twice: X", 17),
        ("(LAMBDA (X . Y) X)", "bad parameter list", 9),
        ("(LAMBDA ((X)) (QUOTE 1))", "bad parameter:", 10),
        ("(LAMBDA (G) (G (QUOTE 1) . G))", "bad call", 28),
        ("(LAMBDA (ADD) (ADD 1 2))", "bad call: the variable ADD is named like a keyword", 16),
        ("(QUOTE (A . B C))", "misplaced dot", 11),
        ("(CAR ')", "nothing follows", 6),
        ('(QUOTE "abc)', "this string is never closed", 8),
        ("(QUOTE A)) (QUOTE B)", "this ) closes nothing", 10),
    ],
)
def test_each_kind_of_lispkit_error_has_its_place(source, message, column):
    (error,) = errors(source)
    assert error.message.startswith(message)
    assert str(error).startswith(f"test:1:{column}: error: ")


def test_all_errors_come_in_one_pass_with_definitions_and_hints():
    source = """(LETREC OUTER
  (OUTER LAMBDA (COUNT)
    (LET INNER
      (INNER ADD COUTN (CAR)))))"""
    first, second = errors(source, "p.lsp")
    assert str(first).splitlines() == [
        "p.lsp:4:18: error: name not defined: COUTN",
        "          (INNER ADD COUTN (CAR)))))",
        "                     ^^^^^",
        "  in INNER, in OUTER",
        "  hint: did you mean COUNT?",
    ]
    assert second.message.startswith("too few arguments")


def test_hints_for_scheme_and_for_an_unclosed_bracket():
    assert "Scheme" in errors("(LET ((X 1)) (ADD X 1))")[0].hint
    unclosed = "(LETREC F\n  (F LAMBDA (X)\n    (G X)\n  (G LAMBDA (X) X))"
    assert "end of line 3, for the ( at 2:3" in errors(unclosed)[0].hint


def test_surplus_brackets_at_the_end_are_only_a_warning():
    assert warnings("(QUOTE A))) ; done\n") == warnings("(λx. x) 1))") == ["surplus ) at the end, ignored; None"]


@pytest.mark.parametrize(
    ("source", "value"),
    [
        ("(u-1)*(u+2) where u = 7-3", "18"),
        ("inc = λx. x + 1\ndouble = \\x. x * 2\ninc(double(2))", "5"),
        ("sub(a, b) = a - b\nsub(5, 3)", "2"),
        ("[1 + 2] * {3 - 4} % 2 - -7 / 2", "2"),
        ("10 - 3 - 2 == 5", "T"),
        ("let a = 1; b = a + 1; a = b * 10\nin a + b", "22"),
        ("let rec f n = if n == 0 then 1 else n * f (n - 1) in f 5", "120"),
        ("let rec e n = if n == 0 then true else o (n-1) and o n = if n == 0 then false else e (n-1) in e 3", "F"),
        ("f n = if n < 1 then 0 else n + g n\ng n = f (n - 1)\nf 4", "10"),
        ("(λf. f (cons 1 nil)) head", "1"),
        ("let if = λa b c. c in if 1 2 3", "3"),
        ("if 1 2 where if a b = b", "2"),
        ("(λthen. λcons. then + cons) 1 2", "3"),
        ("let x = 1 in (x + y where x = 10 and y = x)", "11"),
        ("a where a = b + 1 where b = 2", "3"),
        ("a + b\n  where a = b\n          where b = 1\n  where b = 10", "11"),
        ("a + b\n  where a = c\n          where c = d\n            and d = 5\n    and b = 2\n  where d = 1", "3"),
        ("f 3 where rec f n = if n == 0 then 0 else 2 + f (n - 1)", "6"),
        ("(ΛΛ#1) 1 2", "1"),
        ("(ΛΛ#1 (#1 #0) Λ#0 + 1) 5", "7"),
        ("(Λ#0 (Λ#0)) (λg. g 4)", "4"),
        ("(λ.λ.#1) 1 2", "2"),
        ("-- a comment\n(1 +\n2) -- another\n  * 3", "9"),
        ("; args: none here\n6 × 7 − 2\n&\n", "40"),
    ],
)
def test_lambda_notation(source, value):
    assert result("landin", source) == result("secd", source) == value


def test_a_new_term_starts_in_the_first_column_once_the_last_is_complete():
    programs = read_programs(Source("t.lam", "f\n  a\n(g\nb)\nlet x = 1;\ny = 2\nin x\nλz.\nz\n-1"))
    terms = [programs.program(number).term.span for number in range(1, len(programs) + 1)]
    assert [programs.sources.excerpt(span, 40) for span in terms] == [
        "f a",
        "g b",
        "let x = 1; y = 2 in x",
        "λz. z",
        "-1",
    ]


def test_lambda_errors_come_in_one_pass():
    found = errors("f = λx y z+ 1\ng = (1 + ]\nΛ#1\nif a then b", "t.lam")
    assert [str(error).splitlines()[0] for error in found] == [
        "t.lam:1:11: error: expected a dot after the parameters, found `+`",
        "t.lam:2:10: error: expected a term, found `]`",
        "t.lam:3:2: error: #1 points to no binder",
        "t.lam:4:12: error: expected `else`, found the end of the text",
    ]
    assert found[0].within == ("f",)


@pytest.mark.parametrize(
    ("notation", "sources"),
    [
        (
            "sexpr",
            ["(f a)", "a", "7", "(7 a)", "'A", "(+ 1 2)", "(f a) (g b)", r"(QUOTE \x=)", "(LET X (X . 1))"],
        ),
        (
            "sexpr",
            ["(ap f)", "(λ x (x x))", "; a \\ and a λ\n(f a)", "(f x-1)", "(* (f 2) -3)", "(f a)\n&\nx y"],
        ),
        (
            "lambda",
            ["f a", "sq(2)", "(1 + 2) * 3", "(1+2)", r"(\x. x)", "Λ#0", "(let x = 1 in x)", "-- c\n(f a)"],
        ),
        (
            "lambda",
            ["(λx. x') y", "7-3", "(3 - 1)", "(f x) where f = g", "(λ x. (x x))", "(2 * 3)", "(a) * (b)"],
        ),
        (
            "object",
            ["(3 (1 (0.0) 5) 4 21)", "(LDF (LD (0.0) RTN) AP STOP)", "((2 1 5))", "(ldc 1 stop)", "(21)"],
        ),
        ("object", ["(CAR STOP)", "(2 -1 21)", "(25 21)", "(READ STOP)", "(2 (QUOTE A) 21)"]),
    ],
)
def test_the_notation_is_told_from_the_content(notation, sources):
    assert {source: best_reading([Source("file", source)]).notation.name for source in sources} == dict.fromkeys(
        sources, notation
    )


def test_an_error_says_which_notation_was_assumed():
    with pytest.raises(SourceError, match="reading this as λ notation"):
        program("(lambda x x", name="a.lam")


@pytest.mark.parametrize(
    ("code", "arguments", "value"),
    [
        ("(3 (1 (0.0) 5) 4 21)", ["A"], "A"),
        ("(ldf (LD (0 . 1) RTN) 4 STOP)", [1, 2], "2"),
        ("(33 (2 7 34) 35 21)", [], "7"),
        ("((3 (1 (0.0) 10 5) 5))", ["(A B)"], "A"),
        ("((2 A 5))", [], "A"),
    ],
)
def test_object_code_runs(code, arguments, value):
    assert result("secd", code, *arguments) == value


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("(LDC 1 WRITEC STOP)", "unknown instruction: WRITEC"),
        ("(2 1 26 21)", "unknown instruction: 26"),
        ("(1 A 21)", "LD needs an address"),
        ("(2 1 8 (9))", "SEL lacks an operand"),
        ("(3 5 21)", "expected a list of instructions"),
    ],
)
def test_malformed_object_code_is_refused(code, message):
    assert errors(code)[0].message == message


@pytest.mark.parametrize(
    "code",
    [
        "(2 T 8 (2 1) (2 2) 21)",
        "(5 21)",
        "(9 21)",
        "(13 21)",
        "(1 (3.0) 21)",
        "(2 1 3 (5) 7 21)",
        "(2 T 8 (5) (5) 21)",
        "(2 1 23)",
    ],
)
def test_malformed_object_code_gets_stuck(code):
    assert outcome("secd", code).reason.startswith("malformed object code: ")


SAVED = f"; café\n{FACT}\n".replace(" (IF", "\n\t(IF")
VARIANTS = {
    "bom": SAVED.encode("utf-8-sig"),
    "utf-16": SAVED.encode("utf-16"),
    "utf-16-be without a mark": SAVED.encode("utf-16-be"),
    "utf-16-le without a mark": SAVED.encode("utf-16-le"),
    "latin-1": SAVED.encode("latin-1"),
    "cr": SAVED.replace("\n", "\r").encode(),
    "crlf": SAVED.replace("\n", "\r\n").encode(),
    "lower case": SAVED.lower().encode(),
    "no-break spaces": SAVED.replace(" ", "\u00a0").encode(),
    "no-break spaces in latin-1": SAVED.replace(" ", "\u00a0").encode("latin-1"),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_program_gives_the_same_however_it_is_saved(variant, cli, tmp_path):
    (tmp_path / "fact.lsp").write_bytes(VARIANTS[variant])
    assert cli("run", "fact.lsp", 5) == (0, "120\n", "")
    assert decode("f", VARIANTS[variant]).line_count == 3


def test_an_error_in_a_file_of_another_code_page_says_how_it_was_decoded():
    with pytest.raises(SourceError, match="not UTF-8, so it was read as cp1252"):
        read_programs(decode("greek.lam", "λx. x".encode("cp1253"))).program()


def test_a_binary_file_is_refused():
    with pytest.raises(InputError, match="binary"):
        decode("a.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)))
