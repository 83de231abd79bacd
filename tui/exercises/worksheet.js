const byId = id => document.getElementById(id);
const {headings, blanks, draft, guarded, stamp, stampHeadings, fileName} = JSON.parse(byId("data").textContent);
const states = [...document.querySelectorAll(".state")];
const fields = [...document.querySelectorAll("textarea")];
const labelOf = field => field.getAttribute("aria-label") || "name";
const tell = text => { byId("why").textContent = text; };

// The draft has each field's text under its label. Every edit reads it afresh, since another tab may have added to it.
const DRAFT = `secd-tui worksheet 1 ${draft}`;
const kept = () => JSON.parse(localStorage.getItem(DRAFT)) || {};
let isSafe = true;

function show(field, text) {
  if (field.value !== text) field.value = text;
  if (field.id === "name") return;
  field.parentNode.dataset.text = text;
  field.className = field.title = byId("score").textContent = "";
}

function keep(changed) {
  try {
    localStorage.setItem(DRAFT, JSON.stringify({...kept(), ...Object.fromEntries(changed.map(each => [labelOf(each), each.value]))}));
  } catch {
    isSafe = false;
    tell("This browser keeps no draft: save as CSV before you leave the page.");
  }
}

function restore() {
  try {
    const texts = kept();
    for (const field of [byId("name"), ...fields]) {
      if (labelOf(field) in texts && texts[labelOf(field)] !== field.value) show(field, texts[labelOf(field)]);
    }
  } catch { /* the first edit says so, if no draft can be kept */ }
}

restore();
addEventListener("storage", restore);
addEventListener("resize", () => document.activeElement.onfocus?.());  // as when a phone's keyboard comes up
addEventListener("beforeunload", event => { if (!isSafe) event.preventDefault(); });
new ResizeObserver(([{target}]) => document.documentElement.style.setProperty("--footer", `${target.offsetHeight}px`))
  .observe(document.querySelector("footer"));

for (const field of [byId("name"), ...fields]) {
  field.onfocus = () => field.scrollIntoView({block: "nearest"});
  field.oninput = () => {
    show(field, field.value.replace(/[\n\t]/g, " "));
    tell("");
    keep([field]);
    field.scrollIntoView({block: "nearest"});
  };
  field.onkeydown = event => {
    if (event.key !== "Enter" || event.isComposing) return;
    event.preventDefault();
    byId("sheet").requestSubmit();
  };
}

for (const key of byId("keys").children) {
  key.onmousedown = event => event.preventDefault();  // so that the field keeps the cursor
  key.onclick = () => {
    const field = document.activeElement;
    if (!fields.includes(field)) return tell("Put the cursor in a field first.");
    field.setRangeText(key.textContent, field.selectionStart, field.selectionEnd, "end");
    field.oninput();
  };
}

byId("clear").onclick = () => {
  if (!confirm("Empty every field, and the draft?")) return;
  for (const field of fields) show(field, "");
  keep(fields);
};

