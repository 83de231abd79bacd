"""Installs the project in a clean environment, and runs the debugger and a demo from elsewhere.

`wheel` installs a wheel built from this checkout, and `git` its last commit by a local git URL.
"""

import contextlib
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

from benchmarks.terminal import terminal
from benchmarks.web import chromium, served, wait_for

ROOT = Path(__file__).parents[1]
DOWN = "\x1b[B"


def check_files(packages: Path) -> None:
    """Libraries, tables and styles are read only when they are needed, so no one run misses them all."""
    tracked = subprocess.check_output(["git", "ls-files", "compiler", "machines", "tui"], cwd=ROOT, text=True)
    if missing := [name for name in tracked.splitlines() if not (packages / name).exists()]:
        sys.exit(f"the installed copy lacks {', '.join(missing)}")


def check(how: str, folder: Path) -> None:
    wanted = f"git+{ROOT.as_uri()}"
    if how == "wheel":
        subprocess.run([sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", folder, ROOT], check=True)
        (wanted,) = map(str, folder.glob("*.whl"))
    venv.create(folder / "venv", with_pip=True)
    subprocess.run([folder / "venv/bin/pip", "install", "-q", wanted], check=True)
    check_files(next(folder.glob("venv/lib/*/site-packages")))
    command = str(folder / "venv/bin/secd-tui")
    with contextlib.chdir(folder), terminal([command]) as screen:
        screen.wait_for("type a term")
        screen.send(f"{DOWN}\r")
        screen.wait_for("step 0")
        screen.send("c")
        screen.wait_for("halted")
    page = subprocess.check_output([command, "trace", "-e", "(f a)", "--format", "html"], cwd=folder)
    if b"halted" not in page:
        sys.exit("the installed copy cannot export a page")
    for term in ("(length '(a))", "List.length [()]"):
        if subprocess.check_output([command, "run", "-e", term], cwd=folder) != b"1\n":
            sys.exit(f"the installed copy lacks the library for {term}")
    if subprocess.check_output([command, "run", "-m", "tail-secd", "-e", "(λx. x + 1) 2"], cwd=folder) != b"3\n":
        sys.exit("the installed copy cannot run a table")
    if how == "wheel":
        check_site(command, folder)
    print(f"installed by {how}: the picker, the debugger, the exports, the libraries and a table run")


def check_site(command: str, folder: Path) -> None:
    subprocess.run([command, "site", "public"], cwd=folder, check=True, stdout=subprocess.DEVNULL)
    with served(folder / "public") as address, chromium() as browser:
        (page := browser.new_page()).goto(address)
        for text, key in ("type a term", "Enter"), ("step 0", "c"), ("halted · 120", "q"):
            wait_for(page, text)
            page.keyboard.press(key)
    print("the installed copy builds the demos' page, and a demo runs there")


if __name__ == "__main__":
    for way in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as temporary:
            check(way, Path(temporary))
