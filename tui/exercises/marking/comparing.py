"""Whether some items of a cell say the same as a part of a state."""

import re
from collections.abc import Callable, Mapping, Sequence
from itertools import islice, pairwise
from typing import Any, NamedTuple

from compiler.code import Instruction, instructions
from compiler.data import Symbol, integer_text, is_nil
from compiler.operators import Operator
from compiler.reals import Real, is_float, parse_number
from compiler.records import Record, shape_name
from compiler.terms import Lambda, Term
from machines.abilities import as_it_is_now
from machines.comparing import are_equal_atoms
from machines.protocol import Machine
from machines.registers import Code, Environment, Register, Single
from machines.showing.display import UNCUT, Display, Saved
from machines.showing.labels import label_of
from machines.values import Cell, Closure, Env, Promise, Redex
from tui.exercises.marking.cells import CLOSURE_WORDS, Item, Items, atoms, inside, split, text_of, unbracketed, word_of
from tui.exercises.marking.outlines import Outliner
from tui.exercises.marking.vocabulary import EMPTY, Pairs, Vocabulary

BINDS = ("=", "↦")
_TRUTHS = {"T": ("t", "true", "#t", "#true"), "F": ("f", "false", "#f", "#false")}
REST = ("·", ".", "D", "…", "_")
_HOLES = ("□", "[]", "_", "·")
WIDEST = 6  # pieces that one entry may take


class Listed(NamedTuple):
    """Holds values that are written as a list, though the machine may hold them otherwise."""

    values: Sequence[Any]


