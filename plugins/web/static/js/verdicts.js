// What the plan says of a pass, and the buttons that overrule it.

import { change } from "./dialogs.js";
import { badge, el } from "./dom.js";
import { capitalised, fromTo, iso, label, time } from "./format.js";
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
  const when = fromTo(contact.start, contact.end);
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
    ? `Cut to ${fromTo(contact.start, contact.end, "second")}: ${text}.`
    : `${capitalised(text)}.`;
}

/** What a booking displaced, and the rules that it breaks, in the time zone that is shown. */
export function warningsOf(reply) {
  const local = (text) => text.replaceAll(/\d{4}-\d\d-\d\dT[\d:.]+Z/g, (at) => time(at, "minute"));
  const warnings =
    reply?.warnings?.map((text) => local(text).replace("booked all the same: ", "")) ?? [];
  return warnings.length ? `Booked ${label(reply)}: ${warnings.join("; ")}.` : "";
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
