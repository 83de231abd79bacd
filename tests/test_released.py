"""What the first release ran and saved still works. `released.jsonl` has its demos and short test inputs."""

import pytest

from support import ROOT, cases

RELEASED = ROOT / "tests" / "released"  # files of that commit, and scripts that it wrote


def test_its_inputs_give_the_same_results_in_the_same_steps(cli, tmp_path):
    for case in cases("released.jsonl"):
        (tmp_path / case["name"]).write_text(case["source"])
        records = cli("run", case["name"], "--json", "--take", 9).records
        assert [[each["machine"], each["steps"], each["result"]] for each in records] == case["runs"], case["source"]


@pytest.mark.parametrize(
    ("script", "words", "last"),
    [
        ("single", [RELEASED / "fib.lsp", 6], "cam · step 100 · next prim"),
        ("versus", [RELEASED / "twice.lsp"], "krivine · step 5 · next Access"),
        ("own", ["-m", RELEASED / "my_machine.py", "-e", "(λx. x + 1) 2"], "todo · step 3 · next call"),
    ],
)
def test_a_script_that_it_saved_restores_and_is_saved_the_same(script, words, last, cli, tmp_path):
    path = RELEASED / f"{script}.script"
    ran = cli("batch", *words, "--script", path, "-x", "save again", "-x", "step 0")
    assert (ran.code, ran.out.splitlines()[-1]) == (0, last)
    assert (tmp_path / "again").read_text("utf-8") == path.read_text("utf-8")


@pytest.mark.parametrize(("file", "like"), [("own_cek", "cek"), ("own_krivine", "krivine"), ("backward_cek", None)])
def test_a_machine_that_was_copied_from_a_release_runs_unchanged(file, like, cli):
    def session(machine):
        commands = "break call f", "continue", "continue", "print f 1", "finish", "delete", "continue"
        words = [word for command in commands if like != "krivine" or command != "finish" for word in ("-x", command)]
        ran = cli("batch", "-m", machine, "-e", "let rec f n = if n == 0 then 0 else n + f (n - 1) in f 3", *words)
        return ran.code, ran.out.replace("own-", "")

    code, said = session(RELEASED / f"{file}.py")
    assert code == 0
    assert (code, said) == session(like) if like else said.endswith("halted · 6\n")


def test_its_example_machine_runs_unchanged(cli):
    path = RELEASED / "my_machine.py"
    assert cli("check-machine", path) == (0, "todo: no faults found\n", "")
    assert cli("run", "-m", path, "-e", "let inc x = x + 1 in inc (inc 1)").out == "3\n"
