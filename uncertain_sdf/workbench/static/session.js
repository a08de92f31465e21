// What the views share: the what-ifs, the way to the server, and a few pieces of the page.

import { byId, element, say } from "./elements.js";
import { request } from "./server.js";

/** `edits` are the what-ifs. `go` and `changed` are set by the page. */
export const session = { edits: [], history: [], go: null, changed: null };

const HOUR = 3600;
const latest = new Map();

/** Resolves to the answer; or to nothing if it failed, or if a newer question has been asked. */
export async function ask(path, body = {}, lane = path, onProblem = showProblem) {
  const question = {};
  latest.set(lane, question);
  const answer = await request("POST", path, body, HOUR).catch((error) => ({ problem: error.message }));
  if (latest.get(lane) !== question || answer.cancelled) return undefined;
  if (!answer.problem) return answer;
  onProblem(answer.problem);
  return undefined;
}

/** Whatever is still to come for these lanes, or for all, is no longer wanted. */
export const forget = (...lanes) => (lanes.length ? lanes.forEach((lane) => latest.delete(lane)) : latest.clear());

export const showProblem = (text) => say(byId("problem"), text);

export const withEdits = (model = "") => ({ model, edits: session.edits });

export const keyOf = (edit) => JSON.stringify(edit.path);

/** With the unit that a bare number is taken in. */
export const shownText = ({ text, unit }) => (unit && /^[\d\s.,eE+-]+(to[\d\s.,eE+-]+)?$/.test(text) ? `${text} ${unit}` : text);

/** Sets all the what-ifs. A run of changes to one `control` is undone in one step. */
export function setEdits(edits, control) {
  if (!control || session.lastControl !== control) session.history.push(session.edits);
  Object.assign(session, { edits, lastControl: control });
  session.changed();
}

export function addEdits(more, control) {
  const replaced = new Set(more.map(keyOf));
  const plain = more.map(({ path, text, unit, label }) => ({ path, text, unit, label }));
  setEdits([...session.edits.filter((edit) => !replaced.has(keyOf(edit))), ...plain], control);
}

export function undo() {
  Object.assign(session, { edits: session.history.pop() ?? [], lastControl: undefined });
  session.changed();
}

/** From the report's own code, which has escaped all text in it. */
export const drawn = (name, html) => element(name, { innerHTML: html ?? "" });

export const words = (decision) => decision?.replace("_", " ") ?? "no target";

export const pill = (decision) => decision && element(`span.pill.${decision}`, {}, words(decision));

export const button = (text, onclick, name = "button") => element(name, { type: "button", onclick }, text);

export const modelLink = (name) => button(name, () => session.go("model", name), "button.link");

export const figures = (row) => row.cells.Achieved ?? [row.cells.Reaches, row.cells.Result].filter(Boolean).join("\n");

export function showComparison({ lead, html }) {
  const close = button("Close", () => byId("comparison").close());
  byId("comparison").replaceChildren(element("div.bar", {}, element("h3", {}, lead), close), drawn("div", html));
  byId("comparison").showModal();
}
