"""What a table's lines show of its registers: which hold lists, where a result stands, and what a step is about."""

from functools import cached_property
from typing import NamedTuple

from machines.tables.syntax import TERMS, Kind, Line, Node, Table

_LISTS = (Kind.CONS, Kind.NIL, Kind.CONCAT, Kind.RUN)


class Focus(NamedTuple):
    """The top of this register tells which part of the source a line works on."""

    register: int
    looks_inside: bool


class Layout:
    def __init__(self, table: Table) -> None:
        self._table = table
        self._rules = table.all("rule")
        self._places = range(len(table.registers))
        self.control = table.control or 0
        self.environment = table.environment
        self.counter = table.titled("counter") if table.has_a_list_program else None
        self.runs_code = any(line.right[self.control].kind in (Kind.CALL, Kind.CONCAT) for line in table.all("start"))

    def _at(self, place: int) -> list[Node]:
        lines = self._table.lines
        lefts = [line.left[place] for line in lines if line.role in ("rule", "halt")]
        return [*lefts, *(line.right[place] for line in lines if line.role in ("rule", "start"))]

    def holds_a_list(self, place: int) -> bool:
        lacking = any(len(state.parts) < len(self._places) - 1 for state in self._table.grammar.states)
        return any(node.kind in _LISTS and not (lacking and node.kind is Kind.NIL) for node in self._at(place))

    def holds_a_map(self, place: int) -> bool:
        return any(node.kind in (Kind.EMPTY_MAP, Kind.UPDATE) for node in self._at(place))

    @cached_property
    def environment_letters(self) -> set[str]:
        """Gives the letters that stand for the environment register, or for the rest of it."""
        rests = [node.items()[1] for node in self._at(self.environment)] if self.environment is not None else []
        return {rest.letter for rest in rests if rest.kind is Kind.VARIABLE}

    @cached_property
    def stores(self) -> list[int]:
        """The registers with a map whose keys may be fresh variables."""
        has_fresh = any(clause.sign == "new" for line in self._table.lines for clause in line.clauses)
        return [place for place in self._places if has_fresh and place != self.environment and self.holds_a_map(place)]

    @cached_property
    def binds_locations(self) -> bool:
        """Whether a variable's value is in the store, and the environment has only its place."""
        for line in self._table.lines if self.stores else ():
            fresh = [clause.left for clause in line.clauses if clause.sign == "new"]
            for node in line.computed():
                held = node.parts[2] if node.kind is Kind.UPDATE else node.top
                base = node.parts[0] if node.kind is Kind.UPDATE else node.items()[1]
                if held in fresh and held is not node and base.letter in self.environment_letters:
                    return True
        return False

    @cached_property
    def value_register(self) -> int:
        """Where a call's value stands when it has returned: where the whole program's does."""
        for line in self._table.all("halt"):
            for place in self._places:
                if {*line.right[0].variables()} & {*line.left[place].top.variables()}:
                    return place
        return self.control

    @cached_property
    def dump(self) -> int | None:
        """The register that a call pushes on and a return pops, if counting those two is not enough to follow it."""
        calls, returns = (self._named(role) for role in ("calls", "returns"))
        places = [place for place in self._places if place not in (self.control, self.environment)]
        dumps = [*(line.right for line in calls), *(line.left for line in returns)]
        fitting = [place for place in places if all(state[place].kind in (Kind.CONS, Kind.WORD) for state in dumps)]
        if not (fitting and calls and returns):
            return None
        place, others = fitting[-1], [line for line in self._rules if line not in (*calls, *returns)]
        popped = {item.signature for line in returns for item in line.left[place].walk() if item.kind is Kind.WORD}
        for line in others:
            pushed = [*line.right[place].walk()]
            saves_the_code = line.left[self.control].items()[1] in pushed and line.left[self.control].kind is Kind.CONS
            looks_like_a_call = any(node.kind is Kind.WORD and node.signature in popped for node in pushed)
            if saves_the_code or looks_like_a_call or _is_replaced(line, place):
                return place
        return None

    def _named(self, role: str) -> list[Line]:
        return [line for line in self._rules if line.name in self._table.roles.get(role, ())]

    def replaces_the_dump(self, line: Line) -> bool:
        """Says whether the line replaces the dump, as a jump to a continuation does."""
        return self.dump is not None and _is_replaced(line, self.dump)

    def focus(self, line: Line) -> Focus:
        """Gives the control register, unless the line finds a mere value there, and works on a frame."""
        top = line.left[self.control].top
        if top.kind in TERMS or (top.kind is Kind.WORD and (top.name or self._has_a_term(top))):
            return Focus(self.control, top.kind is Kind.WORD and (not top.name or self._has_a_term(top)))
        is_a_name = top.kind is Kind.VARIABLE and self._table.choices(top.letter) == [Node(Kind.SORT, "variable")]
        for place in reversed(self._places if not is_a_name else ()):
            if line.left[place].top.kind in (Kind.WORD, *TERMS):
                return Focus(place, False)
        return Focus(self.control, True)

    def _has_a_term(self, word: Node) -> bool:
        return any(part.kind in TERMS for part in word.parts)

    def makes(self, line: Line) -> list[int]:
        """Gives the registers whose new top the line creates, and does not just move there."""
        loaded = {variable for variable in line.left[self.control].top.variables() if self._is_a_constant(variable)}
        is_code = line.left[self.control].kind is Kind.CONS
        tops = {place: node.top for place, node in enumerate(line.right) if place != self.environment}
        new = {place: top for place, top in tops.items() if top != line.left[place].top}
        computed = Kind.WORD, Kind.DELTA, Kind.ARITHMETIC, Kind.NUMBER
        return [place for place, top in new.items() if top.kind in computed or (is_code and top in loaded)]

    def _is_a_constant(self, variable: Node) -> bool:
        return any(each.name in ("constant", "number") for each in self._table.choices(variable.letter))


def _is_replaced(line: Line, place: int) -> bool:
    before, after = line.left[place], line.right[place]
    return before != after and {*before.variables()}.isdisjoint(after.variables())
