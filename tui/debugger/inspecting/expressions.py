"""An expression of the user's, evaluated on the side by the run's own machine, among the run's variables."""

import re
from collections.abc import Hashable
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

from compiler.notations.reading.items import Procedure, RunValues
from compiler.program import Program
from compiler.terms import Lambda
from compiler.text.diagnostics import InputError, did_you_mean
from machines.abilities import as_it_is_now
from machines.catalogue.advice import LOST_IDENTITY, may_lose_identity
from machines.catalogue.registry import Catalogue, lacking
from machines.protocol import Machine, State
from machines.running.budget import SIDE_STEPS, Budget
from machines.running.stepping import briefly_evaluated, failure_text
from machines.showing.display import Display
from machines.showing.results import ResultWriter
from machines.values import Cell, Closure, Env, LimitReached, Promise, Stuck
from tui.debugger.aside import WIDTH, ValueWriter, value_text, written
from tui.debugger.inspecting.frames import links

RESULT = "result"
_MOST_LISTED = 500


class UnknownName(InputError):
    def __init__(self, name: str) -> None:
        super().__init__(f"the program has no variable {name}")
        self.name = name


class NoValue(InputError):
    """The expression is stuck, or has not ended."""

    def __init__(self, reason: str, is_endless: bool) -> None:
        if is_endless:
            super().__init__(
                f"the expression has no value yet: {reason}", "`try EXPRESSION` debugs it as a run of its own"
            )
        else:
            super().__init__(f"the expression is stuck: {reason}", "the run is as it was")
        self.is_endless = is_endless
        self.in_brief = f"{'no value yet' if is_endless else 'stuck'}: {reason}"


class Scope(NamedTuple):
    """The variables that an expression sees."""

    env: Env | None
    result: Any = None  # of the call that has just returned
    top: Env | None = None  # the file's definitions, where `env` may lack some

    def find(self, machine: Machine, name: str) -> Any:
        value = self.result if name == RESULT and self.result is not None else machine.find(self.env, name)
        return machine.find(self.top, name) if value is None and self.top else value

    def names(self) -> list[str]:
        """Gives those that the source can spell, innermost first."""
        chain = islice(links(self.env or self.top), _MOST_LISTED)
        names = [*([RESULT] if self.result is not None else []), *(name for link in chain for name in link.names)]
        return [name for name in dict.fromkeys(names) if name[:1] not in ("(", "‹", "")]


