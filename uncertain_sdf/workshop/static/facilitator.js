// The facilitator's page: the round, the views, and every action's way to the server.

import { byId, options, say, show } from "./elements.js";
import { showExperts, showLink } from "./panel.js";
import { showPreparation, startPreparation } from "./preparation.js";
import { showRecord, startRecord } from "./record.js";
import { showResults, showSettings, startResults } from "./results.js";
import { poll, request } from "./server.js";

const VIEWS = ["prepare", "results", "record"];
let state, version;
let actions = 0;
let latest = Promise.resolve(); // each change waits for the one before, so that the last one stands

/** Asks the server for a change, and says why if it refuses. Returns undefined in that case. */
async function act(method, path, body) {
  say(byId("refusal"), "");
  say(byId("notice"), "");
  actions += 1;
  try {
    const send = () => request(method, `facilitator/${path}`, body);
    return await (latest = latest.then(send, send));
  } catch (error) {
    say(byId("refusal"), error.message);
  } finally {
    actions -= 1;
    await refreshNow();
  }
}

function showView(name) {
  for (const own of VIEWS) {
    byId(own).hidden = own !== name;
    byId(`show-${own}`).setAttribute("aria-pressed", own === name);
  }
}

function showRound({ round, is_open, asked, experts }) {
  const done = experts.filter((own) => asked.length && own.done === asked.length).length;
  const open = `Round ${round} is open: ${done} of ${experts.length} experts are done.`;
  const closed = round ? `Round ${round} is over.` : "Ask a question to open round 1.";
  say(byId("state"), is_open ? open : closed);
  say(byId("advance"), is_open ? `Reveal round ${round}` : `Open round ${round + 1}`);
  byId("advance").hidden = !round;
  byId("close").hidden = !is_open;
}

function showProjector({ questions, settings }) {
  show(byId("shown"), [[0, "The first question"], ...questions.map((own) => [own.id, own.wording])], options);
  byId("shown").value = questions.some((own) => own.id === settings.shown) ? settings.shown : 0;
}

async function refresh() {
  state = await request("GET", "facilitator", undefined, 30);
  say(byId("title"), (document.title = state.title));
  byId("controls").hidden = byId("main").hidden = false;
  byId("changed").hidden = !state.study_has_changed;
  showRound(state);
  showPreparation(state, act);
  showExperts(state, act);
  showRecord(state);
  if (!actions) [showSettings, showProjector].forEach((own) => own(state));
  if (version !== state.version) {
    await showResults(state, act);
    version = state.version;
  }
}

for (const name of VIEWS) byId(`show-${name}`).onclick = () => showView(name);
byId("shown").onchange = ({ target }) => act("POST", "settings", { shown: Number(target.value) });
byId("projector").onclick = function offer() {
  const renew = () => act("POST", "projector").then(offer);
  showLink("For the projector. It can change nothing.", `${state.url}/projector#${state.projector}`, null, renew);
};
byId("close").onclick = () => {
  const hasAnswers = state.experts.some((own) => own.done);
  if (!hasAnswers || confirm("The answers of this round will never count. Close it?")) act("DELETE", `rounds/${state.round}`);
};
byId("adopt").onclick = () => act("POST", "study");
byId("advance").onclick = async (event) => {
  if (event.detail > 1 || actions) return; // a double click would reveal, and then open a round
  const { round, is_open, asked, experts } = state;
  if (!is_open) return act("POST", "rounds");
  const waiting = experts.filter((own) => own.token && own.done < asked.length).length;
  if (waiting && !confirm(`${waiting} of the experts are not done. Reveal the round?`)) return;
  const passing = experts.filter((own) => own.seeds_passed > 1).map((own) => own.name).join(", ");
  if (passing && !confirm(`${passing} passed seed questions, which cannot be asked again once revealed. Reveal?`)) return;
  if ((await act("POST", `rounds/${round}/reveal`)) !== undefined) showView("results");
};
startPreparation(act);
startResults(act);
startRecord(act);
const refreshNow = poll(refresh);
