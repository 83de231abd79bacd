"""A table's statements. One that cannot be read is reported, and reading goes on with the next."""

import re
from dataclasses import replace

from compiler.limits import deep_recursion
from compiler.text.diagnostics import InputError, Report, SourceError, count_of, did_you_mean
from compiler.text.source import Source, Span
from machines.tables.reading.declarations import GrammarReader, choices_of, declarations_among
from machines.tables.reading.faults import find_faults
from machines.tables.reading.parser import Misread, Parser
from machines.tables.reading.runs import with_arithmetic, with_runs
from machines.tables.reading.tokens import Statement, Token, statements, tokens_of
from machines.tables.syntax import SORTS, Declared, Kind, Line, Node, Table

MAX_CHARACTERS, MAX_STATEMENTS, MAX_REGISTERS = 100_000, 500, 12
_ROLE = re.compile(r"(calls|tail\s+calls|returns)\b(.*)", re.DOTALL)
_KEYWORDS = ("registers", "indices", "start", "halt", "calls", "returns")


def read_table(source: Source) -> Table:
    """Raises `SourceError` with all of the table's faults."""
    about, found = statements(source) if len(source.text) <= MAX_CHARACTERS else ("", [])
    if len(source.text) > MAX_CHARACTERS or len(found) > MAX_STATEMENTS:
        limit = f"{MAX_STATEMENTS} statements and {MAX_CHARACTERS:,} characters"
        raise InputError(
            f"{source.name} is over the limit for a table, of {limit}", "a machine of that size needs Python"
        )
    if not found:
        raise InputError(
            f"{source.name} is empty: it has no rules", "`secd-tui rules cek --table` prints one to start from"
        )
    report = Report(source)
    with deep_recursion():
        reader = _Reader(Table(source, about), report, found)
        find_faults(reader.table, report, reader.unread)
    if report.errors:
        raise _all_faults(report)
    return reader.table


def _all_faults(report: Report) -> SourceError:
    return SourceError(
        report.errors, f"{count_of(len(set(report.errors)), 'fault')} in the table {report.source.title}"
    )


