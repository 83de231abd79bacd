"""A trace as Beamer slides: one for each step, with its rule and what that changed."""

from typing import TextIO

from compiler.notations.printing.writer import cut
from machines.registers import Register
from machines.running.budget import Limits
from machines.showing.display import WIDTH, Display
from machines.showing.explain import explain
from machines.showing.uses import schema_at
from tui.debugger.history.changes import change_signs
from tui.debugger.report import rule_summary
from tui.debugger.results import result_at
from tui.export.latex import latex_lines, latex_text
from tui.export.trace import Trace
from tui.inert import inert

_ENTRIES, _FULL_ENTRIES, _FULL_WIDTH, _PROGRAM_LINES = 4, 12, 200, 30
_PREAMBLE = r"""\documentclass[aspectratio=169,t]{beamer}
\usepackage{array}
\setbeamertemplate{navigation symbols}{}
\setbeamersize{text margin left=6mm,text margin right=6mm}
\setbeamercolor{alerted text}{fg=red!70!black}
% To use some slides in a talk of your own, load array and copy these lines too. \fitted shrinks what is too tall.
\newsavebox{\slide}
\newcommand{\fitted}[1]{\sbox{\slide}{\parbox[b]{\linewidth}{\footnotesize\raggedright\frenchspacing #1\par\mbox{}}}%
  \ifdim\ht\slide>0.84\textheight\resizebox{!}{0.84\textheight}{\usebox{\slide}}\else\usebox{\slide}\fi}
\newcolumntype{R}{>{\ttfamily\raggedright\arraybackslash}p{0.43\linewidth}}
\begin{document}
"""


def write_beamer(trace: Trace, out: TextIO) -> None:
    trace.machine.keep_past()  # each slide looks a step ahead
    out.write(_PREAMBLE)
    program = latex_lines(trace.machine.program.source.text, _PROGRAM_LINES)
    out.write(_frame(trace.title[-60:], "\\ttfamily\n" + "\n".join(program)))
    try:
        for display in trace:
            out.write(_slide(trace, display))
    finally:  # a trace that ends at a limit is still a whole document
        out.write("\\end{document}\n")


def _frame(title: str, body: str) -> str:
    return f"\\begin{{frame}}{{{latex_text(inert(title))}}}\\fitted{{%\n{body}\n}}\\end{{frame}}\n"


def _slide(trace: Trace, before: Display) -> str:
    machine, moment = before.machine, before.moment
    paragraphs = [rf"{{\ttfamily {latex_text(inert(line))}}}" for line in schema_at(machine, moment).splitlines()]
    paragraphs.append(r"\smallskip " + latex_text(inert(explain(machine, moment))))
    if rule := moment.rule:
        title, states = f"Step {moment.step}: {rule.name}", [before, before.at(trace.after(moment))]
        title += f" ({summary})" if (summary := rule_summary(rule)) and len(summary) < 50 else ""
    else:
        title, states = f"Step {moment.step}: {moment.status}", [before]
        if not moment.fault:
            paragraphs = [rf"The result is {{\ttfamily {latex_text(inert(_result(before)))}}}."]
    rows = [[r"\mbox{}", *(rf"\textsf{{{word}}}" for word in ("before", "after")[: len(states)])]] if rule else []
    for register in machine.registers:
        cells = [_cell(trace, register, now, earlier) for now, earlier in zip(states, [None, before], strict=False)]
        rows.append([latex_text(inert(register.name)), *cells])
    table = "".join(" & ".join(row) + " \\\\ \\hline\n" for row in rows)
    paragraphs.append(f"\\medskip\\begin{{tabular}}{{lRR}}\n{table}\\end{{tabular}}")
    return _frame(title, "\\par\n".join(paragraphs))


def _result(display: Display) -> str:
    return cut(result_at(display.machine, display.moment, Limits(), 10).text or "", _FULL_WIDTH)


def _cell(trace: Trace, register: Register, now: Display, before: Display | None) -> str:
    """What is new is in red, and has a sign too, for a handout in black."""
    most, width = (_FULL_ENTRIES, _FULL_WIDTH) if trace.is_full else (_ENTRIES, WIDTH)
    lines, signs = now.shortened(register, most, width), change_signs(now, before, register, most)
    if before and lines == before.shortened(register, most, width) and not signs:
        return r"\textcolor{gray}{\textsf{unchanged}}"
    texts = [latex_text(inert(line)) for line in lines or [register.joined([]) or "[]"]]
    return r"\newline ".join(
        rf"\leavevmode\alert{{\llap{{$\bullet$\,}}{text}}}" if row in signs else text for row, text in enumerate(texts)
    )
