"""SECD object code, in and out: Henderson's numbers, or the instructions' names."""

from collections.abc import Iterator
from itertools import islice, pairwise
from typing import Any

from compiler.code import Instruction, instructions, outline
from compiler.data import NIL, make_list
from compiler.notations.sexpr import Atom, Form, Node, datum_of, elements, name_of, read_nodes
from compiler.notations.writer import datum_text
from compiler.terms import Const, Lambda, Term
from compiler.text.diagnostics import Report, did_you_mean
from compiler.text.source import NOWHERE, Source, Span

MNEMONICS = (
    *("LD", "LDC", "LDF", "AP", "RTN", "DUM", "RAP", "SEL", "JOIN", "CAR", "CDR", "ATOM"),
    *("CONS", "EQ", "ADD", "SUB", "MUL", "DIV", "REM", "LEQ", "STOP", "LDE", "UPD", "AP0"),
)
_NUMBERS = {name: number for number, name in enumerate(MNEMONICS, 1)}
_NAMES = dict(enumerate(MNEMONICS, 1)) | {33: "LDE", 34: "UPD", 35: "AP0"}
_BLOCKS = {"LDF": 1, "LDE": 1, "SEL": 2}
_DEEPEST_INDENT = 40


def numeric(code: Instruction | None) -> Any:
    """The code as a list of numbers and operands."""
    items: list[Any] = []
    for instruction in instructions(code):
        items.append(_NUMBERS[instruction.op])
        if instruction.operand is not None:
            items.append(instruction.operand)
        items += [numeric(block) for block in instruction.blocks]
    return make_list(items)


def instruction_text(instruction: Instruction, width: int | None = None) -> str:
    if instruction.op == "LD":
        return "LD ({}.{})".format(*instruction.operand)
    if instruction.op == "LDC":
        return "LDC " + datum_text(instruction.operand, width)
    return instruction.op


def read_object_code(report: Report, has_arguments: bool) -> tuple[Instruction, Source]:
    """The code, and its listing, which stands in for the source: the instructions' spans point into it."""
    nodes = read_nodes(report)
    whole = nodes[0] if nodes else Atom(NOWHERE, NIL)
    for extra in nodes[1:2]:
        report.error(extra.span, "object code is one list, and this follows it", "give arguments after the file")
    body = whole
    while isinstance(body, Form) and isinstance(body.items[0], Form) and len(elements(body)[0]) == 1:
        body = body.items[0]
    code = _block(report, body)
    if code is None:
        if not report.errors:
            report.error(body.span, "there are no instructions", "write a list such as (LDC 1 STOP)")
        raise report.failure()
    if body is not whole:  # a .cls file: a closure, whose value is the program
        end = Instruction("STOP", body.span, None)
        call = Instruction("AP", body.span, Instruction("AP", body.span, end) if has_arguments else end)
        code = Instruction("LDC", body.span, _holder("LDF", body.span, call, (code,)), NIL)
    return code, _listing(report.source.name, code)


def _block(report: Report, node: Node) -> Instruction | None:
    items, end = elements(node)
    if end:
        report.error(end.span, "expected a list of instructions", "code stands in brackets, without a dot")
    read: list[Instruction] = []
    rest = iter(items)
    for item in rest:
        instruction = _instruction(report, item, rest)
        if instruction is None:
            break  # its operands cannot be told from instructions
        read.append(instruction)
    for instruction, follower in pairwise(read):
        instruction.next = follower
    return read[0] if read else None


def _instruction(report: Report, node: Node, rest: Iterator[Node]) -> Instruction | None:
    word = report.source.excerpt(node.span, 30)
    op = _NAMES.get(node.value) if isinstance(node, Atom) and isinstance(node.value, int) else name_of(node)
    if op is None or (op := op.upper()) not in _NUMBERS:
        hint = did_you_mean(word, MNEMONICS) or "this machine has instructions 1 to 24, and no input or output"
        report.error(node.span, f"unknown instruction: {word}", hint)
        return None
    wanted = _BLOCKS.get(op, int(op in ("LD", "LDC")))
    operands = list(islice(rest, wanted))
    if len(operands) < wanted:
        report.error(node.span, f"{op} lacks an operand", f"it takes {wanted}")
        return None
    if op in _BLOCKS:
        return _holder(op, node.span, None, tuple([_block(report, operand) for operand in operands]))
    operand = datum_of(operands[0]) if operands else None
    if op == "LD" and not (type(operand) is tuple and all(type(n) is int and 0 <= n < 2**31 for n in operand)):
        report.error(operands[0].span, "LD needs an address", "write (m.n), with both numbers from 0")
        return None
    return Instruction(op, node.span, None, operand)


def _holder(op: str, span: Span, then: Instruction | None, blocks: tuple[Instruction | None, ...]) -> Instruction:
    # Object code has no terms, but its closures and promises must stand for one.
    term: Term = Const(NOWHERE, NIL)
    return Instruction(op, span, then, blocks=blocks, about=Lambda(NOWHERE, (), term) if op == "LDF" else term)


def _listing(name: str, code: Instruction) -> Source:
    lines, offset = [], 0
    for depth, instruction in outline(code):
        indent = "  " * min(depth, _DEEPEST_INDENT)
        line = indent + instruction_text(instruction) if instruction else indent[2:] + "; else"
        if instruction:
            instruction.span = Span(offset + len(indent), offset + len(line))
            if isinstance(instruction.about, Lambda):
                instruction.about.span = instruction.span
        lines.append(line)
        offset += len(line) + 1
    return Source(name, "\n".join(lines))
