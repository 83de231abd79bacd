"""What a reader makes of a file: terms, each of which can be joined to the definitions that it uses."""

from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from compiler.code import GivenCode
from compiler.data import NIL
from compiler.notations.printing.style import Style
from compiler.notations.reading.sexpr import read_data, read_datum
from compiler.passes.definitions import bind, groups_needed, outer_names
from compiler.passes.final_output import FinalOutput
from compiler.terms import Apply, Const, Lambda, LetRec, Primitive, Term, Var, let, let_binder, subterms
from compiler.text.diagnostics import Diagnostic, Report, SourceError, count_of
from compiler.text.source import NOWHERE, Source, Sources, Span


@dataclass(slots=True, eq=False)
class Item:
    """A top-level term, the right side of a top-level definition, or an argument."""

    term: Term
    errors: Sequence[Diagnostic] = ()
    pure: bool = False  # only variables, constants, one-parameter λs, applications and plain lets
    curried: bool = True  # every function takes one argument
    names: Sequence[str] = ()  # that it defines, where a definition is run for its own sake
    is_quiet: bool = False  # a toplevel shows no value for it


class Linked(NamedTuple):
    """All of a program in one term, which is still to be applied to the data in `arguments`."""

    term: Term
    arguments: tuple[Any, ...] = ()
    pure: bool = False
    curried: bool = False
    code: GivenCode | None = None  # in place of the term
    groups: int = 0  # of definitions, which are the outermost `let`s and `letrec`s
    has_state: bool = False  # it uses a definition whose value an assignment may change
    printed_as: FinalOutput | None = None  # the term ended by printing a value, and now only works that out
    items: Sequence[Span] = ()  # of a whole file: those that it runs, in order
    stopped_by: Sequence[Diagnostic] = ()  # the errors of the first item that cannot run, where such a run is stuck
    calls_a_variable: bool = False  # it is the debugger's, and linking cannot see what it calls
    may_miscount: bool = False  # so such a call may pass its arguments in the wrong way


class Procedure(NamedTuple):
    """A closure of the run."""

    identity: Hashable
    span: Span
    name: str | None
    variable: Callable[[str], tuple[Hashable, Any] | None]  # gives a name's binding there, and its value


class RunValues(NamedTuple):
    variables: Mapping[str, tuple[Hashable, Any]]  # that the expression names
    procedure: Callable[[Any], Procedure | None]
    now: Callable[[Any], Any]  # gives data with its changes


class Reading:
    def __init__(self) -> None:
        self.terms: list[Item] = []
        self.has_definitions = False
        self.values: Style | None = None  # how to print, where that is not its notation's way

    def expression(self, report: Report, local: Collection[str] = ()) -> Item:
        """Reads the report's whole text as one expression, which sees the file's definitions and the `local` names."""
        raise NotImplementedError

    def function_named(self, name: str, seen_from: Item | None) -> Span | None:
        """Gives the top-level function of that name, if linking fits it to its callers: another caller needs a new
        copy."""
        return None

    def written_out(self) -> Collection[str]:
        """Gives the file's own functions whose calls become operations, such as a structure's selectors."""
        return ()

    def link_beside(self, item: Item, running: Item | None, whole: Term, sources: Sources) -> Linked:
        """Does `link`, for a function of some variables of the term that is `running`, and was linked as `whole`.

        None stands for the whole file.
        """
        return self.link(item, (), sources)

    def with_the_runs_procedures(self, item: Item, run: RunValues) -> dict[str, Any]:
        """Puts their source into an `expression` that calls them. It gives the variables that this then has."""
        raise NotImplementedError

    def argument(self, report: Report) -> Item:
        """Reads one ARG of the command line."""
        return datum_item(read_datum(report.source))

    def arguments(self, report: Report) -> list[Item]:
        """Reads all the arguments that a file or a comment lists."""
        return [datum_item(value) for value in read_data(report.source)]

    def link(self, item: Item, arguments: Sequence[Item], sources: Sources) -> Linked:
        """Gives the term with what it needs. It raises the errors of just those parts."""
        raise NotImplementedError

    def link_alone(self, item: Item, arguments: Sequence[Item], sources: Sources) -> Linked:
        """Does `link`, for one of `items` or an `expression`: it prints nothing that another item does."""
        return self.link(item, arguments, sources)

    def link_whole(self, sources: Sources) -> Linked:
        """Links all of `items` as one term."""
        return self.link(self.terms[0], (), sources)

    def link_shared(self, sources: Sources) -> Linked | None:
        """Links those of `items` that can affect each other, as one term for a machine with a store."""
        return None

    def items(self) -> list[Item]:
        """Gives what running the file runs, in order."""
        return self.terms

    def is_a_script(self) -> bool:
        """Says whether it is best debugged as a whole."""
        return not self.terms

    def everything(self) -> Iterator[tuple[Sequence[str], Term]]:
        """Gives each term and definition, run or not, with the names that it defines."""
        return (((), item.term) for item in self.terms)


