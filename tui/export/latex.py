"""A trace as a LaTeX document with one long table, which pdflatex sets with only its base packages."""

import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from math import ceil
from typing import TextIO

from tui.export.trace import Trace, TraceRow
from tui.inert import inert

_MATH = {
    "λ": r"\lambda",
    "Λ": r"\Lambda",
    "Ω": r"\Omega",
    "′": "'",
    "·": r"\cdot",
    "…": r"\ldots",
    "≈": r"\approx",
    "⟨": r"\langle",
    "⟩": r"\rangle",
    "−": "-",
    "→": r"\to",
    "β": r"\beta",
    "δ": r"\delta",
    "α": r"\alpha",
    "←": r"\gets",
    "↦": r"\mapsto",
    "⟦": r"[\![",
    "⟧": r"]\!]",
    "⁺": "^+",
    "‹": r"\langle",
    "›": r"\rangle",
}
_MATH |= {
    "□": r"\mbox{\fboxsep=0pt\framebox[1.3ex]{\rule{0pt}{1.2ex}}}",
    "▷": r"\triangleright",
    "◁": r"\triangleleft",
    "×": r"\times",
    "÷": r"\div",
}
_MATH |= {
    "◀": r"\triangleleft\!\!\triangleleft",
    "▶": r"\triangleright\!\!\triangleright",
    "″": "''",
    "∅": r"\emptyset",
}
_MATH |= {
    "≤": r"\leq",
    "≥": r"\geq",
    "≠": r"\neq",
    "•": r"\bullet",
    "∘": r"\circ",
    "⇓": r"\Downarrow",
    "↑": r"\uparrow",
    "↓": r"\downarrow",
}
_MATH |= {sign: "\\" + unicodedata.name(sign).split()[-1].lower() for sign in "γεζηθικμνξπρστυφχψω"}
_MATH |= {sign: "\\" + unicodedata.name(sign).split()[-1].title() for sign in "ΓΔΘΞΠΣΦΨ"}
_MATH |= {sign: f"_{digit}" for digit, sign in enumerate("₀₁₂₃₄₅₆₇₈₉")}
_ACCENTS = {"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0308": '"', "\u0327": "c"}
_ACCENTS |= {"\u0304": "=", "\u0306": "u", "\u0307": ".", "\u030a": "r", "\u030b": "H", "\u030c": "v", "\u0323": "d"}
_ACCENTS |= {"\u0326": "textcommabelow", "\u0328": "c"}  # the base fonts have no ogonek, and a cedilla comes closest
_ROMAN_ONLY = {"H", "."}  # the typewriter font has other signs in the places of these accents
_LETTERS = {"ß": "ss", "æ": "ae", "Æ": "AE", "œ": "oe", "Œ": "OE", "ø": "o", "Ø": "O", "ı": "i", "ł": "l", "Ł": "L"}
_PREAMBLE = r"""\documentclass{article}
\usepackage[a4paper,landscape,margin=15mm]{geometry}
\usepackage{array,longtable}
\begin{document}
% To use the table in a document of your own, load array and longtable and copy this group.
{\small\ttfamily\frenchspacing\renewcommand{\arraystretch}{1.25}
"""
DEFINITIONS = "What the rules rest on"
RULE_HEADINGS, RULE_SHARES = ("rule", "from", "to", "does"), (0.1, 0.31, 0.36, 0.22)
_MOST_LINES = 12
_LETTERS_A_LINE, _LINE_HEIGHT = 100, 6  # of handwriting, across the page and in millimetres
_STEP_SHARE, _RULE_SHARE, _NARROW_SHARE = 0.06, 0.1, 0.07


def write_latex(trace: Trace, out: TextIO) -> None:
    registers = trace.machine.registers
    room = 0.99 - _STEP_SHARE - _RULE_SHARE - _NARROW_SHARE * sum(register.narrow for register in registers)
    share = room / max(1, sum(not register.narrow for register in registers))
    shares = [
        _STEP_SHARE,
        *(_NARROW_SHARE if register.narrow else share for register in registers),
        _RULE_SHARE,
    ]
    columns = "|".join(rf">{{\raggedright\arraybackslash}}p{{\dimexpr{s:.3f}\linewidth-2\tabcolsep}}" for s in shares)
    headings = " & ".join(rf"\textrm{{\textbf{{{latex_text(heading)}}}}}" for heading in trace.headings[: len(shares)])
    out.write(f"{_PREAMBLE}{_task(trace)}\\begin{{longtable}}{{{columns}}}\n")
    out.write(rf"\multicolumn{{{len(shares)}}}{{l}}{{{latex_text(trace.title[-100:])}}} \\[1ex]" + "\n")
    out.write(headings + " \\\\ \\hline\\hline\n\\endhead\n")
    try:
        for row in trace.rows():
            out.writelines(_row(trace, row, shares))
    finally:  # a trace that ends at a limit is still a whole document
        out.write(f"\\end{{longtable}}}}\n{_guide(trace)}\\end{{document}}\n")


