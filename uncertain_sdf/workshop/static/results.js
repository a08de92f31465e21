// The facilitator's view of the pooling, the verdicts and the consensus.

import { button, keyed } from "./controls.js";
import { byId, element, options, show, table } from "./elements.js";
import { FiguresForm } from "./figures_form.js";
import { drawPlot, drawRevealed } from "./plots.js";
import { request } from "./server.js";

const UNFOLDED_MODELS = 3;

export function startResults(act) {
  for (const name of ["rule", "weighting"]) {
    byId(name).onchange = (event) => act("POST", "settings", { [name]: event.target.value });
  }
  byId("anonymous").onchange = ({ target }) => act("POST", "settings", { anonymous: target.checked });
  byId("try").onclick = async () => {
    show(byId("robustness"), "working", () => element("p", {}, "Working…"));
    const found = await act("GET", "robustness");
    show(byId("robustness"), found ?? null, () => found && robustness(found));
  };
}

function robustness({ trials, worth }) {
  const changed = trials.filter((own) => own.is_changed);
  const lead = changed.length ? `A decision changes under ${changed.length} of ${trials.length} other choices.` : "No other choice that can be pooled changes a decision.";
  const rows = (chosen) => table(["Choice", "Decisions"], chosen.map((own) => [own.choice, own.outcome]));
  const advice = ({ wording, decides, effect, effect_on }) => element("li", {}, element("strong", {}, wording),
    element("br"), `Knowing it would narrow ${effect_on} by ${effect}`, decides.length ? `, and could change the decision on ${decides.join(", ")}.` : ", but change no decision.");
  return [
    element(changed.length ? "p.problem" : "p.words", {}, lead),
    changed.length > 0 && rows(changed),
    element("details", {}, element("summary", {}, "All choices"), rows(trials)),
    element("h3", {}, "Still worth the room's time"),
    element("ol", {}, worth.map(advice)),
  ];
}

function showConsensus(questions, labels, act) {
  keyed(byId("consensus"), questions.filter((own) => own.is_parameter), (own) => own.title, (own, [box]) =>
    show(box, [own.wording, own.consensus], () => {
      const figures = new FiguresForm(own, labels, "facilitator", () => {});
      figures.fill(own.consensus ?? {});
      const onsubmit = (event) => {
        event.preventDefault();
        act("POST", "consensus", figures.typed);
      };
      const onclick = () => act("POST", "consensus", { question: own.id, form: "withdraw" });
      return element("details", {}, element("summary", {}, own.wording, own.consensus && " (agreed)"),
        element("form", { onsubmit, ariaLabel: `Consensus: ${own.wording}` }, figures.node,
          element("div.bar", {}, element("button.primary", {}, "Use in place of the pool"),
            own.consensus && element("button", { type: "button", onclick }, "Go back to the pool"))));
    }));
}

export function showSettings({ settings, choices }) {
  for (const [name, labels] of [["rule", choices.rules], ["weighting", choices.weightings]]) {
    show(byId(name), Object.entries(labels), options);
    if (byId(name).value !== settings[name]) byId(name).value = settings[name];
  }
  byId("weighting").disabled = !choices.weighted_rules.includes(settings.rule);
  byId("anonymous").checked = settings.anonymous;
}

export async function showResults({ settings, forms }, act) {
  byId("results").ariaBusy = "true";
  show(byId("robustness"), null, () => null);
  const outcome = await request("GET", "facilitator/outcome");
  const { models, error, weights, effective_seeds, seed_warning } = outcome;
  show(byId("verdicts"), [models, error], () => [
    error && element("p.problem", {}, `No pooled verdict. ${error}`),
    models.map((own) => verdict(own, models.length <= UNFOLDED_MODELS)),
  ]);
  const isChosen = settings.weighting === "chosen";
  show(byId("weights"), [weights, isChosen, seed_warning], () => weights.length > 0 && [
    shares(weights, isChosen, act),
    effective_seeds > 0 && element("p", {}, `Effective number of seeds: ${effective_seeds}.`),
    seed_warning && element("p.problem", {}, seed_warning, " Ask new seed questions, or leave out who passed them."),
  ]);
  const questions = await request("GET", "revealed");
  show(byId("revealed"), questions, () => (questions.length ? drawRevealed(questions) : element("p.hint", {}, "No round is revealed yet.")));
  showConsensus(questions, forms, act);
  byId("results").ariaBusy = "false";
}

function verdict({ name, headline, decision, plot }, open) {
  const lead = element(`p.headline.${decision ?? "none"}`, {}, headline);
  const drawn = plot && element("details", { open }, element("summary", {}, "By each expert alone"), drawPlot(plot));
  return element("section", {}, element("h2", {}, name), lead, drawn);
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
  const toggle = ({ alias, label, left_out }, index) =>
    button(`counts-${index}`, left_out ? "Count again" : "Leave out", label, () => {
      const reason = left_out ? "" : prompt(`Why is ${label} left out? This goes on record.`)?.trim();
      if (left_out || reason) act("POST", "exclusions", { alias, reason });
    });
  const scores = weights.some((own) => own.scores.length) ? ["Seeds", "Calibration", "Information"] : [];
  const heading = ["Expert", ...(isChosen ? ["Weight"] : []), ...scores, "Share", ""];
  const rows = weights.map((own, index) => [
    own.label,
    ...(isChosen ? [input(own, index)] : []),
    ...scores.map((_, column) => [own.seeds, ...own.scores][column] ?? ""),
    own.left_out ? "Left out" : own.share,
    toggle(own, index),
  ]);
  return element("section", {}, element("h2", {}, "Shares of the pool"), table(heading, rows));
}
