// Buttons, small forms and lists of the facilitator's page.

import { element } from "./elements.js";

export const button = (id, text, about, onclick) =>
  element("button", { id, type: "button", onclick, ariaLabel: `${text}: ${about}` }, text);

/** `fields` are name, label, value and perhaps "textarea". It folds again once `save` succeeds. */
export function foldedForm(summary, about, fields, save) {
  const onsubmit = async (event) => {
    event.preventDefault();
    if ((await save(Object.fromEntries(new FormData(event.target)))) !== undefined) folded.open = false;
  };
  const field = ([name, label, value, tag = "input"]) => element("label", {}, label, element(tag, tag === "input" ? { name, value } : { name, value, rows: 5 }));
  const form = element("form", { onsubmit, ariaLabel: `${summary}: ${about}` }, fields.map(field), element("button", {}, "Save"));
  const folded = element("details", {}, element("summary", { ariaLabel: `${summary}: ${about}` }, summary), form);
  return folded;
}

const lists = new WeakMap();

/** Each item has three boxes that last, so news in one does not disturb typing in another. */
export function keyed(container, items, keyOf, fill) {
  const [earlier, nodes] = [lists.get(container) ?? new Map(), new Map()];
  for (const item of items) {
    const node = earlier.get(keyOf(item)) ?? element("div.item", {}, [1, 2, 3].map(() => element("div")));
    if (!node.isConnected) container.append(node);
    nodes.set(keyOf(item), node);
    fill(item, [...node.children], node);
  }
  for (const [key, node] of earlier) if (!nodes.has(key)) node.remove();
  lists.set(container, nodes);
}
