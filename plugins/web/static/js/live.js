// The event stream. EventSource cannot send a token, so it is read with fetch.

import { authorization } from "./api.js";
import { state } from "./state.js";

const SILENCE_MS = 8000;
const RETRY_MS = 2000;
const SIGN_IN_MS = 200;

async function read(onMessage, position) {
  // A link that dies quietly closes nothing, so silence must count as a break.
  const abort = new AbortController();
  let watchdog = setTimeout(() => abort.abort(), SILENCE_MS);
  try {
    const headers = { ...authorization(), ...(position.id && { "Last-Event-ID": position.id }) };
    const reply = await fetch("/api/v1/events/stream", { headers, signal: abort.signal });
    if (!reply.ok) return reply.status;
    const reader = reply.body.pipeThrough(new TextDecoderStream()).getReader();
    let rest = "";
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      clearTimeout(watchdog);
      watchdog = setTimeout(() => abort.abort(), SILENCE_MS);
      const messages = (rest + chunk.value).split("\n\n");
      rest = messages.pop();
      for (const message of messages) {
        const value = (name) => message.match(new RegExp(`^${name}: (.*)`, "m"))?.[1];
        position.id = value("id") ?? position.id;
        onMessage(value("event"), JSON.parse(value("data")));
      }
    }
  } finally {
    clearTimeout(watchdog);
  }
}

/** Listens for ever, whenever it may. `onBreak` gets a refusal's status, or nothing. */
export async function listen(onMessage, onBreak) {
  const position = {};
  for (;;) {
    const mayRead = state.session?.can_read !== false;
    if (mayRead) onBreak(await read(onMessage, position).catch(() => undefined));
    await new Promise((resolve) => setTimeout(resolve, mayRead ? RETRY_MS : SIGN_IN_MS));
  }
}
