"""A quiz: which rule fires next, and then what it changes. Wrong choices are what other rules, or slips, would give."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from random import Random
from typing import Any, NamedTuple

from compiler.text.diagnostics import InputError
from machines.protocol import Rule, State
from machines.registers import Environment, Register, Stack
from machines.running.stepping import at
from machines.showing.display import Display
from machines.showing.explain import explain
from tui.debugger.history.timeline import Timeline
from tui.debugger.inspecting.dialogue import Dialogue

LETTERS = "abcd"
_ENTRIES, _WIDTH = 3, 34  # of a register, in a choice


class Choice(NamedTuple):
    text: str
    flaw: str | None = None  # why it is wrong, unless it is right
    rule: Rule | None = None


class Question(NamedTuple):
    text: str
    choices: list[Choice]
    register: Register | None = None  # None asks for the rule


class Quiz(Dialogue):
    leaving = "quiz off"
    hides_rule = True

    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline
        self._machine = timeline.machine
        self._asked: Counter[str] = Counter()
        self._right: Counter[str] = Counter()
        self.feedback = ""  # on the last answer
        self.was_right = True
        self.question = self.ask_for_the_rule()

    def commands_by_key(self) -> dict[str, str]:
        return {key: f"answer {letter}" for number, letter in enumerate(LETTERS, 1) for key in (letter, str(number))}

    @property
    def _rule(self) -> Rule:
        assert self._timeline.now.rule is not None
        return self._timeline.now.rule

    @property
    def total(self) -> str:
        return f"{self._right.total()} of {self._asked.total()} right"

    def score(self) -> list[str]:
        names = [rule.name for rule in self._machine.rules if self._asked[rule.name]]
        width = max(map(len, names), default=0)
        return [f"Score: {self.total}", *(f"  {n:<{width}}  {self._right[n]} of {self._asked[n]}" for n in names)]

    def answer(self, word: str) -> bool:
        """Takes an answer by its letter, or a rule by its name. It says whether the step is over."""
        question, rule = self.question, self._rule
        named = [self._as_choice(each) for each in self._machine.rules if each.name.lower() == word.lower()]
        lettered = [choice for letter, choice in zip(LETTERS, question.choices, strict=False) if letter == word.lower()]
        chosen = [*lettered, *([] if question.register else named)]
        if not chosen:
            letters = ", ".join(LETTERS[: len(question.choices)])
            raise InputError(f"`{word}` is none of the choices" if word else "answer what?", f"write one of {letters}")
        self.was_right, right = chosen[0].flaw is None, next(each for each in question.choices if each.flaw is None)
        self._asked[rule.name] += 1
        self._right[rule.name] += self.was_right
        following = None if question.register else self._ask_for_a_change()
        self.feedback = "Right." if self.was_right else f"No: {chosen[0].flaw}. It is {right.text}."
        if not (self.was_right or following):  # before that, the sentence would give the next answer away
            self.feedback += " " + explain(self._machine, self._timeline.now)
        self.question = following or question
        return following is None

    def ask_for_the_rule(self) -> Question:
        """The other choices are of the same family, or would fit the state's shape."""
        rule, now, random = self._rule, self._timeline.now, self._random()
        fitting = {each for each, _ in self._outcomes(now.state)}

        def likeness(other: Rule) -> float:
            is_family = other.name[0] == rule.name[0] and other.name[0].isdigit()
            return (
                (3 if is_family else 0)
                + (2 if other in fitting else 0)
                + bool(now.counts[other.number])
                - other.extension
                + random.random()
            )

        others = sorted((each for each in self._machine.rules if each is not rule), key=likeness, reverse=True)
        chosen = sorted([rule, *others[: len(LETTERS) - 1]], key=lambda _: random.random())
        return Question("Which rule fires next?", [self._as_choice(each) for each in chosen])

    def _as_choice(self, rule: Rule) -> Choice:
        before, _, after = rule.schema.partition(" →")
        needs = f"{rule.name} is for {before} {after.partition('  ')[2]}".strip()
        return Choice(f"{rule.name} ({rule.summary})", None if rule is self._rule else needs, rule)

    def _ask_for_a_change(self) -> Question | None:
        """Asks about the register that is most worth asking for: one with a new value, and that is not the control."""
        state, rule, random = self._timeline.now.state, self._rule, self._random()
        outcomes, before = dict(self._outcomes(state)), self._texts(state)
        slips = [(flaw, texts) for flaw, texts in self._slips(state) if texts]
        others = [
            (f"that is what {other.name} would give", texts) for other, texts in outcomes.items() if other is not rule
        ]
        random.shuffle(others)
        makes = rule.makes if isinstance(rule.makes, str) else rule.makes(state)
        questions = []
        for place, register in enumerate(self._machine.registers):
            if rule not in outcomes or (right := outcomes[rule][place]) == before[place]:
                continue
            wrong = {right: ""}
            for flaw, texts in [
                *slips[:1],
                *others[:2],
                *slips[1:],
                (f"{register.name} does not stay as it is", before),
                *others[2:],
            ]:
                wrong.setdefault(texts[place], flaw)
            for text in _in_another_environment(right, before):
                wrong.setdefault(text, "that has another environment")
            wrong.setdefault("[]", f"{register.name} is not empty then")
            choices = [Choice(text, flaw or None) for text, flaw in list(wrong.items())[: len(LETTERS)]]
            worth = (
                1.5 * len(choices)
                + (register.name in makes.split())
                - (2 if register.control and len(state) > 1 else 0)
                + 2 * random.random()
            )
            text = f"{rule.name} fires. What does {register.name} hold after it?"
            questions.append((worth, Question(text, random.sample(choices, len(choices)), register)))
        return max(questions, key=lambda each: each[0])[1] if questions else None

    def _outcomes(self, state: State) -> Iterator[tuple[Rule, list[str]]]:
        """Gives what each rule would make of a state, if it can be forced on it."""
        for rule in self._machine.rules:
            if texts := self._after(rule, state):
                yield rule, texts

    def _after(self, rule: Rule, state: State, change: Any = None) -> list[str] | None:
        machine = at(self._machine, self._timeline.now)
        truth = machine.met_another_truth
        with machine.aside(), suppress(Exception):  # a rule that does not apply may fail in any way
            try:
                after = rule.fire(machine, state)
                texts = self._texts(change(after) if change else after, machine.clock)
            finally:
                machine.met_another_truth = truth
            return None if any(re.search(r"raised \w+Error|cannot be shown", text) for text in texts) else texts
        return None

    def _slips(self, state: State) -> Iterator[tuple[str, list[str] | None]]:
        stacks = [isinstance(register, Stack) for register in self._machine.registers]

        def on_stacks(change: Any) -> Any:
            return lambda after: tuple(
                change(new, old) if is_stack and type(new) in (tuple, list) else new
                for is_stack, new, old in zip(stacks, after, state, strict=True)
            )

        for place in (
            place for place, is_stack in enumerate(stacks) if is_stack and not self._machine.registers[place].control
        ):
            swapped = (*state[:place], _swapped(state[place], None), *state[place + 1 :])
            yield "that has the operands swapped", self._after(self._rule, swapped)
        for place, register in enumerate(self._machine.registers):
            if isinstance(register, Environment):
                yield (
                    f"that has lost {register.name}",
                    self._after(self._rule, (*state[:place], None, *state[place + 1 :])),
                )
        yield "that has the top two in the wrong order", self._after(self._rule, state, on_stacks(_swapped))
        yield (
            "that leaves what the rule takes off",
            self._after(self._rule, state, on_stacks(lambda new, old: type(new)((new[0], old)))),
        )
        yield "that lacks the top entry", self._after(self._rule, state, on_stacks(lambda new, old: new[1]))
        yield (
            "that has lost what stands under the top",
            self._after(self._rule, state, on_stacks(lambda new, old: type(new)((new[0], None)))),
        )

    def _texts(self, state: State, clock: Any = None) -> list[str]:
        now = self._timeline.now
        display = Display(self._machine, now._replace(state=state, clock=clock or now.clock))
        width = _WIDTH if len(state) > 1 else 2 * _WIDTH
        return [
            register.joined(display.shortened(register, _ENTRIES, width)) or "[]"
            for register in self._machine.registers
        ]

    def _random(self) -> Random:
        return Random(f"{self._machine.program.source.text[:200]} {self._timeline.now.step} {self._asked.total()}")


def _in_another_environment(text: str, before: list[str]) -> Iterator[str]:
    """Picks an environment that the state has at hand, or the empty one."""
    if found := re.search(r"\bE[0-9]+\b", text):
        for label in dict.fromkeys([*re.findall(r"\bE[0-9]+\b", " ".join(before)), "E0"]):
            yield text[: found.start()] + label + text[found.end() :]


def _swapped(stack: Any, _: Any) -> Any:
    kind = type(stack)
    return kind((stack[1][0], kind((stack[0], stack[1][1])))) if kind in (tuple, list) and stack[1] else stack
