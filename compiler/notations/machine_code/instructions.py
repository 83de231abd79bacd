"""A list of words and operands, read as one machine's instructions."""

from collections import deque
from typing import Any

from compiler.code import Instruction, instructions
from compiler.data import NIL, Symbol, make_list
from compiler.limits import tick
from compiler.notations.machine_code.dialects import BY_NUMBER, OPERATORS, SECD, Dialect, Mnemonic, Takes
from compiler.notations.printing.style import Style
from compiler.notations.reading.sexpr import Atom, Form, Node, elements
from compiler.records import VECTOR, Record
from compiler.terms import Const, Lambda, LetRec, Term
from compiler.text.diagnostics import Report
from compiler.text.source import NOWHERE, Span, make_span

_NAMED_VARIABLES = "this code names its variables, and this machine's has none"
_NOTHING, _CONSTANT, _ADDRESS, _NUMBER, _OPERATOR, _BODY, _BRANCHES = Takes  # an Enum is slow to look up
_NO_TERM = Const(NOWHERE, NIL)


class _Unreadable(Exception):
    """An instruction's operands cannot be told from the instructions after it."""


def holder(op: str, span: Span, then: Instruction | None, blocks: tuple[Instruction | None, ...]) -> Instruction:
    """Code has no terms, but its closures, promises and recursive definitions must stand for one."""
    about: Term = _NO_TERM
    if op in ("LDF", "Clo", "cur"):
        about = Lambda(span, () if op == "LDF" else ("",), _NO_TERM)
    elif op in ("Rec", "rec"):
        places = sum(each.operand if each.op == "Tie" else each.op == "wind" for each in instructions(blocks[0]))
        about = LetRec(NOWHERE, ("",) * places, (), _NO_TERM)
    return Instruction(op, span, then, None, blocks, about)


