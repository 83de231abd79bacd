"""Types, exceptions and signatures. Of each, only the names that it declares matter."""

from compiler.data import constructor, exception
from compiler.notations.ml.forms import FormParser
from compiler.notations.ml.modules import Constructor, Module
from compiler.records import UNSTAMPED, Shape

STARTS_ITEM = {
    "let",
    "type",
    "open",
    "exception",
    "module",
    "include",
    "external",
    "class",
    "#",
    ";;",
    "end",
    "closing",
}
OPENS_BLOCK = ("struct", "sig", "object", "begin")


class DeclarationParser(FormParser):
    def types(self, prefix: str) -> Module:
        """A constructor without arguments and one with them are ordered apart, by their places."""
        declared, rank, depth = Module(), 0, 0
        labels: list[str] = []
        while self.token.kind not in STARTS_ITEM:
            before, token, after = self.tokens[self.position - 1 : self.position + 2]
            if token.kind == "constructor" and before.text in ("=", "|", "private") and not depth:
                known, has_argument = (
                    declared.constructors.get(token.text) or self.visible.constructors.get(token.text),
                    after.kind == "of",
                )
                is_sure = after.kind != ":" and (not known or known.has_argument == has_argument)
                symbol = constructor(prefix + token.text, rank)
                declared.include(
                    Module(constructors={token.text: Constructor(symbol, has_argument if is_sure else None)})
                )
                rank += 1
            elif token.kind == "name" and after.kind == ":" and before.kind in ("{", ";", "mutable"):
                labels.append(token.text)
                self.declared.mutable.update([token.text] if before.kind == "mutable" else [])
            elif token.kind == "}":
                declared.records.append(Shape((prefix,) if prefix else (), tuple(labels)))
                labels = []
            elif not (
                self.is_part_of_a_type() or depth or token.text in ("=", "|", "of", "and", ":", "{", "[", "+", "-")
            ):
                raise self.expected(
                    "the end of the type", "put ;; before an expression; a constructor starts with a capital"
                )
            depth += {"{": 1, "[": 1, "}": -1, "]": -1}.get(token.kind, 0)
            rank *= token.kind != "and"
            self.take()
        self.declared.records += declared.records
        return declared

    def exception(self, prefix: str) -> Module:
        name = self.expect("constructor", "the exception's name", "it starts with a capital").text
        if self.accept_equals():
            other = self.expect("constructor", "another exception")
            path, _, own = other.text.rpartition(".")
            known = self.module_named(other, path).constructors.get(own)
            return Module(constructors={name: known or Constructor(self.constructor(other, False), None)})
        has_argument = self.token.kind == "of"
        records, whole = self.types("").records, prefix + name
        earlier = self.declared.exceptions[whole]
        self.declared.exceptions[whole] += 1
        symbol = exception(f"{whole}{UNSTAMPED}{earlier}" if earlier else whole)
        return Module(constructors={name: Constructor(symbol, has_argument, is_exception=True)}, records=records)

    def signature(self, named: dict[str, set[str] | None]) -> set[str] | None:
        """Reads the values that it shows, or None if they are not known."""
        if self.token.kind == "constructor":
            values = named.get(self.take().text.rpartition(".")[2])
        else:
            self.expect("sig", "a signature", "write sig … end, or the name of a module type")
            values, depth = set(), 1
            while depth and self.token.kind != "end":
                token = self.take()
                depth += (token.kind in OPENS_BLOCK) - (token.kind == "closing")
                if depth == 1 and values is not None and token.kind in ("val", "external"):
                    values.add(self.tokens[self.position + (self.token.kind == "(")].text)
                elif depth == 1 and token.kind == "include":
                    included = named.get(self.token.text)
                    values = None if included is None or values is None else values | included
        while self.token.kind in ("with", "and") and self.tokens[self.position + 1].kind == "type":
            self._constraint()
        return values

    def _constraint(self) -> None:
        """Reads a constraint such as `with type t = int`."""
        self.take()
        has_sign, depth = False, 0
        while self.is_part_of_a_type() or (not has_sign and self.token.text in ("=", ":=")):
            depth += {"(": 1, ")": -1}.get(self.token.kind, 0)
            if depth < 0 or (has_sign and self.token.kind == "type"):
                return
            has_sign |= self.take().text in ("=", ":=")
