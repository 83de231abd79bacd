"""Reading forms by precedence climbing, for rules and programs alike.

Each form that can start at a token is tried, and each that can go on from what has been read. The longest reading is
taken. Two that end at one place are an error.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from compiler.limits import tick
from machines.tables.grammar.productions import TIGHTEST, Fixity, Grammar, Literal, Part, Production, Sorts, least_level

Stops = frozenset[str]  # signs that end a phrase, since what is around it waits for them
NO_STOPS: Stops = frozenset()


class Parsed(NamedTuple):
    value: Any
    start: int
    end: int
    sort: str
    form: Production | None = None  # None for a name, a number, or what stands in brackets
    fixity: Fixity | None = None
    parts: Sequence["Parsed"] = ()

    @property
    def is_closed(self) -> bool:
        return self.form is None or self.form.right is None

    @property
    def is_infix(self) -> bool:
        return self.form is not None and self.form.left is not None and self.form.right is not None


class Ambiguous(Exception):
    """Each reading is some ranges of tokens to put in brackets."""

    def __init__(self, start: int, end: int, *readings: Sequence[tuple[int, int]]) -> None:
        self.start, self.end, self.readings = start, end, readings

    def shown(self, texts: Sequence[str]) -> str:
        def bracketed(ranges: Sequence[tuple[int, int]]) -> str:
            words = list(texts[self.start : self.end])
            for start, end in ranges:
                if end - start > 1:
                    words[start - self.start] = "(" + words[start - self.start]
                    words[end - 1 - self.start] += ")"
            text = " ".join(words)
            return f"`{text[:70]}{'…' * (len(text) > 70)}`"

        return f"this has two readings: {' and '.join(map(bracketed, self.readings))}"


class Climber:
    def __init__(self, grammar: Grammar, texts: Sequence[str | None]) -> None:
        """`texts` has each token that may be a literal, and None for the others. The last is None."""
        self.grammar, self.texts = grammar, texts
        self.furthest, self.expected = 0, set[str]()
        self._known: dict[object, Parsed | None] = {}

    def atoms(self, at: int, wanted: Sorts, is_operand: bool) -> Iterator[Parsed]:
        """Reads what is no form: a name, a number, or something in brackets."""
        raise NotImplementedError

    def made(self, form: Production, parts: Sequence[Parsed], start: int, end: int) -> Any:
        raise NotImplementedError

    def many(self, part: Part, at: int, stops: Stops) -> Parsed:
        raise NotImplementedError

    def fits(self, found: Parsed, wanted: Sorts) -> bool:
        raise NotImplementedError

    def starting(self, wanted: Sorts) -> Sequence[Production]:
        """Gives the forms that a phrase of these sorts may start with."""
        raise NotImplementedError

    def enclosed(self, at: int, stops: Stops) -> Parsed | None:
        """Reads a part that has a literal on each side, if more than a phrase may stand there."""
        return None

    def stops_before(self, literal: Literal) -> Stops:
        return NO_STOPS

    def miss(self, at: int, what: str) -> None:
        if at > self.furthest:
            self.furthest, self.expected = at, set()
        if at == self.furthest:
            self.expected.add(what)

    def phrase(self, at: int, wanted: Sorts, least: int = 0, stops: Stops = NO_STOPS) -> Parsed | None:
        """Reads the longest that binds at least so tightly. Above `TIGHTEST`, that is one that needs no brackets."""
        if (key := (at, wanted, least, stops)) not in self._known:
            tick()
            self._known[key] = None
            self._known[key] = self._longest(at, wanted, least, stops)
        return self._known[key]

    def _longest(self, at: int, wanted: Sorts, least: int, stops: Stops) -> Parsed | None:
        is_operand = least > TIGHTEST
        forms = [each for each in self.starting(wanted) if not (is_operand and each.right)]
        pending = [*self.atoms(at, wanted, is_operand)]
        pending += filter(None, [self._rest(form, [], at, least, stops) for form in forms if form.left is None])
        going_on, seen, best = [form for form in forms if form.left], set[object](), list[Parsed]()
        while pending:
            left = pending.pop()
            if (known := (left.form, left.sort, _outline(left))) in seen:
                continue
            seen.add(known)
            if self.fits(left, wanted) and left.end >= (best[0].end if best else 0):
                best = [*best, left] if best and best[0].end == left.end else [left]
            for form in going_on:
                if self.fits(left, self.grammar.within(form.parts[0].sort)):
                    pending += filter(None, [self._rest(form, [left], left.end, least, stops)])
        return self._only(best)

    def _only(self, readings: list[Parsed]) -> Parsed | None:
        """A form goes before what only looks like it, such as a tuple."""
        forms = [each for each in readings if each.form]
        for other in forms[1:]:
            if _outline(other) != _outline(forms[0]):
                ranges = ([(part.start, part.end) for part in each.parts] for each in (forms[0], other))
                raise Ambiguous(other.start, other.end, *ranges)
        return next(iter(forms or readings), None)

    def _rest(self, form: Production, parts: list[Parsed], at: int, least: int, stops: Stops) -> Parsed | None:
        """Reads a form, after its first part if it starts with one."""
        grammar, start, sign = self.grammar, parts[0].start if parts else at, self.texts[at]
        fixity, is_inside = grammar.fixity(form, sign), not parts
        if parts and (sign in stops or not self._may_follow(form, fixity, parts[0], least)):
            return None
        for place, element in list(enumerate(form.elements))[len(parts) :]:
            if isinstance(element, Literal):
                if self.texts[at] != element.text or (not is_inside and element.text in stops):
                    return self.miss(at, f"`{element.spelled}`")  # type: ignore[func-returns-value]
                at, is_inside = at + 1, True
                continue
            following = form.elements[place + 1 : place + 2]
            own = self.stops_before(following[0]) if following and isinstance(following[0], Literal) else stops
            level = TIGHTEST + 1 if grammar.is_side_by_side(form, place) else 0 if following else least_level(fixity)
            part = (
                self.many(element, at, own)
                if element.is_many
                else self.enclosed(at, own)
                if following and not level
                else None
            )
            if (part := part or self.phrase(at, grammar.within(element.sort), level, own)) is None:
                return None
            parts, at = [*parts, part], part.end
        found = Parsed(self.made(form, parts, start, at), start, at, form.sort, form, fixity, parts)
        self._check_for_another_reading(found)
        return found

    def _may_follow(self, form: Production, fixity: Fixity | None, left: Parsed, least: int) -> bool:
        if self.grammar.is_side_by_side(form, 0) or (fixity and fixity.level == TIGHTEST):
            return left.is_closed or (left.is_infix and left.fixity is not None and left.fixity.level == TIGHTEST)
        if fixity is None:
            return True
        if left.is_infix and left.fixity and left.fixity.level <= fixity.level:
            is_a_chain = left.fixity == fixity == (fixity.level, "infixl")
            return is_a_chain and fixity.level >= least
        return fixity.level >= least

    def _check_for_another_reading(self, found: Parsed) -> None:
        """In `a + b − c`, if either sign has no level, `a + b` could as well be the first part."""
        if not (found.is_infix and (right := found.parts[-1]).is_infix and None in (found.fixity, right.fixity)):
            return
        assert found.form and right.form
        grammar, first = self.grammar, right.form.parts[0].sort
        has_a_sign = found.form.key in grammar.with_a_sign_part  # and so shares its key with those of other signs
        could_be_first = found.sort in grammar.within(first) if has_a_sign else grammar.has(first, found.form.key)
        if could_be_first and not grammar.is_side_by_side(right.form, 0):
            raise Ambiguous(found.start, found.end, [(found.start, right.parts[0].end)], [(right.start, right.end)])


def _outline(found: Parsed) -> object:
    return found.end, found.form and found.form.key, *((each.end, each.form and each.form.key) for each in found.parts)
