// What an expert has typed and the server has not acknowledged. It outlives a reload.

import { token } from "./server.js";

const KEY = `usdf-drafts-${token.slice(0, 8)}`;

function stored() {
  try {
    return JSON.parse(localStorage.getItem(KEY)) ?? {};
  } catch {
    return {};
  }
}

/** By question: `typed` is what the form holds, and `outgoing` waits to be acknowledged. */
export const drafts = stored();

/** A question's number can go to another, once it is withdrawn. */
export const draftOf = ({ id, title }) => ((drafts[id]?.asked ?? title) === title && drafts[id]) || {};

/** Another tab's drafts of other questions are left as they are. */
export function keep(question, changes) {
  const { id, title, wording } = question;
  drafts[id] = { ...draftOf(question), asked: title, title: wording, ...changes };
  try {
    localStorage.setItem(KEY, JSON.stringify({ ...stored(), [id]: drafts[id] }));
  } catch {
    // Without storage, drafts last as long as the page.
  }
}

export function newReceipt() {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  return Array.from(bytes, (own) => own.toString(16).padStart(2, "0")).join("");
}
