"""A sketch of a program, written in each notation."""

from typing import Any, NamedTuple

# A name, a number, or a tuple of a form's name and its parts.
Sketch = Any
_INFIX = ("+", "-", "*", "/", "%", "==", "<=")


class FormTemplates(NamedTuple):
    comment: str
    forms: dict[str, str]  # a template for each that the notation has
    has_free_variables: bool = False
    is_bracketed: bool = False  # each form brings its own brackets
    number: str = "{}"

    def text(self, sketch: Sketch) -> str:
        if not isinstance(sketch, tuple):
            return self.number.format(sketch) if isinstance(sketch, int) else str(sketch)
        form, *parts = sketch
        return self.forms[form].format(*(self._part(form, place, part) for place, part in enumerate(parts)))

    def _part(self, form: str, place: int, part: Sketch) -> str:
        is_bare = (
            self.is_bracketed
            or not isinstance(part, tuple)
            or len(part) == 1
            or form in ("λ", "if", "let", "rec", "mutual")
        )
        is_bare = is_bare or (part[0] in ("@", "car") and (form in _INFIX or (form, place) == ("@", 0)))
        return self.text(part) if is_bare else f"({self.text(part)})"


_OPERATORS = {sign: f"{{}} {sign} {{}}" for sign in _INFIX}
_SHARED = _OPERATORS | {"@": "{} {}", "if": "if {} then {} else {}", "rec": "let rec {} {} = {} in {}"}
_SHARED |= {"let": "let {} = {} in {}", "true": "true", "false": "false"}
_SHARED |= {"mutual": "let rec {0} {2} = {3} and {1} {2} = {4} in {5}"}
_LISPKIT = {"+": "ADD", "-": "SUB", "*": "MUL", "/": "DIV", "%": "REM", "==": "EQ", "<=": "LEQ", "cons": "CONS"}
_SCHEME = {"+": "+", "-": "-", "*": "*", "/": "quotient", "%": "remainder", "==": "=", "<=": "<=", "cons": "cons"}

SPELLINGS = {
    "lambda": FormTemplates(
        "-- {}",
        _SHARED
        | {"λ": "λ{}. {}", "cons": "cons {} {}", "car": "head {}", "cdr": "tail {}", "atom": "atom {}", "nil": "nil"},
        has_free_variables=True,
    ),
    "sexpr": FormTemplates(
        "; {}",
        {form: f"({word} {{}} {{}})" for form, word in _LISPKIT.items()}
        | {form: f"({form.upper()} {{}})" for form in ("car", "cdr", "atom", "delay", "force", "chr")}
        | {"λ": "(lambda {} {})", "@": "({} {})", "normal": "(normal-apply {} {})", "nil": "NIL"}
        | {"if": "(IF {} {} {})", "rec": "(LETREC {3} ({0} LAMBDA ({1}) {2}))"}
        | {"let": "(LET {2} ({0} . {1}))", "true": "(QUOTE T)", "false": "(QUOTE F)"}
        | {"mutual": "(LETREC {5} ({0} LAMBDA ({2}) {3}) ({1} LAMBDA ({2}) {4}))"},
        has_free_variables=True,
        is_bracketed=True,
    ),
    "scheme": FormTemplates(
        "; {}",
        {form: f"({word} {{}} {{}})" for form, word in (_SCHEME | {"modulo": "modulo"}).items()}
        | {form: f"({form} {{}})" for form in ("car", "cdr", "delay", "force")}
        | {"λ": "(lambda ({}) {})", "@": "({} {})", "atom": "(null? {})", "nil": "'()"}
        | {"if": "(if {} {} {})", "rec": "(letrec (({} (lambda ({}) {}))) {})"}
        | {"let": "(let (({} {})) {})", "true": "#t", "false": "#f"}
        | {"mutual": "(letrec (({0} (lambda ({2}) {3})) ({1} (lambda ({2}) {4}))) {5})"},
        is_bracketed=True,
    ),
    "ml": FormTemplates(
        "(* {} *)",
        _SHARED
        | {"λ": "fun {} -> {}", "%": "{} mod {}", "==": "{} = {}", "cons": "{} :: {}", "nil": "[]"}
        | {"car": "List.hd {}", "cdr": "List.tl {}", "atom": "{} = []"},
    ),
}
# As any Lispkit system takes it.
HENDERSONS = SPELLINGS["sexpr"]._replace(
    forms={form: text for form, text in SPELLINGS["sexpr"].forms.items() if form != "normal"}
    | {"λ": "(LAMBDA ({}) {})", "nil": "(QUOTE NIL)"},
    number="(QUOTE {})",
)
