"""Shapiro's algorithmic debugging: a wrong call whose own calls are all right has the fault in its body.

The suspects are the calls under the innermost one that is known to be wrong, but for those under a right one. Each
question is about the call that has nearest to half of them under it.
"""

from typing import Any, NamedTuple

from compiler.faults import FaultKind
from compiler.text.diagnostics import InputError
from compiler.text.source import Span
from machines.comparing import are_equal
from machines.frames import NUMBER, calls_in, parameters
from machines.protocol import State
from machines.running.budget import Budget
from machines.running.stepping import Watch, advance, at
from machines.values import Closure, Stuck
from tui.debugger.aside import WIDTH, arguments_of
from tui.debugger.history.call_tree import Call, CallTree, Lookup, way_out
from tui.debugger.history.tail_positions import tail_positions
from tui.debugger.history.timeline import Work
from tui.debugger.inspecting.dialogue import Dialogue

_STEPS_A_SLICE = 2000


class Answer(NamedTuple):
    call: Call
    is_right: bool


class Branch(NamedTuple):
    step: int  # the first one in it
    span: Span


class _Suspects(NamedTuple):
    wrong: Call | None = None  # None is the whole run
    cleared: tuple[range, ...] = ()  # the numbers of right calls, with all under them

    def count_in(self, numbers: range) -> int:
        return len(numbers) - sum(
            len(range(max(each.start, numbers.start), min(each.stop, numbers.stop))) for each in self.cleared
        )

    def middle_of(self, numbers: range) -> int:
        number = numbers.start + (self.count_in(numbers) - 1) // 2
        for each in sorted(self.cleared, key=lambda each: each.start):
            number += len(each) if numbers.start <= each.start <= number else 0
        return number


