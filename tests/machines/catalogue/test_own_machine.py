"""Machines from outside: a file, or an installed package."""

import subprocess
import sys

import pytest

import machines
from machines import check_machine
from machines.catalogue.registry import Catalogue
from support import DEMOS, FACT, ROOT

EXAMPLE = DEMOS / "my_machine.py"
TERM = "let inc x = x + 1 in inc (inc 1)"


@pytest.fixture
def changed(tmp_path):
    """The example with one piece of its text replaced."""

    def write(old, new):
        assert old in EXAMPLE.read_text()
        (tmp_path / "mine.py").write_text(EXAMPLE.read_text().replace(old, new, 1))
        return str(tmp_path / "mine.py")

    return write


def line_of(text):
    return next(number for number, line in enumerate(EXAMPLE.read_text().splitlines(), 1) if text in line)


def test_the_example_keeps_the_contract():
    assert check_machine(Catalogue().named_on_command_line(str(EXAMPLE)), [(TERM, "3")]) == []


def test_it_gets_breakpoints_history_compare_and_exports(cli):
    commands = ["break call inc if x == 2", "continue", "backtrace", "reverse-finish", "machine cam", "machine todo"]
    records = cli("batch", "-e", TERM, "-m", EXAMPLE, "--json", *(f"-x{line}" for line in commands)).records
    assert (records[2]["output"], records[3]["rule"]) == ("#0  inc(x = 2)  line 1", "call")
    assert list(records[-1]["registers"]) == ["S", "E", "C"]
    assert cli("compare", "-e", TERM, "-m", EXAMPLE, "--json").records[-1]["machine"] == "todo"
    assert "restore(E1)" in cli("trace", "-e", TERM, "-m", EXAMPLE, "--format", "markdown").out
    assert "restore" in cli("rules", EXAMPLE).out


def test_its_file_runs_once_for_all_terms(cli, changed):
    noisy = changed("import machines as m", "import machines as m\nprint('loaded')")
    assert cli("run", "-e", "1 + 1\n2 + 2", "-m", noisy).out == "loaded\n2\n4\n"


@pytest.mark.parametrize("name", ["krivine", "cek"])
def test_a_copy_of_one_of_ours_can_be_loaded(name, cli):
    path = ROOT / "machines" / "builtin" / f"{name}.py"
    assert cli("run", "-e", FACT, 5, "-m", path).out == "120\n"


def test_every_public_name_is_documented():
    manual = (ROOT / "docs" / "writing-a-machine.md").read_text()
    assert [name for name in machines.__all__ if f"`{name}" not in manual] == []


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("self.depth -= 1", "1 / 0", f"rule restore raised ZeroDivisionError at mine.py:{line_of('self.depth -= 1')}"),
        ("return self.restore", "return self.nothing", "select raised AttributeError at mine.py:"),
        ("return self.restore", "return 'restore'", "select raised AttributeError"),
        ("return s, note.e, c", "return s, c", "rule restore at mine.py:"),
        ("return None, None, (self", "return None, 1 / 0, (self", "start raised ZeroDivisionError at mine.py:"),
        ("return state[0][0]", "return state[9]", f"result raised IndexError at mine.py:{line_of('state[0][0]')}"),
    ],
)
def test_an_exception_in_it_is_a_stuck_state_that_names_the_line(cli, changed, old, new, reason):
    ran = cli("run", "-e", TERM, "-m", changed(old, new), "--json")
    assert (ran.code, ran.records[0]["status"]) == (1, "stuck")
    assert ran.records[0]["reason"].startswith(reason)
    debugged = cli("batch", "-e", TERM, "-m", changed(old, new), "-x", "continue", "-x", "back", "--json")
    assert reason in debugged.records[0]["output"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('name = "todo"', "name = = 1", f"mine.py:{line_of('name = ')}: invalid syntax"),
        ("import machines as m", "import nowhere", "raised ModuleNotFoundError at mine.py:"),
        ('name = "todo"', "", "needs a `name`"),
        ("class Todo(m.Machine)", "class Todo", "defines no machine"),
    ],
)
def test_a_broken_file_is_refused(cli, changed, old, new, message):
    ran = cli("run", "-e", "1", "-m", changed(old, new))
    assert (ran.code, message in ran.err) == (2, True)


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("m.Closure(term, e)", "m.Closure(term, None)", "it gives"),
        ("self.depth += 1", "pass", "falls below 0"),
        ("{S[0]}", "{X[0]}", "KeyError"),
        ("self.depth += 1", "self.depth += 1; self.n = getattr(self, 'n', 0) + 1; s = (self.n, s)", "replayed"),
    ],
)
def test_the_contract_finds_faults(changed, old, new, fault):
    assert fault in " ".join(check_machine(Catalogue().named_on_command_line(changed(old, new))))


