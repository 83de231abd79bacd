"""A machine's rules, for slides."""

from collections.abc import Iterator, Sequence

from machines.protocol import Machine
from tui.debugger.report import rule_summary
from tui.export.latex import latex_text
from tui.export.text_formats import markdown_text
from tui.inert import inert

_HEADINGS = ["rule", "from", "to", "does"]
_SHARES = (0.11, 0.31, 0.36, 0.21)


def rule_rows(machine: type[Machine]) -> Iterator[list[str]]:
    """One for each line of a rule."""
    for rule in machine.rules:
        for position, line in enumerate(rule.schema.split("\n")):
            before, _, after = line.partition(" → ")
            cells = [rule.name, before, after.replace("  ", ", "), rule_summary(rule) * (not position)]
            yield [inert(cell) for cell in cells]


def markdown_rules(machine: type[Machine]) -> str:
    rows = [_HEADINGS, ["---"] * len(_HEADINGS), *([*map(markdown_text, row)] for row in rule_rows(machine))]
    title = markdown_text(inert(f"{machine.name}: {machine.about()}"))
    return "\n".join([f"## {title}\n", *(f"| {' | '.join(row)} |" for row in rows)])


def latex_table(machine: type[Machine]) -> str:
    columns = "".join(
        rf">{{\raggedright\arraybackslash}}p{{\dimexpr{share}\linewidth-2\tabcolsep}}" for share in _SHARES
    )
    title = latex_text(inert(f"{machine.name}: {machine.about()}"))
    lines = [
        rf"{{\small\ttfamily\frenchspacing\begin{{longtable}}{{{columns}}}",
        rf"\multicolumn{{4}}{{p{{0.9\linewidth}}}}{{\textrm{{{title}}}}} \\[1ex]",
        " & ".join(rf"\textrm{{\textbf{{{heading}}}}}" for heading in _HEADINGS) + r" \\ \hline",
    ]
    for name, before, after, summary in rule_rows(machine):
        cells = [latex_text(name), latex_text(before), latex_text(f"→ {after}"), rf"\textrm{{{latex_text(summary)}}}"]
        lines.append(r"\mbox{}" + " & ".join(cells) + r" \\")
    return "\n".join([*lines, r"\end{longtable}}"])


def latex_document(machines: Sequence[type[Machine]]) -> str:
    head = [
        r"\documentclass{article}",
        r"\usepackage[a4paper,landscape,margin=15mm]{geometry}",
        r"\usepackage{array,longtable}",
    ]
    return "\n".join([*head, r"\begin{document}", *map(latex_table, machines), r"\end{document}"])
