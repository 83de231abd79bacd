"""Programs in the manner of the usual courses show what they show in Guile or OCaml."""

import re
from pathlib import Path

import pytest

from judges import shown_by_the_judge

PROGRAMS = {
    f"{path.stem}-{name}{path.suffix}": text
    for path in sorted((Path(__file__).parent / "courses").iterdir())
    for parts in [re.split(r"^(?:;;;|\(\*\*\*) (\S+).*\n", path.read_text(), flags=re.MULTILINE)]
    for name, text in zip(parts[1::2], parts[2::2], strict=True)
}


@pytest.mark.parametrize("name", PROGRAMS)
def test_a_program(name, cli, tmp_path):
    (path := tmp_path / name).write_text(PROGRAMS[name])
    ran = cli("run", name)
    complaints = [line for line in ran.err.splitlines() if ": note: " not in line]
    assert (ran.out, complaints, ran.code) == (shown_by_the_judge(path.suffix, PROGRAMS[name]), [], 0)
    assert cli("run", name, "--output", "--term", "all")[:2] == cli("run", name, "--output")[:2]
