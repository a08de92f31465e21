// The room's screen: the one question that the facilitator has chosen. It can change nothing.

import { byId, element, say, show } from "./elements.js";
import { drawAnswers, drawQuestion } from "./plots.js";
import { hideToken, poll, request } from "./server.js";

hideToken();
poll(async () => {
  const { title, round, is_open, question, progress, verdict } = await request("GET", "projector", undefined, 30);
  say(byId("title"), (document.title = title));
  say(byId("state"), round ? `Round ${round} is ${is_open ? "open" : "over"}${progress && `: ${progress}`}.` : "");
  show(byId("question"), question, () => {
    if (!question) return element("p", {}, "The questions will appear here.");
    return question.history ? drawAnswers(question) : drawQuestion(question, true);
  });
  say(byId("verdict"), verdict);
});