class Hunt(Dialogue):
    leaving = "hunt off"

    def __init__(self, tree: CallTree) -> None:
        self.tree = tree
        self.answers: list[Answer] = []
        self.question: Call | None = None  # None once the hunt has ended
        self.branch: Branch | None = None  # that the wrong call has taken, once that is found
        self._suspects = [_Suspects()]  # at each question so far

    def commands_by_key(self) -> dict[str, str]:
        return {"backspace": "hunt back"} | ({"y": "yes", "n": "no"} if self.question else {})

    @property
    def wrong(self) -> Call | None:
        return self._suspects[-1].wrong

    @property
    def suspect_count(self) -> int:
        return self._suspects[-1].count_in(self._under(self.wrong)) + bool(self.wrong)

    @property
    def advice(self) -> str | None:
        if self.tree.machine.program.has_state and not (self.question and self.answers):
            return "This term has effects, so the hunt may be misled: a call can do more than its result shows."
        if self.question is None or self.question.has_ended:
            return None
        return "This call never returned. That is right only if its arguments are to blame."

    def text(self, budget: Budget, width: int = WIDTH) -> str:
        """Gives the question, or the verdict."""
        if self.question:
            return f"Is {self.call_text(self.question, budget, width)} right?"
        if self.wrong is None:
            return "Every call is right, so the fault is in the term itself, outside all functions."
        return self.verdict(self.call_text(self.wrong, budget, width))

    def verdict(self, call: str) -> str:
        assert self.wrong is not None
        source, span = self.tree.machine.program.sources.locate(self.wrong.function.span)
        place = f"{self.wrong.function.name or 'the λ'}, line {source.line_of(span.start)}"
        verdict = f"{call} is wrong, though its own calls are right: the fault is in {place}."
        if self.branch is None:
            return verdict
        program = self.tree.machine.program
        kind = "arm" if any(arm.body == self.branch.span for arm in program.arms) else "branch"
        source, span = program.sources.locate(self.branch.span)
        return f"{verdict} It took the {kind} on line {source.line_of(span.start)}."

    def call_text(self, call: Call, budget: Budget, width: int) -> str:
        text = self.tree.text(call, budget, width).removesuffix(f" is left by {way_out(self.tree.machine)}")
        return text + (f" → {self.tree.instead_of_a_result(call)}" if call.value is None else "")

    def begin(self) -> Work:
        if not self.tree.count:
            raise InputError("the run makes no calls, so there is nothing to ask about", "step through it")
        self._suspects[0], self.question = yield from self._narrowed(_Suspects((yield from self._checked())), [])

    def _checked(self) -> Lookup[Call | None]:
        """Gives the call that a check has found wrong, if the run is stuck at one."""
        last = self.tree.timeline.frontier
        if not (isinstance(last.fault, Stuck) and last.fault.kind is FaultKind.FAILED_CHECK):
            return None
        tested = at(self.tree.machine, last).focus(last.state)
        calls = reversed((yield from self.tree.children(None)))
        return next((call for call in calls if next(calls_in(call.entry.clock.frame)).site.span == tested), None)

    def answer(self, is_right: bool) -> Work:
        if self.question is None:
            raise InputError("the hunt has ended", "`hunt back` takes back an answer, and `hunt` starts again")
        answers = [*self.answers, Answer(self.question, is_right)]
        suspects, self.question = yield from self._narrowed(self._after(self._suspects[-1], *answers[-1]), answers)
        self.answers = answers
        self._suspects.append(suspects)

    def take_back(self) -> None:
        if not self.answers:
            raise InputError("there is no answer to take back", "`hunt off` leaves")
        self.question = self.answers.pop().call
        self._suspects.pop()

    def _narrowed(self, suspects: _Suspects, answers: list[Answer]) -> Lookup[tuple[_Suspects, Call | None]]:
        """Go on to the next call that only the user can judge."""
        while suspects.count_in(self._under(suspects.wrong)):
            call = yield from self._halving(suspects)
            # Nobody can judge a library's function, so the question is about the calls that it makes.
            while _is_the_librarys(call) and not self._is_trusted(call) and suspects.count_in(self._under(call)):
                call = yield from self._halving(suspects._replace(wrong=call))
            known = next((answer.is_right for answer in answers if self._are_alike(answer.call, call)), None)
            if known is None and not _is_the_librarys(call):
                return suspects, call
            suspects = self._after(suspects, call, known is not False)
        self.branch = (yield from self._last_branch(suspects.wrong)) if suspects.wrong else None
        return suspects, None

    def _last_branch(self, call: Call) -> Lookup[Branch | None]:
        """Follows a call's own steps, and jumps over the calls that it makes."""
        machine, moment, found = self.tree.machine, call.entry, None
        branches = tail_positions(machine.program).branches_of(call.function)

        def entered(state: State) -> Span | None:
            focus = machine.program.arms.place_of(machine.focus(state))
            inside = (each for each in branches if focus and each.start <= focus.start and focus.end <= each.end)
            return max(inside, key=lambda each: (each.start, -each.end), default=None)

        watch = Watch(machine.rules, lambda _, state, __: machine.frame[NUMBER] != call.number or bool(entered(state)))
        while branches and moment.rule_at_hand and (moment.step < call.end.step or not call.has_ended):
            if (number := at(machine, moment).frame[NUMBER]) > call.number:
                if not (inner := (yield from self.tree.call(number))).has_ended:
                    break
                moment = inner.end
                continue
            if span := entered(moment.state):
                found = Branch(moment.step, span)
                branches = {each for each in branches if each != span and span.start <= each.start < span.end}
            if moment.step >= call.end.step:
                break
            moment = advance(machine, moment, min(call.end.step, moment.step + _STEPS_A_SLICE), watch)
            yield
        return found

    def _after(self, suspects: _Suspects, call: Call, is_right: bool) -> _Suspects:
        if not is_right:
            return suspects._replace(wrong=call)
        numbers = self._with(call)
        return suspects._replace(cleared=(*(each for each in suspects.cleared if each.start not in numbers), numbers))

    def _halving(self, suspects: _Suspects) -> Lookup[Call]:
        """Every call with over half of the suspects is above the middle one. Find the innermost, and look around it."""
        tree, numbers = self.tree, self._under(suspects.wrong)
        total, middle = suspects.count_in(numbers) + 1, suspects.middle_of(numbers)
        entry, heavy = (yield from tree.entry(middle)), None
        low, high = numbers.start, middle
        while low <= high:
            probe = (low + high) // 2
            above = yield from tree.common_caller(probe, entry)
            call = (yield from tree.call(above)) if above in numbers else None
            if call is None or 2 * suspects.count_in(self._with(call)) >= total:
                heavy, low = call or heavy, probe + 1
            else:
                high = above - 1
        candidates = [*([heavy] if heavy else []), *(yield from tree.children(heavy or suspects.wrong))]
        counted = [(count, call) for call in candidates if (count := suspects.count_in(self._with(call)))]
        return min(counted, key=lambda each: abs(2 * each[0] - total))[1]

    def _with(self, call: Call) -> range:
        return range(call.number, self.tree.last_in(call) + 1)

    def _under(self, call: Call | None) -> range:
        return range(call.number + 1 if call else 1, self.tree.last_in(call) + 1)

    def _arguments(self, call: Call) -> list[Any]:
        return [value for _, value in arguments_of(at(self.tree.machine, call.entry), call.env)]

    def _are_alike(self, a: Call, b: Call) -> bool:
        """Says whether both call the same function, closed over the same variables, with equal arguments."""
        outer_a, outer_b = (parameters(call.env)[0].outer for call in (a, b))
        if (
            self.tree.machine.program.has_state
            or a.function is not b.function
            or (outer_a and outer_a.label) != (outer_b and outer_b.label)
        ):
            return False
        return a.has_ended == b.has_ended and all(map(are_equal, self._arguments(a), self._arguments(b)))

    def _is_trusted(self, call: Call) -> bool:
        """A library's function is right, unless it is given one of the user's to call."""
        return not any(isinstance(value, Closure) for value in self._arguments(call))


def _is_the_librarys(call: Call) -> bool:
    return call.function.span.is_in_library
