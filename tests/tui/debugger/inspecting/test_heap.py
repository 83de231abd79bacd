"""The heap and the space of a run, held to a naive walk over a run that has never gone back."""

import re
import subprocess
from dataclasses import fields, is_dataclass
from itertools import islice, pairwise
from random import Random

import pytest

from compiler.terms import Const, Term, subterms
from generators import lispkit, text
from machines.builtin.cek_frames import Frame
from machines.builtin.cesk_store import Continuation, Stored
from machines.registers import Stack
from machines.running.stepping import at
from machines.showing.code import listing_of
from machines.tables.values import Map, Word, env_of
from machines.values import Closure, Delayed, Env, Promise, Redex, Reference
from piloting import piloted, shown, until
from support import DEMOS, EFFORT, EVERY_MACHINE, FACT, do, moments, need, said, session_for
from tui.debugger.history.call_tree import looked_up
from tui.debugger.inspecting.boxes import drawn
from tui.debugger.inspecting.heap_picture import HeapDrawer
from tui.debugger.views.heap import heap_here
from tui.screens.app import DebuggerApp

TABLES = ["tail-secd", "sestoft", "ck"]
LOOP = "let rec loop n = if n == 0 then 0 else loop (n - 1) in loop {}"
TAIL = "(LET (LET (CONS XS YS) (XS CONS 1 (CONS 2 REST)) (YS CONS 9 REST)) (REST QUOTE (71 72)))"
FIBS = """(define (add s t) (cons-stream (+ (stream-car s) (stream-car t)) (add (stream-cdr s) (stream-cdr t))))
(define fibs (cons-stream 0 (cons-stream 1 (add (stream-cdr fibs) fibs))))
(define (ref s n) (if (= n 0) (stream-car s) (ref (stream-cdr s) (- n 1))))
(ref fibs 7)"""
QUEUE = """(define q (cons '() '()))
(define (insert! x) (let ((p (list x))) (if (null? (car q)) (set-car! q p) (set-cdr! (cdr q) p)) (set-cdr! q p)))
(insert! 'a) (insert! 'b) (insert! 'c) 0"""
SHARING = [
    "let xs = cons 1 (cons 2 nil) in let rec f n = if n == 0 then xs else cons xs (f (n - 1)) in head (f 3)",
    "let twice f x = f (f x) in let inc n = n + 1 in twice (twice inc) (1 + 2)",
    "let rec f n = if n == 0 then nil else cons 1 (f (n - 1)) in let a = f 3 in head (tail (cons a (cons a a)))",
]


