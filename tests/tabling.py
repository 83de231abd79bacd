"""Helpers for the tests of rule tables."""

from random import Random

from compiler.text.source import Source
from machines.catalogue.tables import OFFERED, STARTERS, table_path
from machines.running.stepping import advance, begin
from machines.tables.loading import machine_from
from machines.tables.reading.reader import read_table
from support import DEMOS

WITH_THEIR_OWN_LANGUAGE = ("simp", "g", "secd")
TABLES = [name for name in (*OFFERED, *STARTERS) if name not in WITH_THEIR_OWN_LANGUAGE]
_ASCII = {"→": "->", "⟦": "[|", "⟧": "|]", "⟨": "<", "⟩": ">", "↦": "|->", "′": "'", "−": "-", "×": "*", "δ": "delta"}
_ASCII |= {
    "□": "hole",
    "λ": "\\",
    "Λ": "\\.",
    "::=": "⩴",
    ":=": "≔",
    ":": "::",
    "⩴": "::=",
    "≔": ":=",
    "▷": "|>",
    "◁": "<|",
    "◀": "up",
}


def text_of(name):
    return (DEMOS / f"{name}.rules" if name == "misprinted-cam" else table_path(name)).read_text(encoding="utf-8")


def in_ascii(text):
    if text.isascii():
        return text
    for sign, plain in _ASCII.items():
        text = text.replace(sign, plain)
    return text


def table(text, name="mine"):
    return machine_from(Source(f"{name}.rules", text))


def fired(machine, most=3000):
    """The names of the rules that a run fires, and its last moment."""
    moment, names = begin(machine), []
    while moment.rule and len(names) < most:
        names.append(moment.rule.name)
        moment = advance(machine, moment, moment.step + 1)
    return names, moment


def changed(text, seed):
    """With two variables swapped on a right side, a register dropped there, or two rules exchanged."""
    random = Random(seed)
    lines = [line for line in read_table(Source("t", text)).lines if line.role in ("rule", "equation")]
    line = random.choice(lines)
    if seed % 3 == 0:
        variables = [each for node in line.right for each in node.variables()]
        spans = [each.span for each in random.sample(variables, 2)] if len(variables) > 1 else []
    elif seed % 3 == 1:
        rest = random.choice(line.right).items()[1]
        return text[: rest.span.start] + "[]" + text[rest.span.end :]
    else:
        spans = [line.span, random.choice(lines).span]
    if len({*spans}) < 2:
        return text
    (a, b), (c, d) = sorted(spans)
    return text[:a] + text[c:d] + text[b:c] + text[a:b] + text[d:]
