// Loads Pyodide and the debugger, and carries messages between page.js and page.py.
const send = message => postMessage(JSON.stringify(message));
const waiting = [];
self.onmessage = ({data}) => waiting.push(data);

// The archives are in gzip, so that no server needs to be set up for them.
let loaded = 0;
async function unpacked(name, total) {
  const response = await fetch(name);
  if (!response.ok) throw new Error(`${name} cannot be loaded (${response.status})`);
  const counter = new TransformStream({
    transform(piece, stream) {
      loaded += piece.length;
      send({kind: "progress", share: loaded / total});
      stream.enqueue(piece);
    },
  });
  return new Response(response.body.pipeThrough(counter).pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
}

// An archive is a line of JSON with each file's path and size, and then their contents.
function writeFiles(FS, archive) {
  const bytes = new Uint8Array(archive);
  let at = bytes.indexOf(10) + 1;
  for (const [path, size] of JSON.parse(new TextDecoder().decode(bytes.subarray(0, at)))) {
    FS.mkdirTree(path.slice(0, path.lastIndexOf("/")));
    FS.writeFile(path, bytes.subarray(at, at + size), {canOwn: true});
    at += size;
  }
}

async function run() {
  const {archives, total} = await (await fetch("archives.json", {cache: "no-cache"})).json();
  const [wasm, library, packages, programs] = archives.map(name => unpacked(name, total));
  const ordinaryFetch = fetch;
  self.fetch = async address => {
    const content = {"pyodide.asm.wasm": wasm, "python_stdlib.zip": library}[String(address).split("/").pop()];
    return content ? new Response(await content, {headers: {"Content-Type": "application/wasm"}}) : ordinaryFetch(address);
  };
  delete WebAssembly.Suspending; // Only some browsers can switch stacks. Without that, all run the debugger alike.
  importScripts("runtime/pyodide.js", "runtime/pyodide.asm.js");
  const env = {COLORTERM: "truecolor", TERM: "xterm-256color"};
  const [pyodide] = await Promise.all([loadPyodide({indexURL: "runtime/", env}), wasm, library, packages, programs]);
  pyodide._api.on_fatal = died;
  writeFiles(pyodide.FS, await packages);
  writeFiles(pyodide.FS, await programs);
  const start = pyodide.pyimport("tui.browser.starting").start;
  const page = start(text => postMessage(text), text => send({kind: "draw", text}), new URL(".", location).href);
  self.onmessage = ({data}) => page.receive(data);
  for (const message of waiting) page.receive(message);
  await page.run();
  died("the debugger has met an error of its own");
}

function died(cause) {
  console.error(cause);
  send({kind: "died", text: String(cause).trim().split("\n").findLast(line => /^\w*Error\b/.test(line)) ?? String(cause)});
}

self.onerror = died;
run().catch(died);