class NaiveWalk:
    """It recurses over the states as each machine's file describes them."""

    def __init__(self, machine, moment):
        self.machine, self.edges, self.kept = at(machine, moment), {}, []
        self.registers = {each.name.lower(): each for each in machine.registers if isinstance(each, Stack)}
        self.is_a_table, listing = hasattr(machine, "engine"), listing_of(machine)
        self.program = {*listing.numbers} if listing else set()
        start = machine._term if self.is_a_table else machine.program.nameless
        self.program |= {id(each) for each in subterms(start)} if isinstance(start, Term) else set()
        self.roots = []
        for register, content in zip(machine.registers, moment.state, strict=True):
            if machine.name == "cam" and register.control:
                while content:
                    self.node(id(content), list)
                    content = content[2][0]
            elif isinstance(register, Stack) and not self.is_a_table:
                self.roots += self.cells(register, content)
            elif register.title not in ("store", "output", "heap"):
                self.roots += self.visit(content)
        self.roots += self.visit(getattr(machine.store, "top", None))

    def node(self, key, parts):
        if key not in self.edges:
            self.edges[key] = []
            self.edges[key] += parts()
        return [key]

    def all(self, values):
        return [key for value in values for key in self.visit(value)]

    def cells(self, register, content):
        if content is None:
            return []
        top = register.view(content[0]) if register.view else content[0]
        return self.node(id(content), lambda: self.visit(top) + self.cells(register, content[1]))

    def visit(self, value):
        machine = self.machine
        self.kept.append(value)
        if id(value) in self.program:
            return []
        value = env_of(value) or value
        if location := machine.pointed_to(value):
            assert isinstance(value, Reference | Delayed | Stored | Term)
            return self.node(location[0], lambda: self.visit(location[1]))
        match value:
            case Env():
                bound = [each for _, each in machine.stored_bindings(value)]
                return self.node(f"E{value.label}", lambda: self.all([*bound, value.outer]))
            case Promise():
                held = value.value if machine.is_written(value) else value.source.env
                return self.node(f"P{value.label}", lambda: self.visit(held))
            case Closure():
                return self.node(id(value), lambda: self.all([value.env, value.term]))
            case Redex():
                return self.visit(value.within(10**9, False)[0])
            case Term() if machine.name in ("semcd", "krivine", "beta") or self.is_a_table:
                if isinstance(value, Const):
                    return self.visit(value.value)
                return self.node(id(value), lambda: self.all(value.children())) if value.children() else []
            case Frame():
                return self.node(id(value), lambda: self.all(value.children()))
            case Continuation():
                return self.node(id(value), lambda: self.cells(self.registers["k"], value.k))
            case Word():
                return self.node(id(value), lambda: self.all(value.parts)) if value.parts else []
            case Map():
                return self.node(id(value), lambda: self.all(value.pairs.values())) if value.pairs else []
            case tuple() if hasattr(value, "_fields"):
                return self.node(id(value), lambda: [key for each in value._fields for key in self.field(value, each)])
            case tuple() | list():
                return self.node(id(value), lambda: self.all(machine.children(value)))
        assert isinstance(value, Term) or not (is_dataclass(value) and fields(value)) or hasattr(value, "op")
        return []

    def field(self, frame, name):
        if name in self.registers:
            return self.cells(self.registers[name], getattr(frame, name))
        return [] if name == "frame" else self.visit(getattr(frame, name))

    def reaches(self, start, goal):
        pending, seen = [*self.edges[start]], set()
        while pending and goal not in seen:
            key = pending.pop()
            pending += [] if key in seen else self.edges[key]
            seen.add(key)
        return goal in seen


def programs(seed):
    return text(lispkit(Random(seed), "number", 3)) if seed >= len(SHARING) else SHARING[seed]


def alive(session):
    return int(re.match(r"([\d,]+) objects? alive", said(session, "space"))[1].replace(",", ""))


def peak(session):
    return int(re.search(r"peak ([\d,]+)", said(session, "goto end", "space"))[1].replace(",", ""))


def runs(machine, source, **options):
    try:
        session = session_for(machine, source, **options)
        return session, session.loaded.machine()
    except Exception as error:
        assert machine in TABLES and "has no rules for" in str(error)
        return runs(machine, SHARING[1])


def held_to_the_naive_walk(session, straight, random):
    straight.keep_past()
    run = [(NaiveWalk(straight, moment), moment) for moment in islice(moments(straight), 400)]
    do(session, "goto end")
    for step in random.sample(range(len(run)), min(len(run), 6)):
        naive, _ = run[step]
        do(session, f"goto {step}")
        assert alive(session) == len(naive.edges)
        most = max(len(each.edges) for each, _ in run[: step + 1])
        first = next(at for at, (each, _) in enumerate(run) if len(each.edges) == most)
        assert f"peak {most} at step {first}" in said(session, "space")

        lines = dict(
            line.split(" = ", 1) for line in said(session, "heap").splitlines() if re.match(r"[EPLV]\d+ = ", line)
        )
        living = {label for label, line in lines.items() if not line.endswith("(garbage)")}
        assert {label for label in living if label[0] != "V"} == {key for key in naive.edges if type(key) is str}
        for label in living:
            _, *chain = said(session, f"why {label}").partition("\n")[0].split(" → ")
            assert chain[-1] == label
            assert all(re.search(rf"\b{b}\b", lines[a]) or "…" in lines[a] for a, b in pairwise(chain)), lines
            assert all(naive.reaches(a, b) for a, b in pairwise(each for each in chain if each[0] != "V"))
        same_label_means_same_object(session, naive)


