"""A teacher's variant of a built-in machine, and a compiled machine of one's own."""

import pytest

from support import DEMOS, FACT

HEAD = "from machines import rule\nfrom machines.builtin.cek import Arg, Cek, Fun\n"
BACKWARD = (DEMOS / "backward_cek.py").read_text()
COMPILED = DEMOS / "my_compiler.py"
TERM = "(λx. λy. x + y) 1 2"


@pytest.fixture
def saved(tmp_path):
    def write(text):
        (tmp_path / "mine.py").write_text(text)
        return "./mine.py"

    return write


def test_a_subclass_runs_its_own_rules_under_every_command(cli, saved):
    mine = saved(BACKWARD)
    (ran,) = cli("run", "-e", TERM, "-m", mine, "--json").records
    rows = cli("trace", "-e", TERM, "-m", mine, "--format", "jsonl").records
    assert (ran["result"], [row["step"] for row in rows]) == ("3", list(range(ran["steps"] + 1)))
    assert [row["rule"] for row in rows[:3]] == ["app", "const", "arg"]
    assert cli("batch", "-e", TERM, "-m", mine, "-x", "continue").out.endswith(f"step {ran['steps']} · halted · 3\n")
    assert "next call · breakpoint 1" in cli("batch", "-e", TERM, "-m", mine, "-b", "call", "-x", "continue").out
    assert cli("run", "-e", FACT, 5, "-m", mine).out == "120\n"
    assert cli("check-machine", mine).code == 0


@pytest.mark.parametrize("parent", ["super().const(state)", "Cek.const(self, state)"])
@pytest.mark.parametrize("decorator", ["", '@rule("const", "twice a constant", "k, E, K → 2k, K")'])
def test_an_override_may_fire_its_parents_rule(cli, saved, parent, decorator):
    mine = saved(f"""{HEAD}
class Twice(Cek):
    name = "twice"
    {decorator}
    def const(self, state):
        c, e, k = {parent}
        return 2 * c, e, k
""")
    assert cli("run", "-e", TERM, "-m", mine).out == "6\n"


def test_a_parents_depth_is_followed_once(cli, saved):
    more = "\nclass Child(Todo):\n    name = 'child'\n    def call(self, state):\n        return super().call(state)\n"
    mine = saved((DEMOS / "my_machine.py").read_text() + more)
    words = "-e", "let f x = x + 1 in let g y = f y + 1 in g 1", "-b", "call f", "-x", "continue", "-x", "backtrace"
    assert cli("batch", *words, "-m", mine).out.splitlines()[1:] == ["#0  f(x = 1)  line 1", "#1  g(y = 1)  line 1"]


@pytest.mark.parametrize(
    ("module", "kind", "method"), [("cesk", "Cesk", "const"), ("secd", "Secd", "ldc"), ("modern", "Modern", "const")]
)
def test_a_renamed_rule_of_any_machine_is_the_one_that_fires(cli, saved, module, kind, method):
    mine = saved(f"""from machines import rule
from machines.builtin.{module} import {kind}
class Mine({kind}):
    name = "mine"
    @rule("load", "a constant", "k → k")
    def {method}(self, state):
        return super().{method}(state)
""")
    rows = cli("trace", "-e", "1 + 2", "-m", mine, "--format", "jsonl").records
    assert [row["rule"] for row in rows].count("load") == 2


def test_calling_a_rule_on_self_says_what_to_write(cli, saved):
    mine = saved(f"{HEAD}class M(Cek):\n    name = 'm'\n    def const(self, state):\n        return self.var(state)")
    assert "super()" in cli("run", "-e", "1", "-m", mine).err


def test_a_compiled_machine_lists_its_code_and_passes_the_check(cli):
    assert cli("compile", "-e", "let x = 1 in x + 2", "-m", COMPILED).out.split("\n")[:3] == [
        "const(1)",
        "let",
        "access(0)",
    ]
    assert cli("run", "-e", TERM, "-m", COMPILED).out == "3\n"
    assert cli("check-machine", COMPILED).code == 0
    assert "cannot be shown" not in cli("trace", "-e", TERM, "-m", COMPILED, "--format", "html").out


def test_a_closure_type_of_ones_own_gets_a_hint(cli, saved):
    own = (
        COMPILED.read_text()
        .replace("m.Closure", "Clo")
        .replace("class Op(", "class Clo(NamedTuple):\n    term: Any\n    env: Any\n    code: Any\nclass Op(")
    )
    ran = cli("check-machine", saved(own))
    assert (ran.code, "`Closure(term, env)`" in ran.out) == (1, True)


def test_a_program_invented_for_ones_own_machine_runs_with_and_without_it(cli, saved, tmp_path):
    mine = saved(BACKWARD)
    (tmp_path / "task").write_text(text := cli("invent", "-m", mine, "--seed", 1).out)
    assert "-m ./mine.py" in text
    assert [(ran.code, ran.err) for ran in (cli("run", "task"), cli("run", "task", "-m", mine))] == [(0, "")] * 2
