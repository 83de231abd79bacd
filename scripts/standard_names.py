"""Ask Guile, Racket and OCaml which names they offer, so that one which we lack is not called unbound."""

import re
import subprocess
from collections.abc import Iterable
from pathlib import Path
from textwrap import fill

_NOTATIONS = Path(__file__).parents[1] / "compiler" / "notations"
_GUILE = """(for-each
  (lambda (name) (module-for-each (lambda (each _) (display each) (newline)) (resolve-interface name)))
  '((guile) (srfi srfi-1) (ice-9 rdelim) (ice-9 pretty-print) (scheme base) (scheme char) (scheme write)))"""
_RACKET = """(for ([name '({})])
  (module-declared? name #t)
  (define-values (variables forms) (module->exports name))
  (for* ([phase (append variables forms)] #:when (eqv? (car phase) 0) [each (cdr phase)]) (displayln (car each))))"""
_OCAML_MODULES = (
    "Stdlib List String Char Array Option Result Random Lazy Printf Fun Int Float Bool Buffer Stack Queue Sys"
)


def _asked(command: list[str], text: str = "") -> str:
    return subprocess.run(command, input=text, capture_output=True, text=True, check=True).stdout


def guile_names() -> set[str]:
    return {name for name in _asked(["guile", "-c", _GUILE]).split() if not name.startswith("#")}


def racket_names(modules: str) -> set[str]:
    return {name for name in _asked(["racket", "-e", _RACKET.format(modules)]).split() if name[0] not in "#;"}


def ocaml_names() -> set[str]:
    names = set()
    for module in _OCAML_MODULES.split():
        shown = _asked(["ocaml", "-noprompt", "-noinit"], f"module M = struct include {module} end;;")
        own = re.findall(r"^    (?:val|external) (?:\( )?(\S+)", shown, re.MULTILINE)
        names |= {name if module == "Stdlib" else f"{module}.{name}" for name in own}
    return names


def _write(path: Path, parts: dict[str, Iterable[str]]) -> None:
    text = "; The names that the real language has, as scripts/standard_names.py found them.\n"
    for title, names in parts.items():
        text += f"; {title}\n{fill(' '.join(sorted(names)), 120, break_on_hyphens=False, break_long_words=False)}\n"
    path.write_text(text, encoding="utf-8")


def main() -> None:
    racket = racket_names("racket racket/trace rackunit rackunit/text-ui eopl lang/htdp-advanced lang/htdp-beginner")
    images = racket_names("2htdp/image") | {"on-tick", "on-key", "on-mouse", "to-draw", "stop-when", "animate", "key=?"}
    _write(
        _NOTATIONS / "scheme/library/standard_names.txt", {"guile": guile_names(), "racket": racket, "images": images}
    )
    _write(_NOTATIONS / "ml/library/standard_names.txt", {"ocaml": ocaml_names()})


if __name__ == "__main__":
    main()
