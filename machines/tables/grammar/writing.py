"""Writing a form as the grammar has it, with only the brackets that it needs."""

from collections.abc import Callable
from typing import Any, NamedTuple

from compiler.terms import Const
from machines.tables.grammar.productions import TIGHTEST, Fixity, Grammar, Literal, Part, Production, least_level
from machines.tables.values import Word, cells


class _Next(NamedTuple):
    """What follows a part, and which its last part must not take for its own."""

    form: Production
    fixity: Fixity | None
    literal: str | None = None  # inside that form; else the part is its first


class FormWriter:
    def __init__(self, grammar: Grammar, write: Callable[[str], None], other: Callable[[Any], None]) -> None:
        """`other` writes a value that is no form."""
        self._grammar, self._write, self._other = grammar, write, other

    def form_of(self, value: Any) -> Production | None:
        form = self._grammar.forms.get(value.shape.name) if type(value) is Word else None
        return form if form and len(form.parts) == len(value.parts) else None

    def _fixity(self, form: Production, word: Word) -> Fixity | None:
        sign = word.parts[1] if form.key in self._grammar.with_a_sign_part else None
        return self._grammar.fixity(form, sign.shape.name if type(sign) is Word else None)

    def word(self, word: Word, following: _Next | None = None) -> None:
        form, parts = self._grammar.forms[word.shape.name], iter(word.parts)
        fixity = self._fixity(form, word)
        for at, element in enumerate(form.elements):
            part = None if isinstance(element, Literal) else next(parts)
            if isinstance(element, Part) and element.is_many and (part is None or type(part) is list):
                for position, cell in enumerate(cells(part)):
                    self._write(" " if position or element.is_spaced else "")
                    self._part(cell[0], self._needs_brackets(cell[0], form, fixity, at, None), None)
                continue
            self._write(" " if element.is_spaced else "")
            if isinstance(element, Literal):
                self._write(element.spelled)
                continue
            after = form.elements[at + 1 : at + 2]
            literal = after[0].text if at and after and isinstance(after[0], Literal) else None
            own = _Next(form, fixity, literal) if after else following
            self._part(part, self._needs_brackets(part, form, fixity, at, own), own)

    def _part(self, value: Any, is_bracketed: bool, following: _Next | None) -> None:
        self._write("(" if is_bracketed else "")
        if self.form_of(value):
            self.word(value, None if is_bracketed else following)
        else:
            self._other(value.value if type(value) is Const else value)
        self._write(")" if is_bracketed else "")

    def _needs_brackets(
        self, value: Any, outer: Production, level: Fixity | None, at: int, after: _Next | None
    ) -> bool:
        grammar, part = self._grammar, outer.elements[at]
        assert isinstance(part, Part)
        is_tight = grammar.is_side_by_side(outer, at) or (at == 0 and level is not None and level.level == TIGHTEST)
        if (form := self.form_of(value)) is None:
            number = value.value if type(value) is Const else value
            return is_tight and isinstance(number, int) and number < 0
        if form.right is None:
            return False
        own = self._fixity(form, value)
        if is_tight:
            return not (at == 0 and form.left and own and own.level == TIGHTEST)
        is_of_another_layer = part.sort in grammar.sorts and not grammar.has(part.sort, form.key)
        if is_of_another_layer or (after and self._would_take(form, own, after)):
            return True
        if form.left is None or 0 < at < len(outer.elements) - 1:
            return False
        if at and outer.left is None:
            return own is not None and own.level < least_level(level)
        if own is None or level is None:
            return at > 0 and not grammar.is_side_by_side(form, 0) and grammar.has(form.parts[0].sort, outer.key)
        is_a_chain = own == level and own.leaning == ("infixr" if at else "infixl")
        return own.level < level.level or (own.level == level.level and not is_a_chain)

    def _would_take(self, form: Production, own: Fixity | None, after: _Next) -> bool:
        """Says whether what follows would be read as more of this form."""
        grammar, last = self._grammar, form.parts[-1]
        if after.literal:
            starts = f"{form.key} {after.literal} ", f"_ {after.literal} "
            sorts = grammar.leftmost(grammar.within(form.sort) | grammar.within(last.sort))
            return any((each.key + " ").startswith(starts) for each in grammar.of(sorts))
        if grammar.is_side_by_side(form, len(form.elements) - 1) or not grammar.has(last.sort, after.form.key):
            return False
        return after.fixity is None or after.fixity.level >= least_level(own)
