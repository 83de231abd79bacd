"""Random programs for a table: from its grammar, or with its own words among our terms. Most will be stuck."""

from itertools import count
from random import Random
from typing import Any

from compiler.terms import Const, subterms
from machines.tables.grammar.productions import NAME, NUMBER, Grammar, Part, Production
from machines.tables.grammar.programs import OwnStyle
from machines.tables.grammar.substitution import is_name
from machines.tables.grammar.writing import FormWriter
from machines.tables.syntax import Kind, Node, Table
from machines.tables.terms import Phrase
from machines.tables.values import Word, cells, items_of, linked, make_word, shape_of

_NAMES = "xyzfg"
_MOST_LEVELS = 30  # for a sort whose every form holds itself


def _word(name: str, *parts: Any) -> Word:
    return make_word(shape_of(name, len(parts)), parts, None)


def text_of(value: Any, grammar: Grammar) -> str:
    pieces: list[str] = []

    def other(value: Any) -> None:
        if value is None or type(value) is list:
            pieces.append(f"[{'; '.join(text_of(cell[0], grammar) for cell in cells(value))}]")
        else:
            value = value.value if type(value) is Const else value
            pieces.append(value.shape.name if type(value) is Word else OwnStyle().text(value))

    writer = FormWriter(grammar, pieces.append, other)
    (writer.word if writer.form_of(value) else other)(value)
    return "".join(pieces)


