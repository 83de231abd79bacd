"""A term as it may be written: with names or indices, in the calculus or in the program's own syntax."""

from typing import Any

from compiler.data import Symbol
from compiler.notations.printing.printers import LambdaPrinter
from compiler.terms import Const, Free, Term, Var
from machines.showing.display import UNCUT
from machines.values import Redex
from tui.exercises.marking.cells import Items, atoms, inside, unbracketed, word_of
from tui.exercises.marking.comparing import Comparison
from tui.exercises.marking.trees import Tree, term_tree


class TermComparison(Comparison):
    def term(self, term: Term | Redex, items: Items) -> bool:
        is_marked = isinstance(term, Redex) and _has_marks(items)
        key = id(term), is_marked
        if key not in self._outlines:
            whole = term.within(UNCUT, is_marked)[0] if isinstance(term, Redex) else term
            self._outlines[key] = term, [whole, {}]
        whole, trees = self._outlines[key][1]
        if isinstance(whole, Var | Free | Const):
            return self._leaf(whole, items, ())
        found = term_tree(items, self.words.variables)
        for printer in self._outliner.printers():
            is_exact = not issubclass(printer, LambdaPrinter)  # in an S-expression each bracket matters
            if printer not in trees:
                outline = self._outliner.of_term(whole, printer)
                trees[printer] = outline if is_exact else term_tree(outline, self.words.variables)
            if (
                self.tried(self._sexpr, trees[printer], items)
                if is_exact
                else self.tried(self._trees, trees[printer], found, ())
            ):
                return True
            if (
                self.display.spelling.printer is not LambdaPrinter
                and printer is self.display.spelling.printer
                and _has_signs(trees[printer])
            ):
                trees.setdefault(LambdaPrinter, trees[printer])  # which would lose the order of an application
        return False

    def _sexpr(self, outline: Items, items: Items) -> bool:
        ours, theirs = (
            list(atoms(outline)),
            [[item] for item in items] if all(item.text not in "'-" for item in items) else list(atoms(items)),
        )
        ours = [[item] for item in outline] if len(ours) != len(theirs) else ours
        for a, b in zip(ours, theirs, strict=True) if len(ours) == len(theirs) else ():
            if a[0].kind == "hole":
                is_same = self.value(a[0].value, b)
            elif a[0].kind == "group":
                is_same = (inner := inside(b, "([")) is not None and self._sexpr(a[0].items, inner)
            else:
                is_same = (
                    [each.text.lower() for each in a] == [each.text.lower() for each in b]
                    and b[-1].kind != "group"
                    and (a[0].text not in self.words.variables or a[0].text == b[0].text)
                )
            if not is_same:
                return False
        return len(ours) == len(theirs)

    def _trees(self, ours: Tree, found: Tree, binders: tuple[tuple[str, str], ...]) -> bool:
        """`binders` has each name of ours with theirs, the innermost first."""
        if ours.kind == "atom" and len(leaf := unbracketed(ours.items)) == 1 and leaf[0].kind == "hole":
            is_same = self.tried(self._leaf, leaf[0].value, found.items, binders)
        elif ours.kind != found.kind or len(ours.parts) != len(found.parts):
            is_same = False
        elif ours.kind == "λ":
            is_renamed = ours.name not in self.words.variables  # against capture, where any new name will do
            is_same = (found.name in ("", ours.name) or is_renamed) and self._trees(
                ours.parts[0], found.parts[0], ((ours.name, found.name), *binders)
            )
        else:
            if ours.kind == "apply":
                usual = "@" if self.display.machine.program.normal_order else "@'"
                is_same = (ours.name or found.name or usual) == (found.name or usual)
            else:
                is_same = ours.name == found.name and (
                    ours.kind != "atom" or bool(ours.name) or self._filled(ours.items, found.items, True)
                )
                binders = (*((name, name) for name in ours.name.split()[::-1] if ours.parts), *binders)
            is_same = is_same and all(self._trees(a, b, binders) for a, b in zip(ours.parts, found.parts, strict=True))
        if not is_same:
            self.differs_at(found.items)
        return is_same

    def _leaf(self, leaf: Any, items: Items, binders: tuple[tuple[str, str], ...]) -> bool:
        if not isinstance(leaf, Var | Free):
            value = leaf.value if isinstance(leaf, Const) else leaf
            return self.value(value, items) or (
                (not isinstance(value, int | Symbol) or self.words.has_lists)
                and unbracketed(items) is not items
                and bool(binders or not isinstance(value, int))
                and self.value(value, unbracketed(items))
            )
        items = unbracketed(items)
        items = items[1].items if len(items) == 2 and items[0].text == "var" and items[1].kind == "group" else items
        place = (
            next((at for at, (name, _) in enumerate(binders) if name == leaf.name and name), None)
            if isinstance(leaf, Var)
            else None
        )
        if items and items[0].kind == "index":
            index = place if place is not None else leaf.index if isinstance(leaf, Var) else -1
            if index < 0 or items[0].text != f"#{index + self.display.spelling.nameless.first}":
                return False
            return len(items) == 1 or (len(items) == 2 and items[1].text == leaf.name)
        word = word_of(items)
        if place is not None:
            nearest = next((at for at, (ours, theirs) in enumerate(binders) if (theirs or ours) == word), None)
            return nearest == place
        if self.words.is_a_label(leaf.name) and isinstance(leaf, Var):
            return self.label(leaf.name, items)
        return (
            all(theirs != word for _, theirs in binders)
            and bool(word)
            and self._same_tokens(self._outliner.of_text(leaf.name), items)
        )


def _has_marks(items: Items) -> bool:
    return any([item.text == "⟦" or _has_marks(item.items) for item in items])  # noqa: C419


def _has_signs(tree: Tree) -> bool:
    return (tree.kind == "apply" and bool(tree.name)) or any([_has_signs(part) for part in tree.parts])  # noqa: C419
