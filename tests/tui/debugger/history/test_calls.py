"""The call tree, frames, expressions and the hunt, against the tests' own evaluator."""

import math
import re
import tracemalloc
from itertools import pairwise
from random import Random

import pytest

from compiler.text.diagnostics import InputError
from generators import FUNCTION, LIST, NUMBER, Recorder, evaluate, lispkit, printed, text
from machines.running.budget import Limits
from support import BY_VALUE, DEMOS, EVERY_MACHINE, FACT, FIB, ROOT, do, said, session_for, ui_of
from tui.commands import execute
from tui.debugger.history.call_tree import CallTree
from tui.debugger.history.timeline import finish

OWN_MACHINE = str(ROOT / "tests" / "released" / "my_machine.py")
SORTS = {
    "Lispkit": (DEMOS / "lost-element.lsp").read_text(),
    "Scheme": """(define (sort l) (if (null? l) '() (insert (car l) (sort (cdr l)))))
(define (insert x l)
  (cond ((null? l) (list x)) ((<= x (car l)) (cons x (cdr l))) (else (cons (car l) (insert x (cdr l))))))
(sort '(3 9 1 7 5))""",
    "ML": """let rec insert x l = match l with [] -> [x] | y :: r -> if x <= y then x :: r else y :: insert x r
let rec sort l = match l with [] -> [] | x :: r -> insert x (sort r);;
sort [3; 9; 1; 7; 5]""",
}
LOOP = (
    "(LETREC (ADD 0 (GO 3)) (GO LAMBDA (K) (LOOP K 0)) (LOOP LAMBDA (N A) (IF (EQ N 0) A (LOOP (SUB N 1) (ADD A N)))))"
)


def hunted(session, is_right):
    """The questions, and the verdict."""
    lines = [said(session, "hunt")]
    while lines[-1].startswith("Is "):
        lines.append(said(session, "yes" if is_right(lines[-1]) else "no"))
    assert len(set(lines)) == len(lines)
    return lines[:-1], lines[-1]


def numbers(words):
    return [int(number) for number in re.findall(r"-?\d+", words)]


@pytest.mark.parametrize("machine", ["secd", "semcd", "cam", "cek"])
@pytest.mark.parametrize("language", SORTS)
def test_the_hunt_finds_the_lost_element_in_six_questions(language, machine):
    session = session_for(machine, SORTS[language])
    questions, verdict = hunted(
        session, lambda line: sorted(numbers(line.split("→")[0])) == numbers(line.split("→")[1])
    )
    assert len(questions) <= 6
    assert verdict.upper().startswith("INSERT(X = ")
    x, *rest = numbers(verdict.split("→")[0])
    assert x <= rest[0]  # the case that has the fault
    assert said(session, "print " + ("X" if language == "Lispkit" else "x")) == str(x)


def balanced(random, levels, faulty):
    """Each function calls the next one twice, never with the same number. One of them is off by one for one number."""
    definitions = []
    for level in range(levels):
        below = [[f"F{level + 1}", ["ADD", ["MUL", "N", ["QUOTE", 2]], ["QUOTE", bit]]] for bit in (0, 1)]
        body = ["ADD", *below] if level + 1 < levels else ["MUL", "N", ["QUOTE", random.randint(1, 9)]]
        if faulty and faulty[0] == level:
            body = ["IF", ["EQ", "N", ["QUOTE", faulty[1]]], ["ADD", body, ["QUOTE", 1]], body]
        definitions.append([f"F{level}", ".", ["LAMBDA", ["N"], body]])
    return definitions


@pytest.mark.parametrize("seed", range(18))
def test_a_planted_fault_is_found_in_about_log2_questions(seed):
    random, levels = Random(seed), 9
    level = random.randrange(levels)
    fault = level, random.randrange(2**level, 2 ** (level + 1))
    sound, faulty = (balanced(Random(seed), levels, planted) for planted in (None, fault))

    def is_right(line):
        function, argument, value = numbers(line)
        return evaluate(["LETREC", [f"F{function}", ["QUOTE", argument]], *sound]) == value

    session = session_for(BY_VALUE[seed % len(BY_VALUE)], text(["LETREC", ["F0", ["QUOTE", 1]], *faulty]))
    questions, verdict = hunted(session, is_right)
    assert verdict.startswith(f"F{level}(N = {fault[1]})")
    assert len(questions) <= math.log2(2**levels) + 5


