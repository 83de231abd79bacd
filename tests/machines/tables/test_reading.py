"""A table's faults, each with its place and a hint."""

from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from compiler.text.diagnostics import InputError, SourceError
from machines.running.budget import Budget, Limits
from machines.showing.results import run
from support import EFFORT, program
from tabling import TABLES, table, text_of


@pytest.mark.parametrize(
    ("old", "new", "message", "hint"),
    [
        ("→ a, E, fun(v):K", "→ a, E′, fun(v):K", "nothing binds the variable E′", "did you mean E?"),
        ("→ a, E, fun(v):K", "→ a, fun(v):K", "2 values, too few for the 3 registers", "C, E, K"),
        (
            "arg(a, E):K              → a, E, fun(v):K",
            "arg(a, E):ks → a, E, fun(v):ks",
            "the word ks is matched, but never made",
            "one letter is a variable",
        ),
        ("v, _, arg(a, E):K", "v, _, args(a, E):K", "the word args with 2 parts is matched", "did you mean arg?"),
        (
            "v, _, arg(a, E):K              → a, E,",
            "v, _, arg(a):K → a, {},",
            "arg with 1 part is matched",
            "made with 2 parts",
        ),
        (
            "lam    λx.b, E, K",
            "lam λx.b, E, K → b, E, K\nsame Λb, E, K",
            "is hidden by lam, on line 12",
            "put this one before it",
        ),
        ("x ::= variable", "x ::= variabel", "the word variabel is matched", "did you mean variable?"),
        ("→ f, E, arg(a, E):K", "→ f, E, arg (a, E):K", "but `(` comes", "no space may stand"),
        ("→ f, E, arg(a, E):K", "→ f, E, arg(a, E:K", "this `(` is never closed", "add its `)`"),
        ("→ f, E, arg(a, E):K", "→ f, _, arg(a, E):K", "_ stands for no value", "name it"),
        ("app    (f a)", "app    f a", "but `a` comes", "an application `(f a)`"),
        ("app    (f a)", " app    (f a)", "the end of the statement", ""),
        ("var    x, E, K", "x, E, K", "lacks its name", "NAME STATE"),
        ("var    x, E, K", "var x, E ++ w, K", "is computed, so it cannot be matched", "name the items"),
        ("calls call", "calls cal", "`calls` names cal, which is no rule", "did you mean call?"),
        ("calls call", "returns call", "no `calls`", "calls APPLY"),
        ("registers C", "register C", "this is no statement", "did you mean registers?"),
        ("start  t ", "begin  t ", "the table has no `start`", "start t →"),
        ("→ t, {}, []", "→ t, {}, ε", "nothing binds the variable ε", "written []"),
        ("→ t, {}, []", "→ C⟦t⟧, {}, []", "the function C⟦⟧ has no equation", "define it"),
        ("→ t, {}, []", "→ " + "(" * 5000 + "t", "past the limit of 100", ""),
    ],
)
def test_a_fault(old, new, message, hint):
    assert old in text_of("cek")
    with pytest.raises(SourceError) as raised:
        table(text_of("cek").replace(old, new))
    assert any(message in each.message and hint in each.hint for each in raised.value.diagnostics), str(raised.value)


def test_faults_come_all_at_once_and_none_follows_from_another():
    text = text_of("cek").replace("→ f, E, arg(a, E):K", "→ f, E, arg(a, E:K").replace("E[x ↦ v]", "E[y ↦ v]")
    with pytest.raises(SourceError) as raised:
        table(text)
    assert [each.source.line_of(each.span.start) for each in raised.value.diagnostics] == [13, 15]


def test_a_huge_table_is_refused():
    with pytest.raises(InputError, match="over the limit"):
        table(text_of("cek") + "".join(f"r{n} {n}, E, K → 0, E, K\n" for n in range(600)))


def test_none_of_its_text_becomes_python():
    kind = table("registers __import__ control\nstart t → t\nhalt print(exit) → 1\n{0}\"'); λx.b → print(exit)")
    assert run(kind(program("λx. x")), Budget(Limits())).result == "1"


PIECES = st.sampled_from(
    [*"()[]{}⟨⟩⟦⟧<>,:.#λΛ_'′=|→↦+−□ \nxvE01@δ", "::=", ":=", "++", " if ", " where ", " new ", " and ", "let ", "halt "]
)


@settings(max_examples=200 * EFFORT)
@given(
    st.sampled_from(TABLES),
    st.lists(st.tuples(st.integers(0, 2500), st.integers(0, 4), PIECES | st.text(max_size=3)), min_size=1, max_size=3),
)
def test_any_change_gives_a_machine_or_diagnostics(name, edits):
    text = text_of(name)
    for at, dropped, piece in edits:
        at = len(text) - at % len(text)
        text = text[:at] + piece + text[at + dropped :]
    with suppress(InputError):
        ending = run(table(text)(program("(λx. x x) (λy. y)")), Budget(Limits(300, 0)))
        assert "raised" not in f"{ending.reason}{ending.result}".replace("raised needs", "")


@given(st.lists(PIECES | st.text(max_size=4), max_size=40))
def test_any_text_gives_diagnostics(pieces):
    with pytest.raises(InputError):
        table("".join(pieces))
