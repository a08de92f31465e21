// The fields of one judgement in any form, and what the server says back about it.

import { element, options, say, show, unitOptions } from "./elements.js";
import { drawPlot } from "./plots.js";
import { request } from "./server.js";

export const FORMS = {
  interval: ["An interval", "The least and the most that you think possible."],
  estimate: ["Low, likely, high", "The least and the most possible, and what is most likely."],
  four_steps: ["Four steps", "Realistically, the lowest? The highest? Your best guess? And how sure are you, in %, that the truth lies between the first two?"],
  quantiles: ["Quantiles", "For each, the chance that you give to the truth being below it."],
  quartiles: ["Quartiles", "First the outer two, which the truth would pass only 1 time in 100. Then the middle. Then halve each side, so that the four ranges are equally likely."],
  tertiles: ["Tertiles", "First the outer two, which the truth would pass only 1 time in 100. Then the middle. Then two values that make three equally likely ranges."],
  chips: ["Chips in bins", "Give the least and the most possible. Then place about 20 chips: each is an equal share of your belief. New limits clear the chips."],
};
const PREVIEW_MS = 250;
const isBin = (label) => label.startsWith("bin ");

export class FiguresForm {
  /** `labels` names the numbers of each form, and `role` is the first word of the routes. */
  constructor(question, labels, role, onedit) {
    Object.assign(this, { question, labels, role, onedit, inputs: new Map(), fills: 0 });
    const offered = question.is_seed ? ["quantiles"] : Object.keys(FORMS);
    this.form = element("select", {}, options(offered.map((own) => [own, FORMS[own][0]])));
    this.unit = element("select", {}, unitOptions(question.units));
    this.sure = element("input", { type: "checkbox" });
    this.reasoning = element("textarea", { maxLength: 4000 });
    this.hint = element("p.hint");
    this.numbers = element("div.fields.numbers");
    this.bins = element("div");
    this.echo = element("div.echo", { role: "status" });
    this.confirmation = element("label.inline", { hidden: true }, this.sure, "Yes, I mean this");
    const choices = [element("label", {}, "Answer as", this.form), element("label", {}, "Unit", this.unit)];
    this.node = element("div", { oninput: (event) => this.edited(event.target) },
      element("div.fields", {}, choices), this.hint, this.numbers, this.bins, this.echo, this.confirmation,
      element("label", {}, role === "expert" ? "Your reasoning" : "The group's reasoning", this.reasoning));
  }

  /** A number keeps its field in every form that asks for the same thing. */
  input(label) {
    if (!this.inputs.has(label)) this.inputs.set(label, element("input", { maxLength: 40, autocomplete: "off" }));
    return this.inputs.get(label);
  }

  get typed() {
    return {
      question: this.question.id,
      form: this.form.value,
      numbers: this.labels[this.form.value].map((label) => this.input(label).value),
      unit: this.unit.value,
      reasoning: this.reasoning.value,
      is_sure: this.sure.checked,
    };
  }

  fill({ form, numbers = [], unit, reasoning = "", is_sure = false }) {
    this.fills += 1;
    for (const input of this.inputs.values()) input.value = "";
    if ([...this.form.options].some((own) => own.value === form)) {
      [this.form.value, this.unit.value] = [form, unit];
      numbers.forEach((number, index) => (this.input(this.labels[form][index]).value = number));
    }
    [this.reasoning.value, this.sure.checked] = [reasoning, is_sure];
    this.layOut();
    this.preview();
  }

  layOut() {
    say(this.hint, FORMS[this.form.value][1]);
    show(this.numbers, this.labels[this.form.value].filter((label) => !isBin(label)), (labels) =>
      labels.map((label) => element("label", {}, label, this.input(label))),
    );
    this.bins.hidden = this.form.value !== "chips";
  }

  /** Other limits make other bins, in which the chips would say something else. */
  clearChips() {
    this.fills += 1;
    for (const label of this.labels.chips.filter(isBin)) this.input(label).value = "";
  }

  edited(field) {
    if (field !== this.sure && field !== this.reasoning) this.sure.checked = false;
    if ([this.unit, this.input("lowest"), this.input("highest")].includes(field)) this.clearChips();
    this.layOut();
    this.onedit();
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.preview(), PREVIEW_MS);
  }

  async preview() {
    const typed = this.typed;
    const isComplete = this.labels[typed.form].every((label) => isBin(label) || this.input(label).value.trim());
    const echo = isComplete ? await request("POST", `${this.role}/preview`, typed).catch(() => ({})) : {};
    if (JSON.stringify(typed) !== JSON.stringify(this.typed)) return;
    this.confirmation.hidden = !echo.query;
    const labels = this.labels.chips.filter(isBin);
    show(this.bins, [echo.bins ?? [], this.fills], ([ranges]) => ranges.map((range, index) => this.bin(range, labels[index])));
    show(this.echo, echo, ({ problem, query, words, plot, implications = [] }) => [
      problem && element("p.problem", {}, problem),
      words && element("p.words", {}, words),
      plot && drawPlot(plot),
      element("ul", {}, implications.map((text) => element("li", {}, text))),
      query && element("p.problem", {}, query, " Is the unit right?"),
    ]);
  }

  bin(range, label) {
    const input = this.input(label);
    const stack = element("span.chips");
    const place = (more) => {
      const count = Math.min(Math.max(Number(input.value) + more, 0), 99);
      [input.value, stack.textContent, stack.title] = [count, "●".repeat(count), `${count} chips`];
      if (more) this.edited(input);
    };
    place(0);
    const button = (text, words, more) =>
      element("button", { type: "button", ariaLabel: `${words}: ${range}`, onclick: () => place(more) }, text);
    return element("div.bin", {}, element("span", {}, range), stack, button("−", "Take a chip", -1), button("+", "Add a chip", 1));
  }
}
