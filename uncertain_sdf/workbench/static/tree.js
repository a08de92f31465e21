// A fault tree of any size, as gates that fold. Only what is unfolded is on the page.

import { element } from "./elements.js";
import { button } from "./session.js";

const MOST_FOUND = 30;
const AT_A_TIME = 200;

export function treeView({ top, gates: stated }) {
  const gates = new Map(Object.entries(stated));
  const parents = new Map([[top, undefined]]);
  for (const name of parents.keys()) {
    for (const input of gates.get(name)?.inputs ?? []) if (!parents.has(input)) parents.set(input, name);
  }
  let [shares, texts, found, zoom] = [new Map(), new Map(), new Set(), 1];
  let open = new Set([top]);
  const box = element("div.tree", { tabIndex: 0, ariaLabel: "The whole tree" });
  const status = element("p.hint", { role: "status" });

  function branch(name, path) {
    const gate = gates.get(name);
    const label = element(found.has(name) ? "span.name.found" : "span.name", {}, name);
    label.style.setProperty("--share", Math.sqrt(Math.max(shares.get(name) ?? 0, 0)));
    const about = element("span.hint", {}, " ", gate?.kind ?? texts.get(name));
    if (!gate?.inputs.length) return element("li", {}, label, about);
    const details = element("details", {}, element("summary", {}, label, about));
    const fill = () => details.children.length === 1 && details.append(inputs(name, gate.inputs));
    details.ontoggle = () => (details.open ? (open.add(name), fill()) : open.delete(name));
    if (open.has(name) && parents.get(name) === path) fill((details.open = true));
    return element("li", {}, details);
  }

  function inputs(name, all) {
    const rank = (input) => found.has(input) + open.has(input) + (shares.get(input) ?? 0) / 2;
    const sorted = all.length > AT_A_TIME ? all.toSorted((a, b) => rank(b) - rank(a)) : all;
    const rest = all.length > AT_A_TIME && element("li.hint", {}, `${all.length - AT_A_TIME} more; search to find one`);
    return element("ul", {}, sorted.slice(0, AT_A_TIME).map((input) => branch(input, name)), rest);
  }

  const draw = () => box.replaceChildren(element("ul", {}, branch(top)));

  function reveal(names) {
    open = new Set([top]);
    for (let name of names) while ((name = parents.get(name)) !== undefined) open.add(name);
    draw();
  }

  function search(text) {
    const all = text ? [...parents.keys()].filter((name) => name.toLowerCase().includes(text.toLowerCase())) : [];
    status.textContent = text && `${all.length} found${all.length > MOST_FOUND ? `; the first ${MOST_FOUND} are shown` : ""}`;
    reveal((found = new Set(all.slice(0, MOST_FOUND))));
    box.querySelector(".found")?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  /** A gate takes the shade of the most critical event below it. */
  function shade(criticality) {
    const events = Object.entries(criticality).sort((a, b) => b[1][0] - a[1][0]);
    const users = new Map();
    for (const [name, gate] of gates) {
      for (const input of gate.inputs) users.set(input, users.get(input) ?? []).get(input).push(name);
    }
    [shares, texts] = [new Map(), new Map(events.map(([name, [, text]]) => [name, `criticality ${text}`]))];
    for (const [event, [share]] of events) {
      const reached = [event];
      for (const name of reached) {
        if (shares.has(name)) continue;
        shares.set(name, share);
        reached.push(...(users.get(name) ?? []));
      }
    }
    if (found.size || open.size > 1) draw();
    else reveal(events.slice(0, 3).map(([name]) => name));
  }

  const zoomBy = (factor) => () => (box.style.fontSize = `${(zoom = Math.min(Math.max(zoom * factor, 0.4), 2.5))}em`);
  const field = element("input", { type: "search", placeholder: "Find a gate or an event", ariaLabel: "Find a gate or an event" });
  field.oninput = () => search(field.value.trim());
  draw();
  const tools = element("div.bar", {}, field, button("Fold all", () => reveal([])), button("Zoom out", zoomBy(0.8)), button("Zoom in", zoomBy(1.25)), status);
  return { shade, node: element("section", {}, element("h3", {}, "The whole tree, shaded by criticality"), tools, box) };
}
