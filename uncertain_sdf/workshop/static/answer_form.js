// An expert's form for one question.

import { draftOf, keep, newReceipt } from "./drafts.js";
import { element, say, show } from "./elements.js";
import { FiguresForm } from "./figures_form.js";
import { drawQuestion } from "./plots.js";

export class AnswerForm {
  /** `send` is called once an answer is outgoing. */
  constructor(question, round, labels, send) {
    Object.assign(this, { question, round, send });
    this.figures = new FiguresForm(question, labels, "expert", () => this.edited());
    this.words = element("div");
    this.earlier = element("div");
    this.buttons = element("div.bar");
    this.counts = element("p");
    this.status = element("p.status", { role: "status" });
    const onsubmit = (event) => {
      event.preventDefault();
      this.submit(this.figures.typed);
    };
    this.node = element("form.card", { onsubmit }, this.words, this.earlier, this.figures.node, this.buttons, this.status, this.counts);
    this.figures.fill(this.draft.typed ?? question.answer ?? {});
    this.isChanging = Boolean(this.draft.typed);
  }

  get draft() {
    return draftOf(this.question);
  }

  edited() {
    keep(this.question, { typed: this.figures.typed, refusal: null });
    this.update();
  }

  submit(answer) {
    const [outgoing, { typed }] = [{ ...answer, round: this.round, receipt: newReceipt() }, this.figures];
    keep(this.question, { typed, outgoing, submitted: typed, refusal: null });
    this.update();
    this.send();
  }

  /** For a reply with no figures. */
  button(text, form) {
    const onclick = () => {
      this.isChanging = false;
      const reasoning = form === "pass" ? this.figures.typed.reasoning : "";
      this.submit({ question: this.question.id, form, reasoning });
    };
    return element("button", { type: "button", onclick }, text);
  }

  /** The fields follow the answer that counts, whichever tab sent it, unless something is unsent. */
  update(question = this.question) {
    const isNew = JSON.stringify(question.answer) !== JSON.stringify(this.question.answer);
    this.question = question;
    const { typed, outgoing, refusal } = this.draft;
    if (isNew && !typed) this.figures.fill(question.answer ?? {});
    const { wording, context, dossier, is_practice, earlier, counts, answer, is_answered } = question;
    this.node.ariaLabel = wording;
    show(this.words, { wording, context, dossier, is_practice }, (own) => drawQuestion(own, !earlier));
    const change = () => this.update((this.isChanging = true) && this.question);
    show(this.earlier, earlier, () => earlier && [
      element("p", {}, "You said: ", element("strong", {}, earlier)),
      element("div.bar", {}, this.button("Keep", "keep"), element("button", { type: "button", onclick: change }, "Change"), this.button("Withdraw", "withdraw")),
    ]);
    show(this.buttons, Boolean(earlier), () => [element("button.primary", {}, "Send"), !earlier && this.button("Pass", "pass")]);
    this.figures.node.hidden = this.buttons.hidden = Boolean(earlier) && !this.isChanging;

    let [text, look] = ["", ""];
    if (outgoing) text = "Not received yet. Sending…";
    else if (refusal) [text, look] = [`Not received. ${refusal}`, "problem"];
    else if (typed) text = is_answered ? "Changed, and not sent." : "Not sent.";
    else if (is_answered) [text, look] = [{ pass: "✓ Passed.", withdraw: "✓ Withdrawn." }[answer.form] ?? (counts === earlier ? "✓ Kept." : "✓ Received."), "done"];
    else if (question.is_asked_again) [text, look] = ["The facilitator asks you to try this one. A wide range is better than a pass.", "problem"];
    else if (earlier) text = "Your earlier answer stands until you change or withdraw it.";
    say(this.status, text);
    this.status.className = `status ${look}`;
    say(this.counts, counts ? `What counts: ${counts}` : answer ? "No answer of yours counts here." : "");
  }
}
