// Modal dialogs, and asking for the token.

import { get, send } from "./api.js";
import { el, field } from "./dom.js";
import { saved, state } from "./state.js";

export function openDialog(title, ...children) {
  const opener = document.activeElement?.dataset.key;
  const close = el("button", { type: "button", onclick: () => dialog.close() }, "Close");
  const dialog = el(
    "dialog",
    { "aria-label": title, onclick: (event) => event.target === dialog && dialog.close() },
    el("div.sheet", el("header", el("h1", title), close), children),
  );
  dialog.addEventListener("close", () => {
    dialog.remove();
    // The page may have been redrawn meanwhile, and the browser then has no opener to return to.
    if (opener) document.querySelector(`[data-key="${CSS.escape(opener)}"]`)?.focus();
  });
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

async function accepts(token) {
  if (!/^[!-~]+$/.test(token)) return false;
  saved.set("token", token);
  state.session = await get("session");
  if (!state.session.can_change) saved.remove("token");
  return state.session.can_change;
}

export function tokenForm(onAccepted) {
  const input = el("input", { type: "password", autocomplete: "off", required: true });
  const verdict = el("p.error", { role: "alert" });
  async function onsubmit(event) {
    event.preventDefault();
    try {
      if (await accepts(input.value.trim())) onAccepted();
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

/** Sends a change, asking for the token first if need be. Null if the user thinks better of it. */
export async function change(method, path, body) {
  if (!state.session.can_change) {
    const form = tokenForm(() => dialog.close());
    const dialog = openDialog("Changes need the token", form);
    dialog.classList.add("narrow");
    form.querySelector("input").focus();
    await new Promise((resolve) => dialog.addEventListener("close", resolve));
  }
  return state.session.can_change ? send(method, path, body) : null;
}
