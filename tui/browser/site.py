"""Building the page, as static files for any web server."""

import gzip
import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

from compiler.text.diagnostics import InputError
from tui.browser import runtime
from tui.browser.programs import site_files
from tui.browser.runtime import Files

_PAGE = ("index.html", "page.js", "editor.js", "worker.js")
_MANIFEST = ".secd-tui-site.json"  # what a build has written, with each file's hash


def build_site(folder: Path, paths: Sequence[str], warn: Callable[[str], None]) -> int:
    """Gives the number of programs and tables in the picker."""
    programs = site_files(paths, warn)
    files = {name: Path(__file__).with_name(name).read_bytes() for name in _PAGE}
    try:
        _require_ours(folder, files)  # before the long part
        modules = runtime.modules_folder()
        contents = {  # in the order that worker.js takes them
            "pyodide": (modules / "pyodide/pyodide.asm.wasm").read_bytes(),
            "python": runtime.standard_library(modules),
            "packages": _archive(runtime.packages(modules)),
            "programs": _archive(programs),
        }
        # A name changes with its content, so that no browser mixes two builds.
        archives = {
            f"runtime/{name}-{_hash(each)[:10]}.bin": gzip.compress(each, 7, mtime=0) for name, each in contents.items()
        }
        files |= {f"runtime/{name}": content for name, content in runtime.scripts(modules).items()} | archives
        files["archives.json"] = json.dumps(
            {"archives": list(archives), "total": sum(map(len, archives.values()))}
        ).encode()
        _write(folder, files)
    except OSError as error:
        raise InputError(
            f"cannot write {error.filename}: {error.strerror}", "check the folder and its rights"
        ) from None
    return len(json.loads(programs["/site/picker.json"]))


def _hash(content: bytes) -> str:
    return sha256(content).hexdigest()


def _archive(files: Files) -> bytes:
    return b"".join(
        [json.dumps([(path, len(content)) for path, content in files.items()]).encode(), b"\n", *files.values()]
    )


def _written_before(folder: Path) -> list[Path]:
    """Gives the files of an earlier build that nobody has changed since."""
    with suppress(OSError, ValueError, AttributeError):
        listed = ((folder / name, known) for name, known in json.loads((folder / _MANIFEST).read_bytes()).items())
        inside = ((path, known) for path, known in listed if path.resolve().is_relative_to(folder.resolve()))
        return [path for path, known in inside if path.is_file() and _hash(path.read_bytes()) == known]
    return []


def _require_ours(folder: Path, files: Files) -> None:
    ours = _written_before(folder)
    for name, content in files.items():
        path = folder / name
        if path.is_symlink() or (path.exists() and path not in ours and path.read_bytes() != content):
            raise InputError(
                f"{path} is not as `site` wrote it, so nothing was written", "move it, or name another folder"
            )


def _write(folder: Path, files: Files) -> None:
    _require_ours(folder, files)
    outdated = [path for path in _written_before(folder) if path.relative_to(folder).as_posix() not in files]
    (folder / "runtime").mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)
    (folder / _MANIFEST).write_bytes(json.dumps({name: _hash(content) for name, content in files.items()}).encode())
    for path in outdated:
        path.unlink()