// Spaces count between two words, between two signs, and everywhere in a string.
const plain = text => text.includes('"') ? text.trim() : text.trim().replaceAll("\\", "λ").replace(/[′’]/g, "'").replace(/\s+/g, " ")
  .replace(/(?<=[\p{L}\d)\]}⟩]) ?([,:=]) ?(?=[\p{L}\d([{⟨])/gu, "$1").replace(/(\p{L}\.|[([⟨]) (?=[\p{L}([⟨])/gu, "$1");

function verdict(blank, text) {
  if (text === "" || text === "?") return "unanswered";
  if (blank.rule) {
    const name = unguarded(text).toLowerCase().replace(/[′’]/g, "'").replace("–", "-").replace(/\s/g, "");
    return blank.rule.includes(name) ? "right" : "wrong";
  }
  if (blank.right.some(each => plain(each) === plain(text))) return "right";
  const isSurelyWrong = blank.is_plain ? /^[1-9]\d*(:[1-9]\d*)*$/.test(plain(text)) : blank.is_filled && text === "[]";
  return isSurelyWrong ? "wrong" : "later";
}

byId("sheet").onsubmit = event => {
  event.preventDefault();
  if (!blanks) return;
  let verdicts = fields.map((field, at) => verdict(blanks[at], field.value.trim()));
  // What a label stands for is settled by the whole answer.
  const hasOtherLabels = fields.some((field, at) => verdicts[at] === "later" && (blanks[at].has_labels || /[EPL]\d/.test(field.value)));
  verdicts = verdicts.map((each, at) => each === "right" && hasOtherLabels && blanks[at].has_labels ? "later" : each);
  fields.forEach((field, at) => { field.className = verdicts[at]; field.title = verdicts[at] === "later" ? "to be marked" : ""; });
  const first = verdicts.indexOf("wrong"), count = kind => verdicts.filter(each => each === kind).length;
  tell(first < 0 ? "" : `First wrong: ${labelOf(fields[first])}. ${blanks[first].why}`);
  byId("score").textContent = ["right", "wrong", "unanswered"].map(kind => `${count(kind)} ${kind}`).join(", ")
    + (count("later") ? `, ${count("later")} to be marked` : "");
  if (fields.includes(document.activeElement)) requestAnimationFrame(() => setTimeout(document.activeElement.onfocus));
};

// An apostrophe keeps a spreadsheet from changing a cell. One that was typed gets a second, so that it comes back.
const NEEDS_A_GUARD = new RegExp(`^[-=+@]|^['’]+\\s*[-=+@(0-9.]|^(?:${guarded})$`);
const unguarded = text => /^['’]'*\s*[-=+@＝＋－＠(0-9.]/.test(text) ? text.slice(1) : text;
const quoted = text => `"${NEEDS_A_GUARD.test(text.normalize("NFKC")) ? "'" : ""}${text.replaceAll('"', '""')}"`;

byId("save").onclick = () => {
  const textOf = cell => cell.querySelector("textarea") ? cell.querySelector("textarea").value.trim() || "?" : cell.textContent;
  const marks = {...stamp, name: byId("name").value.trim()}, keys = Object.keys(stampHeadings);
  const rows = [
    [...headings, ...keys.map(key => stampHeadings[key])],
    ...states.map((row, at) => [...[...row.cells].map(textOf), ...keys.map(key => at ? "" : marks[key])]),
  ];
  const href = URL.createObjectURL(new Blob(["\ufeff", ...rows.map(row => `${row.map(quoted).join(",")}\n`)], {type: "text/csv"}));
  Object.assign(document.createElement("a"), {href, download: fileName}).click();
};

function decoded(bytes) {
  const marked = {255: "utf-16le", 254: "utf-16be"}[new Uint8Array(bytes)[0]];
  try {
    return new TextDecoder(marked || "utf-8", {fatal: true}).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

function records(text, sign) {
  const rows = [[]];
  for (const [, inQuotes, bare, end] of text.matchAll(new RegExp(`(?:"((?:[^"]|"")*)"|([^${sign}\\r\\n]*))(${sign}|\\r\\n?|\\n|$)`, "g"))) {
    rows.at(-1).push(unguarded((inQuotes?.replaceAll('""', '"') ?? bare).trim()));
    if (end !== sign) rows.push([]);
  }
  return rows;
}

// Gives the rows under the header, each as an object with the headings in lower case.
function tableIn(text) {
  for (const sign of ",;\t") {
    const rows = records(text, sign), start = rows.findIndex(row => row.length > 1 && row.some(cell => cell.toLowerCase() === "step"));
    if (start >= 0) return rows.slice(start + 1).map(row => Object.fromEntries(row.map((cell, at) => [rows[start][at]?.toLowerCase(), cell])));
  }
  return [];
}

function load(name, rows) {
  const stamped = key => rows.map(row => row[stampHeadings[key]]).find(Boolean);
  if (["program", "student"].some(key => stamped(key) && stamp[key] && stamped(key) !== stamp[key])) {
    return tell(`${name} was saved from another worksheet, so nothing was loaded.`);
  }
  const byStep = new Map(rows.map(row => [row.step, row]));
  const texts = fields.map(field => {
    const cell = field.closest("td");
    return [field, byStep.get(cell.parentNode.cells[0].textContent)?.[cell.dataset.heading.toLowerCase()]];
  }).filter(([, text]) => text && text !== "?");
  if (!texts.length) return tell(`${name} has no answers for this worksheet. It needs a column "step", as Save as CSV writes it.`);
  const replaced = texts.filter(([field, text]) => field.value.trim() && field.value.trim() !== text).length;
  if (replaced && !confirm(`${name} differs from ${replaced} of the fields that you have filled. Replace them?`)) return tell("Nothing was loaded.");
  const changed = stamped("name") ? [...texts, [byId("name"), stamped("name")]] : texts;
  for (const [field, text] of changed) show(field, text);
  tell(`Loaded ${texts.length} of ${fields.length} fields from ${name}.`);
  keep(changed.map(([field]) => field));
}

byId("load").onclick = () => byId("file").click();
byId("file").onchange = async ({target}) => {
  const [file] = target.files;
  if (file) load(file.name, file.size > 1e7 ? [] : tableIn(decoded(await file.arrayBuffer())));
  target.value = "";
};
