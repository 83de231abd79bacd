// The terminal and the buttons around it. The debugger itself runs in worker.js.
import {discard, draftOf, editor, keep, lastOrigin, show} from "./editor.js";

const byId = id => document.getElementById(id);
const KEYS = {back: "\x1b[D", step: "\x1b[C", up: "\x1b[A", down: "\x1b[B", home: "\x1b[H", escape: "\x1b", enter: "\r", tab: "\t"};
const MOST_BYTES = 10 * 2 ** 20, BLANK = {files: {program: ""}, program: "program", breaks: []};
const hasTouch = matchMedia("(pointer: coarse)").matches;
const fontFamily = getComputedStyle(document.documentElement).getPropertyValue("--mono");
const terminal = new Terminal({fontFamily, screenReaderMode: true, scrollback: 0, theme: {background: "#121212"}});
const fitter = new FitAddon.FitAddon();
let worker = null;

const send = (kind, fields) => worker?.postMessage(JSON.stringify({kind, ...fields}));

function say(text, isAProblem = false) {
  byId("said").textContent = text;
  Object.assign(byId("notice"), {hidden: !text, className: isAProblem ? "problem" : ""});
}
editor.warn = text => say(text, true);

function fit() {
  const {clientWidth, clientHeight} = byId("terminal");
  terminal.options.fontSize = Math.max(10, Math.min(15, Math.floor(clientWidth / 49), Math.floor(clientHeight / 29)));
  fitter.fit();
  send("size", {columns: terminal.cols, rows: terminal.rows});
}

function showEditor(isShown) {
  if (isShown && !editor.link) show(structuredClone(BLANK), "new");
  byId("editor").hidden = !isShown;
  byId("edit").ariaExpanded = String(isShown);
  (isShown ? byId("texts").querySelector("textarea") : terminal).focus();
}

function download(name, text) {
  const href = URL.createObjectURL(new Blob([text], {type: "application/octet-stream"}));
  Object.assign(document.createElement("a"), {href, download: name}).click();
}

async function copy(text, what) {
  try {
    await navigator.clipboard.writeText(text);
    say(`${what} is copied.${what === "The link" ? `\n${text}` : ""}`);
  } catch {
    say(text);
    getSelection().selectAllChildren(byId("said"));
  }
}

function openDraft(origin) {
  show(draftOf(origin), origin);
  keep();
  if (!worker) start();
  send("open", {link: editor.link});
  say(`This is ${editor.link.program} as you left it. Edit has the text, and can discard your changes.`);
}

const handlers = {
  progress: ({share}) => { byId("progress").value = 0.7 * share; },
  draw({text}) {
    byId("loading").hidden = true;
    terminal.write(text);
  },
  opened: ({link, origin}) => draftOf(origin) ? openDraft(origin) : show(link, origin),
  chosen({link}) {
    // A file of the same name may have been edited here, so each content has a draft of its own.
    let origin = `file ${link.program}`;
    while (draftOf(origin) && JSON.stringify(draftOf(origin)) !== JSON.stringify(link)) origin += "'";
    show(link, origin);
    keep();
    send("open", {link});
  },
  restart({link}) {
    worker.terminate();
    start();
    if (link) send("open", {link});
  },
  edit: () => showEditor(true),
  link: ({address}) => copy(address, "The link"),
  download: ({name, text}) => download(name, text),
  notice: ({text}) => say(text),
  problem: ({text}) => say(text, true),
  died({text}) {
    worker?.terminate();
    worker = null;
    byId("loading").hidden = true;
    say(`The debugger has stopped: ${text}\nYour text is kept in the editor. Run starts the debugger again.`, true);
    showEditor(true);
  },
};

function start() {
  worker = new Worker("worker.js");
  worker.onmessage = ({data}) => {
    const message = JSON.parse(data);
    handlers[message.kind](message);
  };
  worker.onerror = ({message}) => handlers.died({text: message ?? "its files cannot be loaded"});
  byId("loading").hidden = false;
  terminal.reset();
  fit();
}

function openAddress() {
  say("");
  if (!worker) start();
  const origin = [lastOrigin(), location.hash].find(draftOf);
  if (origin) openDraft(origin);
  else send(location.hash.length > 1 ? "fragment" : "picker", location.hash.length > 1 ? {text: location.hash} : {});
}

function run() {
  say("");
  if (!worker) start();
  send("draft", {link: editor.link});
  if (getComputedStyle(byId("editor")).position === "absolute") showEditor(false);
  terminal.focus();
}

async function openFiles(list) {
  const files = {};
  for (const file of list) {
    if (file.size > MOST_BYTES) return say(`${file.name} is over the limit of 10 MB for a file`, true);
    files[file.name] = Array.from(new Uint8Array(await file.arrayBuffer()), byte => byte.toString(16).padStart(2, "0")).join("");
  }
  say("");
  if (!worker) start();
  if (list.length) send("files", {files, present: editor.link});
}

const actions = {
  picker: () => worker ? send("picker") : start(),
  link: () => send("command", {line: "link"}),
  copy() {
    const lines = Array.from({length: terminal.rows}, (_, row) => terminal.buffer.active.getLine(row).translateToString(true));
    copy(lines.join("\n"), "The screen's text");
  },
  choose: () => byId("file").click(),
  dismiss: () => say(""),
};
for (const [id, action] of Object.entries(actions)) {
  byId(id).onclick = () => {
    action();
    terminal.focus();
  };
}
byId("edit").onclick = () => showEditor(byId("editor").hidden);
byId("run").onclick = run;
byId("editor").onkeydown = event => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) run();
};
byId("download").onclick = () => {
  for (const [name, text] of Object.entries(editor.link.files)) download(name.split("/").pop(), text);
};
byId("discard").onclick = () => {
  if (!confirm(`Discard your changes to ${editor.link.program}?`)) return;
  discard();
  location.reload();
};
byId("drafts").onchange = ({target}) => target.value && openDraft(target.value);
byId("export").onchange = ({target}) => {
  const [form, suffix] = target.value.split(" ");
  target.value = "";
  if (form) send("export", {form, suffix});
  terminal.focus();
};
byId("file").onchange = async ({target}) => {
  await openFiles([...target.files]);
  target.value = "";
};
addEventListener("dragover", event => event.preventDefault());
addEventListener("drop", event => {
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  openFiles([...event.dataTransfer.files]);
});
for (const button of byId("keys").children) {
  button.onclick = () => {
    const {key} = button.dataset;
    // A phone's keyboard would cover the screen, so it comes only when it is asked for.
    if (hasTouch) terminal.textarea.inputMode = key === ":" ? "text" : "none";
    if (key === ":") terminal.focus();
    send("keys", {text: KEYS[key] ?? key});
  };
}

terminal.loadAddon(fitter);
terminal.open(byId("terminal"));
if (hasTouch) terminal.textarea.inputMode = "none";
terminal.onData(text => send("keys", {text}));
// Textual copies a selection by this sequence.
terminal.parser.registerOscHandler(52, data => {
  copy(new TextDecoder().decode(Uint8Array.from(atob(data.split(";")[1]), sign => sign.charCodeAt(0))), "The selection");
  return true;
});
new ResizeObserver(fit).observe(byId("terminal"));
addEventListener("hashchange", openAddress);
openAddress();
if (self === top) terminal.focus(); // in a frame, that would scroll the page around it
