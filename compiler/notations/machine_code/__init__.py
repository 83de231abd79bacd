"""The code of `secd`, `modern` and `cam`. Its instructions say which machine it is for."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from compiler.code import GivenCode, Instruction
from compiler.data import NIL
from compiler.notations.machine_code.dialects import DIALECTS, NUMBERS, SECD, Dialect
from compiler.notations.machine_code.instructions import InstructionReader, holder
from compiler.notations.machine_code.nodes import LEXICON, CodeNodes
from compiler.notations.notation import Notation
from compiler.notations.printing.style import LISPKIT_STYLE, Style
from compiler.notations.reading.items import Item, Linked, Reading
from compiler.notations.reading.sexpr import Atom, Form, Node, NodeReader, elements
from compiler.terms import Const
from compiler.text.diagnostics import MISFIT, InputError, Report, SourceError
from compiler.text.own_files import OwnFiles
from compiler.text.settings import read_settings
from compiler.text.source import NOWHERE, Source, Sources, Span

_COMMA_AFTER_A_WORD = re.compile(r"[0-9],\s|\w,\s+[A-Za-z](?!.*\b(?:STOP|RTN)\b)", re.IGNORECASE | re.DOTALL)
_LOADS = {"LD", "LDC", "LDF", "LDE", "NIL", "CONST", "CLO", "CUR", "QUOTE"}
_ORDERED = {"SUB", "DIV", "REM", "LEQ"}
_MANY = 100


class _Read(NamedTuple):
    report: Report
    dialect: Dialect
    first: Instruction | None
    is_closure: bool  # a .cls file, whose value is the program


class _MachineCode(Reading):
    def __init__(self, reports: Sequence[Report], files: OwnFiles) -> None:
        super().__init__()
        *loaded, report = reports
        if loaded:
            raise report.abort(NOWHERE, "machine code has no names, so it cannot use what --load gives")
        self.values: Style = _values_of(report.source)
        self._read = read = self._best_reading(report.source)
        report.errors += read.report.errors
        report.warnings += read.report.warnings
        report.skipped, report.doubts, report.is_broken = read.report.skipped, read.report.doubts, bool(report.errors)
        self.terms = [Item(Const(NOWHERE, 0))] if read.first else []

    def _best_reading(self, source: Source) -> _Read:
        """In Henderson's own code, `[` and `,` are letters like any other, so that is tried first."""
        if not re.match(r"(?:\s|;.*+)*+\(", source.plain):
            return _read(CodeNodes(Report(source)), self.values)
        plain = _read(NodeReader(Report(source)), self.values)
        if plain.report.errors or _COMMA_AFTER_A_WORD.search(re.sub(";.*", "", source.plain[:4000])):
            other = _read(CodeNodes(Report(source)), self.values)
            has_more_signs = re.search(r"[,\[]", source.plain) or other.dialect is not SECD
            if not other.report.errors or (plain.report.errors and has_more_signs):
                return other
        return plain

    def expression(self, report: Report, local: Collection[str] = ()) -> Item:
        raise InputError("machine code has no expressions", "`print` needs a program's source")

    def link(self, item: Item, arguments: Sequence[Item], sources: Sources) -> Linked:
        _, dialect, first, is_closure = self._read
        assert first is not None
        if arguments and dialect is not SECD:
            raise InputError(f"code for {dialect.machine} takes no arguments", "apply it to them in the code")
        if is_closure:
            end = Instruction("STOP", NOWHERE, None)
            call = Instruction("AP", NOWHERE, Instruction("AP", NOWHERE, end) if arguments else end)
            first = Instruction("LDC", NOWHERE, holder("LDF", NOWHERE, call, (first,)), NIL)
        data = tuple(each.term.value for each in arguments if isinstance(each.term, Const))
        return Linked(item.term, data, code=GivenCode(dialect.machine, first))


def _values_of(source: Source) -> Style:
    from compiler.notations import NOTATIONS  # which lists this notation too

    name = read_settings(Report(source)).values or ""
    return next((notation.styles[name] for notation in NOTATIONS if name in notation.styles), LISPKIT_STYLE)


def _read(reader: NodeReader, values: Style) -> _Read:
    report = reader.report
    try:
        nodes = reader.read()
    except SourceError:
        return _Read(report, SECD, None, False)
    if any(not error.is_unclosed for error in report.errors):
        report.skipped.append(Span(0, len(report.source.text)))
    is_list = bool(nodes) and isinstance(nodes[0], Form)
    for extra in nodes[1:2] if is_list else ():
        report.guess(extra.span, "object code is one list, so the text after it is passed over")
        report.doubts += MISFIT if not _ends_in_stop(nodes[0]) else 0
    items, levels = nodes[:1] if is_list else nodes, 0
    while len(items) == 1 and isinstance(items[0], Form):
        (items, end), levels = elements(items[0]), levels + 1
        if end:
            report.error(end.span, "expected a list of instructions", "code stands in brackets, without a dot")
    dialect = max(DIALECTS, key=lambda dialect: _words_known(dialect, items))
    instructions = InstructionReader(report, dialect, values, has_separators=isinstance(reader, CodeNodes))
    first = instructions.block(items) if items else None
    _judge(report, instructions.words, items, is_plain=not isinstance(reader, CodeNodes), is_closure=levels > 1)
    return _Read(report, dialect, first, levels > 1 and dialect is SECD)


def _ends_in_stop(node: Node) -> bool:
    return (
        isinstance(node, Form)
        and isinstance(last := node.items[-1], Atom)
        and (last.value == NUMBERS["STOP"] or last.name == "STOP")
    )


def _words_known(dialect: Dialect, items: list[Node]) -> int:
    nodes = items[:100]
    nodes += [inner for node in nodes if isinstance(node, Form) for inner in node.items[:20]]
    is_numeric = bool(items) and isinstance(items[0], Atom) and isinstance(items[0].value, int)
    return dialect is SECD if is_numeric else sum((node.name or "").upper() in dialect.spellings for node in nodes)


def _judge(report: Report, words: dict[str, Span], items: list[Node], is_plain: bool, is_closure: bool) -> None:
    """A few numbers in brackets, or a word such as `car`, are code only if nothing else reads them."""
    last = items[-1] if items else None
    ends_in_stop = "STOP" in words or (
        isinstance(last, Atom) and (last.value == NUMBERS["STOP"] or last.name == "STOP")
    )
    if any(item.name for item in items[:1]):
        is_likely = ends_in_stop or bool(words.keys() & _LOADS)
    else:
        is_likely = is_plain and (ends_in_stop or len(items) > _MANY or (is_closure and len(items) > 1))
    report.doubts += MISFIT if not is_likely else 0
    ordered = sorted(words.keys() & _ORDERED)
    if ordered and words.keys() & {"NIL", "NULL"}:
        message = f"{ordered[0]} has its right operand on top of S here; some machines take them the other way round"
        report.note(words[ordered[0]], message)


MACHINE_CODE = Notation(
    name="object",
    title="machine code",
    read=_MachineCode,
    style=LISPKIT_STYLE,
    lexicon=LEXICON,
    suffixes=(".secd", ".lkc", ".cls", ".cam"),
    words={"LD", "LDC", "LDF", "AP", "RTN", "DUM", "RAP", "SEL", "JOIN", "STOP", "Const", "Access", "Clo", "cur"},
    machine="secd",
)
