// The facilitator's view of the pooling, the verdicts and the export.

import { byId, downloadLink, element, options, show, table } from "./elements.js";
import { drawPlot, drawRevealed } from "./plots.js";
import { request } from "./server.js";

export function startResults(act) {
  for (const name of ["rule", "weighting"]) {
    byId(name).onchange = (event) => act("POST", "settings", { [name]: event.target.value });
  }
  byId("anonymous").onchange = ({ target }) => act("POST", "settings", { anonymous: target.checked });
  byId("export").onclick = async () => {
    show(byId("exported"), "working", () => element("p", {}, "Writing the report…"));
    const { files = [] } = (await act("POST", "export")) ?? {};
    show(byId("exported"), files.map((own) => own.path), () =>
      files.map((own) => element("p", {}, "Written: ", downloadLink(own.name, own.text))),
    );
  };
}

export function showSettings({ settings, choices }) {
  for (const [name, labels] of [["rule", choices.rules], ["weighting", choices.weightings]]) {
    show(byId(name), Object.entries(labels), options);
    if (byId(name).value !== settings[name]) byId(name).value = settings[name];
  }
  byId("weighting").disabled = !choices.weighted_rules.includes(settings.rule);
  byId("anonymous").checked = settings.anonymous;
}

export async function showResults({ settings }, act) {
  byId("results").ariaBusy = "true";
  const { models, error, weights } = await request("GET", "facilitator/outcome");
  show(byId("verdicts"), [models, error], () => [
    error && element("p.problem", {}, `No pooled verdict. ${error}`),
    models.map(verdict),
  ]);
  const isChosen = settings.weighting === "chosen";
  show(byId("weights"), [weights, isChosen], () => weights.length > 0 && shares(weights, isChosen, act));
  show(byId("revealed"), await request("GET", "revealed"), (questions) =>
    questions.length ? drawRevealed(questions) : element("p.hint", {}, "No round is revealed yet."),
  );
  byId("results").ariaBusy = "false";
}

function verdict({ name, headline, decision, plot }) {
  const lead = element(`p.headline.${decision ?? "none"}`, {}, headline);
  return element("section", {}, element("h2", {}, name), lead, plot && drawPlot(plot));
}

function shares(weights, isChosen, act) {
  const input = ({ alias, label, chosen }, index) =>
    element("input", {
      id: `weight-${index}`,
      type: "number",
      min: 0,
      step: "any",
      required: true,
      value: chosen,
      ariaLabel: `Weight: ${label}`,
      onchange: ({ target }) =>
        target.reportValidity() &&
        act("POST", "settings", { weights: { [alias]: target.valueAsNumber } }),
    });
  const scores = weights.some((own) => own.scores.length) ? ["Calibration", "Information"] : [];
  const heading = ["Expert", ...(isChosen ? ["Weight"] : []), ...scores, "Share"];
  const rows = weights.map((own, index) => [
    own.label,
    ...(isChosen ? [input(own, index)] : []),
    ...scores.map((_, column) => own.scores[column] ?? ""),
    own.share,
  ]);
  return element("section", {}, element("h2", {}, "Shares of the pool"), table(heading, rows));
}
