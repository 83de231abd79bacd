"""The cases in tests/cases come from an independent model of the machines' rules."""

import pytest

from compiler.notations.machine_code.listing import numeric_text
from support import cases, fired, machine_for, outcome, result, shape


@pytest.mark.parametrize("case", cases("terms.jsonl"), ids=lambda case: case["machine"])
def test_a_term_fires_exactly_its_rules(case):
    assert fired(case["machine"], case["source"]) == case["rules"]
    assert shape(result(case["machine"], case["source"])) == shape(case["result"])


@pytest.mark.parametrize("case", cases("lispkit.jsonl"), ids=lambda case: case["machine"])
def test_a_lispkit_program_gives_its_code_result_and_steps(case):
    name, source, arguments = case["machine"], case["source"], case.get("args", [])
    assert numeric_text(machine_for(name, source).object_code()) == case["code"]
    ended = outcome(name, source, *arguments, take=case.get("take"))
    assert ended.status == case.get("status", "halted")
    assert ended.result == case.get("result")
    assert ended.steps == case.get("steps", ended.steps)
