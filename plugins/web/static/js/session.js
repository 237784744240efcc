// Signing in and out, and the changes that need it.

import { get, request, send } from "./api.js";
import { notify } from "./banners.js";
import { openDialog } from "./dialogs.js";
import { el, field } from "./dom.js";
import { saved, setClock, state } from "./state.js";

const REVOKED = "That sign-in is no longer valid: its token was revoked, or is another station's.";

/** Asks the server who we are. A token that it no longer takes is dropped, with a notice. */
export async function loadSession() {
  const token = saved.get("token");
  const session = await get("session");
  if (token !== saved.get("token")) return loadSession();
  state.session = session;
  if (session.can_read) setClock(session);
  if (token && !session.can_change) {
    saved.remove("token");
    notify(REVOKED, "bad");
  }
}

/** A wrong token leaves the saved one alone. */
async function signIn(token) {
  if (!/^[!-~]+$/.test(token)) return false;
  const session = await (await request("session", { token })).json();
  if (session.can_change) {
    saved.set("token", token);
    state.session = session;
    notify("");
  }
  return session.can_change;
}

export async function signInByLink(token) {
  try {
    if (!(await signIn(token))) notify(REVOKED, "bad");
  } catch (error) {
    notify(`${error.message} Open the sign-in link again.`, "bad");
  }
}

/** The reload also ends the event stream, which the token opened. */
export function signOut() {
  saved.remove("token");
  location.reload();
}

export function tokenForm(onAccepted) {
  const input = el("input", { type: "password", autocomplete: "off", required: true });
  const verdict = el("p.error", { role: "alert" });
  async function onsubmit(event) {
    event.preventDefault();
    try {
      if (await signIn(input.value.trim())) onAccepted();
      else verdict.textContent = "That is not this station's token.";
    } catch (error) {
      verdict.textContent = error.message;
    }
  }
  return el(
    "form.token",
    { onsubmit },
    el("p.muted", "On the station's computer, ", el("code", "tracker serve --links"), " shows it."),
    el("div.filters", field("Token", input), el("button.primary", "Sign in")),
    verdict,
  );
}

export function askForToken(title) {
  const form = tokenForm(() => dialog.close());
  const dialog = openDialog(title, form);
  dialog.classList.add("narrow");
  form.querySelector("input").focus();
  return new Promise((resolve) => dialog.addEventListener("close", resolve));
}

/** How many changes have been begun, and how many of them the server has yet to answer. */
export const changes = { begun: 0, pending: 0 };
let queue = Promise.resolve();

/** Sends a change, asking for the token first if need be. Null if the user thinks better of it. */
export async function change(method, path, body) {
  changes.begun++;
  changes.pending++;
  try {
    if (!state.session.can_change) await askForToken("Changes need the token");
    if (!state.session.can_change) return null;
    // They go in turn, so that the last one made is the one that stands.
    const sent = queue.then(() => send(method, path, body));
    queue = sent.catch(() => {});
    return await sent;
  } finally {
    changes.pending--;
  }
}
