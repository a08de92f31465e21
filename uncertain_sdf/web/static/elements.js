// Builds the page. Text only ever goes in as text nodes, never as markup.

export const byId = (id) => document.getElementById(id);

const present = (children) => children.flat(Infinity).filter((own) => own || own === 0);

/** An element. `name` may carry classes, as in "p.hint". Children that are false are left out. */
export function element(name, properties = {}, ...children) {
  const [tag, ...classes] = name.split(".");
  const node = Object.assign(document.createElement(tag), properties);
  node.classList.add(...classes);
  node.append(...present(children));
  return node;
}

const shown = new WeakMap();

/** Fills `container` anew if `data` has changed, and gives the focus back to the same id. */
export function show(container, data, build) {
  const key = JSON.stringify(data);
  if (shown.get(container) === key) return;
  shown.set(container, key);
  const focused = container.contains(document.activeElement) && document.activeElement.id;
  container.replaceChildren(...present([build(data)]));
  if (focused) byId(focused)?.focus();
}

export const say = (node, text) => show(node, text, () => text);

/** Options from pairs of value and label. */
export const options = (pairs) => pairs.map(([value, text]) => element("option", { value }, text));

export const unitOptions = (units) => options(units.map((own) => [own, own || "none"]));

export function table(heading, rows) {
  const line = (tag, cells) => element("tr", {}, cells.map((cell) => element(tag, {}, cell)));
  const body = element("tbody", {}, rows.map((cells) => line("td", cells)));
  return element("table", {}, element("thead", {}, line("th", heading)), body);
}

export function downloadLink(name, content) {
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  return element("a", { href, download: name }, name);
}