class Comparison:
    """Compares cells for one moment. Each method takes a part of the state first, and what was written for it second.

    `lists`, `terms` and `environments` add what they are named after.
    """

    def __init__(self, display: Display, words: Vocabulary) -> None:
        self.display = display
        self.words = words
        self.pairs: Pairs = []
        self.renaming: Mapping[str, str] | None = None  # once it is settled
        self.difference = 0, 0  # the furthest part of the cell that has failed
        self._outliner = Outliner(display, words.reader)
        self._outlines: dict[object, tuple[Any, Any]] = {}

    def tried(self, test: Callable[..., bool], *arguments: Any) -> bool:
        """A way that fails leaves no labels behind."""
        count = len(self.pairs)
        if test(*arguments):
            return True
        del self.pairs[count:]
        return False

    def label(self, expected: str, items: Items) -> bool:
        found = word_of(items)
        if not self.words.may_be_a_label(found) or (found == EMPTY and expected != EMPTY):
            return False
        expected = (
            f"{EMPTY} as {found}" if expected == EMPTY and re.fullmatch(r"\D+0", found) and found != EMPTY else expected
        )
        if (
            self.renaming is not None
            and self.renaming.get(expected, found if found not in self.renaming.values() else "") != found
        ):
            return False
        self.pairs.append((expected, found))
        return True

    def register(self, register: Register, items: Items) -> bool:
        content = self.display.moment.state[self.display.machine.registers.index(register)]
        if isinstance(register, Environment) and isinstance(env := register.env_in(content), Env | None):
            return self.value(env, items)
        entries = list(islice(self.display.entries(register), _count(items) + 2))
        if entries and all(entry.label for entry in entries):
            return self.mapping([(self._outliner.of_text(entry.label), entry.value) for entry in entries], items)
        if isinstance(register, Single) and len(entries) == 1:
            return self.value(entries[0].value, items)
        if (sign := register.top_last()) and len(pieces := split(items, [sign])) > 1:
            items = [item for piece in pieces[::-1] for item in (Item("sign", ":", 0, 0), *piece)][1:]
        return self.listed([entry.value for entry in entries], items)

    def value(self, value: Any, items: Items) -> bool:
        if self.tried(self._value, value, items):
            return True
        self.differs_at(items)
        return False

    def differs_at(self, items: Items) -> None:
        if items and (items[0].start, -items[-1].end) > (self.difference[0], -self.difference[1] or -(2**60)):
            self.difference = items[0].start, items[-1].end

    def _value(self, value: Any, items: Items) -> bool:
        match value:
            case None:
                return self.environment(None, items)
            case Real():
                return self._real(value, self._bare(items))
            case Record():
                record = as_it_is_now(self.display.machine, value)
                return self._is_a_cycle(value, items) or self._filled(self._outlines_of(record)[0], items, True)
            case int() | Symbol() | Operator():
                return self._atom(value, items)
            case Term() | Redex():
                return self.term(value, items)
            case Env():
                return self.environment(value, items)
            case Closure() if not self.display.presenter:
                return self._closure(value, self._bare(items))
            case Promise():
                return self._promise(value, self._bare(items))
            case Cell():
                return word_of(items).lower() in ("ω", "omega", "⊥", "dummy")
            case Instruction():
                return self._instruction(value, items)
            case Listed():
                return self.listed(value.values, items) or (
                    all(type(each) is Cell for each in value.values)
                    and bool(value.values)
                    and self._value(value.values[0], items)
                )
            case Saved(register=Code()):
                return self.listed(list(instructions(value.content or None)), items)
            case tuple() if type(value) is tuple:
                pair = as_it_is_now(self.display.machine, value)
                return self._is_a_cycle(value, items) or self._pair(
                    pair, items[1:] if word_of(items[:1]) == "'" else items
                )
        outlines = self._outlines_of(value)
        return any(self.tried(self._own, value, each, items) for each in outlines) or self._is_respelled(
            outlines[0], items
        )

    def _is_respelled(self, outline: Items, items: Items) -> bool:
        """A form of a table's own may have more brackets than it needs."""
        if not (self.words.respelled and any(each.kind == "group" for each in items)):
            return False
        text, difference = self.words.respelled(text_of(items)), self.difference
        is_same = (
            text is not None and len(outline) > 1 and self.tried(self._filled, outline, self._outliner.of_text(text))
        )
        self.difference = difference
        return is_same

    def environment(self, env: Env | None, items: Items) -> bool:
        raise NotImplementedError

    def _bare(self, items: Items) -> Items:
        """Brackets around a value would make a list of it, where there are lists."""
        return items if self.words.has_lists else unbracketed(items)

    def _outlines_of(self, value: Any) -> list[Items]:
        if id(value) not in self._outlines:
            self._outlines[id(value)] = value, list(self._outliner.of_value(value))
        outlines: list[Items] = self._outlines[id(value)][1]
        return outlines

    def _atom(self, value: int | Symbol | Operator, items: Items) -> bool:
        if len(items) == 2 and items[0].text == "var" and items[1].kind == "group":
            items = items[1].items
        needs_brackets = isinstance(value, Operator) or (isinstance(value, int) and value < 0)
        items = unbracketed(items) if needs_brackets else self._bare(items)
        style, text = self.display.machine.program.style, "".join(item.text for item in items if item.kind != "group")
        if isinstance(value, Operator):
            return len(items) < 4 and text.lower() in (
                value.sign,
                value.name.lower(),
                style.word(value).lower().replace(" ", ""),
            )
        if isinstance(value, int):
            digits = items[-1].text.lstrip("0") or "0" if items and items[-1].kind == "number" else ""
            return (
                len(items) == 1 + (value < 0)
                and text.startswith("-") == (value < 0)
                and digits == integer_text(abs(value))
            )
        is_quoted = len(items) == 2 and items[0].text == "'"
        items = items[1:] if is_quoted else items
        if is_nil(value):
            return self.words.is_nil(items)
        word = word_of(items)
        is_a_truth = word.lower() in _TRUTHS.get(value.atom, ()) and (word not in self.words.variables)
        is_a_truth &= not (is_quoted and word[:1] != "#" and self.display.machine.program.notation.library)
        spellings = filter(None, [style.symbol(value), shape_name(value)])
        return is_a_truth or any(self._same_tokens(self._outliner.of_text(each), items) for each in spellings)

    def _real(self, value: Real, items: Items) -> bool:
        """Accepts the number in any digits that mean it."""
        items = unbracketed(items) if value.number < 0 else items
        if any(item.kind == "group" for item in items) or any(a.end < b.start for a, b in pairwise(items)):
            return False
        text = "".join(item.text for item in items)
        return text == self.display.machine.program.style.symbol(value) or are_equal_atoms(
            value, parse_number(text, not is_float(value))
        )

    def _is_a_cycle(self, value: Any, items: Items) -> bool:
        """Data that has been changed to hold itself is written as a mark, where it comes round again."""
        text = "".join(item.text for item in items)
        return bool(re.fullmatch(r"#-?\d+#|<cycle>", text)) and _leads_back(self.display.machine, value)

    def _same_tokens(self, ours: Items, items: Items) -> bool:
        return len(ours) == len(items) and all(
            (a.kind == "group") == (b.kind == "group") and a.text == b.text and self._same_tokens(a.items, b.items)
            for a, b in zip(ours, items, strict=True)
        )

    def _pair(self, pair: Any, items: Items) -> bool:
        """Data is written as the program writes it, but a list may be spelt out in pairs."""
        (outline,) = self._outlines_of(pair)
        if len(outline) > 1 and self.tried(self._filled, outline, items, True):
            return True
        if outline and outline[0].text == "(" and not any(item.text == "," for item in outline[0].items):
            written = list(atoms(inside(items, "(") or ()))
            end = written.pop() if len(written) > 2 and word_of(written[-2]) == "." and written.pop(-2) else None
        elif outline and outline[0].text == "[":
            inner = inside(items, "[")
            written = split(inner, ";,") if inner else split(unbracketed(items), ("::",))
            end = None if inner else written.pop()
        else:
            return self.tried(self._filled, outline, items, True) or self._filled(outline, unbracketed(items), True)
        for each in written:
            pair = as_it_is_now(self.display.machine, self._forced(pair))
            if type(pair) is not tuple or not (self.value(pair[0], each) or self.value(self._forced(pair[0]), each)):
                return False
            pair = pair[1]
        return bool(written) and (
            is_nil(self._forced(pair)) if end is None else self.value(pair, end) or self.value(self._forced(pair), end)
        )

    def _forced(self, value: Any) -> Any:
        return value.value if type(value) is Promise and self.display.machine.is_written(value) else value

    def _promise(self, promise: Promise, items: Items) -> bool:
        machine = self.display.machine
        rest = items[1:] if self.label(label_of(promise), items[:1]) else items
        rest = rest[1:] if rest is not items and rest and rest[0].text in BINDS else rest
        if not rest:
            return bool(items)
        if machine.is_written(promise):
            return rest is not items and self.value(promise.value, rest)
        stage = "being forced" if machine.is_open(promise) else "unforced"
        if " ".join(item.text for item in inside(rest, "(") or ()) == stage:
            return rest is not items
        return (
            len(rest) == 2
            and rest[0].text.lower() in ("promise", "thunk")
            and promise.source is not None
            and self._closure(promise.source, rest[1:])
        )

    def _closure(self, closure: Closure, items: Items, env: Any = ...) -> bool:
        template = self.display.machine.notation.get(Closure, "")
        parts = _closure_parts(items, template.partition("(")[0].lower())
        env = closure.env if env is ... else env
        for first, last in ((parts[:-1], parts[-1:]), (parts[1:], parts[:1])) if parts else ():
            if self.tried(lambda code, written: self._code(closure, code) and self.value(env, written), first, last[0]):
                return True
        return False

    def _code(self, closure: Closure, parts: list[Items]) -> bool:
        """Accepts its term, its code, its definition's name, or its parameter and its body apart."""
        term = closure.term
        if len(parts) == 2 and isinstance(term, Lambda) and word_of(parts[0]) == " ".join(term.params):
            return self.value(term.body, parts[1])
        if len(parts) != 1:
            return False
        if (
            isinstance(term, Lambda)
            and term.name
            and word_of(parts[0]) == term.name == self.display.code_text(closure, UNCUT)
        ):
            return True
        if type(closure.code) is Instruction and self.tried(self.listed, list(instructions(closure.code)), parts[0]):
            return True
        return self.display.machine.program.code is None and self.value(term, parts[0])

    def _instruction(self, instruction: Instruction, items: Items) -> bool:
        (name, *operand), count = self._outliner.of_heading(instruction), len(instruction.blocks)
        if not items or items[0].text.lower() != name.text.lower():
            return False
        rest = items[1:]
        if count:
            blocks = [each.items for each in rest if each.kind == "group"]
            blocks = (
                split(blocks[0], "|" if any(each.text == "|" for each in blocks[0]) else ",")
                if count > len(blocks) == 1
                else blocks
            )
            ours = [list(instructions(block, instruction)) for block in instruction.blocks]
            is_whole = len(blocks) == count and all(each.kind == "group" for each in rest)
            return is_whole and all(self.listed(code, block) for code, block in zip(ours, blocks, strict=True))
        if operand and operand[0].kind == "group" and operand[0].start == name.end:  # Const(1), or Const 1
            operand, rest = list(operand[0].items), inside(rest, "(") or rest
        elif operand and instruction.op == "LD":
            return _numbers(operand[0].items) == _numbers(inside(rest, "([") or ())
        return self._same_tokens(operand, rest) or (
            bool(operand)
            and isinstance(instruction.operand, Symbol | Operator | tuple)
            and self.value(instruction.operand, rest)
        )

    def listed(self, values: Sequence[Any], items: Items, rest: Callable[[int, Items], bool] | None = None) -> bool:
        raise NotImplementedError

    def mapping(self, pairs: list[tuple[Items, Any]], items: Items) -> bool:
        raise NotImplementedError

    def _own(self, value: Any, outline: Items, items: Items) -> bool:
        """Compares a frame, or anything else in the machine's own notation."""
        if word_of(outline) == "□":
            return word_of(unbracketed(items)) in _HOLES
        if len(items) > 1 and (bare := _without_its_brackets(outline)) and self.tried(self._filled, bare, items):
            return True
        if (inner := inside(outline, "[{")) is not None:
            parts = split(inner, ",") if inner else []
            if all(len(part) == 1 and part[0].kind == "hole" for part in parts):
                return self.listed([part[0].value for part in parts], items)
            if all(divided(part)[1] for part in parts):
                return self.mapping([(key, held[0].value) for key, held in map(divided, parts)], items)
        if self.tried(self._filled, outline, items) or (
            unbracketed(items) is not items and self.tried(self._filled, outline, unbracketed(items))
        ):
            return True
        is_a_closure = bool(outline) and (outline[0].text == "⟨" or outline[0].text.lower() in CLOSURE_WORDS)
        ours, theirs = _closure_parts(outline, "") if is_a_closure else [], _closure_parts(unbracketed(items), "")
        environments = [part[0].value for part in ours if len(part) == 1 and self._is_an_environment(part[0].value)]
        if not (ours and theirs):
            return False
        for order in (theirs, theirs[::-1]) if environments else (theirs,):
            if len(order) == len(ours) and self.tried(lambda order: all(map(self._filled, ours, order)), order):
                return True
        meaning = self.display.presenter.meaning(value) if self.display.presenter else None
        return (
            type(meaning) is Closure
            and bool(environments)
            and self._closure(meaning, unbracketed(items), environments[-1])
        )

    def _is_an_environment(self, value: Any) -> bool:
        if isinstance(value, Env | None):
            return True
        outline = (
            self._outlines_of(value)[0]
            if self.display.presenter and not isinstance(value, Term | int | Symbol | tuple)
            else ()
        )
        return len(outline) == 1 and (isinstance(outline[0].value, Env) or word_of(outline) == "{}")

    def _filled(self, outline: Items, items: Items, is_exact: bool = False) -> bool:
        """Compares token for token, where a hole takes all up to the next sign.

        `is_exact` holds brackets to their kind.
        """
        at = 0
        for position, ours in enumerate(outline):
            following = outline[position + 1] if position + 1 < len(outline) else None
            if ours.kind == "hole":
                ends = (
                    [len(items)]
                    if following is None
                    else [
                        end
                        for end in range(at + 1, min(len(items), at + 200))
                        if following.kind in ("hole", "group") or _is_like(following, items[end])
                    ]
                )
                if (
                    end := next((end for end in ends[:WIDEST] if self.value(ours.value, items[at:end])), None)
                ) is None or end == at:
                    return False
                at = end
                continue
            if at == len(items) or not self._token(ours, items[at], is_exact):
                self.differs_at(items[at : at + 1])
                return False
            at += 1
        return at == len(items)

    def _token(self, ours: Item, item: Item, is_exact: bool) -> bool:
        if ours.kind == "name" and self.words.is_a_label(ours.text):
            return self.label(ours.text, [item])
        if ours.kind != "group" or item.kind != "group":
            return item.kind != "group" != ours.kind and (ours.text == item.text if is_exact else _is_like(ours, item))
        if is_exact:
            return ours.text == item.text and self._filled(ours.items, item.items, True)
        wanted, parts = split(ours.items, ","), split(item.items, ",")
        parts = list(atoms(item.items)) if self.words.is_lispkits and len(parts) == 1 < len(wanted) else parts
        if word_of(wanted[-1]) == "·":
            wanted, parts = wanted[:-1], parts[:-1] if word_of(parts[-1]) in REST else parts
        if len(wanted) == 1:
            return self._filled(wanted[0], item.items)
        return len(wanted) == len(parts) and all(self._filled(a, b) for a, b in zip(wanted, parts, strict=True))

    def term(self, term: Term | Redex, items: Items) -> bool:
        raise NotImplementedError


