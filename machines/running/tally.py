"""All that compiled code counts, as the fields of one integer, so that a run of instructions costs one addition."""

WIDTH = 20
MASK = (1 << WIDTH) - 1
MOST_STEPS = 2**18  # in one tally, so that no field overflows
ENVIRONMENT, CALL = 1, 1 << WIDTH
_FIRST_RULE = 2


def of_steps(steps: int, rules: int) -> int:
    """The steps are the top field, so tallies compare as their steps do."""
    return steps << WIDTH * (_FIRST_RULE + rules)


def of_rule(number: int, rules: int) -> int:
    return of_steps(1, rules) + (1 << WIDTH * (_FIRST_RULE + number))


def steps_in(tally: int, rules: int) -> int:
    return tally >> WIDTH * (_FIRST_RULE + rules)


def calls_in(tally: int) -> int:
    return tally >> WIDTH & MASK


def rules_in(tally: int, rules: int) -> list[int]:
    return [tally >> WIDTH * field & MASK for field in range(_FIRST_RULE, _FIRST_RULE + rules)]
