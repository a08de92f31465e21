// The page: which view is shown, the file's state, and the buttons that every view has.

import { byId, downloadLink, element, say, show } from "./elements.js";
import { showModel } from "./model.js";
import { showPlant } from "./plant.js";
import { showReading } from "./reading.js";
import { poll, request } from "./server.js";
import { ask, button, forget, session, setEdits, showComparison, shownText, showProblem, undo, withEdits } from "./session.js";
import { showStart, upload } from "./start.js";

const POLL_MS = 120;
const SLOW_MS = 600;
const VIEWS = { start: showStart, plant: showPlant, reading: showReading, model: showModel };

let state = {};
let place = { view: "start" };
let onEdits, busySince, isReloading, isPaused;

function render(isNew) {
  forget("view", "more", "controls", "what-if", "others", "changes");
  showProblem("");
  const view = state.name && !state.saved && place.view !== "start" ? "reading" : place.view;
  for (const name of ["plant", "reading"]) byId(`to-${name}`).setAttribute("aria-pressed", name === view);
  if (isNew || byId("main").className !== view) byId("main").replaceChildren();
  byId("main").className = view;
  onEdits = VIEWS[view](byId("main"), place.name);
}

session.go = (view, name) => {
  place = { view, name };
  history.pushState(place, "");
  render(true);
  scrollTo(0, 0);
  byId("main").focus({ preventScroll: true });
};
addEventListener("popstate", (event) => {
  place = event.state ?? { view: state.name ? "plant" : "start" };
  render(true);
});

session.changed = () => {
  const remove = (edit) => () => setEdits(session.edits.filter((other) => other !== edit));
  const item = (edit) =>
    element("li", {}, `${edit.path[1]}: ${edit.label}: ${shownText(edit)}`, button("Remove", remove(edit)));
  const tools = [
    Object.assign(button("Undo", undo), { id: "undo" }),
    button("Clear all", () => setEdits([])),
    button("List of changes", () => download("csv", "changes")),
    button("New study file", () => download("yaml", "what-if")),
  ];
  const title = element("p", {}, element("b", {}, "What if"), ": only tried here. Your file is unchanged.");
  show(byId("what-ifs"), session.edits, (edits) =>
    edits.length > 0 && element("div.tried", {}, element("div.bar", {}, title, tools), element("ul", {}, edits.map(item))));
  showProblem("");
  onEdits?.();
};

session.opened = () => {
  Object.assign(session, { edits: [], history: [] });
  [state, onEdits, isPaused] = [{}, undefined, false];
  session.changed();
  refreshNow();
};

async function download(ending, word) {
  const name = `${state.name.replace(/\.[^.]*$/, "")}-${word}.${ending}`;
  const content = await ask(`download/${ending}`, withEdits());
  if (content) downloadLink(name, content).click();
}

async function compare() {
  const [file] = byId("other-file").files;
  const found = file && (await ask(`compare?name=${encodeURIComponent(file.name)}`, file, "compare"));
  byId("other-file").value = "";
  if (found) showComparison(found);
}

function showStep(step) {
  busySince = step ? (busySince ?? performance.now()) : undefined;
  byId("busy").hidden = !(performance.now() - busySince > SLOW_MS);
  say(byId("step"), step && `${step[0].toUpperCase()}${step.slice(1)}…`);
}

function showFile({ name, faults, saved, is_followed }) {
  say(byId("title"), (document.title = name ?? "uncertain-sdf"));
  const how = is_followed ? "Follows each save." : "A copy. To follow its saves, start with: usdf open FILE";
  say(byId("following"), name && how);
  byId("views").hidden = byId("actions").hidden = !name;
  for (const id of ["report", "workbook", "compare"]) byId(id).disabled = !saved || faults > 0;
  const results = saved ? " The results are out of date: they are from the last good save." : "";
  say(byId("stale"), faults > 0 && `The file has ${faults === 1 ? "a fault" : "faults"}; see “How it was read”.${results}`);
  document.body.classList.toggle("stale", faults > 0);
}

async function refresh() {
  const next = await request("GET", "state", undefined, 30);
  showStep(next.step);
  if (next.has_changed && !isReloading && !isPaused) {
    isReloading = true;
    ask("reload").finally(() => setTimeout(() => (isReloading = false), POLL_MS, refreshNow()));
  }
  const isRead = next.saved || next.faults;
  if (!next.name && !onEdits && !byId("main").className) render(true);
  if (!isRead || next.version === state.version) return;
  const [isFirst, isNewSave] = [!state.name, next.saved !== state.saved];
  state = next;
  showFile(state);
  if (isFirst) session.go(state.saved ? "plant" : "reading");
  else if (isNewSave && session.edits.length) await dropOutdated();
  else render(false);
}

/** A what-if stands for a change to what was saved. Once that has changed itself, it goes. */
async function dropOutdated() {
  const { edits } = session;
  const { outdated = [] } = (await ask("outdated", withEdits())) ?? {};
  const gone = edits.filter((_, index) => outdated[index]);
  render(false);
  if (gone.length) setEdits(session.edits.filter((edit) => !gone.includes(edit)));
  session.history = [];
  if (gone.length) showProblem(`The save changed what these what-ifs stood on, so they are gone: ${gone.map((edit) => edit.label).join("; ")}.`);
}

byId("to-plant").onclick = () => session.go("plant");
byId("to-reading").onclick = () => session.go("reading");
byId("to-start").onclick = () => session.go("start");
byId("report").onclick = () => download("html", "report");
byId("workbook").onclick = () => download("xlsx", "report");
byId("compare").onclick = () => byId("other-file").click();
byId("other-file").onchange = compare;
byId("cancel").onclick = () => {
  forget();
  isPaused = isReloading;
  request("POST", "cancel");
  showProblem(`Cancelled. What is shown may be incomplete; ${isPaused ? "reload the page" : "open the view again"} to go on.`);
};
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  if (place.view === "start") upload(event.dataTransfer.files[0]);
});
const refreshNow = poll(refresh, POLL_MS);
