"""Why a state is stuck, and what a line's variables stand for."""

from typing import Any

from machines.protocol import State
from machines.showing.display import Display
from machines.tables.compiling import Miss
from machines.tables.engine import Compiled, Engine
from machines.tables.operations import Scratch
from machines.tables.statements import Test
from machines.tables.syntax import Clause, Kind, Line, Node, Table, stem_of
from machines.tables.values import Map
from machines.values import LimitReached, Stuck

_PLACES = ("on top of", "second on", "third on", "fourth on", "fifth on", "sixth on")
_MOST_NAMED = 3
_NO_RESULT = {
    **dict.fromkeys((Kind.RUN, Kind.ITEM), "its run has no such items"),
    Kind.UPDATE: "{0} is no map, or {1} cannot be a key",
    Kind.SUBSTITUTE: "{1} is no variable with a name",
    Kind.CONCAT: "{0} is no list",
    Kind.INDEX: "{0} is no index",
    **dict.fromkeys((Kind.LAMBDA, Kind.LET, Kind.LETREC), "{0} is no variable"),
}


class Reason:
    """A `Stuck` in the making. The table's own text is no template."""

    def __init__(self) -> None:
        self.text = ""
        self.values: list[Any] = []

    def say(self, text: str) -> None:
        self.text += text.replace("{", "{{").replace("}", "}}")

    def show(self, template: str, *values: Any) -> None:
        self.text += template.format(*(f"{{{len(self.values) + at}}}" for at in range(len(values))))
        self.values += values

    def stuck(self) -> Stuck:
        return Stuck(self.text, *self.values or [0])


def nearest(engine: Engine, run: Scratch, lines: list[Compiled], state: State) -> tuple[Compiled | None, Stuck]:
    """Gives the rule that gets furthest before it fails, and why it and the next best do."""
    table, control, misses = engine.table, engine.layout.control, []
    for compiled in lines:
        try:
            miss = engine.explained(run, compiled.line, state)
        except (Stuck, LimitReached):
            continue
        unmatched = run.unmatched
        is_for_a_value = compiled.line.left[control].kind in (Kind.TRUTH, Kind.NUMBER, Kind.VARIABLE)
        if isinstance(miss, Miss) and (miss.test.register != control or (is_for_a_value and len(state) > 1)):
            misses.append((_nearness(engine, run, compiled.line, state, miss), compiled, miss, unmatched))
    misses = [each for each in misses if each[2].test.register != control or each[0][1] >= len(state)]
    misses.sort(key=lambda each: each[0], reverse=True)
    best = [each for each in misses if each[0][:2] == misses[0][0][:2]]
    is_a_rule_as_near = any(each[1].number >= 0 and each[0] == misses[0][0] for each in best)
    best = [each for each in best if each[1].number >= 0 or not is_a_rule_as_near][:_MOST_NAMED]
    reason = Reason()
    if not best:
        name, content = table.registers[control].name, state[control]
        is_list = type(content) is list
        reason.say("no rule takes ")
        reason.show("{0}", content[0] if is_list else content)
        reason.say(f" {'on top of' if is_list else 'in'} {name}")
    for position, (_, compiled, miss, unmatched) in enumerate(best):
        reason.say("; " if position else "")
        why(reason, table, compiled.line, miss, state, unmatched)
    return next((each[1] for each in best if each[1].number >= 0), None), reason.stuck()


def _nearness(engine: Engine, run: Scratch, line: Line, state: State, miss: Miss) -> tuple[int, ...]:
    """The fewer registers fail, and the more of them are matched by more than a variable, the nearer."""
    fits = [engine.fits(run, line, place, state) for place in range(len(state))]
    telling = [
        fit and node.top.kind not in (Kind.VARIABLE, Kind.ANYTHING) for fit, node in zip(fits, line.left, strict=True)
    ]
    counter = engine.layout.counter
    control = engine.layout.control
    is_a_mere_test = line.left[control].kind is Kind.TRUTH and sum(fits) < len(fits) - 1
    is_for_this = telling[control] and not is_a_mere_test
    is_for_this = is_for_this if counter is None else engine.fits_the_code(run, line, counter, state)
    return is_for_this, sum(fits) + sum(telling), len(miss.passed)


def why(reason: Reason, table: Table, line: Line, miss: Miss, state: State, unmatched: Any) -> None:
    about, values = miss.test.about, miss.values
    reason.say(f"{line.name} needs ")
    if isinstance(about, Clause):
        reason.say(f"`{table.excerpt(about)}`, but ")
        reason.show("the two are {0} and {1}", *values)
    elif miss.test.register is not None and line.role != "start":
        _in_a_register(reason, table, line, miss.test, values, state)
    elif any(about is node for node in line.matched()):
        whole = next(each for each in line.patterns() if any(about is node for node in each.walk()))
        reason.say(f"a match for `{table.excerpt(whole)}`, but ")
        reason.show("has {0}" if about is whole else "a part is {0}", values[0])
        reason.say(_class_note(table, about))
    else:
        reason.say(f"`{table.excerpt(about)}`, but ")
        if about.kind is Kind.CALL:
            no_equation(reason, *unmatched)
        elif about.kind in _NO_RESULT:
            reason.show(_NO_RESULT[about.kind], *values)
        else:
            is_searched = values[0] is None or type(values[0]) in (list, Map)
            reason.show(
                "{0} has no entry for {1}" if is_searched else "{0} is no list, map or fitting primitive", *values
            )


def no_equation(reason: Reason, function: str, arguments: tuple[Any, ...]) -> None:
    name, brackets = (function[:-2], "⟦⟧") if function.endswith("⟦⟧") else (function, "()")
    reason.say(f"no equation gives a result for {name}{brackets[0]}")
    reason.show(", ".join(f"{{{at}}}" for at in range(len(arguments))), *arguments)
    reason.say(brackets[1])


def _in_a_register(reason: Reason, table: Table, line: Line, test: Test, values: tuple[Any, ...], state: State) -> None:
    assert test.register is not None and isinstance(test.about, Node)
    name, pattern, content = table.registers[test.register].name, line.left[test.register], state[test.register]
    items = pattern.items()[0]
    if test.item >= len(items):
        reason.say(f"`{table.excerpt(pattern)}` in {name}, which is ")
        reason.show("{0}", content)
    else:
        place = _PLACES[test.item] if test.item < len(_PLACES) else f"{test.item + 1} down on"
        reason.say(f"`{table.excerpt(items[test.item])}` {place} {name}, ")
        for _ in range(test.item):
            content = content[1]
        if type(content) is list:
            reason.show("which is {0}", content[0])
        elif content is None:
            reason.say("which is empty" if not test.item else "which has nothing there")
        else:
            reason.show("but {0} is no list", content)
    if len(values) == 2:
        reason.say(f", and {test.about.name} cannot be both ")
        reason.show("{1} and {0}", *values)
    else:
        reason.say(_class_note(table, test.about))


def _class_note(table: Table, node: Node) -> str:
    choices = table.classes.get(node.letter) if node.kind is Kind.VARIABLE else None
    return f" ({node.letter} ::= {' | '.join(map(table.excerpt, choices))})" if choices else ""


def bindings_sentence(values: dict[str, Any], display: Display) -> str:
    """The variables that the line looks at come first, and get more room than the rests that it hands on."""
    rests = {name for name in values for register in display.machine.registers if stem_of(name) == register.name}
    names = sorted(values, key=lambda name: name in rests)
    texts = [f"{name} = {display.text(values[name], 16 if name in rests else 32)}" for name in names]
    return f"Here {', '.join(texts)}." if texts else ""
