// Talks to the server. The token follows the link's #, so it is in no log and no Referer.

import { byId } from "./elements.js";

export const token = location.hash.slice(1) || history.state?.token || "";

/** Takes it out of the address bar, for a screen that a room can see. A reload still works. */
export const hideToken = () => history.replaceState({ token }, "", location.pathname);

addEventListener("hashchange", () => location.reload());

const LOST = "The connection is lost. What you typed is kept, and this page keeps trying.";

/** The server has understood, and said no. Any other error is worth another try. */
export class Refusal extends Error {}

/** Sends JSON or a file, and returns JSON or a file. */
export async function request(method, path, body, seconds = 120) {
  const isFile = body instanceof Blob;
  const type = isFile ? "application/octet-stream" : "application/json";
  let response, content;
  try {
    response = await fetch(`api/${path}`, {
      method,
      headers: { Authorization: `Bearer ${encodeURIComponent(token)}`, "Content-Type": type },
      body: isFile ? body : JSON.stringify(body),
      signal: AbortSignal.timeout?.(seconds * 1000),
    });
    const isJson = response.headers.get("Content-Type") === "application/json";
    content = await (isJson ? response.json() : response.blob());
  } catch {
    throw new Error(LOST);
  }
  if (response.ok) return content;
  const message = content.error?.replace(/^[a-z](?=[a-z ])/, (own) => own.toUpperCase()) ?? LOST;
  const isPassing = response.status >= 500 || [401, 429].includes(response.status);
  throw isPassing ? new Error(message) : new Refusal(message);
}

/** Runs `refresh` again and again, never twice at once. Returns a function that asks for a run. */
export function poll(refresh, milliseconds = 1500) {
  let queue = Promise.resolve();
  const say = (text) => {
    if (byId("connection").textContent !== text) byId("connection").textContent = text;
  };
  const now = () => (queue = queue.then(refresh).then(() => say(""), (error) => say(error.message)));
  const loop = () => now().then(() => setTimeout(loop, milliseconds));
  loop();
  return now;
}