def datum_item(value: Any) -> Item:
    return Item(Const(NOWHERE, value), pure=True)


def placed(term: Term, report: Report) -> Term:
    """Gives the term, with its spans moved to where its text stands among the program's `Sources`."""
    if base := report.base:
        for part in subterms(term):
            if part.span.start < base and part.span != NOWHERE:
                part.span = Span(part.span.start + base, part.span.end + base)
    return term


def raise_errors(items: Sequence[Item]) -> None:
    if errors := [error for item in items for error in item.errors]:
        raise SourceError(errors)


class NamedDefinitions(Reading):
    """Holds Lispkit's and λ notation's top level: a name has one definition in a file, and each may use any other."""

    def __init__(self) -> None:
        super().__init__()
        self.definitions: dict[str, Item] = {}
        self._defined_in: dict[str, Report] = {}
        self._uses: dict[str, list[str]] = {}

    def define(self, report: Report, name: str, span: Span, item: Item) -> None:
        if self._defined_in.get(name) is report:
            report.error(span, f"defined twice: {name}", "rename one of the two")
            item.errors = [*item.errors, report.errors[-1]]
        self.definitions[name], self._defined_in[name], self.has_definitions = item, report, True

    def link(self, item: Item, arguments: Sequence[Item], sources: Sources) -> Linked:
        """A definition that is not used is left out, so it costs no steps and may even loop."""
        term, span = item.term, item.term.span
        data = tuple(each.term.value for each in arguments if isinstance(each.term, Const))
        if len(data) < len(arguments):
            term, data = Apply(span, term, tuple(each.term for each in arguments)), ()
        groups = groups_needed(outer_names(term), self._names_in) if self.definitions else []
        items = [item, *arguments, *(self.definitions[name] for group in groups for name in group.members)]
        raise_errors(items)
        for names, recursive in reversed(groups):
            term = bind(span, names, [self.definitions[name].term for name in names], term, recursive)
        pure = all(each.pure for each in items) and not any(group.recursive for group in groups)
        curried = all(each.curried for each in items)
        if data:
            _check_arguments(sources, term, len(data), curried)
        return Linked(term, data, pure, curried, groups=len(groups))

    def link_whole(self, sources: Sources) -> Linked:
        *first, last = self.terms or [datum_item(NIL)]
        term = last.term
        for item in reversed(first):
            term = let(item.term.span, [stand_in(*sources.locate(item.term.span))], [item.term], term)
        pure, curried = all(each.pure for each in self.terms), all(each.curried for each in self.terms)
        whole = Item(term, [error for item in self.terms for error in item.errors], pure, curried)
        return self.link(whole, (), sources)._replace(items=[item.term.span for item in self.terms])

    def everything(self) -> Iterator[tuple[Sequence[str], Term]]:
        yield from super().everything()
        yield from (([name], item.term) for name, item in self.definitions.items())

    def _names_in(self, name: str) -> list[str]:
        if name not in self._uses:
            self._uses[name] = outer_names(self.definitions[name].term)
        return self._uses[name]


def _check_arguments(sources: Sources, term: Term, given: int, curried: bool) -> None:
    """Refuse arguments that the program is known not to take."""
    value = _value_of(term)
    takes_apart = isinstance(value, Primitive) and value.operator.takes_apart
    if isinstance(value, Const | Primitive) and not takes_apart:
        message, hint = "wrong arguments: the program is not a function", "run it without arguments"
    elif isinstance(value, Lambda) and not curried and len(value.params) != given:
        takes = count_of(len(value.params), "argument")
        message = f"wrong arguments: {value.name or 'the program'} takes {takes}, and was given {given}"
        hint = f"its parameters are ({' '.join(value.params)}); each argument is one S-expression"
    else:
        return
    raise SourceError([Diagnostic(*sources.locate(value.span), message, hint)])


def _value_of(term: Term) -> Term:
    """Gives the term that gives the program's value, as far as its definitions show without running it."""
    known: dict[str, Term] = {}
    while True:
        if isinstance(term, LetRec):
            known.update(zip(term.params, term.values, strict=True))
            term = term.body
        elif binder := let_binder(term):
            known.update(zip(binder.params, term.children()[1:], strict=False))
            term = binder.body
        else:
            return known.get(term.name, term) if isinstance(term, Var) else term


def stand_in(source: Source, span: Span) -> str:
    """Gives the name for a value that the source leaves unnamed: its own text, in marks that no name can have."""
    text = source.excerpt(span, 28)
    if text.endswith("…"):
        text = text.rpartition(" ")[0] + " .."  # a name is never cut, so it has no … in it
    return f"‹{text}›"
