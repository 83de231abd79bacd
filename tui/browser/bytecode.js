// For Node: node bytecode.js PYODIDE FOLDER puts Pyodide's bytecode in the place of each source in the folder.
const [pyodidePath, folder] = process.argv.slice(2);

import("node:module").then(async ({createRequire}) => {
  const pyodide = await createRequire(`${pyodidePath}/`)("./pyodide.js").loadPyodide({env: {PYTHONNODEBUGRANGES: "1"}});
  pyodide.mountNodeFS("/sources", folder);
  pyodide.runPython(`
import json, marshal
from importlib.util import MAGIC_NUMBER
from pathlib import Path

for name, key in json.loads(Path("/sources/names.json").read_text()).items():
    path = Path("/sources", key)
    # A machine's rules are in its docstrings. The libraries can do without theirs.
    keeps_docstrings = name.startswith(("compiler/", "machines/", "tui/", "pyodide/", "_pyodide/"))
    code = compile(path.read_bytes(), name, "exec", dont_inherit=True, optimize=0 if keeps_docstrings else 2)
    path.write_bytes(MAGIC_NUMBER + bytes(12) + marshal.dumps(code))
`);
});
