"""An environment as it may be written: by its label, in full, or both; by names, or by places."""

import re
from itertools import groupby, islice
from typing import Any, NamedTuple

from compiler.passes.nameless import UNUSED
from machines.registers import Entry
from machines.showing.labels import label_of
from machines.values import Env
from tui.exercises.marking.cells import Items, inside, split, unbracketed, word_of
from tui.exercises.marking.comparing import BINDS, Listed, divided
from tui.exercises.marking.lists import ListComparison
from tui.exercises.marking.terms import TermComparison
from tui.exercises.marking.vocabulary import EMPTY

_MOST_HIDDEN = 200


class _Binding(NamedTuple):
    address: str
    name: str
    items: Items


class StateComparison(ListComparison, TermComparison):
    def environment(self, env: Env | None, items: Items) -> bool:
        if self.words.is_nothing(items):
            if env is None and self.renaming is None:
                self.pairs.append((EMPTY, EMPTY))  # against a stray label for it
            return env is None or (env.names == (UNUSED,) and not self._entries(env, 1))
        label = label_of(env) if env else EMPTY
        if len(bare := unbracketed(items)) == 1 and bare[0].kind == "name" and self.label(label, bare):
            return True
        rest = items[2:] if len(items) > 2 and items[1].text in (*BINDS, ":") else items[1:]
        if rest and self.tried(
            lambda: (
                (self.label(label, items[:1]) or (env is None and word_of(items[:1]) == EMPTY))
                and self._in_full(env, rest)
            )
        ):
            return True
        return self._in_full(env, items)

    def _in_full(self, env: Env | None, items: Items) -> bool:
        if env is None:
            return self.words.is_nothing(items)
        if env.names == (UNUSED,) and word_of(items[:1]) == "{}" and word_of(items[1:2]) == ":":
            return self.value(env.outer, items[2:])
        if len(items) == 2 and items[0].text == "env" and len(parts := split(items[1].items, ",")) == 2:  # the CAM's
            return self.value(env.outer, parts[0]) and self.value(self.display.machine.content(env.value), parts[1])
        return self.tried(self._by_names, env, items) or self.tried(self._by_places, env, items)

    def _entries(self, env: Env, most: int) -> list[Entry]:
        return list(islice(self.display.parts(env), most))

    def _by_places(self, env: Env, items: Items) -> bool:
        entries = self._entries(
            env, len(items) + sum(len(item.items) + sum(len(part.items) for part in item.items) for item in items) + 2
        )
        if not self.words.is_lispkits and not all(_address_and_name(entry.label)[0] for entry in entries):
            return False
        links: list[Any] = [env]
        while isinstance(links[-1], Env) and len(links) <= len(entries) + 1:
            links.append(links[-1].outer)
        held = {place: [entry.value for entry in group] for place, group in groupby(entries, lambda entry: entry.place)}
        values = [
            Listed(held.get(link, [])) if self.words.is_lispkits else held.get(link, [None])[0] for link in links[:-1]
        ]
        return self.listed(
            values, items, lambda at, rest: self.value(links[at], rest) and len(rest) == 1 and not rest[0].items
        )

    def _by_names(self, env: Env, items: Items) -> bool:
        """Of two bindings with one name, the first hides the other. Without indices, a hidden one may be left out."""
        written, tail = self._bindings(items)
        if not written:
            return False
        entries = self._entries(env, len(written) + (1 if tail else _MOST_HIDDEN))
        if tail:
            entries, further = entries[: len(written)], entries[len(written) :]
            outer = entries[-1].place.outer if entries and isinstance(entries[-1].place, Env) else env.outer
            is_at_a_link = not further or further[0].place is not entries[-1].place
            if not (is_at_a_link and self.value(outer, tail)):
                return False
        labels = [_address_and_name(entry.label) for entry in entries]
        left: dict[str, list[int]] = {}
        for place, (_, name) in enumerate(labels):
            left.setdefault(name, []).append(place)
        by_address = {address: place for place, (address, _) in enumerate(labels) if address}
        for address, name, value in written:
            at = by_address.get(address) if address else next(iter(left.get(name, ())), None)
            if at is None or name not in ("", labels[at][1]) or at not in left[labels[at][1]]:
                self.differs_at(value)
                return False
            left[labels[at][1]].remove(at)
            if not self._bound(entries[at], value):
                return False
        named = {name for _, name, _ in written}
        return all(not rest or (name in named and not by_address and not tail) for name, rest in left.items())

    def _bound(self, entry: Entry, items: Items) -> bool:
        """Accepts a location, with or without its value, on a machine with a store."""
        link, name = entry.place, entry.label
        stored = (
            [value for each, value in self.display.machine.stored_bindings(link) if each == name]
            if isinstance(link, Env)
            else []
        )
        return self.value(entry.value, items) or any(
            value is not entry.value and self.value(value, items) for value in stored[:1]
        )

    def _is_a_pair(self, key: Items, value: Items) -> bool:
        return word_of(key) in self.words.variables and bool(value)

    def _bindings(self, items: Items) -> tuple[list[_Binding], Items]:
        """Gives the bindings, the newest first, and what stands for all the older ones.

        `E1[x ↦ 2]` has those in front.
        """
        found: list[_Binding] = []
        withs = [at for at, item in enumerate(items) if item.text == "with" and "with" not in self.words.variables]
        if withs and withs[-1] and (newest := self._bindings(items[withs[-1] + 1 :]))[0] and not newest[1]:
            older, tail = self._bindings(base := items[: withs[-1]])
            return [*newest[0], *older], tail if older else () if self.words.is_nothing(base) else base
        if len(items) > 1 and all(item.kind == "group" and item.text == "[" for item in items[1:]):
            for group in reversed(items[1:]):
                found += self._bindings(group.items)[0]
            first, tail = self._bindings(items[:1])
            return [*found, *first], tail if first else items[:1] if not self.words.is_nothing(items[:1]) else ()
        pieces, tail = split(items, self.words.separators), []
        for position, piece in enumerate(pieces):
            key, value = divided(piece)
            inner = inside(piece, "{[(⟨")
            if value and (binding := _binding(key, value)):
                found.append(binding)
            elif len(pair := split(inside(piece, "(⟨") or (), ",")) == 2 and self._is_a_pair(*pair):
                found.append(_Binding("", pair[0][0].text, pair[1]))
            elif inner and (nested := self._bindings(inner))[0] and (not nested[1] or position == len(pieces) - 1):
                found, tail = found + nested[0], list(nested[1])
            elif position == len(pieces) - 1 and found:
                tail = [] if self.words.is_nothing(piece) else list(piece)
            elif not (inner == [] and len(pieces) > 1):  # a frame with no names
                return [], ()
        return found, tail


def _address_and_name(label: str) -> tuple[str, str]:
    found = re.fullmatch(r"(#\d+|\(\d+\.\d+\))? ?(.*)", label.replace("′", "'"))
    return (found[1] or "", found[2]) if found else ("", label)


def _binding(key: Items, value: Items) -> _Binding | None:
    address = ""
    if key and (key[0].kind == "index" or (key[0].kind == "group" and key[0].items)):
        numbers = ".".join(item.text for item in key[0].items if item.text not in (".", ","))
        address, key = key[0].text if key[0].kind == "index" else f"({numbers})", key[1:]
    name = word_of(key)
    return _Binding(address, name, value) if name or (address and not key) else None