class _Reader:
    def __init__(self, table: Table, report: Report, found: list[Statement]) -> None:
        self.table = table
        self.unread: set[str] = set()  # every token of a statement that could not be read, which may make or bind it
        self._report = report
        self._source = table.source
        self._functions: set[str] = set()
        table.statements = [(statement.span, self._text(statement.pieces)) for statement in found]
        self._has_a_grammar = False
        declaring = declarations_among([self._text(statement.pieces) for statement in found])
        tokenized = self._tokenized([statement for at, statement in enumerate(found) if at not in declaring])
        self._read_all([each for each in tokenized if self._kind_of(each[1]) == "registers"])
        if declaring:
            classes = [self._text(each.pieces) for each, tokens in tokenized if self._kind_of(tokens) == "class"]
            self._read_grammar([(kind, found[at]) for at, kind in declaring.items()], classes)
            tokenized = self._tokenized([statement for statement, _ in tokenized])
        self._functions = {tokens[0].text for _, tokens in tokenized if self._kind_of(tokens) == "equation"}
        self._functions.update(name for name, _ in table.given_functions)
        self._read_all([each for each in tokenized if self._kind_of(each[1]) != "registers"])
        table.lines = [with_arithmetic(line, table) for line in table.lines] if declaring else table.lines

    def _tokenized(self, found: list[Statement]) -> list[tuple[Statement, list[Token]]]:
        return [(each, list(tokens_of(self._source, each.pieces, self.table.grammar))) for each in found]

    def _read_grammar(self, declarations: list[tuple[str, Statement]], classes: list[str]) -> None:
        """The rules cannot be read by a grammar that has faults."""
        table, reader = self.table, GrammarReader(self._report, [name for name, _ in self.table.registers])
        reader.read(declarations, classes)
        if self._report.errors:
            raise _all_faults(self._report)
        table.grammar, self._has_a_grammar = reader.grammar, True
        for sort, choice in choices_of(table.grammar):
            table.classes.setdefault(sort, []).append(choice)
        declared = {form.sort for form in table.grammar.productions}
        for sort in declared & table.grammar.ready_made.keys():
            table.classes[sort] += [Node(Kind.SORT, each.strip("()")) for each in table.grammar.ready_made[sort]]
        table.registers += [Declared("mode", "")] if table.grammar.states[1:] else []

    def _read_all(self, tokenized: list[tuple[Statement, list[Token]]]) -> None:
        for statement, tokens in tokenized:
            try:
                self._read(statement, tokens)
            except Misread as misread:
                self._report.error(*misread.fault)
                self.unread.update([token.text for token in tokens], self._text(statement.pieces).split()[:1])

    def _parser(self, tokens: list[Token]) -> Parser:
        if self._has_a_grammar:
            from machines.tables.reading.forms import FormParser  # most tables start without it

            return FormParser(tokens, self._functions, self.table)
        return Parser(tokens, self._functions, self.table.angled)

    def _kind_of(self, tokens: list[Token]) -> str | None:
        """A form may have an arrow, so with a grammar an equation is told by how it starts."""
        kind = _kind_of(tokens)
        is_a_call = tokens[0].text == "⟦" or (tokens[1].is_tight and tokens[1].text in ("(", "⟦"))
        has_arrows = "→" in self.table.grammar.literals and any(token.text == "=" for token in tokens)
        return "equation" if kind == "rule" and is_a_call and has_arrows else kind

    def _read(self, statement: Statement, tokens: list[Token]) -> None:
        parser, text = self._parser(tokens), self._text(statement.pieces)
        match self._kind_of(tokens):
            case "registers":
                self._registers(statement, text)
            case "indices":
                if not (found := re.fullmatch(r"indices (?:from|start at) ([01])", text)):
                    raise Misread(statement.span, "indices count from 0 or from 1", "write `indices from 1`")
                self.table.first_index = int(found[1])
            case "class":
                self._class(parser)
            case "equation":
                self._equation(statement, parser)
            case "rule":
                self._rule(statement)
            case _ if role := _ROLE.fullmatch(text):
                names = self.table.roles.setdefault(" ".join(role[1].split()), {})
                names |= dict.fromkeys(role[2].replace(",", " ").split(), statement.span)
                if not role[2].strip():
                    raise Misread(statement.span, f"`{role[1]}` names no rule", f"write `{role[1]} APPLY`")
            case _:
                hint = did_you_mean(tokens[0].text, _KEYWORDS, 0.75) if tokens[0].text not in _KEYWORDS else None
                hint = hint or "a rule is `NAME STATE → STATE`, and its further lines start with a space"
                raise Misread(statement.span, "this is no statement: it has no →, = or ::=", hint)

    def _text(self, pieces: list[Span]) -> str:
        return " ".join(word for piece in pieces for word in self._source.text[piece.start : piece.end].split())

    def _registers(self, statement: Statement, text: str) -> None:
        hint = "write `registers C control, E environment, K continuation`"
        if self.table.registers:
            raise Misread(statement.span, "the registers are listed twice", "list them all in one statement")
        listed = [part.split() for part in text.removeprefix("registers").split(",")]
        if not all(listed) or len(listed) > MAX_REGISTERS:
            raise Misread(statement.span, f"a table has 1 to {MAX_REGISTERS} registers, each with a name", hint)
        self.table.registers = [Declared(name, " ".join(title)) for name, *title in listed]
        names = [name.lower() for name, _ in self.table.registers]
        for name in {name for name, _ in self.table.registers if names.count(name.lower()) > 1}:
            self._report.error(statement.span, f"two registers are named {name}, in any letter case", "rename one")
        for name in {*names} & {"step", "rule", "where"}:
            self._report.error(statement.span, f"a trace has a column `{name}` of its own", "rename that register")

    def _class(self, parser: Parser) -> None:
        letters = parser.values()
        parser.expect("::=", "write `v, w ::= constant | λx.b`")
        choices = [parser.value()]
        while parser.skips("|"):
            choices.append(parser.value())
        self._end(parser, "put | between the choices")
        sorts = (*SORTS, "name") if self.table.grammar.productions else SORTS
        for letter in letters:
            if letter.kind is not Kind.VARIABLE:
                hint = "one letter is a variable, and a longer name is a word"
                raise Misread(letter.span, f"{self.table.excerpt(letter)} is no variable", hint)
            self.table.classes.setdefault(letter.letter, []).extend(_with_sorts(each, sorts) for each in choices)

    def _equation(self, statement: Statement, parser: Parser) -> None:
        head = parser.before(("=",))
        if head.kind is not Kind.CALL:
            raise Misread(head.span, "an equation starts with a function", "write `C⟦t⟧ = …` or `size(t) = …`")
        parser.expect("=", "write `size(t) = …`")
        right, clauses = parser.value(), parser.clauses()
        self._end(parser, "an equation gives one value; several go in a tuple, as `⟨c, E⟩`")
        text = self._text(statement.pieces)
        line = Line("equation", head.name, head.parts, (right,), tuple(clauses), statement.span, text)
        self.table.lines.append(with_runs(line))

    def _rule(self, statement: Statement) -> None:
        first, *further = statement.pieces
        name = self._source.plain[first.start : first.end].split()[0]
        pieces = [Span(first.start + len(name), first.end), *further]
        name, tokens = (
            self._source.text[first.start : pieces[0].start],
            list(tokens_of(self._source, pieces, self.table.grammar)),
        )
        if name.endswith(",") or tokens[0].text in (",", "→", ":") or len(name) > 40:
            hint = (
                "write `start t → STATE`" if name in ("start", "halt") else "write its name first: `NAME STATE → STATE`"
            )
            raise Misread(
                Span(first.start, pieces[0].start), "this lacks its name, or what stands before the arrow", hint
            )
        parser = self._parser(tokens)
        left = Parser.state(parser, ("→",), True) if name == "start" else parser.state(("→",), True)
        arrow = parser.token.span
        parser.expect("→", "a rule is `NAME STATE → STATE`")
        right, clauses = parser.values() if name == "halt" else parser.state((), False), parser.clauses()
        self._end(parser, "a clause starts with `if` or `where`")
        ends = [clauses[0].span.start] if clauses else []
        before, after = (
            self._text([Span(max(start, piece.start), min(end, piece.end)) for piece in pieces])
            for start, end in ((0, arrow.start), (arrow.end, statement.span.end))
        )
        if ends:  # two spaces set a schema's condition apart
            count = len(self._text([Span(max(ends[0], piece.start), piece.end) for piece in pieces]))
            state, _, keyword = after[:-count].rstrip().rpartition(" ")
            after = f"{state}  {keyword} {after[-count:]}"
        line = Line(
            "rule", name, self._state(left), self._state(right), tuple(clauses), statement.span, f"{before} → {after}"
        )
        if name == "start":
            line = replace(line, role="start", left=tuple(left))
        elif name == "halt":
            line = replace(line, role="halt", right=tuple(right))
        self.table.lines.append(with_runs(replace(line, summary=" ".join(statement.comments))))

    def _state(self, values: list[Node]) -> tuple[Node, ...]:
        is_tuple = len(values) == 1 and values[0].kind is Kind.WORD and not values[0].name
        return values[0].parts if is_tuple and len(self.table.registers) != 1 else tuple(values)

    def _end(self, parser: Parser, hint: str) -> None:
        if parser.sees("→", "=", "::="):
            hint = "a line that starts with a space goes on with the statement above it: start each one at the margin"
        if parser.token.kind != "end":
            raise parser.unexpected("the end of the statement", hint)


def _kind_of(tokens: list[Token]) -> str | None:
    """Tells a statement's kind by the first sign that tells."""
    telling = (token.text for token in tokens if token.kind == "sign" and token.text in ("→", "::="))
    sign = next(telling, "=" if any(token.text == "=" for token in tokens) else None)
    if tokens[0].text in ("registers", "indices") and sign is None:
        return tokens[0].text
    is_a_call = tokens[0].text == "⟦" or tokens[1].text == "=" or (tokens[1].is_tight and tokens[1].text in ("(", "⟦"))
    return "class" if sign == "::=" else "rule" if sign == "→" else "equation" if sign and is_a_call else None


def _with_sorts(node: Node, sorts: tuple[str, ...]) -> Node:
    if node.kind is Kind.WORD and node.name in sorts and not node.parts:
        return replace(node, kind=Kind.SORT)
    return replace(node, parts=tuple([_with_sorts(part, sorts) for part in node.parts]))
