"""What `compile`, a trace or a C pane prints for a compiled machine reads back, and fires the same rules."""

from random import Random

import pytest

from generators import LIST, lispkit, text
from support import EFFORT, FACT, moments
from tui.debugger.files.loading import Loaded, Request
from typed_programs import ML, SCHEME, generated

COMPILED = ["secd", "lazy-secd", "modern", "cam"]


def rules_fired(**request):
    machine = Loaded(Request(**request)).machine()
    return machine.name, [moment.rule and moment.rule.name for moment in moments(machine)]


def check(cli, tmp_path, name, source, machine, *arguments):
    (tmp_path / name).write_text(source)
    listing = cli("compile", name, *arguments, "-m", machine).out
    assert rules_fired(text=listing) == rules_fired(path=name, machine=machine, arguments=arguments), source
    assert cli("run", "-e", listing).out == cli("run", name, *arguments, "-m", machine).out != ""


@pytest.mark.parametrize("machine", COMPILED)
def test_generated_programs(machine, cli, tmp_path):
    for seed in range(6 * EFFORT):
        check(cli, tmp_path, "a.lsp", text(lispkit(Random(seed), LIST, 4)), machine)
        check(cli, tmp_path, "a.scm", generated(SCHEME, Random(seed), 2), machine)
        check(cli, tmp_path, "a.ml", generated(ML, Random(seed), 2), machine)


@pytest.mark.parametrize("machine", COMPILED)
def test_arguments_odd_constants_and_deep_nesting(machine, cli, tmp_path):
    check(cli, tmp_path, "a.lsp", FACT, machine, "5")
    check(cli, tmp_path, "a.lsp", "(CONS '(A:B , [ | (NIL) . \"; x\") (CONS ', '|))", machine)
    check(cli, tmp_path, "a.lsp", "(IF 'T " * 50 + "1" + " (IF 'F 2 3))" * 50, machine)
    check(cli, tmp_path, "a.scm", "(let ((else 'f)) (list (if else 'nil 2) 'a.b #\\( \"a\\nb\" '((t)) #f))", machine)
    check(cli, tmp_path, "a.ml", "type t = T | F of int;; (max T (F 1), ';', (), 4611686018427387903 + 1)", machine)


@pytest.mark.parametrize("machine", ["secd", "modern", "cam"])
def test_the_code_in_a_trace(machine, cli):
    source = "if 1 == 2 then 3 else 4"
    code = " : ".join(cli("trace", "-e", source, "-m", machine, "--format", "jsonl").records[0]["registers"]["C"])
    assert rules_fired(text=code) == rules_fired(text=source, machine=machine)
