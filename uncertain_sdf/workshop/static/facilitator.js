// The facilitator's page: the round, the two views, and every action's way to the server.

import { byId, say } from "./elements.js";
import { showPreparation, startPreparation } from "./preparation.js";
import { showResults, showSettings, startResults } from "./results.js";
import { poll, request } from "./server.js";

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
  for (const own of ["prepare", "results"]) {
    byId(own).hidden = own !== name;
    byId(`show-${own}`).setAttribute("aria-pressed", own === name);
  }
}

function showRound({ round, is_open, asked, experts }) {
  const done = experts.filter((own) => asked.length && own.done === asked.length).length;
  const open = `Round ${round} is open: ${done} of ${experts.length} experts are done.`;
  const closed = round ? `Round ${round} is revealed.` : "Ask a question to open round 1.";
  say(byId("state"), is_open ? open : closed);
  say(byId("advance"), is_open ? `Reveal round ${round}` : `Open round ${round + 1}`);
  byId("advance").hidden = !round;
}

async function refresh() {
  state = await request("GET", "facilitator", undefined, 30);
  say(byId("title"), (document.title = state.title));
  byId("controls").hidden = byId("main").hidden = false;
  byId("changed").hidden = !state.study_has_changed;
  showRound(state);
  showPreparation(state, act);
  if (!actions) showSettings(state);
  if (version !== state.version) {
    await showResults(state, act);
    version = state.version;
  }
}

byId("show-prepare").onclick = () => showView("prepare");
byId("show-results").onclick = () => showView("results");
byId("adopt").onclick = () => act("POST", "study");
byId("advance").onclick = async (event) => {
  if (event.detail > 1 || actions) return; // a double click would reveal, and then open a round
  const { round, is_open, asked, experts } = state;
  if (!is_open) return act("POST", "rounds");
  const waiting = experts.filter((own) => own.token && own.done < asked.length).length;
  if (waiting && !confirm(`${waiting} of the experts are not done. Close the round?`)) return;
  if ((await act("POST", `rounds/${round}/reveal`)) !== undefined) showView("results");
};
startPreparation(act);
startResults(act);
const refreshNow = poll(refresh);
