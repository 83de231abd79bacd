"""A file whose items run once and in order, as Scheme's and ML's do. This chooses the items for each kind of run.

A term that stands alone takes only the definitions that it needs. One that can reach some state runs after the items
above it that can reach the same. A notation then joins the chosen items in one of two ways: for any machine, where that
cannot change a result, and else for one with a store.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from compiler.faults import FaultKind
from compiler.notations.reading.derived import failure
from compiler.notations.reading.items import Item, Linked, Reading, raise_errors
from compiler.notations.reading.reach import Entry, Key, Reach
from compiler.passes.effects import Effect, effects_in, evaluated_at_once
from compiler.passes.final_output import without_final_output
from compiler.terms import Apply, Const, Delay, Force, Lambda, Term, Var, subterms
from compiler.text.source import NOWHERE, Sources


class Choice(NamedTuple):
    """The items of a run."""

    last: Entry  # whose value is the result
    term: Term  # what stands for that
    given: Sequence[Entry]  # its arguments
    before: Sequence[Entry]  # in order, the library's first
    past: float = -1  # those up to this position are run only for what they change
    is_whole: bool = False  # each is an item that the user follows


class Script(Reading):
    nothing: Any = None  # the value of what is run only for its effect

    def __init__(self) -> None:
        super().__init__()
        self.entries: list[Entry] = []
        self.exit: int | None = None  # the position of the first item that an `exit` keeps from running

    def for_any_machine(self, choice: Choice, sources: Sources) -> Linked | None:
        raise NotImplementedError

    def for_a_store(self, choice: Choice, sources: Sources) -> Term:
        """Links the items with a `TopLevel` for each item, which has the item's span."""
        raise NotImplementedError

    def add(self, entry: Entry) -> None:
        entry.position = len(self.entries)
        self.entries.append(entry)

    @cached_property
    def reach(self) -> Reach:
        return Reach(self.entries)

    @cached_property
    def _running(self) -> list[Entry]:
        return [entry for entry in self.entries[: self.exit] if not (entry.is_procedure or entry.is_loaded)]

    @cached_property
    def _counted(self) -> set[Item]:
        return set(self.terms)

    def items(self) -> list[Item]:
        """A definition that can neither fail nor print needs no run of its own."""
        return [entry for entry in self._running if not entry.names or entry.errors or not _is_inert(entry)]

    def everything(self) -> Iterator[tuple[Sequence[str], Term]]:
        return ((entry.names, value) for entry in self.entries for value in entry.values)

    def is_a_script(self) -> bool:
        if len(self.terms) != 1:
            return True
        term = self.terms[0]
        assert isinstance(term, Entry)
        needed = self.reach.of([term], term.position)
        return any(entry.effects for entry in needed) or not needed.issuperset(self.items())

    def link(self, item: Item, arguments: Sequence[Item], sources: Sources) -> Linked:
        """What the definitions since the last term print is this one's output too."""
        assert isinstance(item, Entry)
        above = self.entries[: item.position]
        past = max((e.position for e in above if e in self._counted or (e.is_loaded and not e.names)), default=-1)
        heard = [
            e
            for e in above[past + 1 :]
            if e.is_computed and self.reach.printing.get(e.key, item.position) < item.position
        ]
        return self._linked(item, arguments, sources, past, heard)

    def link_alone(self, item: Item, arguments: Sequence[Item], sources: Sources) -> Linked:
        assert isinstance(item, Entry)
        if not item.names:
            return self._linked(item, arguments, sources, item.position, [])
        use = Entry(Var(item.span, item.names[0]), position=item.position + 1, span=item.span, needs=[item.key])
        return self._linked(use, (), sources, item.position - 1, [])

    def _linked(
        self, last: Entry, arguments: Sequence[Item], sources: Sources, past: int, heard: list[Entry]
    ) -> Linked:
        given, term = [each for each in arguments if isinstance(each, Entry)], self.applied(last.term, arguments)
        own = self.reach.of([last, *given, *heard], last.position)
        state = {entry.key for entry in own if self.reach.state.get(entry.key, last.position) < last.position}
        state.update(key for entry in (last, *given) for key in entry.assigns)
        needed = self.reach.of([*own, *self._sharing(state, last.position)], last.position) - {last, *given}
        has_state = bool(state) and bool(_effects(needed) - {Effect.OUTPUT} or any(e.changes_data for e in needed))
        effects, printed_as = _effects(own - {last}), None
        if Effect.OUTPUT not in effects:
            term, printed_as = without_final_output(term, self.nothing)
        is_pure = not (effects or has_state or effects_in([term]))
        choice = Choice(last, term, given, _in_order(own - {last, *given} if is_pure else needed), past)
        linked = self.for_any_machine(choice, sources) if is_pure else None
        if linked is None:
            raise_errors([last, *given, *choice.before])
            linked = Linked(self.for_a_store(choice, sources), has_state=has_state)
        return self.finished(linked._replace(printed_as=printed_as))

    def applied(self, term: Term, arguments: Sequence[Item]) -> Term:
        return Apply(term.span, term, tuple(each.term for each in arguments)) if arguments else term

    def finished(self, linked: Linked) -> Linked:
        return linked

    def _sharing(self, state: set[Key], end: int) -> list[Entry]:
        """Gives the earlier items that can reach some of the same state, also by way of each other."""
        reach, chosen = self.reach, list[Entry]()
        run = [entry for entry in self.entries[:end] if not entry.is_procedure] if state else []
        left = {
            e: {each.key for each in reach.of([e], end) if reach.state.get(each.key, end) < end or each.key in state}
            for e in run
        }
        while found := [entry for entry, keys in left.items() if not state.isdisjoint(keys)]:
            chosen += found
            state = state.union(*(left.pop(entry) for entry in found))
        return chosen

    def link_whole(self, sources: Sources) -> Linked:
        """Links the file as far as the first item with an error.

        Unused procedures are there too, if they cost no machine.
        """
        running = self._until_an_error(self._running)
        stopper = self._running[len(running)] if len(running) < len(self._running) else None
        errors = (
            [e for each in _in_order(self.reach.of([stopper], stopper.position + 1)) for e in each.errors]
            if stopper
            else []
        )
        end = stopper.position if stopper else len(self.entries[: self.exit])
        if stopper:
            fault = failure(stopper.span, f"this cannot run: {errors[0].message}", [], FaultKind.UNSUPPORTED)
            last = Entry(fault, position=end, span=stopper.span)
        elif running and not running[-1].names:
            *running, last = running
        else:
            last = Entry(Const(NOWHERE, self.nothing), position=end)
        needed = self.reach.of([last, *running, *self._loaded_sharers()], last.position) - {last}
        is_pure = not _effects({last, *needed})
        costly = self.reach.leading_to(lambda each: each.errors or (is_pure and (each.effects or _has_promises(each))))
        unused = [
            e for e in self.entries[: last.position] if e.is_procedure and not e.is_loaded and e.key not in costly
        ]
        before = _in_order(needed | self.reach.of(unused, last.position))
        choice = Choice(last, last.term, (), before, self._last_loaded, is_whole=True)
        linked = (is_pure and self.for_any_machine(choice, sources)) or Linked(self.for_a_store(choice, sources))
        spans = [entry.span for entry in (*running, last) if entry.span != NOWHERE]
        return self.finished(linked._replace(groups=0, items=spans, stopped_by=errors))

    def link_shared(self, sources: Sources) -> Linked | None:
        reach = self.reach
        shared = self._until_an_error(
            [e for e in self._running if reach.shared.get(e.key, e.position + 1) <= e.position]
        )
        if not shared:
            return None
        last = Entry(Const(NOWHERE, self.nothing), position=shared[-1].position + 1)
        before = _in_order(reach.of([*shared, *self._loaded_sharers()], last.position))
        if any(entry.errors for entry in before):  # of a name's earlier definition, or of a loaded file
            return None
        term = self.for_a_store(Choice(last, last.term, (), before, self._last_loaded, is_whole=True), sources)
        return self.finished(Linked(term, items=[e.span for e in before if e.position > self._last_loaded]))

    def _until_an_error(self, entries: list[Entry]) -> list[Entry]:
        faulty = (
            at for at, entry in enumerate(entries) if entry.errors or self.reach.touches(entry, self.reach.faulty)
        )
        return entries[: next(faulty, len(entries))]

    @cached_property
    def _last_loaded(self) -> int:
        return max((entry.position for entry in self.entries if entry.is_loaded), default=-1)

    def _loaded_sharers(self) -> list[Entry]:
        """Gives the loaded terms that may change what this file's items see."""
        own = self.reach.of(self._running) if self._last_loaded >= 0 else set()
        return self._sharing({entry.key for entry in own if entry.key in self.reach.state}, self._last_loaded + 1)


def _effects(entries: set[Entry]) -> set[Effect]:
    return {effect for entry in entries for effect in entry.effects}


def _in_order(entries: set[Entry]) -> list[Entry]:
    return sorted(entries, key=lambda entry: (entry.position, entry.span))


def _is_inert(entry: Entry) -> bool:
    return all(isinstance(part, Const | Lambda | Delay) for value in entry.values for part in evaluated_at_once(value))


def _has_promises(entry: Entry) -> bool:
    return any(isinstance(part, Delay | Force) for value in entry.values for part in subterms(value))
