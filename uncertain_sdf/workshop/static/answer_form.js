// The form for one question.

import { drafts, keep, newReceipt } from "./drafts.js";
import { element, options, say, show, unitOptions } from "./elements.js";
import { drawPlot } from "./plots.js";
import { request } from "./server.js";

const FORMS = {
  interval: ["An interval", "The least and the most that you think possible."],
  estimate: ["Low, likely, high", "The least and the most possible, and what is most likely."],
  quantiles: ["Quantiles", "For each, the chance that you give to the truth being below it."],
};
const PREVIEW_MS = 250;

export class AnswerForm {
  /** `labels` names the numbers of each form. `send` is called once an answer is outgoing. */
  constructor(question, round, labels, send) {
    Object.assign(this, { question, round, labels, send });
    const offered = question.is_seed ? ["quantiles"] : Object.keys(FORMS);
    const start = drafts[question.id]?.typed ?? question.answer ?? {};
    const isOffered = offered.includes(start.form);
    this.form = element("select", {}, options(offered.map((own) => [own, FORMS[own][0]])));
    this.form.value = isOffered ? start.form : offered[0];
    this.unit = element("select", {}, unitOptions(question.units));
    this.unit.value = isOffered ? start.unit : question.units[0];
    this.inputs = [0, 1, 2].map(() => element("input", { maxLength: 40, autocomplete: "off" }));
    this.used.forEach((input, index) => (input.value = start.numbers?.[index] ?? ""));
    this.reasoning = element("textarea", { maxLength: 4000, value: start.reasoning ?? "" });
    this.context = element("p.context");
    this.hint = element("p.hint");
    this.numbers = element("div.fields.numbers");
    this.echo = element("div.echo", { role: "status" });
    this.status = element("p.status", { role: "status" });
    this.node = this.build();
    this.layOut();
    this.preview();
  }

  build() {
    const onsubmit = (event) => {
      event.preventDefault();
      this.submit(this.typed);
    };
    const pass = () => this.submit({ ...this.typed, form: "pass", numbers: [] });
    return element(
      "form.card",
      { onsubmit, oninput: () => this.edited(), ariaLabel: this.question.title },
      element("h2", {}, this.question.title),
      this.context,
      element(
        "div.fields",
        {},
        element("label", {}, "Answer as", this.form),
        element("label", {}, "Unit", this.unit),
      ),
      this.hint,
      this.numbers,
      this.echo,
      element("label", {}, "Your reasoning", this.reasoning),
      element(
        "div.bar",
        {},
        element("button.primary", {}, "Send"),
        element("button", { type: "button", onclick: pass }, "Pass"),
        this.status,
      ),
    );
  }

  /** The ends keep their fields when the form changes. */
  get used() {
    return this.form.value === "interval" ? [this.inputs[0], this.inputs[2]] : this.inputs;
  }

  get typed() {
    return {
      question: this.question.id,
      form: this.form.value,
      numbers: this.used.map((own) => own.value),
      unit: this.unit.value,
      reasoning: this.reasoning.value,
    };
  }

  layOut() {
    say(this.hint, FORMS[this.form.value][1]);
    show(this.numbers, this.labels[this.form.value], (labels) =>
      labels.map((label, index) => element("label", {}, label, this.used[index])),
    );
  }

  edited() {
    keep(this.question.id, { typed: this.typed, refusal: null });
    this.layOut();
    this.update();
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.preview(), PREVIEW_MS);
  }

  async preview() {
    const typed = this.typed;
    const isComplete = typed.numbers.every((own) => own.trim());
    const echo = isComplete ? await request("POST", "expert/preview", typed).catch(() => ({})) : {};
    if (JSON.stringify(typed) !== JSON.stringify(this.typed)) return;
    show(this.echo, echo, ({ problem, words, plot }) => [
      problem && element("p.problem", {}, problem),
      words && element("p.words", {}, words),
      plot && drawPlot(plot),
    ]);
  }

  submit(answer) {
    const outgoing = { ...answer, round: this.round, receipt: newReceipt() };
    const { id, title } = this.question;
    keep(id, { title, typed: this.typed, outgoing, submitted: this.typed, refusal: null });
    this.update();
    this.send();
  }

  update(question = this.question) {
    this.question = question;
    say(this.context, question.context);
    const { typed, outgoing, refusal } = drafts[question.id] ?? {};
    let [text, look] = ["", ""];
    if (outgoing) text = "Not received yet. Sending…";
    else if (refusal) [text, look] = [`Not received. ${refusal}`, "problem"];
    else if (typed) text = question.is_answered ? "Changed, and not sent." : "Not sent.";
    else if (question.is_answered) {
      [text, look] = [question.answer.form === "pass" ? "✓ Passed." : "✓ Received.", "done"];
    } else if (question.answer) text = "Your earlier answer stands until you send another.";
    say(this.status, text);
    this.status.className = `status ${look}`;
  }
}