def same_label_means_same_object(session, naive):
    heap, _ = looked_up(heap_here(session))
    theirs = {
        f"E{each.label}": each for each in [env_of(value) or value for value in naive.kept] if isinstance(each, Env)
    }
    labels, objects = [], []
    for key, env in heap.shown.items():
        if isinstance(env, Env) and key in theirs and heap.machine.name != "cesk":
            pairs = zip(heap.machine.stored_bindings(env), naive.machine.stored_bindings(theirs[key]), strict=True)
            for (_, ours), (_, value) in pairs:
                if type(value) in (tuple, Closure):
                    labels.append(heap.text(ours) if re.fullmatch(r"V\d+", heap.text(ours)) else object())
                    objects.append(value)
    for last, (label, value) in enumerate(zip(labels, objects, strict=True)):
        assert [label == each for each in labels[:last]] == [value is each for each in objects[:last]]


@pytest.mark.parametrize("machine", [*EVERY_MACHINE, *TABLES])
@pytest.mark.parametrize("seed", range(3 + 2 * EFFORT))
def test_counts_labels_and_chains_are_those_of_a_naive_walk(machine, seed):
    session, straight = runs(machine, programs(seed))
    held_to_the_naive_walk(session, straight, Random(seed))


@pytest.mark.parametrize(("machine", "source"), [("secd", FIBS), ("cesk", FIBS), ("cesk", QUEUE)])
def test_so_are_those_of_streams_and_of_changed_data(machine, source):
    held_to_the_naive_walk(*runs(machine, source, term=0), Random(1))


@pytest.mark.parametrize(("machine", "leaks"), [("secd", True), ("cek", False), ("tail-secd", False), ("cam", False)])
@pytest.mark.parametrize("turns", [20, 2000])
def test_a_loop_leaks_only_without_tail_calls(machine, leaks, turns):
    short, long = (peak(session_for(machine, LOOP.format(n))) for n in (turns, 2 * turns))
    assert long > 1.8 * short if leaks else long == short


def test_a_sampled_peak_says_so_and_is_near_the_true_one():
    session = session_for("secd", LOOP.format(3000))
    assert 0.98 * 5 * 3000 < peak(session) <= 5 * 3000 + 11 and "(sampled)" in said(session, "space")
    assert "sampled" not in said(session, "goto 100", "space")


def test_compare_gives_the_peak(cli):
    rows = {row["machine"]: row for row in cli("compare", DEMOS / "leak.lam", "--space", "--all", "--json").records}
    assert (rows["secd"]["peak"], rows["tail-secd"]["peak"]) == (peak(session_for("secd", LOOP.format(40))), 9)
    assert "peak" not in cli("compare", DEMOS / "leak.lam", "--json").records[0]
    assert re.search(r"depth +peak +result", cli("compare", DEMOS / "leak.lam", "--space").out)


def test_a_shared_tail_is_written_once():
    session = session_for("secd", TAIL)
    assert said(session, "goto 18", "heap").splitlines()[-3:] == [
        "E2 = {XS = (1 2 . V1), YS = (9 . V1)} : E1",
        "E1 = {REST = V1} : E0",
        "V1 = (71 72)",
    ]


def test_the_diagram_and_the_heap_give_a_value_the_same_label():
    session = session_for("cesk", QUEUE, term=0)
    assert "V1: (c)" in said(session, "goto end", "diagram") and "V1 = (c)" in said(session, "heap")
    session = session_for("secd", FIBS)
    diagram = said(session, "goto end", "break call add if (= (stream-car s) 3)", "reverse-continue", "diagram")
    assert "fibs = → V1" in diagram and "V1: (0 . → V2)" in diagram and "V3 = (1 . P6)" in said(session, "heap")


