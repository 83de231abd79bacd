"""A grammar as it was declared: the forms of each sort, how tightly they bind, and what they bind."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal as OneOf
from typing import NamedTuple

from compiler.text.source import NOWHERE, Span

Sorts = frozenset[str]
NUMBER, NAME, ANY = "(number)", "(name)", "(any)"  # sorts that no table can spell
TIGHTEST = 1000  # the level of parts side by side


class Literal(NamedTuple):
    text: str  # in its Unicode spelling
    spelled: str
    is_spaced: bool  # from what stands before it


class Part(NamedTuple):
    sort: str  # the variable, without its digits and primes
    name: str
    is_spaced: bool
    is_many: bool = False


class Fixity(NamedTuple):
    level: int
    leaning: OneOf["infixl", "infixr", "infix", "prefix"]


@dataclass(frozen=True, eq=False)
class Production:
    sort: str
    elements: tuple[Literal | Part, ...]
    span: Span = NOWHERE

    @cached_property
    def key(self) -> str:
        """The name of its word. Forms with the same literals in the same places have one."""
        return " ".join(
            each.text if isinstance(each, Literal) else "_…" if each.is_many else "_" for each in self.elements
        )

    @cached_property
    def parts(self) -> list[Part]:
        return [each for each in self.elements if isinstance(each, Part)]

    @cached_property
    def left(self) -> Part | None:
        return first if isinstance(first := self.elements[0], Part) else None

    @cached_property
    def right(self) -> Part | None:
        return last if isinstance(last := self.elements[-1], Part) else None

    @property
    def is_alias(self) -> bool:
        return len(self.elements) == 1 and self.left is not None and not self.left.is_many


class ListForm(NamedTuple):
    empty: Literal
    sign: Literal
    register: str
    is_reversed: bool  # its rest stands before its top


@dataclass(eq=False)
class Grammar:
    """Nothing may be asked of it before all its statements are in."""

    productions: list[Production] = field(default_factory=list)
    ready_made: dict[str, set[str]] = field(default_factory=dict)  # the sorts that have numbers or names
    variables: set[str] = field(default_factory=set)  # the longer ones
    fixities: dict[tuple[str, bool], Fixity] = field(default_factory=dict)  # by the sign, and whether it is a prefix
    binders: dict[str, list[tuple[int, int]]] = field(default_factory=dict)  # by form: a part, and one that it binds in
    lists: list[ListForm] = field(default_factory=list)
    states: list[Production] = field(default_factory=list)
    program: Part | None = None
    _within: dict[str, Sorts] = field(default_factory=dict)
    _leftmost: dict[Sorts, Sorts] = field(default_factory=dict)

    @cached_property
    def forms(self) -> dict[str, Production]:
        return {each.key: each for each in reversed(self.productions) if not each.is_alias}

    @cached_property
    def sorts(self) -> Sorts:
        return frozenset([*(each.sort for each in self.productions), *self.ready_made])

    @cached_property
    def literals(self) -> dict[str, str]:
        """Those of the forms, each with its spelling."""
        elements = (each for production in self.productions for each in production.elements)
        return {each.text: each.spelled for each in elements if isinstance(each, Literal)}

    @cached_property
    def outer_literals(self) -> dict[str, str]:
        """Those of lists and states."""
        elements = [each for state in self.states for each in state.elements]
        elements += [each for form in self.lists for each in (form.empty, form.sign)]
        return {each.text: each.spelled for each in elements if isinstance(each, Literal)}

    def within(self, sort: str) -> Sorts:
        """Gives the sorts whose phrases are of this one too. An undeclared variable takes them all."""
        if sort not in self._within:
            found, pending = set(), [sort] if sort in self.sorts else [*self.sorts, NUMBER, NAME, ANY]
            while pending:
                if (each := pending.pop()) not in found:
                    found.add(each)
                    pending += self.ready_made.get(each, ())
                    pending += [p.parts[0].sort for p in self.productions if p.sort == each and p.is_alias]
            self._within[sort] = frozenset(found)
        return self._within[sort]

    def leftmost(self, sorts: Sorts) -> Sorts:
        """Gives the sorts that a phrase of these may start with."""
        if sorts not in self._leftmost:
            found = set(sorts)
            while new := {
                each for p in self.productions if p.sort in found and p.left for each in self.within(p.left.sort)
            }.difference(found):
                found |= new
            self._leftmost[sorts] = frozenset(found)
        return self._leftmost[sorts]

    def of(self, sorts: Iterable[str]) -> list[Production]:
        return [each for each in self.productions if each.sort in sorts and not each.is_alias]

    def has(self, sort: str, key: str) -> bool:
        return not self._sorts_by_key.get(key, frozenset()).isdisjoint(self.within(sort))

    @cached_property
    def _sorts_by_key(self) -> dict[str, set[str]]:
        found: dict[str, set[str]] = {}
        for each in self.productions:
            found.setdefault(each.key, set()).add(each.sort)
        return found

    @cached_property
    def with_a_sign_part(self) -> set[str]:
        """The forms such as `E op E`, whose second part can only be a sign or a word."""

        def is_a_sign(part: Literal | Part) -> bool:
            sorts = self.within(part.sort) if isinstance(part, Part) and not part.is_many else {ANY}
            return not sorts & {NUMBER, NAME, ANY} and all(len(each.elements) == 1 for each in self.of(sorts))

        return {p.key for p in self.productions if len(p.elements) == len(p.parts) == 3 and is_a_sign(p.elements[1])}

    def is_side_by_side(self, form: Production, at: int) -> bool:
        """Says whether the element at this place has a part next to it, or is several."""
        if form.key in self.with_a_sign_part:
            return at == 1
        element, neighbours = form.elements[at], (*form.elements[max(0, at - 1) : at], *form.elements[at + 1 : at + 2])
        return isinstance(element, Part) and (element.is_many or any(isinstance(each, Part) for each in neighbours))

    def fixity(self, form: Production, sign: str | None = None) -> Fixity | None:
        """`sign` is what stands in a part that can only be one."""
        if form.key not in self.with_a_sign_part:
            sign = next((each.text for each in form.elements if isinstance(each, Literal)), None)
            if sign is None:
                return Fixity(TIGHTEST, "infixl")
        declared = self.fixities.get((sign or "", form.left is None))
        return declared or (None if form.right else Fixity(TIGHTEST, "infixl"))


def least_level(fixity: Fixity | None) -> int:
    """Gives the loosest level that a form's last part may have without brackets."""
    return 0 if fixity is None else fixity.level + (fixity.leaning in ("infixl", "infix"))
