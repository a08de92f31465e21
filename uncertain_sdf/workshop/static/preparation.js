// The facilitator's view of the questions.

import { button, foldedForm, keyed } from "./controls.js";
import { byId, element, options, show, unitOptions } from "./elements.js";

let kinds = {};

export function startPreparation(act) {
  for (const [id, path] of [["add-seed", "seeds"], ["add-expert", "experts"]]) {
    const form = byId(id);
    form.onsubmit = async (event) => {
      event.preventDefault();
      const sent = Object.fromEntries(new FormData(form));
      if ((await act("POST", path, sent)) === undefined) return;
      for (const own of form.querySelectorAll("input")) {
        if (own.type === "checkbox") own.checked = false;
        else if (own.value === sent[own.name]) own.value = "";
      }
    };
  }
  byId("add-seed").elements.kind.onchange = showUnits;
}

function showUnits() {
  const { kind, unit } = byId("add-seed").elements;
  show(unit, kinds[kind.value], unitOptions);
}

export function showPreparation({ parameters, asked, questions, choices }, act) {
  kinds = choices.kinds;
  show(byId("add-seed").elements.kind, Object.keys(kinds).map((own) => [own, own]), options);
  showUnits();
  const isOpen = (title) => asked.some((own) => own.title === title);
  show(byId("parameters"), parameters.filter((own) => !isOpen(own.name)), (others) => others.map((own) => parameter(own, act)));
  byId("asked").hidden = !questions.length;
  keyed(byId("questions"), questions, (own) => own.title, (own, boxes, node) => {
    node.classList.toggle("asked", isOpen(own.title));
    question(own, isOpen(own.title), boxes, act);
  });
}

function parameter({ name, wording, written, effect, effect_on, context }, act) {
  const ask = button(`ask-${name}`, "Ask", wording, () => act("POST", "questions", { name, context }));
  const worth = effect_on ? ` Knowing it would narrow ${effect_on} by ${effect}.` : "";
  return element("div.item", {}, element("div.bar", {}, element("h3", {}, wording), ask), element("p.hint", {}, `Now ${written}.${worth}`));
}

function question({ id, wording, context, dossier, is_seed, is_practice, truth, units }, isOpen, [head, words, known], act) {
  const path = `questions/${id}`;
  const role = element("span.hint", {}, is_seed && " Seed", is_practice && " Practice", !isOpen && " Revealed");
  show(head, [wording, isOpen], () => element("div.bar", {},
    element("h3", {}, wording, role), isOpen && button(`withdraw-${id}`, "Withdraw", wording, () => act("DELETE", path))));
  const fields = [
    ["wording", "Title", wording],
    ["context", "Definition: what counts, in which service, over what time", context, "textarea"],
    ["dossier", "Evidence: text, and tables pasted from a spreadsheet", dossier, "textarea"],
  ];
  show(words, fields, () => foldedForm("Words and evidence", wording, fields, (sent) => act("POST", path, sent)));
  const correction = [["truth", `It is ${truth}. If that is wrong, the right value`, ""], ["reason", "Why, for the record", ""]];
  const correct = (sent) => act("POST", `${path}/truth`, { ...sent, unit: units[0] });
  show(known, [truth, wording], () => truth && foldedForm("Check the true value", wording, correction, correct));
}
