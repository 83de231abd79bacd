"""Abstract machines: the stepping protocol here, and one module for each machine in `builtin`.

The names below are the public API, for writing a machine of your own: see docs/writing-a-machine.md.
Everything else in this project is internal.
"""

import machines.name_clash  # noqa: F401

# isort: split
from compiler.data import is_false
from compiler.operators import Operator
from compiler.program import Feature, Program
from compiler.terms import Apply, Const, Free, If, Lambda, LetRec, Primitive, Term, Var
from machines.catalogue.contract import check_machine
from machines.frames import NO_CALL
from machines.primitives import operate
from machines.protocol import Machine, Rule, State, rule
from machines.registers import Environment, Single, Stack
from machines.values import Closure, Env, Stuck, irreducible

__all__ = ["Machine", "Program", "Rule", "State", "check_machine", "rule"]
__all__ += ["Environment", "Feature", "Single", "Stack"]  # for declaring a machine
__all__ += ["Apply", "Const", "Free", "If", "Lambda", "LetRec", "Operator", "Primitive", "Term", "Var"]
__all__ += ["NO_CALL", "Closure", "Env", "Stuck", "irreducible", "is_false", "operate"]  # for its rules
