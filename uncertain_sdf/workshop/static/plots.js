// Draws the server's plots, and the revealed answers that both pages show.

import { element, table } from "./elements.js";

function placed(node, from, to) {
  node.style.left = `${100 * from}%`;
  if (to !== undefined) node.style.width = `${100 * (to - from)}%`;
  return node;
}

export function drawPlot({ axis, ticks, bands, rows }) {
  const track = (name, ...parts) => element(`div.${name}`, { ariaHidden: "true" }, parts);
  const row = (own) =>
    element(
      `div.row.${own.style}`,
      {},
      element("p", {}, element("strong", {}, own.label), " ", element("span.hint", {}, own.note)),
      track(
        "track",
        ticks.map((tick) => placed(element("i.grid"), tick.at)),
        placed(element("i.range"), own.from, own.to),
        own.mark !== null && placed(element("i.mark"), own.mark),
      ),
      own.detail && element("p.reasoning", {}, own.detail),
    );
  const band = (own) => placed(element("span", {}, own.label), own.from, own.to);
  return element(
    "div.plot",
    {},
    bands.length > 0 && track("bands", bands.map(band)),
    rows.map(row),
    track("ticks", ticks.map((own) => placed(element("span", {}, own.label), own.at))),
    element("p.axis.hint", {}, axis && `${axis}, `, "logarithmic scale"),
  );
}

export function drawRevealed(questions) {
  return questions.map((own) =>
    element(
      "section",
      {},
      element("h2", {}, own.is_seed && "Seed question: ", own.title),
      own.conflict !== null && element("p", {}, `Conflict between the answers: ${own.conflict}`),
      own.error && element("p.problem", {}, `Not pooled: ${own.error}`),
      own.plot ? drawPlot(own.plot) : element("p", {}, "Everyone passed."),
      element(
        "details",
        {},
        element("summary", {}, "Every round"),
        table(["Round", "Expert", "Answer", "Reasoning"], own.history),
      ),
    ),
  );
}
