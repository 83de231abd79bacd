// The editor for a program and its table. Each edited program is a draft, which the browser keeps under its origin:
// the fragment of its link, its path in the site, or the name of the file that was opened.
const byId = id => document.getElementById(id);
const PREFIX = `secd-tui page 1 ${location.pathname.replace(/index\.html$/, "")} `, NEW_TABLE = "mine.rules";
const isTable = name => /\.rules$/i.test(name);

export const editor = {link: null, origin: null, isSafe: true, warn() {}};

function stored(key) {
  try {
    return JSON.parse(localStorage.getItem(PREFIX + key));
  } catch {
    return null;
  }
}

export const draftOf = origin => stored(`draft ${origin}`);
export const lastOrigin = () => stored(`last ${location.hash}`);

export function keep() {
  try {
    localStorage.setItem(`${PREFIX}draft ${editor.origin}`, JSON.stringify(editor.link));
    localStorage.setItem(`${PREFIX}last ${location.hash}`, JSON.stringify(editor.origin));
  } catch {
    editor.isSafe = false;
    editor.warn("This browser keeps no draft here: download your text before you leave the page.");
  }
  listDrafts();
}

export function discard() {
  editor.isSafe = true;
  try {
    localStorage.removeItem(`${PREFIX}draft ${editor.origin}`);
  } catch { /* then there is none */ }
}

function listDrafts() {
  let keys = [];
  try {
    keys = Object.keys(localStorage).filter(key => key.startsWith(`${PREFIX}draft `));
  } catch { /* then there are none */ }
  const origins = keys.map(key => key.slice(`${PREFIX}draft `.length)).filter(origin => origin !== editor.origin && draftOf(origin));
  byId("drafts").replaceChildren(new Option("Other drafts", ""), ...origins.map(origin => new Option(draftOf(origin).program, origin)));
  byId("drafts").hidden = !origins.length;
  byId("discard").hidden = !draftOf(editor.origin);
}

function field(name, text) {
  const label = document.createElement("label"), area = document.createElement("textarea");
  const placeholder = isTable(name) ? "A rule table of your own, if you want one" : "";
  Object.assign(area, {value: text, name, placeholder, spellcheck: false, autocapitalize: "off"});
  area.oninput = () => {
    const {link} = editor;
    link.files[name] = area.value;
    if (isTable(name) && area.value.trim() && !isTable(link.machine ?? "")) link.machine = name;
    if (isTable(name) && !area.value.trim() && link.machine === name) {
      link.machine = null;
      delete link.files[name];
    }
    Object.assign(link, {commands: [], is_a_script: false, breaks: link.breaks.filter(text => !/^(line|code) /.test(text))});
    keep();
  };
  label.append(name, area);
  return label;
}

export function show(link, origin) {
  Object.assign(editor, {link, origin});
  const files = Object.keys(link.files).some(isTable) ? link.files : {...link.files, [NEW_TABLE]: ""};
  byId("texts").replaceChildren(...Object.entries(files).map(([name, text]) => field(name, text)));
  listDrafts();
}

addEventListener("beforeunload", event => {
  if (!editor.isSafe) event.preventDefault();
});
