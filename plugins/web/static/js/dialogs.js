// Modal dialogs.

import { el } from "./dom.js";

let opened = 0;

export function openDialog(title, ...children) {
  // One that has just been closed is still in the page, since its close event comes later.
  document.querySelector("dialog:not([open])")?.remove();
  const opener = document.activeElement?.dataset.key;
  const close = el("button", { type: "button", onclick: () => dialog.close() }, "Close");
  const id = `dialog${opened++}`;
  const dialog = el(
    "dialog",
    { "aria-labelledby": id },
    el("div.sheet", el("header", el("h1", { id }, title), close), children),
  );
  // A double click that opened it must not also close it.
  dialog.addEventListener("click", ({ target, detail }) => {
    if (target === dialog && detail < 2) dialog.close();
  });
  dialog.addEventListener("close", () => {
    dialog.remove();
    // The page may have been redrawn meanwhile, and the browser then has no opener to return to.
    if (opener) document.querySelector(`[data-key="${CSS.escape(opener)}"]`)?.focus();
  });
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

export function closeDialogs() {
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
}
