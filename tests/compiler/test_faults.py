"""A handler is chosen by a fault's kind, whatever the words of its message."""

import pytest

from compiler.data import make_string
from compiler.faults import FaultKind
from support import outcome, result


def test_a_message_carries_its_kind_and_prints_as_its_words():
    for kind in FaultKind:
        message = kind.message("no luck")
        assert (FaultKind.of(message), message.text) == (kind, '"no luck"')
    assert FaultKind.of(make_string("division by zero")) is FaultKind.OTHER


@pytest.mark.parametrize(
    ("expression", "kind"),
    [
        ("1 / 0", FaultKind.DIVISION_BY_ZERO),
        ("[|1|].(2)", FaultKind.BAD_INDEX),
        ("match 1 with 2 -> 0", FaultKind.NO_MATCH),
        ('failwith "division by zero"', FaultKind.FAILURE),
        ("compare succ pred", FaultKind.COMPARED_FUNCTION),
    ],
)
@pytest.mark.parametrize("machine", ["secd", "modern", "cesk"])
def test_each_machine_is_stuck_with_the_kind(machine, expression, kind):
    assert outcome(machine, expression, name="a.ml").last.fault.kind is kind


def test_a_name_that_sounds_like_a_fault_changes_nothing():
    source = "(define (|not supported| a) a) (guard (e (#t 'caught)) (apply |not supported| '(1 2)))"
    assert result("cesk", source, name="a.scm") == "caught"
