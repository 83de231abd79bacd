"""An ML file, read and linked."""

from collections.abc import Collection, Sequence

from compiler.notations.ml.items import Declarations, Items, library_group
from compiler.notations.ml.linking import in_sequence, with_store
from compiler.notations.ml.vocabulary import UNIT
from compiler.notations.reading.items import Item, Linked, raise_errors
from compiler.notations.reading.script import Choice, Script
from compiler.passes.flow import Flow, is_worth_narrowing, rewritten
from compiler.terms import Apply, Term
from compiler.text.diagnostics import Report
from compiler.text.own_files import OwnFiles
from compiler.text.source import Sources, Span


class MlReading(Script):
    nothing = UNIT

    def __init__(self, reports: Sequence[Report], files: OwnFiles) -> None:
        super().__init__()
        self._top = top = Declarations(self)
        for report in reports:
            first, self.terms = len(self.entries), []
            self.terms = Items(report, top, files).read()
            for entry in self.entries[first:]:
                entry.is_loaded = report is not reports[-1]

    def expression(self, report: Report, local: Collection[str] = ()) -> Item:
        items = Items(report, self._top)
        items.scope.enter((name, None) for name in local)
        return items.operands(several=False)[0]

    def argument(self, report: Report) -> Item:
        return self.expression(report)

    def function_named(self, name: str, seen_from: Item | None) -> Span | None:
        group = self._top.groups.get(name) or library_group(name)
        return group.values[group.names.index(name)].span if group else None

    def arguments(self, report: Report) -> list[Item]:
        return Items(report, self._top).operands(several=True)

    def link_beside(self, item: Item, running: Item | None, whole: Term, sources: Sources) -> Linked:
        return self.link_alone(item, (), sources)

    def applied(self, term: Term, arguments: Sequence[Item]) -> Term:
        for argument in arguments:
            term = Apply(term.span, term, (argument.term,))
        return term

    def finished(self, linked: Linked) -> Linked:
        return linked._replace(curried=True)

    def for_any_machine(self, choice: Choice, sources: Sources) -> Linked:
        raise_errors([choice.last, *choice.given, *choice.before])
        term = in_sequence(choice, sources)
        changes = Flow(term).on_numbers() if is_worth_narrowing(sources.main) else {}
        return Linked(rewritten(term, changes) if changes else term, groups=len(choice.before))

    def for_a_store(self, choice: Choice, sources: Sources) -> Term:
        return with_store(choice, self.reach, sources, self._top.matches, library_group)