class InstructionReader:
    def __init__(self, report: Report, dialect: Dialect, values: Style, has_separators: bool) -> None:
        self.report = report
        self.dialect = dialect
        self.values = values
        self.separators = (",", "|") if has_separators else ()
        self._known: dict[object, Mnemonic] = {}
        self._addresses: dict[str, tuple[int, int]] = {}  # by their text
        self.words: dict[str, Span] = {}  # each spelling that was met, with its first place

    def block(self, nodes: list[Node], then: Instruction | None = None) -> Instruction | None:
        """Gives the code, followed by `then`.

        It is linked from its end, since a branch may run on into what follows it.
        """
        rest = deque(self._without_separators(nodes))
        while len(rest) == 1 and isinstance(rest[0], Form) and self.dialect is not SECD:
            rest = deque(self._without_separators(self._items(rest[0])))
        read = []
        try:
            while rest:
                node = rest.popleft()
                word = node.value if type(node) is Atom else None
                spelling = self._known.get(word) or self._known.setdefault(word, self._spelling(node))
                if (takes := spelling.takes) is _NOTHING:
                    read.append((spelling, node.span, spelling.operand))
                else:
                    has_its_operand = rest and takes is not _BODY and takes is not _BRANCHES
                    span = make_span((node.span.start, rest[0].span.end)) if has_its_operand else node.span
                    read.append((spelling, span, self._operand(spelling, node, rest)))
        except _Unreadable:
            self.report.skipped.append(Span(node.span.start, nodes[-1].span.end))
        for (op, takes, _), span, operand in reversed(read):
            if takes is _BODY or takes is _BRANCHES:
                after = then if takes is _BRANCHES and self.dialect.runs_on else None
                then = holder(op, span, then, tuple([self.block(block, after) for block in operand]))
            else:
                then = Instruction(op, span, then, operand)
        tick(len(read))
        return then

    def _without_separators(self, nodes: list[Node]) -> list[Node]:
        return [node for node in nodes if node.name not in self.separators] if self.separators else nodes

    def _spelling(self, node: Node) -> Mnemonic:
        if type(node) is Atom and type(node.value) is int and self.dialect is SECD:
            word = BY_NUMBER.get(node.value, "")
        else:
            word = (node.name or "").upper()
        if spelling := self.dialect.spellings.get(word):
            self.words.setdefault(word, node.span)
            return spelling
        shown = self.report.source.excerpt(node.span, 30)
        if isinstance(node, Form) and all(
            item.name and item.name.upper() not in self.dialect.spellings for item in node.items
        ):
            raise self._unreadable(node, f"{_NAMED_VARIABLES}: {shown}", "leave out the parameters, and write LD (m.n)")
        hint = self.report.suggest(shown, [spelling.op for spelling in self.dialect.spellings.values()])
        hint = hint or f"`secd-tui rules {self.dialect.machine}` lists them; there is no input or output"
        raise self._unreadable(node, f"unknown instruction: {shown}", hint)

    def _operand(self, spelling: Mnemonic, node: Node, rest: deque[Node]) -> Any:
        op, takes, _ = spelling
        if takes is _ADDRESS and rest:  # the commonest operand, and one that stands many times
            start, end = rest[0].span
            if address := self._addresses.get(self.report.source.text[start:end]):
                rest.popleft()
                return address
        if takes is _BRANCHES and rest and (branches := self._branches_in(rest)):
            return branches
        wanted = 2 if takes is _BRANCHES else 1
        if len(rest) < wanted:
            whole = Atom(Span(node.span.start, (rest[-1] if rest else node).span.end), NIL)
            raise self._unreadable(whole, f"{op} lacks an operand", f"it takes {wanted}")
        if takes is _BODY or takes is _BRANCHES:
            return [self._items(rest.popleft()) for _ in range(wanted)]
        operand = rest.popleft()
        if self.dialect is not SECD and isinstance(operand, Form) and len(operand.items) == 1 and not operand.tail:
            operand = operand.items[0]  # Const(2)
        value = self._datum(operand)
        if takes is _CONSTANT:
            return value
        if takes is _ADDRESS:
            address = self._addresses[self.report.source.text[slice(*operand.span)]] = self._address(operand, value)
            return address
        if takes is _OPERATOR and operand.name in OPERATORS:
            return OPERATORS[operand.name]
        if takes is _NUMBER and isinstance(value, int) and (op == "Access") <= value < 10**6:
            return int(value)
        needs = "an operation, such as +" if takes is _OPERATOR else f"a number from {int(op == 'Access')}"
        raise self._unreadable(
            operand, f"{op} needs {needs}", _NAMED_VARIABLES if op == "Access" and operand.name else None
        )

    def _branches_in(self, rest: deque[Node]) -> list[list[Node]] | None:
        """Reads both in one pair of brackets: `Sel[a : b | c]`, `branch(a b, c)` or `branch([a, b], [c])`."""
        if self.dialect is SECD or (len(rest) > 1 and rest[1].name in (None, "NIL")):
            return None
        items = self._items(rest[0])
        for separator in "|,":
            places = [at for at, item in enumerate(items) if item.name == separator]
            if len(places) == 1:
                rest.popleft()
                return [items[: places[0]], items[places[0] + 1 :]]
        return None

    def _address(self, node: Node, value: Any) -> tuple[int, int]:
        if type(value) is tuple and type(value[1]) is tuple and value[1][1] is NIL:
            value = value[0], value[1][0]  # (m n)
        match value:
            case (int(frame), int(slot)) if 0 <= frame < 2**31 and 0 <= slot < 2**31:
                return int(frame), int(slot)
        hint = "write (m.n), with both numbers from 0"
        raise self._unreadable(node, "LD needs an address", f"{_NAMED_VARIABLES}: {hint}" if node.name else hint)

    def _datum(self, node: Node) -> Any:
        if isinstance(node, Atom):
            return self.values.from_code(node.value)
        items = [self._datum(item) for item in self._without_separators(node.items)]
        if items and type(items[0]) is Symbol and items[0].text == VECTOR.text:
            return Record(VECTOR, items[1:])
        return make_list(items, self._datum(node.tail) if node.tail else NIL)

    def _items(self, node: Node) -> list[Node]:
        items, end = elements(node)
        if end:
            self.report.error(end.span, "expected a list of instructions", "code stands in brackets, without a dot")
        return items

    def _unreadable(self, node: Node, message: str, hint: str | None) -> _Unreadable:
        self.report.error(node.span, message, hint)
        return _Unreadable()
