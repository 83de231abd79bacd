"""Programs in a table's own language, as one more notation."""

import re
from collections.abc import Collection, Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

from compiler.data import FALSE, TRUE, Symbol
from compiler.limits import MAX_NESTING
from compiler.notations.notation import Notation
from compiler.notations.printing.style import Style
from compiler.notations.reading.items import Item, Linked, Reading
from compiler.terms import Const, Term, subterms
from compiler.text.diagnostics import InputError, Report
from compiler.text.own_files import OwnFiles
from compiler.text.scanning import Lexicon
from compiler.text.source import NOWHERE, Sources, Span
from machines.tables.grammar.climbing import Ambiguous, Climber, Parsed, Stops
from machines.tables.grammar.productions import ANY, NAME, NUMBER, TIGHTEST, Grammar, Part, Production, Sorts
from machines.tables.grammar.spelling import in_unicode, spellings_of
from machines.tables.terms import Phrase
from machines.tables.values import linked, make_word, shape_of

MAX_TOKENS = 100_000
TRUTHS = {"true": TRUE, "false": FALSE}
_MOST_LINES = 50  # of one item, where it is not plain which of them belong to it


class OwnStyle(Style):
    doubts_other_truths = False

    def symbol(self, symbol: Symbol) -> str:
        return {"T": "true", "F": "false"}.get(symbol.atom) or super().symbol(symbol)


def notation_of(grammar: Grammar, name: str) -> Notation:
    lexicon = _lexicon(grammar)
    title = f"the language of {name}"
    return Notation(name, title, partial(_OwnReading, grammar, lexicon), OwnStyle(), lexicon, (), (), name)


def _lexicon(grammar: Grammar) -> Lexicon:
    words = [each for text, spelled in grammar.literals.items() for each in spellings_of(text, spelled)]
    odd = sorted((each for each in words if not each.isidentifier() or each in "λΛ"), key=len, reverse=True)
    signs = "".join(re.escape(each) + (r"(?!\w)" if each[1:] and each[-1].isalnum() else "") + "|" for each in odd)
    has_semicolons = ";" in grammar.literals or (grammar.program and grammar.program.is_many)
    comment = "--" if has_semicolons else "(?:--|;)"
    pattern = rf"""\s*+(?: (?P<comment>{comment}.*+) | (?P<sign>{signs}[^\w\s]) | (?P<number>[0-9]++)
        | (?P<name>[^\W\d][\w'′]*+) | (?P<stray>\S) | (?P<end>\Z))"""
    return Lexicon(pattern, {each for each in words if each[0].isalpha()} - TRUTHS.keys(), TRUTHS)


def _value_of(term: Term) -> Any:
    return term.value if type(term) is Phrase else term


def _unplaced(whole: Term) -> Term:
    """An argument has no place in the program's file."""
    for term in subterms(whole):
        term.span = NOWHERE
    return whole


class _OwnReading(Reading):
    def __init__(self, grammar: Grammar, lexicon: Lexicon, reports: Sequence[Report], files: OwnFiles) -> None:
        super().__init__()
        *loaded, report = reports
        if loaded:
            raise report.abort(Span(0, 0), "a table's own language has no definitions for --load to give")
        self._reader = partial(_Reader, grammar, lexicon)
        self.terms = [Item(term) for term in [self._reader(report).program()] if term]

    def expression(self, report: Report, local: Collection[str] = ()) -> Item:
        raise InputError("a table's own language has no expressions to evaluate", "the panes show each register")

    def argument(self, report: Report) -> Item:
        return Item(self._reader(report).program() or Phrase(Span(0, 0)))

    def arguments(self, report: Report) -> list[Item]:
        return [self.argument(report)]

    def link(self, item: Item, arguments: Sequence[Item], sources: Sources) -> Linked:
        return Linked(item.term, tuple(_value_of(_unplaced(each.term)) for each in arguments))


