// The calendar's link, to copy or to subscribe to.

import { openDialog } from "./dialogs.js";
import { el, field } from "./dom.js";
import { state } from "./state.js";

export function openCalendar() {
  const url = new URL(state.session.calendar, location.href).href;
  const [link, said] = [
    el("input", { value: url, readonly: true }),
    el("small", { role: "status" }),
  ];
  function copy() {
    link.select();
    // The newer clipboard API needs HTTPS, which a station on a home network seldom has.
    said.textContent = document.execCommand("copy") ? "Copied." : "Copy the selected link.";
  }
  const secrecy =
    url.includes("token=") && " Whoever has the link can read the calendar, and no more.";
  openDialog(
    "Calendar",
    el(
      "p.muted",
      "A calendar that subscribes to this link shows the contacts, and follows the plan.",
      secrecy,
    ),
    field("Link", link),
    el(
      "div.filters",
      el("button.primary", { type: "button", onclick: copy }, "Copy link"),
      el("a.button", { href: url.replace(/^https?/, "webcal") }, "Subscribe"),
      el("a.button", { href: url, download: "contacts.ics" }, "Download"),
      said,
    ),
  ).classList.add("narrow");
}
