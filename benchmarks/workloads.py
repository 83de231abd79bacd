"""The programs that are measured."""

from pathlib import Path

from machines.running.budget import Limits
from tui.commands import execute
from tui.debugger.files.loading import Loaded, Request
from tui.debugger.history.timeline import finish
from tui.debugger.interface import Interface
from tui.debugger.session import Session

PROGRAMS = Path(__file__).with_name("programs")
FIB_27_STEPS = 8_898_697
_FIB_SIZES = {"secd": 27, "krivine": 20, "beta": 16}  # the others take 2 to 5 million steps for 24
# Each level of this leaves a call and a branch on the dump.
COUNT_DOWN = "(LETREC DOWN (DOWN LAMBDA (N) (IF (EQ N 0) (CAR '(0)) (ADD 1 (DOWN (SUB N 1))))))"


def session_of(program: str, machine: str = "secd", *arguments: int) -> Session:
    """Opens one of `programs/`, 20 steps in, with a breakpoint on a rule that does not fire after that."""
    path, words = str(PROGRAMS / f"{program}.lsp"), [str(each) for each in arguments]
    session = Session(Loaded(Request(path, arguments=words, machine=machine, limits=Limits(0, 0))))
    for rule in session.machine.rules:
        if rule.name in ("DIV", "8b", "recursive", "Rec", "rec"):
            do(session, f"break {rule.name}")
    do(session, "goto 20")
    return session


def script_session(name: str, machine: str) -> Session:
    """Opens one of `scripts/`, with a breakpoint on a rule that it seldom fires."""
    session = Session(Loaded(Request(str(PROGRAMS.with_name("scripts") / name), machine=machine, limits=Limits(0, 0))))
    do(session, "break callcc" if machine == "cesk" else "break Rec" if machine == "modern" else "break rec")
    return session


def fib_session(machine: str) -> Session:
    return session_of("fib", machine, _FIB_SIZES.get(machine, 24))


def deep_session(depth: int) -> Session:
    """Gives a session that is stopped at the bottom of a recursion, with `depth` entries on the dump."""
    session = Session(Loaded(Request(text=COUNT_DOWN, arguments=[str(depth // 2)], limits=Limits(0, 0))), ["CAR"])
    do(session, "continue")
    return session


def do(session: Session, line: str) -> None:
    finish(execute(Interface(session), line))


def lispkit_source(size: int) -> str:
    definitions = (
        f"(F{n} LAMBDA (X Y) (IF (LEQ X (QUOTE {n})) (CONS X Y) (F{n // 2} (SUB X 1) Y)))" for n in range(size)
    )
    return "(LETREC F0\n" + "\n".join(definitions) + ")"


def lambda_source(size: int) -> str:
    definitions = (f"f{n} x y = if x <= {n} then cons x y else f{n // 2} (x - 1) y" for n in range(size))
    return "let rec " + "\n and ".join(definitions) + "\nin f0"


def object_source(size: int) -> str:
    return "(2 0\n" + "3 (1 (0.0) 8 (2 A 9) (2 (B C) 9) 5) 12 13\n" * (4 * size) + "21)"


def scheme_source(size: int) -> str:
    """Gives the demo's `insert`, many times. Each calls the one before, so that all of them are compiled."""
    definition = """(define (insert{0} x sorted)
  (cond ((null? sorted) (list x))
        ((<= x (car sorted)) (cons x sorted))
        (else (cons (car sorted) (insert{1} x (cdr sorted))))))
"""
    return "".join(definition.format(n, max(0, n - 1)) for n in range(size)) + f"(insert{size - 1} 1 '())"


def ml_source(size: int) -> str:
    """Gives the same function in ML."""
    definition = """let rec insert{0} x sorted =
  match sorted with
  | [] -> [x]
  | first :: rest -> if x <= first then x :: sorted else first :: insert{1} x rest
"""
    return "".join(definition.format(n, max(0, n - 1)) for n in range(size)) + f";; insert{size - 1} 1 []"


SOURCES = {
    "Lispkit": lispkit_source,
    "λ notation": lambda_source,
    "Scheme": scheme_source,
    "ML": ml_source,
    "object code": object_source,
}
