"""Breakpoint conditions, parsed into closures. Nothing here is handed to Python's `eval`.

condition  = both ("or" both)*
both       = negation ("and" negation)*
negation   = "not" negation | "(" condition ")" | operand (comparison operand)?
operand    = variable | constant | "step" | "len" "(" register ")" | an expression in the program's notation
"""

import operator
import re
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from compiler.data import is_false
from compiler.notations.lambda_.names import CONSTANTS
from compiler.notations.reading.sexpr import read_datum
from compiler.reals import number_of
from compiler.records import Record
from compiler.terms import Const
from compiler.text.diagnostics import InputError, did_you_mean
from compiler.text.source import Source
from machines.catalogue.registry import Catalogue
from machines.protocol import Machine, State
from machines.registers import Register
from machines.running.stop_conditions import ANY_ARGUMENTS, ArgumentFilter, EnvFilter, NextCheck
from machines.values import Env, LimitReached, Stuck
from tui.debugger.aside import STEPS_TO_START, UNSURE, Aside
from tui.debugger.inspecting.expressions import RESULT, Expression, Scope, UnknownName
from tui.debugger.stopping.forecasts import Comparison, Length, QuickEvaluator, next_check_of_step, quick_evaluator

_Operand = Callable[[int, State, Scope], Any]

_TOKEN = re.compile(
    r""""(?:[^"\\]|\\.)*"|'[^\\']'|\#\\.|[-|]>|<>|[<>=!]=|[<>=()\[\]]|(?:(?![-|]>)[^\s<>=!()\[\]])+|\S"""
)
_WORD = re.compile(r"[^\s()]+")
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_ON_NUMBERS = {"==": operator.eq, "=": operator.eq, "!=": operator.ne, "<>": operator.ne, **_ORDERS}
_COMPARISONS = {*_ON_NUMBERS}
_MIRRORED = str.maketrans("<>", "><")
_MOST_TOKENS = 200
_EXAMPLE = "write, say, N == 3, or len(D) > 100 and not X == 'A"


class Condition(NamedTuple):
    holds: Callable[[int, State, Scope], bool]
    env_filter: EnvFilter | None = (
        None  # a quick test, which is false for an environment only if the condition never holds there
    )
    argument_filters: tuple[ArgumentFilter, ...] = ANY_ARGUMENTS
    next_check: NextCheck | None = None  # it does not hold before that rings


def parse_condition(text: str, machine: Machine, catalogue: Catalogue, aside: Aside, at_return: bool) -> Condition:
    return _Parser(machine, catalogue, aside, at_return).condition(text.strip())


def find_register(machine: Machine, name: str) -> Register:
    for register in machine.registers:
        if register.name.lower() == name.lower():
            return register
    names = ", ".join(register.name for register in machine.registers)
    raise InputError(f"{machine.name} has no register {name}", f"it has {names}")


