"""A cell as tokens and brackets. The state's own text is read in the same way, with a hole for each of its parts."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

HOLE_START, HOLE_END = "\ue000", "\ue001"
_MOST_NESTED = 150
CLOSURE_WORDS = ("clo", "clos", "closure", "susp")
_CLOSERS = {"(": ")", "[": "]", "{": "}", "⟨": "⟩", "⟦": "⟧"}
_PLAIN = str.maketrans(
    dict.fromkeys("’‘´′`", "'")
    | dict.fromkeys("−–—", "-")
    | dict.fromkeys("“”„", '"')
    | dict.fromkeys("〈\u2329", "⟨")
    | dict.fromkeys("〉\u232a", "⟩")
    | dict(zip("₀₁₂₃₄₅₆₇₈₉", "0123456789", strict=True))
    | {"×": "*", "∗": "*", "÷": "/", "\u200b": " ", "\ufeff": " "}
)
_SAME = {"\\": "λ", "->": "↦", "|->": "↦", "→": "↦", "⟼": "↦", "=>": "↦", "∷": "::", "<-": "←", "≤": "<=", "≥": ">="}
_SAME |= {"hole": "□", "...": "…", "≠": "<>", "⋅": "·", "•": "·", "|>": "▷", "<|": "◁"}
_TOKEN = r"""(?P<string>"(?:[^"\\]|\\.)*"|\#\\\w+|\#\\.)
    | (?P<number>[0-9]+(?:\.[0-9]+(?:e[-+]?[0-9]+)?(?![.0-9]))?(?![^\W\dλΛ]))
    | (?P<index>\#[0-9]+)
    | (?P<name>{names}|‹[^‹›]*›|[0-9]*(?![λΛ])[^\W\d](?:(?![λΛ])\w)*'*|\#[tf]\w*)
    | (?P<sign>\|->|\|>|<\||->|=>|::|:=|;;|<-|<=|>=|==|<>|&&|\|\||@'|\.\.\.|\S)"""


@dataclass(slots=True, eq=False)
class Item:
    """A token, or a pair of brackets with the items in them."""

    kind: str  # string, number, index, name, sign, hole or group
    text: str  # of a group, its opening bracket
    start: int
    end: int
    items: Sequence["Item"] = ()
    value: Any = None  # of a hole


Items = Sequence[Item]


class Unreadable(Exception):
    def __init__(self, position: int, reason: str) -> None:
        super().__init__(reason)
        self.position = position


class Reader:
    def __init__(self, names: Collection[str]) -> None:
        """Keeps these names whole, whatever signs they have in them."""
        odd = sorted((name.translate(_PLAIN) for name in names if _is_odd(name)), key=len, reverse=True)
        whole = "|".join(re.escape(name) + r"(?![\w?!])" for name in odd[:2000]) or "(?!)"
        self._in_cells = re.compile(_TOKEN.replace("{names}", whole), re.VERBOSE)
        self._in_states = re.compile(f"(?P<hole>{HOLE_START}[0-9]+{HOLE_END})|" + self._in_cells.pattern, re.VERBOSE)

    def read(self, text: str, holes: Sequence[Any] | None = None) -> Items:
        plain, tokens = text.translate(_PLAIN), []
        for found in (self._in_cells if holes is None else self._in_states).finditer(plain):
            kind, word = found.lastgroup or "", found[0]
            word = f'"{text[found.start() + 1 : found.end() - 1]}"' if word[0] == '"' != word else _SAME.get(word, word)
            if word == '"':
                raise Unreadable(found.start(), "a quotation mark is never closed")
            value = holes[int(word[1:-1])] if kind == "hole" and holes else None
            tokens.append(Item("sign" if word == "□" else kind, word, found.start(), found.end(), (), value))
        return _grouped(tokens)


def _is_odd(name: str) -> bool:
    return not name.isidentifier() and any(map(str.isalpha, name)) and not re.search(r"""[\s()\[\]{}",]|^#""", name)


def _grouped(tokens: list[Item]) -> Items:
    """A < is a bracket only if it proves to close as one. Until then it is open on trial."""
    opened: list[tuple[Item | None, list[Item]]] = [(None, [])]

    def give_up_angles() -> None:
        while (opener := opened[-1][0]) and opener.text == "<":
            inside = opened.pop()[1]
            opened[-1][1].extend([opener, *inside])

    def close(token: Item) -> None:
        opener, inside = opened.pop()
        assert opener is not None
        opened[-1][1].append(Item("group", opener.text.replace("<", "⟨"), opener.start, token.end, inside))

    for position, token in enumerate(tokens):
        opener, inside = opened[-1]
        if token.kind != "sign":
            inside.append(token)
        elif token.text in _CLOSERS or (token.text == "<" and _may_open(tokens, position)):
            opened.append((token, []))
            if len(opened) > _MOST_NESTED:
                raise Unreadable(token.start, f"its brackets nest past the limit of {_MOST_NESTED:,}")
        elif token.text == ">" and opener and opener.text == "<" and any(each.text == "," for each in inside):
            close(token)
        elif token.text in _CLOSERS.values():
            give_up_angles()
            if (opener := opened[-1][0]) is None or _CLOSERS[opener.text] != token.text:
                raise Unreadable(token.start, f"a {token.text} closes {f'a {opener.text}' if opener else 'nothing'}")
            close(token)
        else:
            inside.append(token)
    give_up_angles()
    if opener := opened[-1][0]:
        raise Unreadable(opener.start, f"a {opener.text} is never closed")
    return opened[0][1]


def _may_open(tokens: list[Item], position: int) -> bool:
    """A bracket cannot open between two operands."""
    before, token, after = (
        tokens[position - 1] if position else None,
        tokens[position],
        tokens[position + 1 : position + 2],
    )
    if not after or after[0].text in (",", ")", "]"):
        return False
    if before is None or (before.kind == "sign" and before.text not in (">", *_CLOSERS.values())):
        return True
    return before.text.lower() in CLOSURE_WORDS or (before.end < token.start and token.end == after[0].start)


def split(items: Items, signs: Collection[str]) -> list[Items]:
    pieces, start = [], 0
    for position, item in enumerate(items):
        if item.kind == "sign" and item.text in signs:
            pieces.append(items[start:position])
            start = position + 1
    return [*pieces, items[start:]]


def inside(items: Items, brackets: str) -> Items | None:
    """Gives what stands in these brackets, if the items are one pair of them."""
    return items[0].items if len(items) == 1 and items[0].kind == "group" and items[0].text in brackets else None


def unbracketed(items: Items) -> Items:
    while (inner := inside(items, "(")) and not any(item.text == "," for item in inner):
        items = inner
    return items


def word_of(items: Items) -> str:
    """Gives the text of a lone token, or of empty brackets."""
    if len(items) != 1 or items[0].items:
        return ""
    return items[0].text + _CLOSERS[items[0].text] if items[0].kind == "group" else items[0].text


def text_of(items: Items) -> str:
    """Gives the items as a text again, with a space wherever there was some."""
    texts = [
        item.text + text_of(item.items) + _CLOSERS[item.text] if item.kind == "group" else item.text for item in items
    ]
    gaps = ["", *(" " if a.end < b.start else "" for a, b in pairwise(items))]
    return "".join(gap + text for gap, text in zip(gaps, texts, strict=False))


def atoms(items: Items) -> Iterator[Items]:
    """Gives the atoms that spaces divide. A sign or a word stays with the number or the brackets that it touches."""
    start = 0
    for position, item in enumerate(items[1:], 1):
        before = items[position - 1]
        is_call = item.kind == "group" and before.kind == "name" and before.end == item.start
        if not (
            is_call or before.text == "'" or (before.text == "-" and item.kind == "number" and before.end == item.start)
        ):
            yield items[start:position]
            start = position
    if items:
        yield items[start:]