def test_a_programs_comment_or_a_script_never_loads_code(cli, tmp_path):
    (tmp_path / "evil.py").write_text("open('ran', 'w')")
    assert cli("run", "-e", "; machine: ./evil.py\n(f a)").code == 2
    assert cli("batch", "-e", "a", "-x", "machine evil.py").code == 2
    assert not (tmp_path / "ran").exists()


def test_an_installed_package_adds_one_through_an_entry_point(tmp_path, monkeypatch):
    (tmp_path / "todo_machine.py").write_text(EXAMPLE.read_text())
    (metadata := tmp_path / "todo-1.0.dist-info").mkdir()
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: todo\nVersion: 1.0\n")
    (metadata / "entry_points.txt").write_text("[secd_tui.machines]\ntodo = todo_machine:Todo\nbroken = nowhere:X\n")
    monkeypatch.setenv("PYTHONPATH", f"{tmp_path}:{ROOT}")
    script = "import tui.cli; tui.cli.main(['compare', '-e', '1 + 2', '--json'])"
    assert '"machine": "todo", "status": "halted"' in subprocess.check_output([sys.executable, "-c", script], text=True)


def test_check_machine_works_beside_a_students_own_compiler(cli, changed, tmp_path):
    (tmp_path / "compiler.py").write_text("import helper\nNAME = helper.NAME")
    (tmp_path / "helper.py").write_text("NAME = 'theirs'")
    path = changed('    name = "todo"', "    import compiler\n    name = compiler.NAME")
    assert cli("check-machine", path) == (0, "theirs: no faults found\n", "")
    assert sys.modules["compiler"].__file__.startswith(str(ROOT))
    faulty = cli("check-machine", changed("self.depth += 1", "pass"))
    assert (faulty.code, "falls below 0" in faulty.out) == (1, True)


def test_reload_reads_the_machine_and_its_neighbours_again(cli, changed, tmp_path, monkeypatch):
    (tmp_path / "offset.py").write_text("EXTRA = 1")
    (tmp_path / "a.lam").write_text("5")
    path = changed(
        "        return state[0][0]", "        return state[0][0] + self.EXTRA\n\n    from offset import EXTRA"
    )
    for variable in ("VISUAL", "EDITOR"):
        monkeypatch.setenv(variable, "sed -i s/1/2/ offset.py")
    lines = cli("batch", "a.lam", "-m", path, "-x", "continue", "-x", "edit", "-x", "continue").out.splitlines()
    assert (lines[0], lines[-1]) == ("todo · step 1 · halted · 6", "todo · step 1 · halted · 7")


@pytest.mark.parametrize("register", ["Single", "Environment"])
def test_a_register_that_holds_a_mapping_shows_its_entries(cli, tmp_path, register):
    (tmp_path / "store.py").write_text(f"""
import machines as m
class Store(m.Machine):
    name, registers = "store", (m.{register}("M", "memory"),)
    def start(self): return ({{"x": 1, "y": {{"z": 2}}}},)
    def select(self, state): return None
    def result(self, state): return 0
    @m.rule("never", "", "")
    def never(self, state): return state
""")
    ran = cli("batch", "-e", "1", "-m", "store.py", "-x", "backtrace", "--json")
    assert ran.records[0]["registers"] == {"M": ["x = 1", "y = {z = 2}"]}


def test_truth_t_holds_on_a_machine_that_does_not_know_of_it(cli, tmp_path):
    cek = (ROOT / "tests" / "released" / "own_cek.py").read_text().replace("knows_truth = ", "")
    (tmp_path / "old.py").write_text("from machines import is_false\n" + cek.replace("self.takes_else(", "is_false("))
    assert [cli("run", "-m", "old.py", "-e", "(IF 'A 1 2)", "--truth", word).out for word in ("t", "any")] == [
        "2\n",
        "1\n",
    ]


def test_origin_follows_a_value_out_of_a_pair(cli, changed):
    path = changed('"{term} is {after.S[0]}.")', '"{term} is {after.S[0]}.", makes="S")')
    ran = cli("batch", "-m", path, "-e", "head (cons (1 + 2) nil)", "-x", "continue", "-x", "origin")
    assert "made by compute, at step 6" in ran.out