def test_the_hunt_halves_a_chain_of_tail_calls_and_takes_answers_back():
    session = session_for("cek", "f n = if n == 0 then 0 else if n == 700 then 1 + f (n - 1) else f (n - 1)\nf 1000")
    questions, verdict = hunted(session, lambda line: numbers(line)[1] == 0)
    assert (len(questions) <= 11, verdict[:14]) == (True, "f(n = 700) → 1")
    assert [said(session, "hunt back") for _ in questions] == questions[::-1]
    with pytest.raises(InputError, match="no answer to take back"):
        do(session, "hunt back")
    with pytest.raises(InputError, match="no hunt is going on"):
        do(session, "hunt off", "yes")


def test_equal_calls_are_asked_about_once_and_the_library_not_at_all():
    questions, verdict = hunted(session_for("secd", FIB, 15), lambda line: numbers(line)[0] < 15)
    assert (verdict[:11], len(questions) <= 14) == ("FIB(N = 15)", True)
    scheme = session_for(None, "(define (f l) (append (reverse l) l))\n(f '(1 2 3 4 5 6))")
    assert len(hunted(scheme, lambda line: False)[0]) == 1


def test_a_stuck_run_and_an_endless_one_have_a_tree_and_can_be_hunted():
    stuck = session_for("cam", "half l = head l / 2\ntotal l = half l + half (tail l)\ntotal (cons 4 nil)")
    assert said(stuck, "calls") == "total(l = (4))\n  half(l = (4)) → 2\n  half(l = NIL)"
    assert hunted(stuck, lambda line: "half" in line)[1].startswith("total(l = (4)) → stuck is wrong")
    endless = session_for("secd", FACT.replace("(EQ N (QUOTE 0))", "(EQ N 'Z)"), 3, limits=Limits(5000))
    questions, verdict = hunted(endless, lambda line: numbers(line)[0] < 0)
    assert (verdict[:23], len(questions) <= 10) == ("FACT(N = 0) → no result", True)


@pytest.mark.parametrize("machine", ["krivine", "lazy-secd"])
@pytest.mark.parametrize("command", ["calls", "hunt"])
def test_where_calls_do_not_return_in_order_another_machine_is_named(machine, command):
    with pytest.raises(InputError, match=r"(?s)do not return in order.*`machine secd`"):
        do(session_for(machine, FACT, 3), command)


def nested_calls(random):
    """Two calls that wait for a generated one, the inner one inside a `let`."""
    scope = {"N": NUMBER, "L": LIST}
    inner = ["ADD", "N", [lispkit(random, FUNCTION, 4, scope), lispkit(random, NUMBER, 2, scope), "L"]]
    middle = ["LAMBDA", ["N"], ["LET", inner, ["L", ".", lispkit(random, LIST, 2, scope)]]]
    outer = ["LAMBDA", ["N", "L"], ["SUB", [middle, lispkit(random, NUMBER, 2, scope)], "N"]]
    return [outer, lispkit(random, NUMBER, 2), lispkit(random, LIST, 2)]


