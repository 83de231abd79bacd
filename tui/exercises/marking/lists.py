"""A list or a map as it may be written."""

from collections.abc import Callable, Sequence
from itertools import islice
from typing import Any

from compiler.code import Instruction
from compiler.data import Symbol
from compiler.terms import Term
from machines.values import Closure, Env, Promise
from tui.exercises.marking.cells import Item, Items, atoms, inside, split, word_of
from tui.exercises.marking.comparing import REST, WIDEST, Comparison, divided
from tui.exercises.marking.vocabulary import EMPTY


class ListComparison(Comparison):
    def listed(self, values: Sequence[Any], items: Items, rest: Callable[[int, Items], bool] | None = None) -> bool:
        """`rest` says whether the last piece stands for all the values from some place on."""
        if not values:
            return self.words.is_nothing(items) or inside(items, "([{⟨") == []
        is_code = all(type(each) is Instruction for each in values) or (
            bool(self.display.presenter)
            and all(
                len(self._outlines_of(each)[0]) in (1, 2) and self._outlines_of(each)[0][0].kind == "name"
                for each in values
                if not isinstance(each, Term | int | Symbol | tuple | Env)
            )
        )
        if (
            values[0] is None
            and self.words.is_nothing(items)
            and word_of(items) not in (EMPTY, self.display.spelling.empty_environment)
        ):
            return False  # it says that the list is empty, and not that its one entry is
        inner, is_round = inside(items, "[("), inside(items, "(") is not None
        for written in [items, *([inner] if inner else [])]:
            has_separators = any(item.kind == "sign" and item.text in self.words.separators for item in written)
            is_spaced = type(values[0]) is Instruction or (written is inner and is_round and self.words.is_lispkits)
            if written is inner and is_round and not (has_separators or is_spaced or is_code):
                continue
            present = [
                sign
                for sign in self.words.separators
                if any(item.text == sign and item.kind == "sign" for item in written)
            ]
            ways = (
                [[sign] for sign in present]
                + ([present] if len(present) > 1 else [])
                + ([[]] if len(values) == 1 or not present else [])
            )
            for signs in ways:
                if self.tried(self._in_turn, values, written, _unnested(split(written, signs)), rest):
                    return True
            spaced = (
                list(atoms([item for item in written if item.kind != "sign" or item.text not in self.words.separators]))
                if is_spaced
                else []
            )
            if len(spaced) > 1 and self.tried(self._in_turn, values, None, spaced, rest):
                return True
        return False

    def _in_turn(
        self, values: Sequence[Any], whole: Items | None, pieces: list[Items], rest: Callable[[int, Items], bool] | None
    ) -> bool:
        """An entry that has the dividing sign in it takes more than one piece."""
        at = 0
        places = {id(item): place for place, item in enumerate(whole or ())} if len(pieces) > len(values) else {}
        for position, value in enumerate(values):
            if rest and at == len(pieces) - 1 and position and self.tried(rest, position, pieces[at]):
                return True
            spare = len(pieces) - at - (1 if rest else len(values) - position)
            widths = [
                *range(1, min(spare + 1, WIDEST) + 1),
                *([spare + 1] if spare >= WIDEST and position == len(values) - 1 else []),
            ]
            if at and _is_an_entrys_second_half(pieces[at - 1], pieces[at]):
                return False
            has_its_label = spare > 0 and type(value) is Env and word_of(pieces[at + 1][:1]) == "env"  # E1:env(…)
            for width in [2, *widths] if has_its_label else widths:
                taken = pieces[at : at + width]
                if (
                    width > 1
                    and whole
                    and not (taken[0] and taken[-1] and {id(taken[0][0]), id(taken[-1][-1])} <= places.keys())
                ):
                    continue
                joined = (
                    taken[0]
                    if width == 1
                    else whole[places[id(taken[0][0])] : places[id(taken[-1][-1])] + 1]
                    if whole
                    else [item for piece in taken for item in piece]
                )
                if joined and self.value(value, joined):
                    at += width
                    break
            else:
                return False
        if at < len(pieces):
            self.differs_at(pieces[at])
        return at == len(pieces) or (at == len(pieces) - 1 and self._ends_a_list(values, pieces[at], rest))

    def _ends_a_list(self, values: Sequence[Any], items: Items, rest: Callable[[int, Items], bool] | None) -> bool:
        """A sign does not end the list where it could as well be one more value."""
        if rest:
            return rest(len(values), items)
        if word_of(items).isalnum() and word_of(items) in (EMPTY, self.display.spelling.empty_environment):
            return False
        holds_values = any(isinstance(each, int | Symbol | Closure | Promise) or type(each) is tuple for each in values)
        return (
            bool(items)
            and self.words.is_nothing(items)
            and not (holds_values and self.words.has_lists and self.words.is_nil(items))
        )

    def mapping(self, pairs: list[tuple[Items, Any]], items: Items) -> bool:
        """Accepts the entries in any order."""
        pieces = split(inside(items, "{[(") or items, self.words.separators)
        pieces = pieces[:-1] if self.words.is_nothing(pieces[-1]) else pieces
        left = dict(enumerate(pairs))
        by_key = {word_of(key): place for place, (key, _) in left.items()}
        for piece in pieces:
            key, written = divided(piece)
            first = [place for place in [by_key.get(word_of(key))] if place in left]
            for place in [*first, *islice(left, 50)] if written else ():
                if self.tried(lambda ours, value: self._filled(ours, key) and self.value(value, written), *left[place]):  # noqa: B023
                    del left[place]
                    break
            else:
                self.differs_at(piece)
                return False
        return not left


def _is_an_entrys_second_half(before: Items, piece: Items) -> bool:
    """The colon of `E1:env(…)` divides no list."""
    return (
        bool(before)
        and word_of(piece[:1]) == "env"
        and before[-1].kind == "name"
        and piece[0].start == before[-1].end + 1
    )


def _unnested(pieces: list[Items]) -> list[Items]:
    """A dump may be written as its rules write it, with the rest of it as an entry's last part."""
    while (
        len(inner := inside(pieces[-1], "(⟨") or ()) > 6
        and len(parts := split(inner, ",")) == 4
        and word_of(parts[-1]) not in REST
        and parts[-1]
    ):
        group = pieces[-1][0]
        pieces = [
            *pieces[:-1],
            [Item("group", group.text, group.start, group.end, inner[: -len(parts[-1]) - 1])],
            parts[-1],
        ]
    return pieces
