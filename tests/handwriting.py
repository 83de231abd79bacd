"""States written as students write them: in a random mixture of spellings, and if wanted with one slip in the state."""

from string import Formatter

from compiler.code import Instruction, instructions
from compiler.data import Symbol, list_items
from compiler.terms import Apply, Const, Free, Lambda, Term, Var
from machines.registers import Environment, Single
from machines.showing.display import UNCUT, Saved
from machines.tables.values import Map, Word, cells, env_of
from machines.values import Closure, Env, Redex


class Hand:
    """It counts the places where it could slip, and slips at place number `slip`."""

    def __init__(self, display, random, slip=-1):
        self.display, self.machine, self.random, self.slip, self.places = display, display.machine, random, slip, 0
        self.is_secd = self.machine.name.endswith("secd") and not display.presenter
        self.depth = 0

    def slips(self):
        self.places += 1
        return self.places - 1 == self.slip

    def any(self, *choices):
        return self.random.choice(choices)

    def register(self, register):
        content = self.display.moment.state[self.machine.registers.index(register)]
        if isinstance(register, Environment):
            return self.environment(env_of(content) if self.display.presenter else content)
        entries = list(self.display.entries(register))
        if entries and entries[0].label:
            pairs = [f"{entry.label} {self.any('=', '↦', '->')} {self.value(entry.value)}" for entry in entries]
            return "{" + ", ".join(self.random.sample(pairs, len(pairs))) + "}"
        if isinstance(register, Single) and entries:
            return self.value(entries[0].value)
        return self.listed([entry.value for entry in entries])

    def nothing(self):
        return self.any("[]", "{}", "∅", "ε", "mt")

    def listed(self, values):
        texts = [self.value(value) for value in values]
        own = [self.display.text(value, UNCUT) for value in values[:2]]
        if len(texts) > 1 and own[0] != own[1] and self.slips():
            texts[:2] = texts[1::-1]
        if texts and self.slips():
            del texts[-1]
        if not texts:
            return self.nothing()
        ways = [f"[{', '.join(texts)}]", " : ".join(texts), " :: ".join([*texts, self.nothing()]), "; ".join(texts)]
        ways = ways[:1] if None in values else ways  # or an empty environment would look like the end of the list
        return self.any(*ways, *[f"({' '.join(texts)})"] * self.is_secd)

    def environment(self, env):
        if env is None:
            return self.any(self.nothing(), "E0", "Nil")
        entries = list(self.display.parts(env))
        names = [entry.label.rpartition(" ")[2] for entry in entries]
        if self.depth > 3 or self.random.random() < 0.3 or not entries or self.machine.name == "cesk":
            return f"E{env.label}"
        self.depth += 1
        sign = self.any(" = ", "↦", " -> ")
        texts = [
            f"{'zz' if self.slips() else name}{sign}{self.value(entry.value)}"
            for name, entry in zip(names, entries, strict=True)
        ]
        self.depth -= 1
        texts = self.random.sample(texts, len(texts)) if len({*names}) == len(names) else texts
        return self.any("", f"E{env.label} = ") + self.any("{%s}", "[%s]") % ", ".join(texts)

    def value(self, value):
        match value:
            case int():
                return str(value + self.slips())
            case tuple() if type(value) is tuple and self.is_secd:
                text = " ".join(map(self.value, list_items(value)))
                return f"((({text})))" if self.slips() else f"({text})"
            case Env() | None if not (value is None and self.display.presenter):
                return self.environment(value)
            case Redex():
                return self.term(value.within(UNCUT, False)[0])
            case Term():
                return self.term(value)
            case Closure():
                has_code = type(value.code) is Instruction and self.random.random() < 0.5
                code = self.code(value.code) if has_code else self.term(value.term)
                parts = self.random.sample([code, self.environment(value.env)], 2)
                return self.any("⟨%s⟩", "<%s>", "clo(%s)", "Clos(%s)", "closure(%s)", "susp(%s)") % ", ".join(parts)
            case Saved():
                return self.saved(value)
            case list() | Map() if env_of(value):
                return self.environment(env_of(value))
            case list() if self.display.presenter:
                return "[" + ", ".join(self.value(cell[0]) for cell in cells(value)) + "]"
            case Word() if value.parts:
                name = value.shape.name + "x" * (bool(value.shape.name) and self.slips())
                return f"{name}({', '.join(map(self.value, value.parts))})"
        if (
            (template := self.machine.notation.get(type(value)))
            and template[0].isalpha()
            and not isinstance(value, Symbol)
        ):
            parts = {
                name: entry.value
                for (_, name, _, _), entry in zip(Formatter().parse(template), self.display.parts(value), strict=False)
            }
            return "x" * self.slips() + template.format(
                **{name: self.value(part) for name, part in parts.items() if name}
            )
        return self.display.text(value, UNCUT).replace("′", self.any("'", "′"))

    def saved(self, saved):
        return "[" + ", ".join(self.value(entry.value) for entry in self.display.parts(saved)) + "]"

    def code(self, first):
        return (
            "(" + self.any(" ", " : ", "; ").join(self.display.text(each, UNCUT) for each in instructions(first)) + ")"
        )

    def term(self, term, is_operand=False):
        match term:
            case Var() if term.name and self.machine.name != "kn":
                return "zz" if self.slips() else term.name
            case Const() if isinstance(term.value, int):
                return self.value(term.value)
            case Lambda() if self.machine.name != "kn":
                text = f"{self.any('λ', chr(92))}{' '.join(term.params)}{self.any('.', '. ')}{self.term(term.body)}"
            case Apply() if (
                type(term) is Apply and not isinstance(term.function, Const | Free) and len(term.arguments) == 1
            ):
                function, operand = self.term(term.function, True), self.term(term.arguments[0], True)
                if (
                    type(term.function) is Apply is type(term.function.function)
                    or type(term.function) is not Apply
                    or not self.slips()
                ):
                    text = f"{function} {operand}"
                else:
                    first, second = (self.term(each, True) for each in term.function.children())
                    text = f"{first} ({second} {operand})"
            case _:
                text = self.display.text(term, UNCUT)
        return f"({text})" if is_operand or self.random.random() < 0.2 else text