def unordered(lines):
    """A tree of indented lines, with each call's own calls in a fixed order."""
    levels = [[]]
    for line in lines:
        del levels[(len(line) - len(line.lstrip())) // 2 + 1 :]
        levels.append([])
        levels[-2].append([line.strip(), levels[-1]])

    def ordered(calls):
        return sorted([line, ordered(under)] for line, under in calls)

    return ordered(levels[0])


@pytest.mark.parametrize("machine", BY_VALUE)
def test_the_tree_and_print_in_any_frame_equal_the_direct_evaluator(machine, monkeypatch):
    compared = 0
    for seed in range(25):
        random = Random(seed)
        program, recorder = nested_calls(random), Recorder()
        evaluate(program, recorder=recorder)
        session = session_for(machine, text(program))
        with monkeypatch.context() as patch:  # the evaluator nests the turns of a loop
            patch.setattr(CallTree, "may_loop", lambda *_: None)
            lines = [re.sub(r"^( *)[^ (]+\(", r"\1(", line) for line in said(session, "calls").splitlines()]
        assert unordered(lines) == unordered(recorder.lines), seed
        for _ in range(4):
            do(session, f"goto {random.randint(0, session.timeline.frontier.step)}")
            for level in range(1, session.timeline.now.clock.depth):
                call = _plain(re.sub(r"^#\d+  [^ (]+|  line \d+$", "", said(session, f"frame {level}")))
                names = sorted(session.scope.names())
                values = {name: _plain(said(session, f"print {name}")) for name in names}
                scopes = [
                    env
                    for made, env in recorder.sites
                    if made == call and {n: printed(v) for n, v in env.items()} == values
                ]
                assert scopes, (seed, call, values)
                kinds = {
                    name: LIST if isinstance(v, list) else NUMBER for name, v in scopes[0].items() if not callable(v)
                }
                expression = lispkit(random, NUMBER, 2, kinds)
                assert said(session, f"print {text(expression)}") == printed(evaluate(expression, scopes[0]))
                compared += 1
    assert compared > 25


def _plain(words):
    return re.sub("#<.*?>", "a function", words)


@pytest.mark.parametrize("machine", BY_VALUE)
def test_tail_calls_are_in_the_tree_and_each_can_be_stopped_at_as_it_returns(machine):
    session = session_for(machine, LOOP)
    chain = ["GO(K = 3)", *(f"LOOP(N = {n}, A = {a})" for n, a in [(3, 0), (2, 3), (1, 5), (0, 6)])]
    listed = ["  " * bool(turn) + f"{call} → 6" for turn, call in enumerate(chain)]
    assert said(session, "calls").splitlines() == said(session, "calls 2").splitlines() == listed
    assert said(session, "calls 1") == listed[0]
    for spec, call in [("GO", chain[0]), ("LOOP if N == 2 and result == 6", chain[2])]:
        for start in ("goto start", "break call LOOP if N == 0"):
            do(session, "delete", "goto start", start, *["continue"] * start.startswith("break"), "delete")
            assert said(session, f"break return {spec}", "continue") == f"{call} → 6"
            step = session.timeline.now.step
            assert said(session, "print result") == "6"
            assert (do(session, "goto end", "reverse-continue"), ui_of(session).output) == (step, [f"{call} → 6"])


@pytest.mark.parametrize("machine", [*BY_VALUE, OWN_MACHINE])
def test_a_let_is_no_call(machine):
    source = "(LET (ADD 1 (G 5))\n (G LAMBDA (X)\n  (LET (ADD 1 (LET (MUL Y Z) (Z ADD Y 1)))\n   (Y ADD X 1))))"
    session = session_for(machine, source, breaks=["call G"])
    do(session, "continue")
    entry = session.timeline.now.step
    assert said(session, "finish") == "G(X = 5) → 43"
    end = session.timeline.now.step
    for step in range(entry, end):
        assert said(session, f"goto {step}", "backtrace").count("#") == session.timeline.now.clock.depth == 1
        assert do(session, f"goto {step}", "finish") == end
        assert do(session, f"goto {step}", "next") == step + 1
    assert said(session, "delete", f"goto {entry - 1}", "next") == "G(X = 5) → 43"


@pytest.mark.parametrize("machine", BY_VALUE)
def test_backtrace_has_the_line_where_each_call_is_now(machine):
    session = session_for(machine, FIB, 3, breaks=["return FIB"])
    do(session, "continue")
    lines = set()
    for step in range(do(session, "goto end")):
        calls = re.findall(r"N = (\d)\)  line (\d)", said(session, f"goto {step}", "backtrace"))
        lines |= {(int(outer[0]) - int(inner[0]), outer[1]) for inner, outer in pairwise(calls)}
    assert lines == {(1, "5"), (2, "6")}


@pytest.mark.parametrize("machine", BY_VALUE)
@pytest.mark.parametrize("line", [5, 6])
def test_a_line_breakpoint_fires_once_for_each_visit(machine, line):
    session, hits = session_for(machine, FIB, 4, breaks=[f"line {line}"]), 0
    while do(session, "continue") and session.stop.cause:
        hits += 1
    assert hits == 4


def test_the_caller_of_a_procedure_that_unpacks_its_arguments_is_at_its_own_line():
    source = "(define (f . xs) (length xs))\n(define (g a)\n  (+ (f a)\n     (f a a)))\n(g 1)"
    for machine in ("secd", "cek"):
        session = session_for(machine, source, breaks=["call f if (length xs) == 2"])
        assert said(session, "continue", "up") == "#1  g(a = 1)  line 4"
        assert said(session, "print (f a 2 3 4)") == "4"


@pytest.mark.parametrize("machine", EVERY_MACHINE)
@pytest.mark.parametrize(
    ("language", "condition", "expression", "value"),
    [
        ("Lispkit", "(CAR L) == 5 and (ATOM (CDR L))", "(INSERT 6 (CONS X L))", "(6 5)"),
        ("Scheme", "(equal? l '(5)) and (= x 7)", "(map (lambda (y) (+ x y)) (insert 9 l))", "(12 16)"),
        ("ML", "List.length l = 1 and x + 1 == 8", '(List.rev (x :: l), insert "b" ["a"])', '([5; 7], ["a"; "b"])'),
    ],
)
def test_expressions_in_conditions_and_print(machine, language, condition, expression, value):
    session = session_for(machine, SORTS[language], breaks=[f"call insert if {condition}"])
    do(session, "continue")
    now = session.timeline.now
    assert session.stop.cause == "breakpoint 1"
    assert (said(session, f"print {expression}"), session.timeline.now) == (value, now)


@pytest.mark.parametrize(
    ("source", "expression", "message"),
    [
        ("Lispkit", "(CAR L L)", "too many arguments: CAR takes 1"),
        ("Lispkit", "(CAR X)", "the expression is stuck: CAR needs a pair, but 5 is an atom"),
        ("Lispkit", "(LETREC (G 1) (G LAMBDA (N) (G N)))", "more than 200,000 steps"),
        ("Lispkit", "Q", "Q is not in scope"),
        ("Scheme", "(lenght l)", "unbound variable: lenght.*did you mean length"),
        ("ML", "x +", "expected an expression"),
    ],
)
def test_a_wrong_expression_gets_the_readers_message_and_leaves_the_run(source, expression, message):
    session = session_for(None, SORTS[source], breaks=["call insert"])
    step = do(session, "continue")
    with pytest.raises(InputError, match="(?s)" + message):
        do(session, f"print {expression}")
    assert session.timeline.now.step == step
    assert numbers(str(session.status(session.timeline)) and said(session, "delete", "finish")) == [5, 5]


def test_a_definition_that_the_term_does_not_use_can_be_printed_and_is_not_captured():
    session = session_for(None, "h = 100\ng y = y + h\nf h = h * 2\nf 4", breaks=["call f"])
    assert said(session, "continue", "print g h") == "104"


def test_a_variable_named_step_or_with_signs_in_its_name_wins():
    session = session_for(None, "(define (a->b step n<) (if (= n< 0) 0 (a->b (+ step 10) (- n< 1))))\n(a->b 0 5)")
    assert said(session, "break if step == 30 and n< < 3", "continue", "print n<") == "2"


def test_a_large_tree_costs_no_memory_for_calls_that_nobody_looks_at():
    session = session_for("secd", FIB, 27)
    do(session, "goto end")
    tracemalloc.start()
    lines = said(session, "calls 2").splitlines()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert lines == ["FIB(N = 27) → 196418", "  FIB(N = 26) → 121393", "  FIB(N = 25) → 75025"]
    assert peak < CallTree(session.timeline).count * 8


def test_long_work_on_the_tree_can_be_dropped_at_any_point():
    session = session_for("secd", FIB, 12)
    for slices in range(0, 200, 7):
        work = execute(ui_of(session), "hunt")
        for _ in zip(range(slices), work, strict=False):
            pass
        work.close()
    finish(execute(ui_of(session), "calls 1"))
    assert (ui_of(session).output, session.timeline.now.step) == (["FIB(N = 12) → 144"], 0)
