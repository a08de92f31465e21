// One model: its page of the report, and beside it what can be tried on it.

import { byId, element, options } from "./elements.js";
import { addEdits, ask, button, drawn, figures, forget, keyOf, modelLink, pill, session, setEdits, shownText, withEdits } from "./session.js";
import { treeView } from "./tree.js";

const SETTLE_MS = 250;
let timer;

export function showModel(main, name) {
  const part = (tag, id) => element(tag, { id });
  main.replaceChildren(element("div.beside", {},
    element("div", {}, element("h2", {}, name, " ", part("span.hint", "description")), part("p.headline", "headline"),
      part("div", "tree"), part("div.report", "page"), part("div.report", "detail")),
    element("aside.panel", { ariaLabel: "What if" },
      element("div.outcome", {}, element("h2", {}, "What if"), element("div", { id: "outcome", role: "status" })),
      part("div", "others"), part("div", "advice"), part("div", "controls"))));
  let controls = [];
  let tree;

  async function showPage() {
    const page = await ask("model", withEdits(name), "view", () => {});
    if (!page) return;
    byId("description").textContent = page.description;
    Object.assign(byId("headline"), { className: `headline ${page.decision ?? ""}`, textContent: `${page.is_changed ? "What if: " : ""}${page.headline}` });
    Object.assign(byId("page"), { innerHTML: page.html, ariaBusy: false });
    for (const id of ["headline", "page"]) byId(id).classList.toggle("tried", page.is_changed);
    const piece = ({ words, edits }) =>
      element("div.advice", {}, Object.assign(button("Apply", () => addEdits(edits)), { ariaLabel: `Apply: ${words}` }), words);
    byId("advice").replaceChildren(...(page.advice.length ? [element("h3", {}, "What would make it met"), ...page.advice.slice(0, 4).map(piece)] : []));
    const detail = await ask("detail", withEdits(name), "more");
    if (!detail) return;
    Object.assign(byId("detail"), { innerHTML: detail.html, ariaBusy: false });
    tree?.shade(detail.criticality);
  }

  async function showOutcome() {
    const refused = (text) => {
      byId("outcome").replaceChildren(element("p.problem", {}, text));
      byId("headline").textContent = "This what-if cannot be tried. The reason stands beside it.";
    };
    const found = await ask("what-if", withEdits(name), "what-if", refused);
    if (!found) return;
    const own = Object.hasOwn(found.models, name) && found.models[name];
    const line = (label, row) =>
      element("tr", {}, element("th", {}, label, element("br"), pill(row.decision)),
        element("td", {}, figures(row).replace("\n", ", "), drawn("div", row.strip)));
    const hint = element("p.hint", {}, "Change anything below. Your file is never touched.");
    byId("outcome").replaceChildren(own ? element("table", {}, line("Saved", own.saved), line("What if", own)) : hint);
    timer = setTimeout(() => main.contains(byId("page")) && (showPage(), showOthers()), own ? SETTLE_MS : 0);
  }

  async function showOthers() {
    const found = await ask("what-if", withEdits(), "others", () => {});
    if (!found) return;
    const others = Object.values(found.models).filter((row) => row.name !== name);
    others.sort((a, b) => (a.decision === a.saved.decision) - (b.decision === b.saved.decision));
    const line = (row) =>
      element("tr", {}, element("td", {}, modelLink(row.name)), element("td", {}, pill(row.saved.decision), " → ", pill(row.decision)),
        element("td", {}, figures(row).split("\n").at(-1)));
    const changed = others.filter((row) => row.decision !== row.saved.decision).length;
    const summary = element("summary", {}, `Also reaches ${others.length} more, and changes the decision on ${changed}`);
    const listed = element("details", { open: changed > 0 }, summary, element("table", {}, others.slice(0, 100).map(line)));
    byId("others").replaceChildren(...(others.length ? [listed] : []));
  }

  function refresh() {
    clearTimeout(timer);
    forget("view", "more", "others");
    byId("page").ariaBusy = byId("detail").ariaBusy = true;
    Object.assign(byId("headline"), { className: "headline", textContent: "…" });
    byId("advice").replaceChildren();
    for (const item of controls) item.sync();
    showOutcome();
  }

  ask("controls", { model: name }).then((found) => {
    if (!found) return;
    controls = found.controls.map(control);
    byId("controls").replaceChildren(element("p.hint", {}, found.why), ...controls.map((item) => item.node));
    if (found.gates) byId("tree").append((tree = treeView(found)).node);
    refresh();
  });
  return refresh;
}

function control(stated, index) {
  const { label, text, slider, choices } = stated;
  const id = `control-${index}`;
  const along = stated.if_redundant ? [stated.if_redundant] : [];
  const keys = [stated, ...along].map(keyOf);
  const set = (typed) =>
    typed === text
      ? setEdits(session.edits.filter((edit) => !keys.includes(keyOf(edit))), id)
      : addEdits([{ ...stated, text: typed }, ...along], id);
  const field = choices ? element("select", { id }, options(choices.map((vote) => [vote, vote]))) : element("input", { id });
  field.onchange = () => set(field.value.trim() || text);
  const range = slider && element("input", { type: "range", ariaLabel: `${label}, slider` });
  if (range) {
    Object.assign(range, { min: slider.min, max: slider.max, step: slider.step, value: slider.value });
    range.oninput = () => set(slider.template.replace("{}", Number(range.valueAsNumber.toPrecision(10))));
  }
  const node = element("div.control", {}, element("label", { htmlFor: id }, label), field, range);
  function sync() {
    const edit = session.edits.find((other) => keyOf(other) === keyOf(stated));
    field.value = edit ? shownText(edit) : text;
    node.classList.toggle("tried", Boolean(edit));
    if (range && !edit) range.value = slider.value;
  }
  return { node, sync };
}
