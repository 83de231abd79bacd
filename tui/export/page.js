const byId = id => document.getElementById(id);
const {registers, sources, states} = JSON.parse(byId("data").textContent);
for (const source of sources) {
  source.characters = Array.from(source.text);  // spans count code points
  source.kinds = [];
  for (const [start, end, kind] of source.tokens) for (let at = start; at < end; at++) source.kinds[at] = kind;
}
const LABEL = /((?<![\p{L}\p{N}_'-])[EP]\d+\b)/u, TRACE_ROWS = 10;
// Each line has the number of the one under it. A label has a definition for each state from which it reads so.
const lines = [null], definitions = new Map();
states.forEach((state, from) => {
  state.diagram ??= from ? states[from - 1].diagram : "";
  for (const line of state.lines) lines.push(line);
  for (const text of state.where) {
    const label = text.split(" ", 1)[0];
    definitions.set(label, [...(definitions.get(label) || []), [from, text.slice(label.length + 3)]]);
  }
});
let position = 0, chosen = null, pendingAddress;

const definition = (label, at) => definitions.get(label)?.findLast(([from]) => from <= at)?.[1];

function texts(state, register) {
  const found = [];
  for (let line = lines[state.tops[register]]; line; line = lines[line[1]]) found.push(line[0]);
  return found;
}

// Program text only ever goes in as textContent.
function element(tag, className, text) {
  return Object.assign(document.createElement(tag), {className, textContent: text});
}

function labelled(tag, className, text, at) {
  const parent = element(tag, className, "");
  text.split(LABEL).forEach((part, index) => {
    if (index % 2 === 0 || definition(part, at) === undefined) {
      parent.append(part);
      return;
    }
    const label = element("button", part === chosen ? "label chosen" : "label", part);
    label.onclick = event => {
      event.stopPropagation();
      chosen = part;
      for (const each of document.querySelectorAll(".label")) each.classList.toggle("chosen", each.textContent === chosen);
      if (label.nextSibling?.className === "opened") label.nextSibling.remove();
      else label.after(labelled("span", "opened", ` = ${definition(part, at)}`, at));
    };
    parent.append(label);
  });
  return parent;
}

function tableRow(cells, at) {
  const row = element("tr", "", "");
  for (const text of cells) row.insertCell().append(labelled("div", "", String(text), at));
  return row;
}

function showTrace() {
  const first = Math.max(0, position - TRACE_ROWS + 1);
  byId("trace").tBodies[0].replaceChildren(...states.slice(first, position + 1).map((state, index) => {
    const cells = registers.map((_, register) => texts(state, register).join(" : ") || "[]");
    return Object.assign(tableRow([state.step, ...cells, state.name], first + index), {onclick: () => show(first + index)});
  }));
}

function showEnvironments() {
  const holders = new Map(), state = states[position];
  const hold = (holder, text) => text.split(LABEL).forEach((label, index) => {
    if (index % 2 && label !== "E0" && definition(label, position) !== undefined) holders.set(label, (holders.get(label) || new Set()).add(holder));
  });
  for (const [register, name] of registers.entries()) hold(name, state.held[register] || texts(state, register).join(" "));
  for (const label of holders.keys()) hold(label, definition(label, position));  // it also visits those that it adds
  const labels = [...holders.keys()].filter(label => label[0] === "E").sort((a, b) => b.slice(1) - a.slice(1));
  const body = byId("environments").tBodies[0];
  body.replaceChildren();
  for (const label of labels) body.append(tableRow([label, definition(label, position), [...holders.get(label)].join(" ")], position));
}

function highlighted({characters, kinds}, tag, start, end) {
  const parent = element(tag, "", "");
  for (let from = start, to; from < end; from = to) {
    for (to = from + 1; to < end && kinds[to] === kinds[from]; to++);
    parent.append(element("span", kinds[from] || "", characters.slice(from, to).join("")));
  }
  return parent;
}

function show(wanted) {
  position = Math.max(0, Math.min(states.length - 1, wanted));
  const state = states[position];
  byId("slider").value = position;
  for (const id of ["status", "rule", "schema", "says", "diagram"]) byId(id).textContent = state[id];
  byId("diagram-section").hidden = !state.diagram;
  const source = sources[state.source], [start, end] = state.focus;
  const mark = highlighted(source, "mark", start, end);
  byId("source-title").textContent = source.title;
  byId("source").replaceChildren(highlighted(source, "span", 0, start), mark, highlighted(source, "span", end, source.characters.length));
  byId("source").scrollTop = mark.offsetTop - byId("source").clientHeight / 2;
  document.querySelectorAll("#panes pre").forEach((pane, index) => {
    const signs = state.signs[index];
    const rows = texts(state, index).map((text, row) => labelled("div", signs[row] ? "changed" : "", `${signs[row] || " "} ${text}`, position));
    pane.replaceChildren(...(rows.length ? rows : [element("div", "empty", "  empty")]));
  });
  showTrace();
  showEnvironments();
  clearTimeout(pendingAddress);  // a browser allows only so many changes of address a second
  pendingAddress = setTimeout(() => history.replaceState(null, "", `#step=${state.step}`), 50);
}

function showAddressed() {
  const step = Number(/^#step=(\d+)$/.exec(location.hash)?.[1] ?? 0);
  show(states.findLastIndex(state => state.step <= step));
}

if (states.length) {
  byId("slider").max = states.length - 1;
  byId("slider").oninput = event => show(Number(event.target.value));
  byId("back").onclick = () => show(position - 1);
  byId("step").onclick = () => show(position + 1);
  document.addEventListener("keydown", event => {
    const wanted = {ArrowRight: position + 1, ArrowLeft: position - 1, Home: 0, End: states.length - 1}[event.key];
    if (wanted === undefined || event.altKey || event.metaKey) return;
    event.preventDefault();
    show(wanted);
  });
  addEventListener("hashchange", showAddressed);
  showAddressed();
}