def _guide(trace: Trace) -> str:
    """Gives the guide that stands under a worksheet."""
    if not (guide := trace.guide):
        return ""
    headings, count = trace.headings, len(trace.machine.registers)
    worked = [[each.program, *each.cells] for each in guide.worked]
    parts = [
        (
            "Worked rows, from other programs",
            ["program", *headings],
            [0.15, 0.05, *[0.53 / count] * count, 0.08, 0.18],
            worked,
        ),
        ("Signs", ["written", "is"], [0.25, 0.74], [list(each) for each in guide.signs.items()]),
        (DEFINITIONS, ["definition"], [0.99], guide.definitions),
        (f"The rules of {trace.machine.name}", RULE_HEADINGS, RULE_SHARES, guide.rules),
    ]
    return "".join(latex_table(*part) + "\n" for part in parts if part[-1])


def latex_table(title: str, headings: Sequence[str], shares: Sequence[float], rows: Iterable[Sequence[str]]) -> str:
    columns = "".join(rf">{{\raggedright\arraybackslash}}p{{\dimexpr{s:.3f}\linewidth-2\tabcolsep}}" for s in shares)
    lines = [
        rf"{{\small\ttfamily\frenchspacing\begin{{longtable}}{{{columns}}}",
        rf"\multicolumn{{{len(shares)}}}{{p{{0.9\linewidth}}}}{{\textrm{{{latex_text(title)}}}}} \\*[1ex]",
        " & ".join(rf"\textrm{{\textbf{{{latex_text(heading)}}}}}" for heading in headings) + r" \\* \hline",
        *(r"\mbox{}" + " & ".join(map(latex_text, row)) + r" \\" for row in rows),
    ]
    return "\n".join([*lines, r"\end{longtable}}"])


def _task(trace: Trace) -> str:
    """Gives what stands above a worksheet: a line for the name, and the program."""
    if not trace.blanks:
        return ""
    student = rf"\texttt{{{latex_text(inert(trace.student))}}}\quad " if trace.student else ""
    task = rf"\noindent\textrm{{Fill in each ?. \hfill {student}Name: \rule{{70mm}}{{0.4pt}}}}\par\medskip"
    return "".join(f"{line}\n" for line in [task, *latex_lines(trace.machine.program.source.text, 60)])


def latex_lines(text: str, most: int) -> list[str]:
    """Sets a program's first lines as they are typed."""
    lines = text.expandtabs(4).splitlines()
    shown = lines[:most] + (["…"] if len(lines) > most else [])
    return [r"\noindent\mbox{}" + latex_text(inert(line)).replace(" ", "\\ ") + r"\par" for line in shown]


def _row(trace: Trace, row: TraceRow, shares: list[float]) -> Iterator[str]:
    registers = (
        lines or [*filter(None, [each.joined([])])]
        for each, lines in zip(trace.machine.registers, row.registers, strict=True)
    )
    cells = [
        [latex_text(inert(line)) for line in cell] or ["[\\,]"]
        for cell in [[str(row.display.moment.step)], *registers, [row.rule]]
    ]
    if room := _room_to_write(trace, row, shares):
        cells[0][0] += rf"\rule[-{room}mm]{{0pt}}{{{room}mm}}"
    # A row of a longtable cannot be split, so a tall one is set as several.
    for top in range(0, max(map(len, cells)), _MOST_LINES):
        yield " & ".join(r"\newline ".join(cell[top : top + _MOST_LINES]) for cell in cells) + " \\\\\n"
    rest = rf"\multicolumn{{{len(shares) - 1}}}{{p{{0.9\linewidth}}}}"
    yield from (rf" & {rest}{{\textrm{{where}} {latex_text(inert(line))}}} \\" + "\n" for line in row.where)
    yield "\\hline\n"


def _room_to_write(trace: Trace, row: TraceRow, shares: list[float]) -> int:
    """Gives the millimetres for the longest answer in handwriting, in steps too coarse to give its length away."""
    blanks, lines = trace.blanks_at(row.display), 0
    for register, share in zip(trace.machine.registers, shares[1:], strict=False):
        texts = row.display.shortened(register, 20, 200) if register.name in blanks else None
        lines = max(
            lines, 0 if texts is None else 2, sum(ceil(len(text) / (share * _LETTERS_A_LINE)) for text in texts or ())
        )
    return min(120, _LINE_HEIGHT * (lines + lines % 2)) if lines else (3 if blanks else 0)


def latex_text(text: str) -> str:
    """Escapes text for a typewriter font. A word too long for its column gets places to break."""
    pieces, unbroken = [], 0
    for character in text:
        unbroken = 0 if character == " " else unbroken + 1
        pieces.append(_character(character) + (r"\allowbreak{}" if unbroken > 14 else ""))
    return "".join(pieces)


def _character(character: str) -> str:
    if character in _MATH:
        return f"${_MATH[character]}$"
    if character.isascii() and character.isprintable():
        return rf"\symbol{{{ord(character)}}}" if character in '\\{}$&#^_~%`"<>|' else character
    decomposed = unicodedata.normalize("NFD", character)
    letter, mark = decomposed[0], decomposed[1:]
    if letter.isascii() and letter.isalpha() and mark in _ACCENTS:
        accented = rf"\{_ACCENTS[mark]}{{{letter}}}"
        return rf"\textrm{{{accented}}}" if _ACCENTS[mark] in _ROMAN_ONLY else accented
    if character in _LETTERS:
        return rf"\textrm{{\{_LETTERS[character]}}}" if character in "łŁ" else rf"\{_LETTERS[character]}{{}}"
    return f"U+{ord(character):04X}"
