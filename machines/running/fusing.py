"""A faster loop for long runs, made from the very same rules. No machine needs this file to be understood.

Calling `select` and then a rule costs more than most rules do. So for a long run their source is pasted
into one function, with a local variable for each register:

    for each step:
        <select, with the rule's case for each `return` that names one, and `chosen = …` for the others>
        if chosen is <the most frequent rule>:
            if it is watched and the test holds: stop
            <the rule, with `r0, r1, … = …` for each `return`>
        elif …

The loop only ever stops between two steps. The end or an exception is then met again by the plain rules in `stepping`.
An exception that they do not raise too is reported as a fault. A machine that is loaded from outside gets no loop.
"""

from collections.abc import Callable, Sequence
from operator import add
from textwrap import indent
from typing import Any

from machines.abilities import Assigner
from machines.meter import METER
from machines.protocol import Machine, Rule, State, is_built_in
from machines.registers import Single, Stack
from machines.running.pasting import Paste
from machines.values import Env

# (machine, state, counts, watched, test, stop, conditions) → state, counts, whether the test held, what was raised
Loop = Callable[
    [Machine, State, list[int], Sequence[int], Callable[[int, State, Rule], bool], int, Any],
    tuple[State, list[int], bool, Exception | None],
]

_loops: dict[tuple[type[Machine], bool, str], Loop | None] = {}
_FRAME = """
def loop(self, state, counts, watched, test, stop, conditions):
    fired, is_hit = object(), False
    {registers} = state
    {counts} = none = [0] * len(counts)
    {watched} = watched
    {rules} = self.rules
    {members}
    env_filter, depth_at_most, passed = conditions.env_filter, conditions.depth_at_most, conditions.passed
    next_check, wake = conditions.next_check, 0 if conditions.next_check else stop
    kind, look, mark = conditions.marking or (None, None, None)
    seen = fired
    try:
        for turns, last in stretches(sum(counts), stop, {is_counted}):
            # Python makes no new object for a number up to 256, so each stretch counts from 0.
            counts, ({counts}), left = [*map(add, counts, ({counts}))], none, turns.__length_hint__
            for step in turns:
{sifting}
{select}
{cases}
                else:
                    break
            else:
                continue
            break
    except Hit:
        is_hit = True
    except Exception as failure:
        return ({registers}), [*map(add, counts, ({counts}))], False, failure
    return ({registers}), [*map(add, counts, ({counts}))], is_hit, None
"""
_SIFTING = """\
if env_filter:
{environment}
    if chosen is not seen{or_always}:
        seen = chosen
        if (env := chosen if type(chosen) is Env else None) not in passed and env_filter(env):
            break
if step >= wake and (wake := next_check(step, ({registers}))) <= step:
    break
if depth_at_most >= 0 and self.frame[0] <= depth_at_most:
    break"""
_CASE = """\
if watched_{number} and test({step}, ({registers}), rule_{number}):
    raise Hit
{body}
count_{number} += 1"""


class _Hit(Exception):
    pass


def can_have_one(machine: type[Machine]) -> bool:
    """With one register, all the work is inside the rules, and nothing would be gained."""
    return is_built_in(machine) and len(machine.registers) > 1


def fused_loop(
    machine: type[Machine], counts: Sequence[int], is_filtering: bool = False, marks: str = ""
) -> Loop | None:
    """The machine's loop, if it can have one. `counts` says which rules to look for first.

    One that `is_filtering` also stops at the conditions's env_filter, next_check and depth_at_most. `marks` is the quick test of its marking.
    """
    if (key := (machine, is_filtering, marks)) not in _loops:
        try:
            _loops[key] = fuse(machine, counts, is_filtering, marks) if can_have_one(machine) else None
        except OSError:  # installed without its source
            _loops[key] = None
    return _loops[key]


def made_loop(machine: type[Machine]) -> Loop | None:
    return _loops.get((machine, False, "")) or _loops.get((machine, True, ""))


def fuse(machine: type[Machine], counts: Sequence[int], is_filtering: bool = False, marks: str = "") -> Loop:
    outside: dict[str, Any] = {"stretches": METER.stretches, "Hit": _Hit, "Env": Env, "add": add}
    paste = Paste(machine, outside)
    state = "".join(f"{register}, " for register in paste.registers)
    cases = {
        rule: _CASE.format(
            step="step" if is_filtering or marks else "last - left()",
            number=rule.number,
            registers=state,
            body=_marking(machine, rule, paste, marks),
        )
        for rule in sorted(machine.rules, key=lambda rule: -counts[rule.number])
    }
    # The rules that select names come last: it may never give them in another way.
    select, named = paste.select({rule: f"{case}\nchosen = fired" for rule, case in cases.items()})
    chain = [("fired", "pass")] * bool(named)
    chain += [(f"rule_{rule.number}", cases[rule]) for rule in sorted(cases, key=lambda rule: rule in named)]
    or_always = " or True" * issubclass(machine, Assigner)  # a store may change a variable's value
    sifting = (
        _SIFTING.format(environment=indent(paste.environment(), "    "), or_always=or_always, registers=state)
        if is_filtering
        else ""
    )
    source = _FRAME.format(
        sifting=indent(sifting, " " * 16),
        is_counted=bool(is_filtering or marks),
        registers=state,
        members="; ".join(f"self_{name} = self.{name}" for name in paste.members),
        select=indent(select, " " * 16),
        cases=indent("el".join(f"if chosen is {name}:\n{indent(case, '    ')}\n" for name, case in chain), " " * 16),
        **{
            plural: "".join(f"{word}_{rule.number}, " for rule in machine.rules)
            for plural, word in (("counts", "count"), ("watched", "watched"), ("rules", "rule"))
        },
    )
    exec(compile(source, f"<{machine.name}>", "exec"), outside)
    loop: Loop = outside["loop"]
    return loop


def _marking(machine: type[Machine], rule: Rule, paste: Paste, test: str) -> str:
    """The rule, after which each value that it has made and that passes the test is marked."""
    before, after = list[str](), list[str]()
    for register, held in zip(machine.registers, paste.registers, strict=True) if test and rule.makes else ():
        if type(register) in (Single, Stack) and (callable(rule.makes) or register.name in rule.makes.split()):
            value = f"{held}[0]" if type(register) is Stack else held
            tests = [f"type({value}) is kind", test.format(value)]
            made = f"mark({value}, step + 1)"
            if type(register) is Stack:
                before.append(f"was_{held} = {held}")
                tests, made = [held, f"{held} is not was_{held}", *tests], f"{made}, {held}[1]"
            if callable(rule.makes):
                tests.append(f"{register.name!r} in rule_{rule.number}.makes(before).split()")
            after.append(f"if {' and '.join(tests)}: {held} = {made}")
    before += [f"before = {', '.join(paste.registers)}"] * (bool(after) and callable(rule.makes))
    return "\n".join([*before, paste.rule(rule), *after])
