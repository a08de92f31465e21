// The expert's page.

import { AnswerForm } from "./answer_form.js";
import { drafts, keep } from "./drafts.js";
import { byId, element, say, show } from "./elements.js";
import { drawRevealed } from "./plots.js";
import { poll, Refusal, request } from "./server.js";

let forms = new Map();
let version;

const questionOf = (id) => ({ id, title: drafts[id].asked, wording: drafts[id].title });

/** An answer goes out under one receipt until it is acknowledged or refused. */
async function sendOutgoing() {
  for (const id of Object.keys(drafts)) {
    const { outgoing } = drafts[id];
    if (!outgoing) continue;
    let refusal = null;
    try {
      await request("POST", "expert/answers", outgoing, 10);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      refusal = error.message;
    }
    const { typed, submitted, outgoing: latest } = drafts[id];
    if (latest !== outgoing) continue;
    const isDone = !refusal && JSON.stringify(typed) === JSON.stringify(submitted);
    keep(questionOf(id), { outgoing: null, submitted: null, refusal, typed: isDone ? null : typed });
  }
}

/** Forms that stay are not moved, so typing in them is not disturbed. */
function showQuestions({ questions, round, forms: labels }) {
  const earlier = forms;
  forms = new Map();
  let last = null;
  for (const question of questions) {
    const key = JSON.stringify([round, question.id, question.title, question.kind]);
    const form = earlier.get(key) ?? new AnswerForm(question, round, labels, refreshNow);
    if (!form.node.isConnected) last ? last.after(form.node) : byId("questions").prepend(form.node);
    form.update(question);
    forms.set(key, form);
    last = form.node;
  }
  for (const [key, form] of earlier) if (!forms.has(key)) form.node.remove();
}

function stateOf({ name, round, is_open, questions }) {
  if (!round) return `${name}: the questions will appear here.`;
  if (!is_open) return `${name}: round ${round} is revealed.`;
  const done = questions.filter((own) => own.is_answered).length;
  const count = `${done} of ${questions.length} done`;
  return `${name}: round ${round}, ${count}. No other expert sees your answers until the round is revealed.`;
}

/** What was typed for a question that is no longer open. It returns if that is asked again. */
function unsent([id, { title, typed, refusal }]) {
  const onclick = () => refreshNow(keep(questionOf(id), { typed: null, refusal: null }));
  const numbers = typed?.numbers.filter((own) => own.trim()) ?? [];
  return element("div.card", {},
    element("p.problem", {}, `Not ${refusal ? "received" : "sent"}, and so not counted: ${title}`),
    element("p", {}, refusal, " It is kept here, and returns if the question is asked again."),
    numbers.length > 0 && element("p", {}, `${numbers.join(", ")} ${typed.unit}`),
    element("p.context", {}, typed?.reasoning),
    element("button", { onclick }, "Discard"));
}

byId("declaration").onsubmit = async (event) => {
  event.preventDefault();
  const saved = request("POST", "expert/declaration", Object.fromEntries(new FormData(event.target)));
  say(byId("declared"), await saved.then(() => "✓ Saved.", (error) => error.message));
};

async function refresh() {
  await sendOutgoing();
  const state = await request("GET", "expert", undefined, 10);
  say(byId("title"), (document.title = state.title));
  say(byId("state"), stateOf(state));
  showQuestions(state);
  const late = Object.entries(drafts).filter(
    ([id, own]) => (own.refusal || own.typed) && !state.questions.some((open) => open.id === Number(id)),
  );
  show(byId("late"), late, () => late.map(unsent));
  for (const name of ["field", "interests"]) byId("declaration").elements[name].defaultValue = state[name];
  if (version !== state.version) {
    show(byId("revealed"), await request("GET", "revealed"), drawRevealed);
    version = state.version;
  }
}

const refreshNow = poll(refresh);
