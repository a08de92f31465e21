// The facilitator's view of the minutes and the exports.

import { byId, downloadLink, element, options, show, table } from "./elements.js";

const DETAILS = ["date", "facilitator"];

export function startRecord(act) {
  for (const name of DETAILS) byId(name).onchange = ({ target }) => act("POST", "settings", { [name]: target.value });
  byId("add-note").onsubmit = async (event) => {
    event.preventDefault();
    const { question, text } = event.target.elements;
    if ((await act("POST", "notes", { question: Number(question.value), text: text.value })) !== undefined) text.value = "";
  };
  for (const [id, method, lead] of [["export", "POST", "Written: "], ["excalibur", "GET", "To download: "]]) {
    byId(id).onclick = async () => {
      show(byId("exported"), "working", () => element("p", {}, "Working…"));
      const { files = [] } = (await act(method, id)) ?? {};
      show(byId("exported"), files.map((own) => own.name), () => files.map((own) => element("p", {}, lead, downloadLink(own.name, own.text))));
    };
  }
}

export function showRecord({ minutes, questions, settings }) {
  for (const name of DETAILS) byId(name).defaultValue = settings[name] ?? "";
  const wordingOf = (title) => questions.find((own) => own.title === title)?.wording ?? title;
  const rows = minutes.map((own) => [own.round, wordingOf(own.question), own.text]);
  show(byId("minutes"), rows, () => rows.length > 0 && table(["Round", "About", "Note"], rows));
  show(byId("add-note").elements.question, [[0, "The workshop"], ...questions.map((own) => [own.id, own.wording])], options);
}
