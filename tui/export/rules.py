"""A machine's rules, for slides."""

from collections.abc import Iterator, Sequence

from machines.protocol import Machine
from tui.debugger.report import rule_summary
from tui.export.latex import RULE_HEADINGS, RULE_SHARES, latex_table
from tui.export.text_formats import markdown_text
from tui.inert import inert


def rule_rows(machine: Machine | type[Machine]) -> Iterator[list[str]]:
    """Gives a row for each line of a rule."""
    for rule in machine.rules:
        for position, line in enumerate(rule.schema.split("\n")):
            before, _, after = line.partition(" → ")
            cells = [rule.name, before, after.replace("  ", ", "), "" if position else rule_summary(rule)]
            yield [inert(cell) for cell in cells]


def markdown_rules(machine: type[Machine]) -> str:
    rows = [RULE_HEADINGS, ["---"] * len(RULE_HEADINGS), *([*map(markdown_text, row)] for row in rule_rows(machine))]
    title = markdown_text(inert(f"{machine.name}: {machine.about()}"))
    return "\n".join([f"## {title}\n", *(f"| {' | '.join(row)} |" for row in rows)])


def latex_document(machines: Sequence[type[Machine]]) -> str:
    head = [
        r"\documentclass{article}",
        r"\usepackage[a4paper,landscape,margin=15mm]{geometry}",
        r"\usepackage{array,longtable}",
    ]
    tables = [
        latex_table(inert(f"{each.name}: {each.about()}"), RULE_HEADINGS, RULE_SHARES, rule_rows(each))
        for each in machines
    ]
    return "\n".join([*head, r"\begin{document}", *tables, r"\end{document}"])