class _Parser:
    """Cuts a text at the words and signs that stand outside all brackets. What is left is for the reader."""

    def __init__(self, machine: Machine, catalogue: Catalogue, aside: Aside, at_return: bool) -> None:
        self.machine = machine
        self.catalogue = catalogue
        self.aside = aside
        self.at_return = at_return
        self.names = machine.program.bound_names | ({RESULT} if at_return else set())
        self._constants: dict[_Operand, Any] = {}
        self._variables: dict[_Operand, str] = {}
        self._evaluators: dict[_Operand, QuickEvaluator] = {}
        self._next_checks: dict[_Operand, Callable[[Comparison, int], NextCheck]] = {}

    def condition(self, text: str) -> Condition:
        tokens = _outer_tokens(text, self.names)
        if len(tokens) > _MOST_TOKENS or text.startswith("(" * _MOST_TOKENS):
            raise InputError("the condition is too long", "split it over several breakpoints")
        for word, join in (("or", any), ("and", all)):
            if cuts := [token for token in tokens if token[0].lower() == word]:
                return _joined(join, [self.condition(part) for part in _between(text, cuts)])
        if tokens and tokens[0][0].lower() == "not":
            negated = self.condition(text[tokens[0].end() :].strip())
            return Condition(lambda step, state, scope: not negated.holds(step, state, scope))
        signs = [token for token in tokens if token[0] in _COMPARISONS]
        if len(signs) > 1:
            raise InputError(f"the condition does not end at `{signs[1][0]}`", _EXAMPLE)
        if signs:
            sign, (left, right) = signs[0][0], map(self._operand, _between(text, signs))
            return Condition(
                lambda step, state, scope: self._compare(sign, left(step, state, scope), right(step, state, scope)),
                self._env_filter(sign, left, right),
                self._argument_filters(sign, left, right),
                self._next_check(sign, left, right),
            )
        return self._alone(text, is_bracketed=[token[0] for token in tokens] == ["("])

    def _alone(self, text: str, is_bracketed: bool) -> Condition:
        """Brackets group a condition, or are those of a call."""
        inner = text[1:-1].strip()
        if is_bracketed:
            words = [token[0].lower() for token in _outer_tokens(inner, self.names)]
            is_joined = not {*_COMPARISONS, "and", "or"}.isdisjoint(words[1:])
            if is_joined or words[:1] == ["not"] or len(words) == 1:
                try:
                    return self.condition(inner)
                except InputError:
                    with suppress(InputError):
                        return self._holding(text)
                    raise
        return self._holding(text)

    def _holding(self, text: str) -> Condition:
        operand = self._operand(text)
        evaluate = self._evaluators.get(operand)
        return Condition(
            lambda step, state, scope: _is_true(operand(step, state, scope)),
            evaluate and (lambda env: _is_true(evaluate(env))),
        )

    def _operand(self, text: str) -> _Operand:
        machine = self.machine
        if not text:
            raise InputError("the condition lacks a value", _EXAMPLE)
        if text in self.names:

            def variable(step: int, state: State, scope: Scope) -> Any:
                return self.aside.evaluated(scope.find(machine, text))

            if not (self.at_return and text == RESULT):  # which is in no environment
                self._variables[variable], self._evaluators[variable] = text, partial(self.aside.peek, text)
            return variable
        if text == "step":
            self._next_checks[_the_step] = next_check_of_step
            return _the_step
        found = re.fullmatch(r"len\s*\(\s*([^\s()]+)\s*\)", text)
        if found and ("len" not in self.names or any(each.name == found[1] for each in machine.registers)):
            length = Length(machine, find_register(machine, found[1]))

            def measured(step: int, state: State, scope: Scope) -> int:
                return length.of(state)

            self._next_checks[measured] = length.next_check
            return measured
        constant = None if machine.program.notation.library else self._constant(text)
        return self._expression(text) if constant is None else self._always(constant)

    def _always(self, value: Any) -> _Operand:
        def constant(step: int, state: State, scope: Scope) -> Any:
            return value

        self._constants[constant], self._evaluators[constant] = value, lambda env: value
        return constant

    def _env_filter(self, sign: str, left: _Operand, right: _Operand) -> EnvFilter | None:
        """Gives the filter for a comparison whose sides can be evaluated quickly."""
        if left not in self._evaluators or right not in self._evaluators:
            return None
        first, second, on_numbers = self._evaluators[left], self._evaluators[right], _ON_NUMBERS[sign]
        is_fixed, constant = right in self._constants, self._constants.get(right)

        def may_hold(env: Env | None) -> bool:
            a, b = first(env), constant if is_fixed else second(env)
            if isinstance(a, int) and isinstance(b, int):
                return bool(on_numbers(a, b))
            return a is UNSURE or b is UNSURE or type(a) is type(b) in (tuple, Record) or self._compare(sign, a, b)

        return may_hold

    def _next_check(self, sign: str, left: _Operand, right: _Operand) -> NextCheck | None:
        """Gives the next check for a comparison of the step, or of a register's length, with an integer."""
        if left in self._constants:
            left, right, sign = right, left, sign.translate(_MIRRORED) if sign != "<>" else sign
        number = self._constants.get(right)
        return (
            self._next_checks[left](_ON_NUMBERS[sign], int(number))
            if left in self._next_checks and isinstance(number, int)
            else None
        )

    def _argument_filters(self, sign: str, left: _Operand, right: _Operand) -> tuple[ArgumentFilter, ...]:
        name, number = self._variables.get(left), self._constants.get(right)
        return (
            (ArgumentFilter(None, name, _ON_NUMBERS[sign], number),)
            if name and isinstance(number, int)
            else ANY_ARGUMENTS
        )

    def _constant(self, word: str) -> Any:
        """Reads a constant in Lispkit and λ notation, where a symbol of the source needs no quote mark.

        None if it is more than that.
        """
        program = self.machine.program
        if word in CONSTANTS:
            return CONSTANTS[word]
        is_literal = re.fullmatch(r"""'\(.*\)|'\S+|".*"|[+-]?[0-9]+|NIL|T|F""", word)
        in_source = re.search(rf"(?<![^\s(.']){re.escape(word)}(?![^\s).])", program.source.plain)
        if is_literal or (word.isalnum() and in_source):
            return read_datum(Source("the condition", word.removeprefix("'")))
        if word.isidentifier():
            raise self._unknown(word)
        return None

    def _unknown(self, name: str) -> InputError:
        hint = (
            self.machine.program.binding_elsewhere(name)
            or did_you_mean(name, sorted(self.names))
            or f"write '{name} for the symbol"
        )
        return InputError(f"the program has no variable {name}", hint)

    def _expression(self, text: str) -> _Operand:
        expression, aside = Expression(self.machine, self.catalogue, text), self.aside
        local = [name for name in expression.mentioned if name in self.names]
        try:
            program, _ = expression.compiled(
                tuple(name for name in local if not self.machine.program.function_named(name))
            )
        except UnknownName as unknown:
            raise self._unknown(unknown.name) from None
        if isinstance(constant := program.term, Const):
            return self._always(constant.value)

        def value(step: int, state: State, scope: Scope) -> Any:
            with suppress(InputError, Stuck, LimitReached):
                aside.writer().budget.charge(STEPS_TO_START)
                return aside.evaluated(expression.value(scope, state, aside.writer()))
            return None

        if not (self.at_return and RESULT in program.open_in) and (
            evaluate := quick_evaluator(program, self.machine, aside)
        ):
            self._evaluators[value] = evaluate
        return value

    def _compare(self, sign: str, a: Any, b: Any) -> bool:
        """Gives False if a side has no value here, an order is asked of what is no number, or it takes too long."""
        if a is None or b is None:
            return False
        x, y = number_of(a), number_of(b)
        if x is not None and y is not None:
            return bool(_ON_NUMBERS[sign](x, y))
        return sign not in _ORDERS and self.aside.are_equal(a, b) is (sign in ("=", "=="))