class Expression:
    """It is compiled once for each set of its names that is in scope."""

    def __init__(self, machine: Machine, catalogue: Catalogue, text: str) -> None:
        self.machine = machine
        self._catalogue = catalogue
        self.text = text
        self.mentioned = sorted(name for name in {*machine.program.bound_names, RESULT} if _mentions(text, name))
        self._compiled: dict[tuple[str, ...], tuple[Program, State] | InputError] = {}

    def compiled(self, local: tuple[str, ...]) -> tuple[Program, State]:
        if local not in self._compiled:
            try:
                self._compiled[local] = self._compile(local)
            except InputError as error:
                self._compiled[local] = error
        if isinstance(found := self._compiled[local], InputError):
            raise found.with_traceback(None)
        return found

    def _compile(self, local: tuple[str, ...], run: RunValues | None = None) -> tuple[Program, State]:
        kind, whole = type(self.machine), self.machine.program
        program = whole.expression(self.text, local, run)
        if free := sorted(program.free_names - whole.free_names):
            raise UnknownName(free[0])
        if missing := lacking(kind, program):
            hint = next(
                filter(None, map(whole.binding_elsewhere, self.text.replace("(", " ").replace(")", " ").split())), None
            )
            raise InputError(f"{kind.name} has no rules for {missing[0].value}", hint or "`machine` lists the others")
        return program, self._catalogue.start(kind, program).start()

    def value(self, scope: Scope, now: State, writer: ResultWriter) -> Any:
        """The machine must be `aside`. It may raise `InputError`, `Stuck` or `LimitReached`."""
        variables = self._variables(scope)
        program, start = self.compiled(tuple(variables))
        if program.calls_a_variable:
            program, start = self._compile(tuple(variables), self._values_of_the_run(variables, scope))
            variables = {**(program.given or {})}
        return writer.run(self.machine.start_in_scope(start, {name: variables[name] for name in program.open_in}, now))

    def _values_of_the_run(self, variables: dict[str, Any], scope: Scope) -> RunValues:
        machine = self.machine

        def variable(env: Env | None, name: str) -> tuple[Hashable, Any] | None:
            link = next((each for each in links(env) if name in each.names), None)
            value = None if link is None else machine.bound_in(link, name)
            return None if link is None or value is None else (link.label, value)

        def procedure(value: Any) -> Procedure | None:
            value = value if machine.by_value else briefly_evaluated(machine, value, SIDE_STEPS)[0]
            if type(value) is not Closure or not isinstance(value.term, Lambda):
                return None
            identity = id(value.term), value.env and value.env.label
            return Procedure(identity, value.term.span, value.term.name, partial(variable, value.env))

        bound = {name: variable(scope.env, name) or variable(scope.top, name) for name in variables}
        named = {
            name: (binding[0] if binding and name != RESULT else name, variables[name])
            for name, binding in bound.items()
        }
        return RunValues(named, procedure, partial(as_it_is_now, machine))

    def check(self) -> None:
        """Refuses an expression that could have a value nowhere in the program."""
        program = self.machine.program
        try:
            self.compiled(tuple(name for name in self.mentioned if not program.function_named(name)))
        except UnknownName as unknown:
            hint = program.binding_elsewhere(unknown.name) or did_you_mean(unknown.name, sorted(program.bound_names))
            raise InputError(str(unknown), hint or "check its spelling") from None

    def text_at(self, display: Display, scope: Scope, budget: Budget, most_steps: int = SIDE_STEPS) -> str:
        """Gives its value in words. It raises `NoValue`, or another `InputError` if a name is not in scope."""
        machine, moment = display.machine, display.moment
        if (value := scope.find(machine, self.text)) is not None:
            with budget.share(most_steps) as share:
                return value_text(machine, moment, value, share)
        with machine.aside(), budget.share(most_steps) as share:
            writer = ValueWriter(machine, share, WIDTH)
            try:
                return written(writer, self.value(scope, moment.state, writer))
            except Stuck as stuck:
                raise NoValue(Display(machine, moment._replace(clock=machine.clock)).fault_text(stuck), False) from None
            except LimitReached as limit:
                most = min(most_steps, budget.limits.steps or most_steps)
                raise NoValue(
                    f"it takes more than {most:,} steps" if share.spent >= most else str(limit), True
                ) from None
            except InputError:
                raise
            except Exception as error:  # in a loaded machine's `start`
                raise InputError(f"{machine.name} {failure_text(error)}", "mend the Python there") from None

    def notes(self) -> list[str]:
        """Gives notes on what may make its last value differ from the one in Guile or OCaml."""
        programs = [self.machine.program, *(each[0] for each in self._compiled.values() if isinstance(each, tuple))]
        return (
            [LOST_IDENTITY]
            if self._compiled and any(may_lose_identity(self.machine, program) for program in programs)
            else []
        )

    def _variables(self, scope: Scope) -> dict[str, Any]:
        values = {name: scope.find(self.machine, name) for name in self.mentioned}
        return {name: value for name, value in values.items() if self._is_taken(name, value)}

    def _is_taken(self, name: str, value: Any) -> bool:
        function = (value.source or value.value) if type(value) is Promise else value
        if type(function) is Closure:
            program, term = self.machine.program, function.term
            # The library may have this name in a form for just some numbers of arguments.
            is_the_librarys = term.span.is_in_library and getattr(term, "name", "") == name and not program.curried
            if is_the_librarys or term.span == program.function_named(name):
                return False
        return value is not None and type(value) is not Cell


def _mentions(text: str, name: str) -> bool:
    """It may say yes too often. ML's `map` is `List.map` where that is open, and λ notation's `xy` may be two names."""
    return name in text and (not name.isalnum() or len(name) == 1 or bool(re.search(rf"(?<![^\W\dλΛ]){name}\b", text)))


def _not_in_scope(name: str, scope: Scope) -> InputError:
    visible = scope.names()
    if any(link.names == ("",) for link in islice(links(scope.env), 100)):
        reason = "a call has bound more items than the program has variables"
        return InputError(f"cannot tell which item of the environment is {name}", reason)
    hint = f"in scope: {', '.join(visible[:20])}" if visible else "no variable is in scope at this step"
    return InputError(f"{name} is not in scope here", hint)


def printed(display: Display, catalogue: Catalogue, text: str, scope: Scope, budget: Budget) -> tuple[str, list[str]]:
    """Gives what `print` says, and its notes."""
    program, expression = display.machine.program, Expression(display.machine, catalogue, text)
    try:
        return expression.text_at(display, scope, budget), expression.notes()
    except UnknownName as unknown:
        raise _not_in_scope(unknown.name, scope) from None
    except NoValue:
        raise
    except InputError:
        if hint := program.binding_elsewhere(text):
            raise InputError(f"{text} is not in scope here", hint) from None
        if text in program.bound_names:
            raise _not_in_scope(text, scope) from None
        raise
