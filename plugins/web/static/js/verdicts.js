// What the plan says of a pass, and the buttons that overrule it.

import { change } from "./dialogs.js";
import { badge, el } from "./dom.js";
import { iso, label, time } from "./format.js";
import { now } from "./state.js";
import { aos, keyOf, los } from "./track.js";

export const STANDINGS = {
  planned: ["Planned", "planned"],
  booked: ["Booked", "booked"],
  cancelled: ["Cancelled", "bad"],
  free: ["Not taken", "quiet"],
};
const ACTIONS = {
  planned: ["cancel", "book"],
  booked: ["cancel", "release"],
  cancelled: ["book", "release"],
  free: ["book"],
};
const HINTS = {
  book: "Pin it, so that every plan takes it. Planned contacts in its way go.",
  cancel: "Keep it out of every plan.",
  release: "Let the next plan decide.",
};

const capitalised = (text) => text[0].toUpperCase() + text.slice(1);

export function contactBadge(contact) {
  return contact && badge(...STANDINGS[contact.state]);
}

export function standing({ contact, reasons }) {
  return (
    contact?.state ?? (reasons.some(({ cause }) => cause === "cancelled") ? "cancelled" : "free")
  );
}

/** A time that is surely inside the pass, which is how the API knows which one is meant. */
export function during(pass) {
  const middle = (aos(pass) + los(pass)) / 2;
  const nearest = Math.min(Math.max(now(), aos(pass) + 1000), los(pass) - 1000);
  return iso(Number.isFinite(middle) ? middle : nearest);
}

function clause({ cause, message, contact }) {
  if (cause === "not_planned") return "nothing is in its way: replan or book it";
  if (!contact) return message;
  // The server's message is in UTC, and the page may not be.
  const when = `${time(contact.start, "minute")}–${time(contact.end, "minute")}`;
  if (cause === "satellite_busy") return `the satellite talks to ${contact.station}, ${when}`;
  const need = message.match(/, and needs \d+ s for [a-z ]+$/)?.[0] ?? "";
  return `the antenna is on ${label(contact)}, ${when}${need}`;
}

/** Empty for a pass that is taken whole, or cancelled: the badge says all. */
export function why(verdict, most = Infinity) {
  const { contact, reasons } = verdict;
  if (!reasons.length || standing(verdict) === "cancelled") return "";
  const more = reasons.length > most ? [`and ${reasons.length - most} more`] : [];
  const clauses = [...reasons.slice(0, most).map(clause), ...more];
  const text = clauses
    .join("; ")
    .replaceAll(/(?<=the antenna is on .*); the antenna is on/g, "; on");
  return contact
    ? `Cut to ${time(contact.start)}–${time(contact.end)}: ${text}.`
    : `${capitalised(text)}.`;
}

/** The likeliest comes first. `run` gets the change to make. */
export function actionButtons(verdict, run, noun = "") {
  if (los(verdict) <= now()) return [];
  const which = {
    sat: `id:${verdict.satellite_id}`,
    station: verdict.station,
    at: during(verdict),
  };
  return ACTIONS[standing(verdict)].map((action, k) =>
    el(
      "button",
      {
        type: "button",
        title: HINTS[action],
        "data-key": `action ${k} ${keyOf(verdict)}`,
        onclick: () => run(() => change("POST", `contacts/${action}`, which)),
      },
      capitalised(action) + noun,
    ),
  );
}