def _joined(join: Callable[[Any], bool], parts: list[Condition]) -> Condition:
    env_filters = [part.env_filter for part in parts if part.env_filter]
    has_filter = bool(env_filters) if join is all else len(env_filters) == len(parts)
    argument_filters = [part.argument_filters for part in parts]
    next_checks = [part.next_check for part in parts if part.next_check]
    has_next_check, choose = (bool(next_checks), max) if join is all else (len(next_checks) == len(parts), min)
    return Condition(
        lambda step, state, scope: join(part.holds(step, state, scope) for part in parts),
        (lambda env: join([env_filter(env) for env_filter in env_filters])) if has_filter else None,
        next((each for each in argument_filters if each != ANY_ARGUMENTS), ANY_ARGUMENTS)
        if join is all
        else sum(argument_filters, ()),
        _chosen(choose, next_checks) if has_next_check else None,
    )


def _chosen(choose: Callable[[list[int]], int], checks: list[NextCheck]) -> NextCheck:
    return checks[0] if len(checks) == 1 else lambda step, state: choose([check(step, state) for check in checks])


def _is_true(value: Any) -> bool:
    return value is not None and not is_false(value)


def _the_step(step: int, state: State, scope: Scope) -> int:
    return step


def _between(text: str, cuts: list[re.Match[str]]) -> list[str]:
    edges = [0, *(edge for cut in cuts for edge in cut.span()), len(text)]
    return [text[start:end].strip() for start, end in zip(edges[::2], edges[1::2], strict=True)]


def _outer_tokens(text: str, names: Collection[str]) -> list[re.Match[str]]:
    """Gives the tokens outside all brackets.

    A bracketed part is listed by its opener, and a name may have any sign in it.
    """
    tokens, position, depth = [], 0, 0
    while token := _TOKEN.search(text, position):
        word = _WORD.match(text, token.start())
        token = word if word and word[0] in names else token
        if depth == 0:
            tokens.append(token)
        position, depth = token.end(), depth + (token[0] in ("(", "[")) - (token[0] in (")", "]"))
        if depth < 0:
            raise InputError(f"the condition does not end at `{token[0]}`", _EXAMPLE)
    if depth:
        raise InputError("the condition lacks a )", _EXAMPLE)
    return tokens
