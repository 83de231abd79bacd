"""Machines from outside: a Python file that is named on the command line, or an installed package."""

import importlib.util
import inspect
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from pathlib import Path
from typing import Any

from compiler.text.diagnostics import InputError
from machines.catalogue.contract import declaration_faults
from machines.catalogue.neighbours import neighbours_of
from machines.protocol import Machine
from machines.running.stepping import failure_text

ENTRY_POINT_GROUP = "secd_tui.machines"


@cache
def installed() -> dict[str, Any]:
    from importlib.metadata import entry_points  # slow to import, and most runs never ask

    return {point.name: point for point in entry_points(group=ENTRY_POINT_GROUP)}


def load_installed(name: str) -> type[Machine]:
    try:
        found = installed()[name].load()
    except Exception as error:
        raise InputError(f"loading the machine {name} {failure_text(error)}", "reinstall its package") from None
    machine = _accepted(found, name)
    if machine.name != name:
        raise InputError(f"the entry point {name} gives a machine named {machine.name}", "give both one name")
    return machine


def is_path(word: str) -> bool:
    return word.endswith(".py")


def load_file(name: str) -> type[Machine]:
    """Gives the last machine that the file defines."""
    path = Path(name)
    spec = importlib.util.spec_from_file_location(f"secd_tui_machine_{path.stem}", path)
    if not path.is_file() or spec is None or spec.loader is None:
        raise InputError(f"{name}: no such file", "-m takes a machine's name, or the path of a Python file")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    try:
        # From the text, since cached bytecode misses an edit that is made within a second of the last.
        with neighbours_of(path):
            exec(compile(path.read_bytes(), name, "exec"), vars(module))
    except SyntaxError as error:
        raise InputError(f"{error.filename}:{error.lineno}: {error.msg}", "mend the Python there") from None
    except (Exception, SystemExit) as error:
        raise InputError(f"loading {name} {failure_text(error)}", "mend the Python there") from None
    classes = [member for member in vars(module).values() if inspect.isclass(member)]
    own = [member for member in classes if issubclass(member, Machine) and member.__module__ == spec.name]
    if not own:
        raise InputError(f"{name} defines no machine", "it needs a subclass of machines.Machine")
    return _accepted(own[-1], name)


def _accepted(machine: object, origin: str) -> type[Machine]:
    if not (inspect.isclass(machine) and issubclass(machine, Machine)):
        raise InputError(f"{origin} is no machine", "it must be a subclass of machines.Machine")
    if faults := declaration_faults(machine):
        raise InputError(f"{origin}: {'; '.join(faults)}", "see docs/writing-a-machine.md")
    for method in ("focus", "environment", "resume"):
        setattr(machine, method, _none_if_it_fails(getattr(machine, method)))
    return machine


def _none_if_it_fails(method: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    """A machine that is still being written must not take the debugger down. `check_machine` shows the error."""

    @wraps(method)
    def forgiving(machine: Machine, argument: Any) -> Any:
        with suppress(Exception):
            return method(machine, argument)
        return None

    return forgiving