def divided(items: Items) -> tuple[Items, Items]:
    """Divides a binding at the first = or ↦."""
    at = next((at for at, item in enumerate(items) if item.kind == "sign" and item.text in BINDS), len(items))
    return items[:at], items[at + 1 :]


def _without_its_brackets(outline: Items) -> Items:
    """Gives `PUSH □` for `PUSH(□)`."""
    is_a_word = len(outline) == 2 and outline[0].kind == "name" and outline[0].end == outline[1].start
    parts = inside(outline[1:], "(") if is_a_word else None
    return [outline[0], *parts] if parts and len(parts) == 1 and parts[0].kind == "hole" else ()


def _is_like(ours: Item, item: Item) -> bool:
    return ours.text.lower() == item.text.lower() or (ours.text in BINDS and item.text in BINDS)


def _count(items: Items) -> int:
    """No more entries than this can be in them."""
    return len(items) + sum(len(item.items) for item in items)


def _numbers(items: Items) -> list[str]:
    return [part for item in items if item.text not in (".", ",") for part in item.text.split(".")]


def _closure_parts(items: Items, word: str) -> list[Items]:
    if len(items) == 2 and items[0].text.lower() in (*CLOSURE_WORDS, word):
        items = items[1:]
    inner = inside(items, "⟨([") or ()
    parts = split(inner, ",")
    return parts if len(parts) in (2, 3) and all(parts) else []


def _leads_back(machine: Machine, whole: Any) -> bool:
    """Says whether some data is now a part of itself."""
    pending, seen = [whole], set()
    while pending:
        value = as_it_is_now(machine, pending.pop())
        for part in value if type(value) is tuple else value.values() if type(value) is Record else ():
            if part is whole:
                return True
            if id(part) not in seen:
                pending.append(part)
            seen.add(id(part))
    return False
