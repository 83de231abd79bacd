"""The reduction sequences of `beta`."""

from random import Random

import pytest

from generators import LIST, NUMBER, OutOfFuel, Reducer, lispkit, pure_term, text
from machines.showing.display import Display
from support import BY_VALUE, DEMOS, EFFORT, do, said, session_for, shape


def sequence(cli, source, *words):
    records = cli("trace", "-m", "beta", "-e", source, "--format", "jsonl", *words).records
    return [record["registers"]["T"][0] for record in records]


def test_by_value_in_normal_order_and_under_lambda(cli):
    source = "(λx. λy. x ((λz. z) y)) ((λv. v) f)"
    assert sequence(cli, source) == [
        "(λx. λy. x ((λz. z) y)) ⟦(λv. v) f⟧",
        "⟦(λx. λy. x ((λz. z) y)) f⟧",
        "λy. f ((λz. z) y)",
    ]
    assert sequence(cli, source, "--normal-order", "--normalize")[1:] == [
        "λy. ⟦(λv. v) f⟧ ((λz. z) y)",
        "λy. f ⟦(λz. z) y⟧",
        "λy. f y",
    ]


def test_a_binder_is_renamed_only_where_it_would_capture(cli):
    assert sequence(cli, "(λx. (λy. x y) (λy. y)) y")[1] == "⟦(λy1. y y1) (λy. y)⟧"


def test_definitions_show_by_their_names_until_they_are_needed(cli):
    assert sequence(cli, "id = λx. x\nk = λx. λy. x\nk id id")[:4] == [
        "⟦k⟧ id id",
        "⟦(λx. λy. x) id⟧ id",
        "⟦(λy. id) id⟧",
        "⟦id⟧",
    ]


class Counter(Reducer):
    betas = 0

    def weak(self, term, by_value):
        while isinstance(term, list) and term[0] != "lambda":
            function = self.weak(term[0], by_value)
            if not (isinstance(function, list) and function[0] == "lambda"):
                return [function, term[1]]
            self.betas += 1
            term = self.substitute(function[2], function[1], term[1])
        return term


def test_normal_order_takes_the_steps_of_a_direct_reducer(cli):
    compared = 0
    for seed in range(60 * EFFORT):
        term, reducer = pure_term(Random(seed), 6, free=("x", "a")), Counter()
        try:
            normal = reducer.normal(term)
        except (OutOfFuel, RecursionError):
            continue
        (record,) = cli("run", "-m", "beta", "-e", text(term), "--normal-order", "--normalize", "--json").records
        assert (record["steps"], shape(record["result"])) == (reducer.betas, shape(text(normal))), seed
        compared += reducer.betas > 1
    assert compared > 12.5 * EFFORT


def entered(timeline):
    machine = timeline.machine
    links = machine.environment(timeline.now.state)
    display, names = Display(machine, timeline.now), set()
    while links and links.function and links.function.role != "let" and (not names or links.function.role == "partial"):
        names |= {name for name in links.names if name != "()"} | {None}
        links = links.outer
    values = {name: machine.find(machine.environment(timeline.now.state), name) for name in names if name}
    return {name: display.text(value, 500) if isinstance(value, int | tuple) else "" for name, value in values.items()}


@pytest.mark.parametrize("machine", BY_VALUE)
def test_beside_a_machine_it_enters_the_same_calls_with_the_same_arguments(machine):
    sources = [text(lispkit(Random(seed), (NUMBER, LIST)[seed % 2], 5)) for seed in range(20 * EFFORT)]
    calls = 0
    for source in [*sources, *((DEMOS / name).read_text() for name in ("sort.scm", "tree.ml", "lost-element.lsp"))]:
        session = session_for(machine, source)
        do(session, "versus beta", "step")
        while all(timeline.now.rule for timeline in session.timelines):
            assert entered(session.timelines[0]) == entered(session.timelines[1]), source
            calls += 1
            do(session, "step")
        do(session, "goto end")
        assert len({(each.now.clock.calls, session.result(each)[0]) for each in session.timelines}) == 1
    assert calls > 100


def test_a_term_that_is_exponential_unshared_costs_only_what_is_shown():
    session = session_for("beta", "(λd. " + "d (" * 200 + "a" + ")" * 200 + ") (λx. f x x)")
    assert do(session, "goto end") == 201
    assert said(session, "back", "view term").endswith("…")
    do(session, "goto end")
    assert len(str(session.status(session.timeline))) < 5000


def test_its_calls_are_those_of_cek():
    session = session_for("beta", (DEMOS / "lost-element.lsp").read_text())
    assert said(session, "calls 1") == "SORT(L = (3 9 1 7 5)) → (1 3 9)"
    assert said(session, "hunt", "no", "yes", "yes", "no", "print X") == "1"


@pytest.mark.parametrize("words", [(), ("--normal-order", "--normalize")])
def test_a_very_deep_result_is_whole_and_is_shown_from_its_start(cli, words):
    source = "(λf. λx. " + "f (" * 11 + "x" + ")" * 11 + ") (λf. λx. f (f x)) g a"
    assert cli("run", "-m", "beta", "-e", source, *words).out == "g (" * 2047 + "g a" + ")" * 2047 + "\n"
    halted = cli("batch", "-m", "beta", "-e", source, *words, "-x", "continue", "--json").records[0]
    assert halted["registers"]["T"][0].startswith("g (g (") and "halted · g (g (" in halted["output"]
