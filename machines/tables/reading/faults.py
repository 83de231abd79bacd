"""What is wrong with a table that can be seen without running it."""

from collections.abc import Iterator, Set

from compiler.text.diagnostics import Report, count_of, did_you_mean
from compiler.text.source import Span
from machines.tables.reading.hiding import hidden_lines
from machines.tables.syntax import SORTS, TERMS, Kind, Line, Node, Table

_Fault = tuple[Span, str, str]
_ONLY_COMPUTED = {
    Kind.CONCAT: "name the items, as in `a:b:S`",
    Kind.SUBSTITUTE: "a substitution belongs on the right",
    Kind.CALL: "a word that has equations is a call: use it in a clause, as in `where v = f(a)`",
    Kind.DELTA: "δ belongs on the right",
}
_A_WORD = "one letter is a variable, and a longer name is a word, unless a line `variables env, ds` has it"


def find_faults(table: Table, report: Report, unread: Set[str]) -> None:
    """Nothing is said to be missing that a statement which could not be read may have."""
    faults = [*_missing(table, unread), *_in_classes(table)]
    faults += *_words_never_made(table, report, unread), *_roles(table, report, unread)
    for line in table.lines:
        faults += [*_sizes(table, line), *_unbound(table, line), *_calls(table, line, report, unread)]
        faults += [fault for pattern in line.patterns() for fault in _in_pattern(table, pattern)]
    for line, earlier in hidden_lines(table):
        place = (
            f"{earlier.name.removesuffix('⟦⟧') or 'the equation'}, on line {table.source.line_of(earlier.span.start)}"
        )
        what = f"the rule {line.name} never fires" if line.role == "rule" else f"this {line.role} is never used"
        hint = "the first that matches is used: put this one before it"
        if earlier.role == "halt":
            hint = "halts are tried first: make that one narrower"
        faults.append((line.span, f"{what}: it is hidden by {place}, which matches all that it does", hint))
    for fault in faults:
        report.error(*fault)


def _missing(table: Table, unread: Set[str]) -> Iterator[_Fault]:
    needs = {
        "registers": (table.registers, "`registers C control, E environment, K continuation`"),
        "start": (table.all("start"), "the state at step 0 for a program t: `start t → t, {}, []`"),
        "halt": (table.all("halt"), "the last state, and its result: `halt v, _, [] → v`"),
        "rule": (table.all("rule") or unread, "one: `NAME STATE → STATE`"),
    }
    first = table.lines[0].span.start if table.lines else 0
    for word, (present, example) in needs.items():
        if not present and word not in unread:
            name = word if word == "rule" else f"`{word}`"
            yield Span(first, first + 1), f"the table has no {name}", f"add {example}"


def _sizes(table: Table, line: Line) -> Iterator[_Fault]:
    names = ", ".join(register.name for register in table.registers)
    sides = {"start": [line.right], "halt": [line.left], "rule": [line.left, line.right], "equation": []}[line.role]
    for state in sides if table.registers else ():
        if len(state) != len(table.registers):
            amount = "too few" if len(state) < len(table.registers) else "too many"
            registers = count_of(len(table.registers), "register")
            message = f"this state has {count_of(len(state), 'value')}, {amount} for the {registers}"
            yield _over(state), message, f"give one for each of {names}, with commas; on the left, _ matches anything"
    if line.role in ("start", "halt") and len(single := line.left if line.role == "start" else line.right) != 1:
        example = "start t → STATE" if line.role == "start" else "halt STATE → v"
        yield _over(single), f"one value stands here, and not {len(single)}", f"write `{example}`"


def _over(nodes: tuple[Node, ...]) -> Span:
    return Span(nodes[0].span.start, nodes[-1].span.end)


