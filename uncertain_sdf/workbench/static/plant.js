// Every model against its target, what changed, and what is most worth knowing.

import { byId, element, options } from "./elements.js";
import { ask, button, drawn, figures, modelLink, pill, showComparison, withEdits, words } from "./session.js";

const AT_A_TIME = 60;
const filter = { text: "", decision: "", kind: "" };
let rows = [];
let touched = {};
let watcher;

export function showPlant(main) {
  const load = async () => {
    const found = await ask("plant", withEdits(), "view");
    if (!found) return false;
    [rows, touched] = [found.rows, {}];
    if (!byId("models")) main.replaceChildren(frame(found));
    byId("lead").textContent = found.lead;
    list();
    return true;
  };
  load().then((isShown) => isShown && showMore());
  return load;
}

function frame({ bands }) {
  const kinds = [...new Set(rows.map((row) => row.kind))];
  if (!kinds.includes(filter.kind)) filter.kind = "";
  const field = (key, name, properties, ...children) => {
    const input = element(name, properties, children);
    input.oninput = () => list((filter[key] = input.value));
    return Object.assign(input, { value: filter[key] });
  };
  const decisions = ["not_met", "undecided", "met"].map((name) => [name, words(name)]);
  const heading = ["Model", "Required", "Achieved", "Decision"].map((text) => element("th", {}, text));
  return element("div.beside", {},
    element("div", {},
      element("h2", { id: "lead" }),
      element("div.bar.filters", {},
        field("text", "input", { type: "search", placeholder: "Search", ariaLabel: "Search" }),
        field("decision", "select", { ariaLabel: "Decision" }, options([["", "Any decision"], ...decisions, ["changed", "Changed"]])),
        field("kind", "select", { ariaLabel: "Kind" }, options([["", "Any kind"], ...kinds.map((kind) => [kind, kind])])),
        element("p.hint", { id: "count", role: "status" })),
      element("table", {}, element("thead", {}, element("tr", {}, heading, drawn("th.strip", bands))), element("tbody", { id: "models" })),
      element("p.hint", { id: "end" }, "A bar holds every value that the inputs allow; with *, those from 5 % to 95 %. It has to stay left of the upright line.")),
    element("div", {}, element("div", { id: "changes" }), element("div", { id: "knowledge" })));
}

function matches(row) {
  const hasDecision = filter.decision === "changed" ? Object.hasOwn(touched, row.name) : [row.decision, ""].includes(filter.decision);
  const hasText = `${row.name} ${row.description}`.toLowerCase().includes(filter.text.trim().toLowerCase());
  return hasDecision && hasText && [row.kind, ""].includes(filter.kind);
}

function line(row) {
  const [doubts, warnings] = row.notes;
  const count = (number, noun) => number > 0 && element("div.hint", {}, `${number} ${noun}${number > 1 ? "s" : ""}`);
  const change = Object.hasOwn(touched, row.name) && touched[row.name];
  const was = change && element("div.words", {}, /met|undecided/.test(change) ? `was ${change}` : change);
  const cells = (first, shown, more) => [
    element("td", {}, first),
    element("td", {}, shown.cells.Required ?? shown.cells.Target),
    element("td", {}, figures(shown)),
    element("td", {}, pill(shown.decision), more),
    drawn("td.strip", shown.strip),
  ];
  const name = [modelLink(row.name), element("div.hint", {}, row.description)];
  return [
    element("tr", {}, cells(name, row, [was, count(doubts, "doubt"), count(warnings, "warning")])),
    row.what_if && element("tr.tried", {}, cells("… what if", row.what_if)),
  ].filter(Boolean);
}

/** Rows are added as the end of the list comes into view. */
function list() {
  const wanted = rows.filter(matches);
  let shown = 0;
  const more = () => byId("models").append(...wanted.slice(shown, (shown += AT_A_TIME)).flatMap(line));
  byId("models").replaceChildren();
  byId("count").textContent = wanted.length < rows.length ? `${wanted.length} of ${rows.length}` : "";
  more();
  watcher?.disconnect();
  const atTheEnd = (seen) => {
    if (!seen.at(-1).isIntersecting || shown >= wanted.length) return;
    more();
    watcher.disconnect(); // a new look, since the end may never leave the screen in between
    watcher.observe(byId("end"));
  };
  watcher = new IntersectionObserver(atTheEnd, { rootMargin: "600px" });
  watcher.observe(byId("end"));
}

async function showMore() {
  const changes = await ask("changes");
  if (!changes) return;
  byId("changes").replaceChildren(...(changes.lead ? [element("h2", {}, "What changed"), element("p", {}, changes.lead)] : []));
  if (changes.html) byId("changes").append(button("Show the changes", () => showComparison(changes)));
  if (changes.touched) list((touched = changes.touched));
  const found = await ask("knowledge", {}, "more");
  if (!found) return;
  const entry = ({ device, decided }) => {
    const names = Object.entries(decided);
    const some = names.slice(0, 6).map(([name, ways]) => [" ", modelLink(name), ` (${ways.map(words).join(" or ")})`]);
    return element("li", {}, element("b", {}, device), ` could decide ${names.length}:`, some, names.length > 6 && " …");
  };
  const isOpen = rows.some((row) => row.decision === "undecided");
  const about = found.devices.length
    ? "If a device's values were known, and lay at one end of their ranges:"
    : "No one device could decide any model by itself.";
  const content = [element("h2", {}, "Most worth knowing"), element("p.hint", {}, about), element("ol", {}, found.devices.map(entry))];
  byId("knowledge").replaceChildren(...(isOpen ? content : []));
}