class _Reader(Climber):
    """Each `Parsed` has a term: a `Const`, or a `Phrase`."""

    def __init__(self, grammar: Grammar, lexicon: Lexicon, report: Report) -> None:
        tokens = [each for each in lexicon.tokens(report.source.plain) if each[0] not in ("comment", "end")]
        if len(tokens) > MAX_TOKENS:
            raise report.abort(tokens[MAX_TOKENS][2], f"this program is over the limit of {MAX_TOKENS:,} tokens")
        end = tokens[-1][2].end if tokens else 0
        self._report, self._words = report, [word for _, word, _ in tokens]
        self._spans = [*(span for _, _, span in tokens), Span(end, end)]
        self._all_texts = [word if word in grammar.literals else in_unicode(word) for word in self._words]
        self._texts: list[str | None] = [*self._all_texts, None]
        self._starting: dict[Sorts, list[Production]] = {}
        self._depth = 0
        super().__init__(grammar, self._texts)

    def program(self) -> Term | None:
        part, count = self.grammar.program, len(self._words)
        assert part is not None
        if not count:
            return None
        try:
            return self._items(part) if part.is_many else self._whole(part, 0, count) or self._fail()
        except Ambiguous as error:
            hint = "add brackets, or give the table's signs levels, as in `infixl 6 +`"
            raise self._report.abort(self._span(error.start, error.end), error.shown(self._words), hint) from None

    def _whole(self, part: Part, start: int, end: int) -> Term | None:
        """Reads these tokens as if no others followed."""
        following, self._texts[end], self._known = self._texts[end], None, {}
        self.furthest, self.expected = start, set()
        found = self.phrase(start, self.grammar.within(part.sort))
        self._texts[end] = following
        if found and found.end < end:
            self.miss(found.end, "the end")
        term: Term | None = found.value if found and found.end == end else None
        return term

    def _fail(self, end: int | None = None) -> Term:
        at, wanted = self.furthest, sorted(self.expected, key=lambda each: (each[0] == "`", each))
        is_over = at in (end, len(self._words))
        span = Span(self._spans[at - 1].end, self._spans[at - 1].end) if is_over else self._spans[at]
        found = "the text ends" if is_over else f"`{self._words[at][:40]}` comes"
        listed = ", ".join(wanted[:-1][:15]) + (", …" if wanted[16:] else "") + " or " * bool(wanted[1:]) + wanted[-1]
        raise self._report.abort(span, f"{listed} is needed here, but {found}", "`secd-tui rules` shows the grammar")

    def _items(self, part: Part) -> Term:
        """A line that is no item goes on with the one before, or else starts one that the next lines end."""
        groups: list[list[tuple[int, int]]] = []
        for line in self._lines():
            if not groups or self._is_labelled(line[0]) or self._item(part, [line]):
                groups.append([])
            groups[-1].append(line)
        items, labels = list[Term](), dict[str, int]()
        for lines in groups:
            while lines:
                at = lines[0][0]
                while self._is_labelled(at):
                    if labels.setdefault(self._words[at], len(items)) != len(items):
                        raise self._report.abort(self._spans[at], f"the label {self._words[at]} stands twice")
                    at += 2
                lines = [(at, lines[0][1]), *lines[1:]] if at < lines[0][1] else lines[1:]
                if lines:
                    item, lines = self._first_item(part, lines)
                    items.append(item)
        return Phrase(self._span(0, len(self._words)), linked([*map(_value_of, items)]), items, labels)

    def _first_item(self, part: Part, lines: list[tuple[int, int]]) -> tuple[Term, list[tuple[int, int]]]:
        for count in dict.fromkeys([len(lines), *range(min(len(lines), _MOST_LINES), 0, -1)]):
            if item := self._item(part, lines[:count]):
                return item, lines[count:]
        self._item(part, lines)
        return self._fail(lines[-1][1]), []

    def _item(self, part: Part, lines: list[tuple[int, int]]) -> Term | None:
        return self._whole(part, lines[0][0], lines[-1][1])

    def _is_labelled(self, at: int) -> bool:
        has_colon = self._words[at + 1 : at + 2] == [":"] and ":" not in self.grammar.literals
        return has_colon and (self._words[at].isidentifier() or self._words[at].isdecimal())

    def _lines(self) -> Iterator[tuple[int, int]]:
        start, text = 0, self._report.source.plain
        for at, (span, following) in enumerate(pairwise(self._spans)):
            is_a_separator = self._words[at] == ";"
            if is_a_separator or at + 1 == len(self._words) or "\n" in text[span.end : following.start]:
                yield from [(start, end)] if (end := at + (not is_a_separator)) > start else []
                start = at + 1

    def _span(self, start: int, end: int) -> Span:
        return Span(self._spans[start].start, self._spans[max(start, end - 1)].end)

    def starting(self, wanted: Sorts) -> Sequence[Production]:
        if wanted not in self._starting:
            self._starting[wanted] = self.grammar.of(self.grammar.leftmost(wanted))
        return self._starting[wanted]

    def fits(self, found: Parsed, wanted: Sorts) -> bool:
        return found.sort in wanted

    def phrase(self, at: int, wanted: Sorts, least: int = 0, stops: Stops = frozenset()) -> Parsed | None:
        self._depth += 1
        if self._depth > MAX_NESTING:
            self._report.check_nesting(self._depth, self._spans[at])
        found = super().phrase(at, wanted, least, stops)
        self._depth -= 1
        return found

    def atoms(self, at: int, wanted: Sorts, is_operand: bool) -> Iterator[Parsed]:
        return iter(self._atoms(at, self.grammar.leftmost(wanted), is_operand))

    def _atoms(self, at: int, sorts: Sorts, is_operand: bool) -> list[Parsed]:
        text = self.texts[at] or ""
        is_signed = text == "−" and self._spans[at].end == self._spans[at + 1].start
        is_signed &= not (
            is_operand and "−" in self.grammar.literals and self._spans[at - 1].end == self._spans[at].start
        )
        is_signed &= not (is_operand and any(each.left for each in self.grammar.productions if "−" in each.key))
        digits = self.texts[at + is_signed] or ""
        if NUMBER in sorts and digits.isdecimal() and digits.isascii():
            if len(digits) > 4000:
                raise self._report.abort(self._spans[at], "this number has over 4,000 digits")
            number = Const(self._span(at, end := at + 1 + is_signed), -int(digits) if is_signed else int(digits))
            return [Parsed(number, at, end, NUMBER)]
        if NAME in sorts and text[:1].isidentifier() and text not in self.grammar.literals:
            return [Parsed(self._word(self._words[at], [], at, at + 1), at, at + 1, NAME)]
        if text == "(" and (inner := self.phrase(at + 1, sorts)):
            if self.texts[inner.end] == ")":
                return [Parsed(inner.value, at, inner.end + 1, inner.sort)]
            self.miss(inner.end, "`)`")
        if text == "[" and ANY in sorts:
            return self._bracketed_list(at, sorts)
        for sort, words in ((NUMBER, "a number"), (NAME, "a name")):
            if sort in sorts:
                self.miss(at, words)
        return []

    def _bracketed_list(self, start: int, sorts: Sorts) -> list[Parsed]:
        """A part with no sort may be a list, as a closure's code is."""
        items, at = [], start + 1
        while self.texts[at] != "]" and (item := self.phrase(at, sorts)):
            items.append(item.value)
            at = item.end + (self.texts[item.end] in (",", ";"))
        if self.texts[at] != "]":
            self.miss(at, "`]`")
            return []
        return [Parsed(Phrase(self._span(start, at + 1), linked([*map(_value_of, items)]), items), start, at + 1, ANY)]

    def many(self, part: Part, at: int, stops: Stops) -> Parsed:
        start, items = at, []
        while item := self.phrase(at, self.grammar.within(part.sort), TIGHTEST + 1):
            items.append(item.value)
            at = item.end
        return Parsed(Phrase(self._span(start, at), linked([*map(_value_of, items)]), items), start, at, ANY)

    def made(self, form: Production, parts: Sequence[Parsed], start: int, end: int) -> Term:
        if form.key in TRUTHS:
            return Const(self._span(start, end), TRUTHS[form.key])
        return self._word(form.key, [each.value for each in parts], start, end)

    def _word(self, name: str, parts: list[Term], start: int, end: int) -> Phrase:
        phrase = Phrase(self._span(start, end), None, parts)
        phrase.value = make_word(shape_of(name, len(parts)), tuple([_value_of(each) for each in parts]), phrase)
        return phrase
