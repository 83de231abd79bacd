"""Which names in the source are functions, and which are parameters."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain, islice

from compiler.program import Program
from compiler.terms import Lambda, subterms
from compiler.text.source import Source, Span

_MOST_TERMS = 50_000  # so that a huge file opens at once


class Names:
    def __init__(self, program: Program) -> None:
        self._program = program

    @cached_property
    def _found(self) -> tuple[set[str], dict[tuple[Source, str], list[Span]], re.Pattern[str]]:
        program, functions, parameters = self._program, set[str](), dict[tuple[Source, str], list[Span]]()
        wholes = chain([program.term], (term for _, term in program.reading.everything()))
        for term in islice(chain.from_iterable(map(subterms, wholes)), _MOST_TERMS):
            if isinstance(term, Lambda) and term.role != "let":
                functions.update([term.name.rpartition(".")[2], term.name] if term.name else ())
                source, span = program.sources.locate(term.span)
                for name in term.params:
                    parameters.setdefault((source, name), []).append(span)
        has_odd_names = any(
            not name.replace("'", "").replace(".", "").isidentifier()
            for name in program.bound_names
            if name[:1].isalpha()
        )
        return (
            functions,
            parameters,
            re.compile(r"""[^\s()\[\]'`,";]+""" if has_odd_names else r"(?![λΛ])[^\W\d][\w'′]*"),
        )

    def colours(self, source: Source, span: Span, taken: Sequence[tuple[Span, str]]) -> Iterator[tuple[Span, str]]:
        functions, parameters, word = self._found
        for found in word.finditer(source.text, *span):
            if any(start <= found.start() < end for (start, end), _ in taken):
                continue
            if any(start <= found.start() < end for start, end in parameters.get((source, found[0]), ())):
                yield Span(*found.span()), "parameter"
            elif found[0] in functions:
                yield Span(*found.span()), "function"
