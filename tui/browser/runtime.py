"""What the page needs besides the programs: Pyodide and xterm.js from npm, and our packages as Pyodide's bytecode."""

import io
import json
import os
import re
import shutil
import subprocess
from collections.abc import Iterator
from hashlib import sha256
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile, ZipInfo

from platformdirs import user_cache_path

from compiler.text.diagnostics import InputError

# From Pyodide 0.29 on, freeing a long chain of tuples, such as a dump, ends the runtime.
_FROM_NPM = ("pyodide@0.27.8", "@xterm/xterm@6.0.0", "@xterm/addon-fit@0.11.0")
_SCRIPTS = ("pyodide/pyodide.js", "pyodide/pyodide.asm.js", "@xterm/xterm/lib/xterm.js")
_SCRIPTS_AND_STYLES = (*_SCRIPTS, "@xterm/xterm/css/xterm.css", "@xterm/addon-fit/lib/addon-fit.js")
_OURS, _LIBRARIES = ("compiler", "machines", "tui"), ("textual", "jinja2", "pyrsistent")
_PACKAGES = "/lib/python3.12/site-packages/"
# Of Pygments, only enough for a traceback is kept.
_LEFT_OUT = re.compile(
    r"""__pycache__ | \.(so|pyd|pyi|c|pyc)$ | ^tui/(cli|demos)/ | ^tui/browser/.*\.(js|html)$
    | ^(markdown_it|mdit_py_plugins|mdurl)/ | ^textual/(demo|tree-sitter|document|widgets/_(markdown|text_area))
    | ^pygments/(lexers|formatters|styles)/(?!__init__|_mapping|special|python|default)
    | ^encodings/(?!__init__|aliases|ascii|latin_1|utf_|cp1252|cp437|cp850|idna|punycode|\w*unicode_escape)
    | ^(dbm|multiprocessing|tomllib|unittest|wsgiref|xml|xmlrpc|ctypes/macholib|http/(server|cookie\w+))[/.]
    | ^(aifc|cgi|doctest|ftplib|imaplib|mailbox|nntplib|optparse|pdb|pickletools|pydoc|smtplib|_pyio)\.py""",
    re.VERBOSE,
)
# The page seldom or never imports these, so they stay as source, which is smaller.
_SELDOM = re.compile(
    r"pygments|http|rich/_unicode_data/unicode|textual/(drivers/|widgets/_(data_table|tree|directory))"
)
Files = dict[str, bytes]


def modules_folder() -> Path:
    """Gets the packages from npm, unless an earlier build has."""
    folder = user_cache_path("secd-tui") / f"site-{sha256(repr(_FROM_NPM).encode()).hexdigest()[:12]}"
    if not folder.is_dir():
        folder.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=folder.parent) as draft:
            (new := Path(draft, "new")).mkdir()
            flags = "--ignore-scripts", "--no-audit", "--no-fund", "--no-package-lock"
            _run("npm", "install", "--prefix", str(new), *flags, *_FROM_NPM)
            if not folder.is_dir():  # another build may have been quicker
                new.rename(folder)
    return folder / "node_modules"


def _run(program: str, *words: str) -> None:
    if not (path := shutil.which(program)):
        raise InputError(f"building a site needs {program}, which is not installed", "install Node.js, which has npm")
    ended = subprocess.run([path, *words], stdin=subprocess.DEVNULL, capture_output=True, check=False)
    if ended.returncode:
        said = ended.stderr.decode(errors="replace").strip().splitlines()
        raise InputError(f"{program} has failed: {' · '.join(said[:3])[:400]}", "the first build needs the network")


def scripts(modules: Path) -> Files:
    files = {Path(name).name: (modules / name).read_bytes() for name in _SCRIPTS_AND_STYLES}
    lock = json.loads((modules / "pyodide/pyodide-lock.json").read_bytes())
    return files | {
        "pyodide-lock.json": json.dumps(lock | {"packages": {}}).encode(),
        "LICENCES.txt": _licences(modules),
    }


def standard_library(modules: Path) -> bytes:
    with ZipFile(modules / "pyodide/python_stdlib.zip") as source:
        files = {
            name: source.read(name) for name in source.namelist() if not (name.endswith("/") or _LEFT_OUT.search(name))
        }
    with ZipFile(out := io.BytesIO(), "w") as archive:
        for name, content in _compiled(modules, files).items():
            archive.writestr(ZipInfo(name), content)
    return out.getvalue()


def packages(modules: Path) -> Files:
    files = {
        name: path.read_bytes()
        for name, path in [*_our_files(), *(each for library in _distributions() for each in _files_of(library))]
        if path.is_file() and not _LEFT_OUT.search(name)
    }
    return {_PACKAGES + name: content for name, content in _compiled(modules, files).items()}


def _our_files() -> Iterator[tuple[str, Path]]:
    for package in _OURS:
        spec = find_spec(package)
        assert spec and spec.origin
        root = Path(spec.origin).parent
        yield from ((path.relative_to(root.parent).as_posix(), path) for path in sorted(root.rglob("*")))


def _distributions() -> list[metadata.Distribution]:
    """Gives the libraries that the page imports, with all that they require."""
    found: dict[str, metadata.Distribution] = {}
    pending = list(_LIBRARIES)
    while pending:
        library = metadata.distribution(pending.pop())
        if found.setdefault(library.name, library) is library:
            pending += (re.split(r"[^\w.-]", each)[0] for each in library.requires or () if ";" not in each)
    return list(found.values())


def _files_of(library: metadata.Distribution) -> Iterator[tuple[str, Path]]:
    for file in library.files or ():
        if file.parts[0] != ".." and not file.parts[0].endswith(".dist-info"):
            yield file.as_posix(), Path(str(file.locate()))


def _licences(modules: Path) -> bytes:
    texts = [f"{_FROM_NPM[0]} is under the Mozilla Public License 2.0, and the Python in it under the PSF License."]
    texts += [
        f"{name}\n\n{(modules / name / 'LICENSE').read_text('utf-8')}" for name in ("@xterm/xterm", "@xterm/addon-fit")
    ]
    for library in _distributions():
        files = (file for file in library.files or () if file.name.upper().startswith("LICENSE"))
        texts += [f"{library.name} {library.version}\n\n{file.read_text('utf-8')}" for file in files]
    return "\n\n\n".join(texts).encode()


def _compiled(modules: Path, files: Files) -> Files:
    """Puts bytecode in the place of source, which halves the page's start. Only Pyodide itself can make that."""
    (cache := modules.parent / "bytecode").mkdir(exist_ok=True)
    wanted = (name for name in files if name.endswith(".py") and not _SELDOM.match(name))
    keys = {name: sha256(name.encode() + files[name]).hexdigest() for name in wanted}
    if missing := {name: key for name, key in keys.items() if not (cache / key).exists()}:
        with TemporaryDirectory(dir=cache) as draft:
            Path(draft, "names.json").write_text(json.dumps(missing), encoding="utf-8")
            for name, key in missing.items():
                Path(draft, key).write_bytes(files[name])
            _run("node", str(Path(__file__).with_name("bytecode.js")), str(modules / "pyodide"), draft)
            for key in missing.values():
                os.replace(Path(draft, key), cache / key)
    bytecode = {name + "c": (cache / key).read_bytes() for name, key in keys.items()}
    return {name: content for name, content in files.items() if name not in keys} | bytecode
