// Draws the server's plots, and the revealed answers that all pages show.

import { element, table } from "./elements.js";

const SHORT_REASONING = 60;

function placed(node, from, to) {
  node.style.left = `${100 * from}%`;
  if (to !== undefined) node.style.width = `${100 * (to - from)}%`;
  return node;
}

/** Its first line shows, and the rest unfolds. */
function reasoning(text) {
  if (text.length <= SHORT_REASONING && !text.includes("\n")) return element("p.reasoning", {}, text);
  return element("details.reasoning", {}, element("summary", {}, text));
}

export function drawPlot({ axis, ticks, bands, rows }) {
  const track = (name, ...parts) => element(`div.${name}`, { ariaHidden: "true" }, parts);
  const row = (own) =>
    element(
      `div.row.${own.style}`,
      {},
      element("p.label", { title: own.label }, element("strong", {}, own.label)),
      element("p.note.hint", {}, own.note),
      track(
        "track",
        ticks.map((tick) => placed(element("i.grid"), tick.at)),
        placed(element("i.range"), own.from, own.to),
        own.mark !== null && placed(element("i.mark"), own.mark),
        own.middle && placed(element("i.middle"), ...own.middle),
        own.earlier && placed(element("i.earlier"), ...own.earlier),
      ),
      own.detail && reasoning(own.detail),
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

/** Its words, and its evidence: paragraphs, and tables as lists of rows. */
export function drawQuestion({ wording, context, dossier, is_practice }, open) {
  const block = (own) => (Array.isArray(own) ? table(own[0], own.slice(1)) : element("p.context", {}, own));
  return [
    element("h2", {}, is_practice && "Practice: ", wording),
    element("p.context", {}, context),
    dossier.length > 0 && element("details.dossier", { open }, element("summary", {}, "Read the evidence first"), dossier.map(block)),
  ];
}

/** One revealed question. */
export function drawAnswers(own) {
  return [
    element("h2", {}, own.is_seed && "Seed question: ", own.is_practice && "Practice: ", own.wording),
    element("p", {}, own.agreement, " ", element("span.hint", {}, own.change)),
    own.error && element("p.problem", {}, `Not pooled: ${own.error}`),
    own.plot ? drawPlot(own.plot) : element("p", {}, "Everyone passed."),
  ];
}

export function drawRevealed(questions) {
  const rounds = (own) => table(["Round", "Expert", "Answer", "Reasoning"], own.history);
  return questions.map((own) =>
    element("section", {}, drawAnswers(own), element("details", {}, element("summary", {}, "Every round"), rounds(own))),
  );
}