def _unbound(table: Table, line: Line) -> Iterator[_Fault]:
    bound = {variable.name for pattern in line.left for variable in pattern.variables()}

    def faults_in(value: Node) -> Iterator[_Fault]:
        heads = [node.parts[0] for node in value.walk() if node.kind is Kind.APPLIED]
        for node in value.walk():
            if node.kind is Kind.ANYTHING:
                yield node.span, "_ stands for no value, so it can only be matched", "name it by a variable on the left"
            elif node.kind is Kind.VARIABLE and node.name not in bound:
                hint = _hint_for_unbound(node, bound, node in heads)
                yield node.span, f"nothing binds the variable {node.name}", hint
            elif node.kind is Kind.DELTA and len(node.parts) not in (2, 3):
                yield node.span, "δ takes a primitive and its one or two operands", "write `δ(o, v, w)`"
            elif node.kind is Kind.APPLIED and len(node.parts) not in (2, 2 + table.is_operator(node.parts[0])):
                yield node.span, "a lookup takes one key, and a primitive one or two operands", _hint_for_applied(node)

    for clause in line.clauses:
        if clause.sign not in ("where", "new"):
            yield from faults_in(clause.left)
        if clause.right:
            yield from faults_in(clause.right)
        if clause.sign == "new" and clause.left.name in bound:
            yield clause.span, f"{clause.left.name} is bound already, so it cannot be new", "take another letter"
        if clause.sign in ("where", "new"):
            bound.update(variable.name for variable in clause.left.variables())
    for value in line.right:
        yield from faults_in(value)


def _hint_for_unbound(variable: Node, bound: Set[str], has_parts: bool) -> str:
    if close := sorted(name for name in bound if name[0].lower() == variable.letter.lower()):
        return f"did you mean {' or '.join(close)}? A clause binds only for what follows it"
    if variable.name in ("ε", "ϵ", "Ø"):
        return "the empty list is written [], and the empty map {}"
    quoted = f"'{variable.name}{'(…)' if has_parts else ''}"
    return f"match it on the left, or bind it by `where`; as a word, one letter is quoted: {quoted}"


def _hint_for_applied(node: Node) -> str:
    name = node.parts[0].name
    return f"for a primitive add `{name[:1]} ::= operator`; as a word with parts, one letter is quoted: '{name}(…)"


def _in_pattern(table: Table, pattern: Node) -> Iterator[_Fault]:
    for node in pattern.walk():
        text = f"`{table.excerpt(node)}`"
        if node.kind in _ONLY_COMPUTED:
            yield node.span, f"{text} is computed, so it cannot be matched", _ONLY_COMPUTED[node.kind]
        elif node.kind is Kind.APPLIED and not (table.is_operator(node.parts[0]) and len(node.parts) in (2, 3)):
            yield node.span, f"{text} is no pattern: only a primitive is matched so", _hint_for_applied(node)
        elif node.kind is Kind.INDEX and (index := node.parts[0]).kind is not Kind.NUMBER:
            is_successor = index.signature == ("+", 2) and index.parts[1].kind is Kind.NUMBER
            if (index.parts[0] if is_successor else index).kind not in (Kind.VARIABLE, Kind.ANYTHING):
                yield node.span, f"{text} is no pattern for an index", "write `#n`, `#0` or `#(n+1)`"


def _in_classes(table: Table) -> Iterator[_Fault]:
    for letter, choices in table.classes.items():
        yield from (fault for choice in choices for fault in _in_pattern(table, choice))
        if not table.choices(letter):
            hint = f"its choices may be patterns, or {', '.join(SORTS)}"
            yield choices[0].span, f"{letter} is defined only by itself", hint


def _calls(table: Table, line: Line, report: Report, unread: Set[str]) -> Iterator[_Fault]:
    defined = {equation.signature for equation in table.all("equation")}
    defined.update(table.given_functions)
    for call in line.computed():
        if (
            call.kind is Kind.CALL
            and call.signature not in defined
            and (call.name.removesuffix("⟦⟧") or "⟦") not in unread
        ):
            if sizes := sorted(size for name, size in defined if name == call.name):
                takes = count_of(sizes[0], "argument")
                yield call.span, f"{call.name} takes {takes}, and has {len(call.parts)}", "see its equations"
            else:
                hint = report.suggest(call.name, [name for name, _ in defined]) or "define it: `C⟦(f a)⟧ = …`"
                yield call.span, f"the function {call.name} has no equation", hint


