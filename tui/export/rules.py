"""A machine's rules, for slides."""

from collections.abc import Iterator, Sequence

from machines.abilities import definitions_of
from machines.protocol import Machine
from tui.debugger.report import rule_summary
from tui.export.latex import DEFINITIONS, RULE_HEADINGS, RULE_SHARES, latex_table
from tui.export.text_formats import markdown_text
from tui.inert import inert


def rule_rows(machine: Machine | type[Machine]) -> Iterator[list[str]]:
    """Gives a row for each line of a rule."""
    for rule in machine.rules:
        for position, line in enumerate(rule.schema.split("\n")):
            before, _, after = line.partition(" → ")
            cells = [rule.name, before, after.replace("  ", ", "), "" if position else rule_summary(rule)]
            yield [inert(cell) for cell in cells]


def definition_rows(machine: Machine | type[Machine]) -> list[list[str]]:
    return [[inert(text)] for text in definitions_of(machine)]


def markdown_rules(machine: type[Machine]) -> str:
    rows = [RULE_HEADINGS, ["---"] * len(RULE_HEADINGS), *([*map(markdown_text, row)] for row in rule_rows(machine))]
    title = markdown_text(inert(f"{machine.name}: {machine.about()}"))
    definitions = "".join(f"- {markdown_text(text)}\n" for (text,) in definition_rows(machine))
    return "\n".join([f"## {title}\n", *filter(None, [definitions]), *(f"| {' | '.join(row)} |" for row in rows)])


def latex_document(machines: Sequence[type[Machine]]) -> str:
    head = [
        r"\documentclass{article}",
        r"\usepackage[a4paper,landscape,margin=15mm]{geometry}",
        r"\usepackage{array,longtable}",
    ]
    tables = [
        latex_table(inert(f"{each.name}: {each.about()}"), RULE_HEADINGS, RULE_SHARES, rule_rows(each))
        + (latex_table(DEFINITIONS, ["definition"], [0.99], rows) if (rows := definition_rows(each)) else "")
        for each in machines
    ]
    return "\n".join([*head, r"\begin{document}", *tables, r"\end{document}"])
