"""Items read as a term, in which brackets that change nothing are gone."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from tui.exercises.marking.cells import Item, Items, split

_LEVELS = (";;", ";", "← :=", "||", "&&", "= == <> < <= > >=", "^", "::", "+ -", "* / % mod")
_TIGHTNESS = {sign: level for level, signs in enumerate(_LEVELS) for sign in signs.split()}
_LEANING_RIGHT = (";;", ";", "←", ":=", "||", "&&", "^", "::")
_ENDINGS = ("then", "else", "in", "and")
_SAME = {"==": "=", ":=": "←"}


@dataclass(slots=True, frozen=True)
class Tree:
    kind: str  # atom, λ, apply, if, rec, declare, or a bracket
    items: Items  # all that it was read from
    name: str = ""  # of an atom or a λ; of an application, the @ or @' that it was written with
    parts: tuple["Tree", ...] = ()


class _NoTerm(Exception):
    pass


def term_tree(items: Items, names: Collection[str]) -> Tree:
    """What is no term is one atom, which may still be some other value."""
    parser = _Parser(items, names)
    try:
        tree = parser.term()
        return tree if parser.at == len(items) else Tree("atom", items)
    except _NoTerm:
        return Tree("atom", items)


class _Parser:
    def __init__(self, items: Items, names: Collection[str]) -> None:
        self._items = items
        self._names = names
        self.at = 0

    @property
    def _next(self) -> str:
        item = self._items[self.at] if self.at < len(self._items) else None
        return "" if item is None else "(" if item.kind == "group" else item.text

    def _take(self, *expected: str) -> Item:
        if not self._next or (expected and self._next not in expected):
            raise _NoTerm
        self.at += 1
        return self._items[self.at - 1]

    def _tree(self, kind: str, start: int, name: str, *parts: Tree) -> Tree:
        return Tree(
            kind, self._items[start : self.at] if self.at - start < 40 else self._items[start : start + 40], name, parts
        )

    def term(self, loosest: int = 0) -> Tree:
        start, tree = self.at, self._application()
        while _TIGHTNESS.get(sign := self._next, -1) >= loosest:
            operator = Tree("atom", [self._take()], _SAME.get(sign, sign))
            right = self.term(_TIGHTNESS[sign] + (sign not in _LEANING_RIGHT))
            tree = self._tree("apply", start, "", Tree("apply", tree.items, "", (operator, tree)), right)
        return tree

    def _application(self) -> Tree:
        start, tree = self.at, self._atom()
        while (
            self._next
            and self._next not in _TIGHTNESS
            and not (self._next in _ENDINGS and self._next not in self._names)
        ):
            operand = self._atom()
            tree = self._tree("apply", start, "", tree, operand)
        return tree

    def _atom(self) -> Tree:
        start, item = self.at, self._take()
        following = self._items[self.at] if self._next else None
        if item.kind == "group":
            return self._group(item)
        if item.text in ("λ", "Λ") or (item.text in ("fun", "lambda") and item.text not in self._names):
            return self._function(start, item.text)
        if following and following.kind == "group" and item.end == following.start and item.text not in self._names:
            parts = split(following.items, ",")
            if len(parts) > 1 or item.text in ("var", "@", "@'"):
                return self._call(start, item, [term_tree(part, self._names) for part in parts])
        if item.text in ("if", "let", "declare") and item.text not in self._names and following:
            return self._conditional(start) if item.text == "if" else self._definitions(start, item.text)
        if following and (item.text == "'" or (item.text == "-" and following.kind == "number")):
            self.at += 1
            return self._tree("atom", start, "")
        return self._tree("atom", start, _SAME.get(item.text, item.text))

    def _group(self, group: Item) -> Tree:
        parts = [term_tree(part, self._names) for part in split(group.items, ",")] if group.items else []
        if group.text == "(" and len(parts) == 1:
            return replace(parts[0], items=[group])
        return Tree(group.text, [group], "", tuple(parts))

    def _call(self, start: int, head: Item, parts: list[Tree]) -> Tree:
        """Reads a call as rule tables write terms: @′(f, a), if(p, t, f), +(a, b) and var(v)."""
        self.at += 1
        if head.text in ("@", "@'") and len(parts) == 2:
            return self._tree("apply", start, head.text, *parts)
        if (head.text, len(parts)) in (("if", 3), ("var", 1)):
            return self._tree("if", start, "", *parts) if head.text == "if" else parts[0]
        tree = Tree("atom", [head], _SAME.get(head.text, head.text))
        for part in (
            parts if head.text in _TIGHTNESS else [Tree("(", self._items[self.at - 1 : self.at], "", tuple(parts))]
        ):
            tree = self._tree("apply", start, "", tree, part)
        return tree

    def _function(self, start: int, sign: str) -> Tree:
        end = self.at
        while (
            sign != "Λ" and end < len(self._items) and (self._items[end].kind == "name" or _is_unit(self._items[end]))
        ):
            end += 1
        has_dot = end < len(self._items) and self._items[end].text in (".", "↦")
        names = ["()" if _is_unit(item) else item.text for item in self._items[self.at : end]] if has_dot else []
        self.at = end + 1 if has_dot else self.at
        if len(names) == 1 and names[0] not in self._names and all(letter in self._names for letter in names[0]):
            names = list(names[0])
        tree = self.term()
        for name in names[::-1] or [""]:
            tree = self._tree("λ", start, name, tree)
        return tree

    def _conditional(self, start: int) -> Tree:
        parts = [self.term()]
        for word in ("then", "else"):
            self._take(word)
            parts.append(self.term())
        return self._tree("if", start, "", *parts)

    def _definitions(self, start: int, word: str) -> Tree:
        """A `let` is the application that it stands for."""
        names, values, is_recursive = [], [], self._next == "rec" and bool(self._take())
        while self._next != "in":
            names.append(self._take().text)
            if word == "let":
                parameters = []
                while self._next != "=":
                    parameters.append(self._take().text)
                self._take("=")
                values.append(self.term())
                for parameter in reversed(parameters):
                    values[-1] = Tree("λ", values[-1].items, parameter, (values[-1],))
                self.at += self._next == "and"
        self._take("in")
        body = self.term()
        if is_recursive or len(values) != 1:
            return self._tree("rec" if is_recursive else word, start, " ".join(names), *values, body)
        return self._tree("apply", start, "", self._tree("λ", start, names[0], body), values[0])


def _is_unit(item: Item) -> bool:
    return item.kind == "group" and item.text == "(" and not item.items