def _roles(table: Table, report: Report, unread: Set[str]) -> Iterator[_Fault]:
    rules = [line.name for line in table.all("rule")]
    for role, names in table.roles.items():
        for name, span in names.items():
            if name not in rules and name not in unread:
                hint = report.suggest(name, rules) or "list rules' names"
                yield span, f"`{role}` names {name}, which is no rule", hint
    for span in list(table.roles.get("returns", {}).values())[:1] if len(table.roles) == 1 else ():
        yield span, "the table has `returns`, but no `calls`", "name the rules that enter a function: `calls APPLY`"


def _words_never_made(table: Table, report: Report, unread: Set[str]) -> Iterator[_Fault]:
    """A word that a line matches and hands on is not made by that."""
    made: set[tuple[str, int]] = set()
    for line in table.lines:
        matched = {node.signature for node in line.matched() if node.kind is Kind.WORD}
        made |= {node.signature for node in line.computed() if node.kind is Kind.WORD} - matched
    matched = {node.signature for node in table.matched() if node.kind is Kind.WORD}
    unused = [name for name, size in made - matched if name]
    rests = [node.parts[1] for node in table.matched() if node.kind is Kind.CONS]
    declared = {choice for sort in table.grammar.sorts for choice in table.classes.get(sort, ())}
    from_programs = _words_of_programs(table, unused)
    for word in dict.fromkeys(node for node in table.matched() if node.kind is Kind.WORD):
        is_of_the_program = table.grammar.program and (word.name in table.grammar.forms or _may_be_a_name(table, word))
        if (
            is_of_the_program
            or word in declared
            or word.signature in made
            or word.name in unread
            or (unread and not word.name)
        ):
            continue
        if not word.parts and word.name in from_programs and word not in rests:
            continue
        sizes = sorted(size for name, size in made if name == word.name)
        close = report.suggest(word.name, [*unused, *SORTS, *(name for name, _ in made if name != word.name)])
        hint = close if close and word not in rests else _A_WORD
        if sizes:
            hint = f"it is made with {count_of(sizes[0], 'part')}"
        hint = f"{word.name} is a choice after ::=, as in `v ::= {word.name}`" if word.name in SORTS else hint
        what = f"the word {word.name}" if word.name else "a tuple"
        if word.parts or sizes:
            what += f" with {count_of(len(word.parts), 'part')}"
        yield word.span, f"{what} is matched, but never made", hint


def _may_be_a_name(table: Table, word: Node) -> bool:
    """A word that is a whole register is far more likely to be meant as a variable."""
    is_a_register = word.name in (register.name for register in table.registers)
    return not word.parts and not is_a_register and Node(Kind.SORT, "name") in table.matched()


def _words_of_programs(table: Table, unused: list[str]) -> set[str]:
    """Gives the words that stand where a program's free name may. One close to a word nobody matches is a slip."""
    nodes = table.matched()
    sure = [part for node in nodes if node.kind in TERMS for part in node.parts]
    sure += [choice for choices in table.classes.values() for choice in choices]
    sure += [pattern for line in table.all("equation") for pattern in line.left]
    runs_terms = any(node.top.kind in TERMS for line in table.all("rule") for node in line.left)
    likely = [line.left[table.control or 0].top for line in table.all("rule") if len(line.left) > (table.control or 0)]
    likely = nodes if Node(Kind.SORT, "free") in nodes else likely * runs_terms
    names = {node.name for node in likely if node.kind is Kind.WORD}
    names = {name for name in names if not did_you_mean(name, unused[:20], 0.8)}
    names |= {node.name for node in sure if node.kind is Kind.WORD}
    return {name for name in names if not did_you_mean(name, SORTS, 0.85)}
