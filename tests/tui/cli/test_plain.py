"""A plain command line means what it means to Typer."""

import inspect
import subprocess
import sys
from functools import wraps
from random import Random

import pytest
import typer

from tui.cli.commands import app
from tui.cli.plain import plain_call

VALUES = ["a.lsp", "3", "0", "03", "", "-", "--json", "t", "T", "ml", "csv", "latex", "a b", "-1", "1e3", "--", "-mcek"]


@pytest.mark.parametrize("command", app.registered_commands, ids=lambda command: command.callback.__name__)
def test_generated_command_lines(command):
    name, calls, random, twin = command.name or command.callback.__name__, [], Random(0), typer.Typer()
    twin.callback()(lambda: None)
    twin.command(name)(wraps(command.callback)(lambda **given: calls.append(given)))
    flags = [flag for each in typer.main.get_command(twin).commands[name].params for flag in each.opts]
    plain = 0
    for _ in range(400):
        pairs = [[random.choice(flags), random.choice(VALUES)][: random.choice([1, 2, 2])] for _ in range(3)]
        words = [
            name,
            *(word for pair in pairs[: random.randrange(4)] for word in pair),
            *{"check": ["--answer", "a"], "assign": ["w", "--roster", "a"]}.get(name, []),
        ]
        if call := plain_call(twin, words):
            call()
            twin(words, standalone_mode=False)
            assert calls[-2] == calls[-1], words
            assert set(calls[-1]) == set(inspect.signature(command.callback).parameters)
            plain += 1
    assert plain > 50


def test_a_run_imports_only_what_it_needs():
    code = "import sys; from tui.cli import main; main(['run', '-e', '1+2']); print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "3" in loaded
    assert (
        loaded & {"pydantic", "textual", "jinja2", "compiler.notations.scheme.reader", "machines.tables.engine"}
        == set()
    )
