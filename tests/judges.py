"""Guile and OCaml, asked what each term of a program gives. A term that fails there gives None."""

import json
import re
import subprocess
from hashlib import sha256
from pathlib import Path
from tempfile import NamedTemporaryFile

from support import need

_GUILE = """
(use-modules (srfi srfi-1) ((rnrs lists) #:select (fold-left)))
(define (judge form home)
  (let ((value (catch #t (lambda () (list (eval form home))) (lambda _ #f))))
    (unless (and (pair? form) (memq (car form) '(define newline)))
      (if value (write (car value)) (write '!failed))
      (newline))))
(let next ((home #f) (form (read)))
  (cond ((eof-object? form))
        ((eq? form '!new-file)
         (let ((home (make-fresh-user-module)))
           (eval '(use-modules (srfi srfi-1) ((rnrs lists) #:select (fold-left))) home)
           (eval '(begin (define (display x) x) (define (newline) #f)) home)
           (display "!new-file\\n")
           (next home (read))))
        (else (judge form home) (next home (read)))))
"""
_OCAML = "Format.set_margin 1000000;; Format.set_max_indent 999999;; #print_length 100000;; #print_depth 1000;;\n"


def _run(command, text):
    need(command[0])
    return subprocess.run(command, input=text, capture_output=True, text=True, timeout=120, check=True).stdout


def guile(programs):
    out = _run(["guile", "--no-auto-compile", "-c", _GUILE], "".join(f"!new-file\n{text}\n" for text in programs))
    return [
        [None if line == "!failed" else line for line in part.splitlines()] for part in out.split("!new-file\n")[1:]
    ]


def ocaml(programs):
    """Each phrase must end in ;; so that one that fails does not take others with it."""
    text = _OCAML + "".join(f'print_endline "!new-file";;\n{text}\n' for text in programs)
    out = _run(["ocaml", "-noprompt", "-noinit", "-w", "-a"], text)
    assert "Error" not in out.replace("Error (", ""), out
    answers = [
        re.findall(r"^(?:- : .*? = (.*)|Exception:.*)", part, re.MULTILINE) for part in out.split("!new-file\n")[1:]
    ]
    return [[answer or None for answer in part[1:]] for part in answers]


# With effects, a term gives its output, which takes in that of the definitions just above it, and its value.
_GUILE_WITH_EFFECTS = """
(let next ((home #f) (form (read)))
  (cond ((eof-object? form))
        ((eq? form '!new-file) (display form) (next (make-fresh-user-module) (read)))
        ((eq? form '!import) (eval '(use-modules (srfi srfi-1) ((rnrs lists) #:select (fold-left))) home)
         (next home (read)))
        (else (let ((value (catch #t (lambda () (list (eval form home))) (lambda _ #f))))
                (unless (and (pair? form) (eq? (car form) 'define))
                  (display "!value ") (if value (write (car value))) (newline)))
              (next home (read)))))
"""


def _outputs_and_values(out, pattern):
    files = [re.findall(pattern, part, re.DOTALL) for part in out.split("!new-file")[1:]]
    return [[(output, value or None) for output, value in terms] for terms in files]


def guile_with_effects(programs):
    text = "".join(f"!new-file !import\n{text}\n" for text in programs)
    return _outputs_and_values(
        _run(["guile", "--no-auto-compile", "-c", _GUILE_WITH_EFFECTS], text), r"(.*?)!value (.*?)\n"
    )


def ocaml_with_effects(programs):
    text = _OCAML + "".join(f'let () = print_string "!new-file";;\n{text}\n' for text in programs)
    out = re.sub(r"(val \w+ :|type \w+ =) .*\n", "", _run(["ocaml", "-noprompt", "-noinit", "-w", "-a"], text))
    assert "Error" not in out, out
    return _outputs_and_values(out, r"(.*?)(?:- : .*? = (.*?)|Exception:.*?)\n")


def printed_by_the_judge(path):
    """What `guile FILE` or `ocaml FILE` prints, and whether it ends well."""
    command = ["ocaml", "-w", "-a"] if path.suffix == ".ml" else ["guile", "--no-auto-compile"]
    need(command[0])
    ended = subprocess.run([*command, path], capture_output=True, timeout=60)
    return ended.stdout.decode(), ended.returncode == 0


_GUILES_TOPLEVEL = """
(use-modules (srfi srfi-1))
(let next ((form (read)))
  (unless (eof-object? form)
    (let ((value (catch #t (lambda () (primitive-eval form)) (lambda _ '!failed))))
      (unless (or (unspecified? value) (and (pair? form) (memq (car form) '(use-modules define-record-type))))
        (unless (zero? (port-column (current-output-port))) (newline))
        (write value)
        (newline)))
    (next (read))))
"""


def shown_by_the_judge(suffix, text):
    """What `run` should show: the output, and each value on a line of its own."""
    if suffix == ".scm":
        shown = _run(["guile", "--no-auto-compile", "-c", _GUILES_TOPLEVEL], text)
    elif suffix == ".ml":
        phrases = "".join(f"{phrase};;\n" for phrase in text.split(";;") if phrase.strip())
        out = _run(
            ["ocaml", "-noprompt", "-noinit", "-w", "-a"], f'{_OCAML}let () = print_string "!start";;\n{phrases}'
        )
        out = re.sub(
            r"(val \S+ :|type .*=|exception [A-Z]|module (type )?\w+ [:=]).*\n( .*\n)*", "", out.partition("!start")[2]
        )
        out = re.sub(r"(?<=[^\n])- : ", "\n- : ", out.replace("- : unit = ()\n", ""))
        shown = re.sub(r"- : .*? =\s", "", out).rstrip("\n")
    else:
        shown = _racket(text)
    return shown + "\n" * (not shown.endswith("\n"))


def _racket(text):
    """Its results are kept, so that it is needed only for a new program."""
    path = Path(__file__).parent / "cases" / "racket.json"
    kept = json.loads(path.read_text()) if path.exists() else {}
    if (key := sha256(text.encode()).hexdigest()[:12]) not in kept:
        need("racket")
        with NamedTemporaryFile("w", suffix=".rkt") as file:
            file.write(text)
            file.flush()
            kept[key] = re.sub(r"(The test|Both tests|All \d+ tests) passed!\n", "", _run(["racket", file.name], ""))
        path.write_text(json.dumps(kept, indent=0, ensure_ascii=False) + "\n")
    return kept[key]