class FromTheGrammar:
    def __init__(self, table: Table, random: Random) -> None:
        self._grammar, self._random = table.grammar, random
        known = [node for line in table.all("start") for node in line.computed() if node.kind is Kind.WORD]
        self._needed = [each.name for each in known if not each.parts and is_name(_word(each.name), table.grammar)]
        self._needed = [name for name in self._needed if all(name not in state.key for state in table.grammar.states)]
        self._has_labels = any(node.name == "position" for line in table.lines for node in line.computed())
        self._last = {node.name for line in table.all("halt") for node in line.matched()}
        self._names: list[str] = []  # so far

    def program(self, size: int) -> str:
        part, self._names = self._grammar.program, []
        assert part is not None
        if not part.is_many:
            return text_of(self.phrase(part.sort, size), self._grammar)
        forms = self._grammar.of(self._grammar.within(part.sort))
        if heading := next((form for form in forms if form.left and form.right), None):
            names = [*"fg"[: self._random.randint(0, min(2, size // 2))], *(self._needed or ["main"])[:1]]
            items = [self._definition(heading, names[: at + 1], size) for at in range(len(names))]
        else:
            items = [self.phrase(part.sort, 2) for _ in range(self._random.randint(1, size + 2))]
            items = [each for each in items if type(each) is not Word or each.shape.name not in self._last]
            items += [_word(form.key) for form in forms if form.key in self._last and not form.parts][:1]
        lines = [text_of(item, self._grammar) for item in items]
        for name in dict.fromkeys(self._names if self._has_labels and lines else ()):
            at = self._random.randrange(len(lines))
            lines[at] = f"{name}: {lines[at]}"
        return "\n".join(lines)

    def varied(self, whole: Phrase) -> str:
        """Replaces one part by a new one, or puts it inside a new one."""
        grammar, random = self._grammar, self._random
        assert grammar.program is not None
        phrases = [each.value for each in subterms(whole) if type(each) is Phrase]
        self._names = [each.shape.name for each in phrases if is_name(each, grammar)]
        chosen, places = random.randrange(sum(1 for _ in subterms(whole))), count()

        def copied(value: Any, sort: str) -> Any:
            form = grammar.forms.get(value.shape.name) if type(value) is Word else None
            if value is None or type(value) is list:
                return value
            if next(places) != chosen:
                if not form:
                    return value
                return _word(
                    form.key, *[copied(each, part.sort) for each, part in zip(value.parts, form.parts, strict=True)]
                )
            new = self.phrase(sort, random.randint(0, 2))
            outer = grammar.forms.get(new.shape.name) if type(new) is Word else None
            holes = [
                at for at, part in enumerate(outer.parts if outer else ()) if part.sort == sort and not part.is_many
            ]
            if not holes or random.random() < 0.4:
                return new
            hole = random.choice(holes)
            return _word(new.shape.name, *new.parts[:hole], value, *new.parts[hole + 1 :])

        items = items_of(whole.value) if grammar.program.is_many else [whole.value]
        return "\n".join([text_of(copied(item, grammar.program.sort), grammar) for item in items])

    def _definition(self, form: Production, names: list[str], size: int) -> Word:
        """The last of the names is the one to define. Its body has the others, and its parameters."""
        parameters = "" if names[-1] in self._needed else "xyz"[: self._random.randint(1, 3)]
        scope = (*names[:-1], *parameters * any(part.is_many for part in form.parts))
        parts = [
            linked([*map(_word, parameters)]) if part.is_many else self.phrase(part.sort, size // 2 + 1, scope)
            for part in form.parts[1:]
        ]
        return _word(form.key, _word(names[-1]), *parts)

    def phrase(self, sort: str, size: int, scope: tuple[str, ...] | None = None, level: int = 0) -> Any:
        grammar, random = self._grammar, self._random
        if sort not in grammar.sorts:
            item = grammar.program.sort if grammar.program and grammar.program.is_many else None
            return linked([self.phrase(item, 0, scope, level + 1) for _ in range(random.randint(1, 3))]) if item else 1
        sorts = grammar.within(sort)
        forms = list({each.key: each for each in grammar.of(sorts)}.values())
        choices: list[Production | str] = [*forms, *sorted(sorts & {NAME, NUMBER})]
        if scope == () and NAME in choices and choices[1:]:
            choices.remove(NAME)
        small = [each for each in choices if isinstance(each, str) or not self._is_recursive(each)]
        large = [each for each in choices if each not in small]
        choices = (small or choices) if random.random() > size / (size + 1.5) else (large or choices)
        weights = [1 if isinstance(each, Production) and not each.parts else 4 for each in choices]
        (chosen,) = random.choices(choices, weights)
        if chosen == NUMBER or level > _MOST_LEVELS:
            return random.choice((0, 1, 1, 2, 2, 3, 5))
        if isinstance(chosen, str):
            return _word(self._name(scope))
        return self._form(chosen, size, scope, level)

    def _is_recursive(self, form: Production) -> bool:
        return any(self._grammar.has(part.sort, form.key) for part in form.parts)

    def _name(self, scope: tuple[str, ...] | None) -> str:
        known = scope or self._names
        is_old = known and (scope or self._random.random() < 0.7)
        free = [each for each in _NAMES if each not in self._grammar.literals]
        self._names.append(self._random.choice(known if is_old else free[: 2 + len(self._names) // 3]))
        return self._names[-1]

    def _form(self, form: Production, size: int, scope: tuple[str, ...] | None, level: int) -> Word:
        binders, parts = self._grammar.binders.get(form.key, []), dict[int, Any]()
        scope = () if scope is None and self._grammar.binders else scope
        for place in sorted(range(len(form.parts)), key=lambda place: all(place != at for at, _ in binders)):
            own = [each for at, inside in binders if inside == place for each in _items(parts.get(at))]
            is_a_binder = any(place == at for at, _ in binders)
            inner = None if is_a_binder or scope is None else (*scope, *(each.shape.name for each in own))
            parts[place] = self._part(
                form.parts[place],
                self._random.randrange(max(1, size + (not self._is_recursive(form)))),
                inner,
                level + 1,
            )
        return _word(form.key, *(parts[place] for place in range(len(parts))))

    def _part(self, part: Part, size: int, scope: tuple[str, ...] | None, level: int) -> Any:
        if not part.is_many:
            return self.phrase(part.sort, size, scope, level)
        return linked([self.phrase(part.sort, size // 2, scope, level) for _ in range(self._random.randrange(4))])


def _items(value: Any) -> list[Word]:
    items = items_of(value) if type(value) is list else [value]
    return [each for each in items if type(each) is Word]


class WithOwnWords:
    """Writes λ notation, with the shapes such as `(try a h)` in which the table's patterns have its words."""

    def __init__(self, table: Table, words: set[str], random: Random) -> None:
        self._random = random
        applied = [node for node in table.matched() if node.kind is Kind.APPLY and _head(node).name in words]
        inner = {id(node.parts[0]) for node in applied}
        self._shapes = [
            node for node in applied if id(node) not in inner and all(part.name != "□" for part in node.walk())
        ]
        constants = [each for choices in table.classes.values() for each in choices if each.name in words]
        self._shapes += [Node(Kind.APPLY, "", (each, Node(Kind.ANYTHING))) for each in constants if not each.parts]

    def program(self, size: int) -> str:
        text = self._term(size, "")
        return text[1:-1] if text.startswith("(") else text

    def _term(self, size: int, scope: str) -> str:
        random = self._random
        if size <= 0:
            return random.choice([*scope, *scope, "1", "2", "3"])
        smaller = random.randrange(size)
        if self._shapes and random.random() < 0.55:
            return self._filled(random.choice(self._shapes), size - 1, scope)
        if random.random() < 0.4:
            return self._function(size - 1, scope)
        return (
            f"({self._term(smaller + random.randrange(2) * (size > 1), scope)} {self._term(size - 1 - smaller, scope)})"
        )

    def _function(self, size: int, scope: str) -> str:
        name = _NAMES[len(scope) % len(_NAMES)]
        return f"(λ{name}. {self._term(size, scope + name)})"

    def _filled(self, shape: Node, size: int, scope: str) -> str:
        if shape.kind is Kind.APPLY:
            function, operand = (self._filled(part, size, scope) for part in shape.parts)
            return f"({function[1:-1] if function.startswith('(') else function} {operand})"
        if shape.kind is Kind.WORD:
            return shape.name
        size = self._random.randint(0, size)
        return self._function(size, scope) if shape.kind is Kind.LAMBDA else self._term(size, scope)


def _head(node: Node) -> Node:
    return _head(node.parts[0]) if node.kind is Kind.APPLY else node
