"""Ask Guile, Racket and OCaml which names they offer, so that one which we lack is not called unbound."""

import re
import subprocess
from collections.abc import Iterable
from pathlib import Path
from textwrap import fill

from compiler.notations.scheme.dialects import DIALECTS
from compiler.notations.scheme.library import library_of
from compiler.notations.scheme.translator import Translator

_NOTATIONS = Path(__file__).parents[1] / "compiler" / "notations"
_GUILE = """(for-each
  (lambda (name) (module-for-each (lambda (each _) (display each) (newline)) (resolve-interface name)))
  '((guile) (srfi srfi-1) (ice-9 rdelim) (ice-9 pretty-print) (scheme base) (scheme char) (scheme write)))"""
_RACKET = """(for ([name '({})])
  (module-declared? name #t)
  (define-values (variables forms) (module->exports name))
  (for* ([phase (append variables forms)] #:when (eqv? (car phase) 0) [each (cdr phase)]) (displayln (car each))))"""
_REBOUND_IN_RACKET = """(define (bindings library)
  (parameterize ([current-namespace (make-base-empty-namespace)])
    (namespace-require `(for-label ,library))
    (for/list ([name '(OURS)])
      (define found (identifier-label-binding (namespace-symbol->identifier (string->symbol name))))
      (and (list? found) (cons (module-path-index-resolve (car found)) (cadr found))))))
(define usual (bindings 'racket))
(for* ([folder '("racket" "srfi" "data" "compatibility" "mzlib" "scheme" "math" "lang" "htdp" "2htdp" "parser-tools")]
       [known '("list.rkt" "1.rkt" "mlist.rkt" "queue.rkt" "base.rkt" "posn.rkt" "image.rkt" "lex.rkt")]
       [path (list (collection-file-path known folder #:fail void))] #:when (and (path? path) (file-exists? path))
       [home (list (path-only path))]
       [file (directory-list home)] #:when (regexp-match? #rx"[.]rkt$" file))
  (define library (format "~a/~a" folder (path-replace-extension file "")))
  (with-handlers ([void void])
    (define names (for/list ([name '(OURS)] [a (bindings (string->symbol library))] [b usual]
                             #:when (and a (not (equal? a b))))
                    name))
    (printf "~a:: ~a~%" library (string-join names))))"""
_REBOUND_IN_GUILE = """(use-modules (ice-9 ftw) (srfi srfi-1))
(define (value module name)
  (let ((found (module-variable module name))) (and found (variable-bound? found) (variable-ref found))))
(define (part? file) (any (lambda (word) (string-contains file word)) '("boot" "syntax" "libraries" "upstream" "slib"
  "posix" "networking" "eval.scm" "read.scm" "deprecated" "history" "top-repl")))
(for-each
  (lambda (folder)
    (for-each
      (lambda (file)
        (let* ((library (map string->symbol (list folder (basename file ".scm"))))
               (module (false-if-exception (resolve-interface library))))
          (when module
            (format #t "~a::" library)
            (for-each (lambda (name)
                        (let ((own (and (module-local-variable module name) (value module name))))
                          (when (and own (not (eq? own (value the-root-module name)))) (format #t " ~a" name))))
                      (map string->symbol '(OURS)))
            (newline))))
      (scandir (string-append (%library-dir) "/" folder)
               (lambda (file) (and (string-suffix? ".scm" file) (not (part? file)))))))
  '("srfi" "scheme" "rnrs" "ice-9"))"""
# Our library follows these, or refuses their names itself.
_AS_WE_HAVE_THEM = [
    *("racket", "scheme", "plai", "eopl", "sicp", "rackunit", "rackunit/text-ui", "test-engine/racket-tests", "json"),
    *("htdp/testing", "lang/posn", "2htdp/image", "2htdp/universe", "2htdp/batch-io", "srfi/8", "srfi/9", "srfi/11"),
    *(f"(srfi {prefix}{number})" for prefix in ("srfi-", "") for number in (1, 8, 9, 11, 23, 27, 28, 34)),
    *(f"(ice-9 {name})" for name in ("match", "format", "pretty-print", "receive", "readline", "r5rs", "exceptions")),
    *(f"(scheme {name})" for name in ("base", "char", "cxr", "inexact", "lazy", "r5rs", "write", "process-context")),
    *(f"(rnrs {name})" for name in ("base", "control", "mutable-pairs", "exceptions")),
    *("(guile)", "(ice-9 curried-definitions)", "(ice-9 textual-ports)", "(scheme time)", "(scheme read)"),
]
_OCAML_MODULES = (
    "Stdlib List String Char Array Option Result Random Lazy Printf Fun Int Float Bool Buffer Stack Queue Sys"
    " Hashtbl Format"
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


def _ours(dialect: str) -> str:
    names = {*library_of(dialect, DIALECTS[dialect].layers).definitions, *Translator.forms}
    return " ".join(f'"{name}"' for name in sorted(names) if name[0] not in "%(")


def rebound_names() -> dict[str, list[str]]:
    """Gives, for each library, those of our names that it binds otherwise than the language does."""
    lines = _asked(["racket", "-e", _REBOUND_IN_RACKET.replace("OURS", _ours("racket"))]).splitlines()
    lines += _asked(
        ["guile", "--no-auto-compile", "-c", _REBOUND_IN_GUILE.replace("OURS", _ours("scheme"))]
    ).splitlines()
    found = {library: names.split() for library, _, names in (line.partition("::") for line in lines)}
    return dict(
        sorted(
            (
                found
                | {name: ["remove"] for name in ("srfi/1", "(rnrs)", "(rnrs lists)")}
                | {name: [] for name in _AS_WE_HAVE_THEM}
            ).items()
        )
    )


def _write(path: Path, parts: dict[str, Iterable[str]]) -> None:
    text = "; The names that the real language has, as scripts/standard_names.py found them.\n"
    for title, names in parts.items():
        text += f"; {title}\n{fill(' '.join(sorted(names)), 120, break_on_hyphens=False, break_long_words=False)}\n"
    path.write_text(text, encoding="utf-8")


def main() -> None:
    racket = racket_names(
        "racket plai racket/trace rackunit rackunit/text-ui eopl lang/htdp-advanced lang/htdp-beginner"
    )
    images = racket_names("2htdp/image") | {"on-tick", "on-key", "on-mouse", "to-draw", "stop-when", "animate", "key=?"}
    _write(
        _NOTATIONS / "scheme/library/standard_names.txt", {"guile": guile_names(), "racket": racket, "images": images}
    )
    lines = [
        fill(
            f"{name}:: {' '.join(names)}",
            120,
            subsequent_indent="  ",
            break_on_hyphens=False,
        )
        for name, names in rebound_names().items()
    ]
    heading = "; Each library, with those of our names that it binds otherwise, as scripts/standard_names.py found."
    (_NOTATIONS / "scheme/library/imports.txt").write_text("\n".join([heading, *lines, ""]), encoding="utf-8")
    _write(_NOTATIONS / "ml/library/standard_names.txt", {"ocaml": ocaml_names()})


if __name__ == "__main__":
    main()
