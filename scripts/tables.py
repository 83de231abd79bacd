"""Writes the manual's tables of rules and of commands, each between its pair of marks."""

import re
from collections.abc import Iterable
from pathlib import Path

from machines.builtin import MACHINES
from machines.protocol import Machine
from tui.commands import COMMANDS
from tui.screens.keys import OTHER_KEYS

DOCS = Path(__file__).parents[1] / "docs"
_GENERATED = re.compile(r"(<!-- generated: (\S+) -->\n).*?(<!-- end -->)", re.DOTALL)


def _table(headings: list[str], rows: Iterable[list[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |\n" for line in lines)


def _rule_table(machine: type[Machine]) -> str:
    rows = []
    for rule in machine.rules:
        schema, _, condition = rule.schema.partition("  ")
        name = f"`{rule.name}`" + (" (extension)" if rule.extension else "")
        rows.append([name, rule.summary, f"`{schema}` {condition}".strip()])
    return _table(["rule", "does", "from → to"], rows)


def tables() -> dict[str, str]:
    commands = ([" ".join(f"`{key}`" for key in c.keys.split()), f"`{c.usage}`", c.summary] for c in COMMANDS.values())
    return {machine.name: _rule_table(machine) for machine in MACHINES} | {
        "commands": _table(["key", "command", "does"], commands),
        "keys": _table(["key", "does"], ([f"`{key}`", does] for key, does in OTHER_KEYS)),
    }


def refreshed(page: str) -> str:
    fresh = tables()
    return _GENERATED.sub(lambda found: found[1] + fresh[found[2]] + found[3], page)


if __name__ == "__main__":
    for path in DOCS.glob("*.md"):
        path.write_text(refreshed(path.read_text(encoding="utf-8")), encoding="utf-8")