def test_a_promise_has_its_expression_and_environment():
    session = session_for("lazy-secd", (DEMOS / "primes.lsp").read_text(), take=3)
    assert "P13 = unforced (ADD N 2) in E2" in said(session, "goto 100", "heap")


def test_what_nothing_reaches_is_garbage():
    session = session_for("sestoft", "let a = (let g = 7 in g + 1) in let b = a + a in b + a")
    assert "L3 = ⟨7, {}⟩  (garbage)" in said(session, "goto 17", "heap")
    assert said(session, "space").endswith("garbage: 1 location")
    assert said(session, "why L3") == "nothing reaches L3 at this step: it is garbage"
    with pytest.raises(Exception, match="there is no L9 at this step"):
        do(session, "why L9")


def test_a_large_heap_says_how_much_it_leaves_out():
    session = session_for("secd", LOOP.format(3000))
    lines = said(session, "break EQ if n == 0", "continue", "heap").splitlines()
    assert len(lines) < 300 and lines[-1] == f"… and {alive(session) - 1000 + 4:,} more objects"
    assert said(session, "why E3").startswith("D[5996] → E3")


def test_a_circular_list_ends():
    session = session_for("cesk", "(define x (list 1 2)) (set-cdr! (cdr x) x) 0", term=0)
    assert "V1 = (1 2 . V1)" in said(session, "goto end", "heap")
    assert any("[1│●]─▶[2│V1] ─" in line for line in picture(session))


def picture(session):
    return drawn(HeapDrawer(*looked_up(heap_here(session)), 40).picture(40), 60)


def test_the_knot_is_a_cycle_and_the_step_that_ties_it_is_marked():
    session = session_for("secd", FACT, 3)
    do(session, "goto 6")
    assert picture(session) == [
        "┌ registers ───────────────┐",
        "│ E = E1 ──────────────────┼──┐",
        "└──────────────────────────┘  │",
        "┌~E1 ──────────────────────┐◀─┤",
        "│ FACT = closure(FACT, E1) ┼──┘",
        "└──────────────────────────┘",
    ]


def test_each_of_a_pairs_two_pointers_has_its_own_arrow():
    session = session_for("cesk", QUEUE, term=0)
    do(session, "goto end")
    lines = picture(session)
    at = next(at for at, line in enumerate(lines) if "[V3│V1]" in line)
    assert re.match(r"│ \[V3│V1\] ─+┼", lines[at]) and re.match(r"│  └─+┼", lines[at + 1])


@pytest.mark.parametrize(
    ("machine", "source", "step"), [("secd", TAIL, 18), ("secd", FIBS, 200), ("sestoft", SHARING[1], 30)]
)
def test_graphviz_draws_the_heap(machine, source, step, tmp_path):
    do(session_for(machine, source), f"goto {step}", f"graph --heap {tmp_path / 'g.dot'}")
    ended = subprocess.run([need("dot"), "-Tplain", tmp_path / "g.dot"], capture_output=True, text=True)
    assert (ended.returncode, ended.stderr) == (0, "") and ended.stdout.count("\nedge ") >= 5


@piloted
async def test_the_heap_on_the_screen_follows_the_steps_and_the_strip_shows_a_leak():
    async with DebuggerApp(session_for("secd", LOOP.format(30))).run_test(size=(100, 30)) as pilot:
        await until(pilot, "┌~E1", *"H", "escape", *"ssssss")
        await until(pilot, "loop = Ω", "S")
        screen = await until(pilot, " alive ", "%", "end")
        while "█" not in screen:
            screen = await shown(pilot)
        assert re.search("▁+▂+▃+▄+▅+▆+▇+█", screen)
