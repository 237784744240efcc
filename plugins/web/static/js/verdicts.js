// What the plan says of a pass, and the buttons that overrule it.

import { badge, el } from "./dom.js";
import { capitalised, fromTo, iso, label, sentence, timeZone } from "./format.js";
import { change } from "./session.js";
import { now } from "./state.js";
import { aos, keyOf, los } from "./track.js";

export const STANDINGS = {
  planned: ["Planned", "planned"],
  booked: ["Booked", "booked"],
  cancelled: ["Cancelled", "bad"],
  free: ["Not taken", "quiet"],
};
// For each action: its hint, and the standings in which it would do nothing.
const ACTIONS = {
  book: ["Pin it, so that every plan takes it. Planned contacts in its way go.", ["booked"]],
  cancel: ["Keep it out of every plan.", ["cancelled"]],
  release: ["Let the next plan decide.", ["planned", "free"]],
};
const WARNING_CAUSES = ["outage", "no_pass"];
const SECOND_CLICK_MS = 2000;
const SECOND_CLICK_PX = 16;

export function contactBadge(contact) {
  return contact && badge(...STANDINGS[contact.state]);
}

export function standing({ contact, reasons }) {
  return (
    contact?.state ?? (reasons.some(({ cause }) => cause === "cancelled") ? "cancelled" : "free")
  );
}

export function standingBadge(verdict) {
  return badge(...STANDINGS[standing(verdict)]);
}

/** A time that is surely inside the pass, which is how the API knows which one is meant. */
export function during(pass) {
  const [from, to] = pass.contact
    ? [Date.parse(pass.contact.start), Date.parse(pass.contact.end)]
    : [aos(pass), los(pass)];
  const middle = (from + to) / 2;
  return iso(Number.isFinite(middle) ? middle : Math.min(Math.max(now(), from + 1000), to - 1000));
}

/** Whether a contact leaves out a part of its pass. */
export function isCut(contact) {
  const lostMs = [Date.parse(contact.start) - aos(contact), los(contact) - Date.parse(contact.end)];
  return lostMs.some((ms) => ms >= 1000);
}

/** A rival is named in fewer words than the server's, which must also suit a terminal. */
function clause({ cause, message, contact }) {
  if (cause === "not_planned") return "nothing is in its way: replan or book it";
  if (!contact) return message;
  const when = fromTo(contact.start, contact.end);
  if (cause === "satellite_busy") return `the satellite talks to ${contact.station}, ${when}`;
  const need = message.match(/, and needs \d+ s for [a-z ]+$/)?.[0] ?? "";
  return `the antenna is on ${label(contact)}, ${when}${need}`;
}

/** Empty for a pass that is taken whole with nothing against it, or cancelled. */
export function why(verdict, most = Infinity) {
  const { contact, reasons, remarks } = verdict;
  if (standing(verdict) === "cancelled") return "";
  const more = reasons.length > most ? [`and ${reasons.length - most} more`] : [];
  const clauses = [...reasons.slice(0, most).map(clause), ...more]
    .join("; ")
    .replaceAll(/(?<=the antenna is on .*); the antenna is on/g, "; on");
  const cut = contact && isCut(contact) && `cut to ${fromTo(contact.start, contact.end, "second")}`;
  const warnings = remarks.filter(({ cause }) => WARNING_CAUSES.includes(cause));
  const texts = [[cut, clauses].filter(Boolean).join(": "), ...warnings.map(clause)];
  return texts.filter(Boolean).map(sentence).join(" ");
}

let clicks = [];
addEventListener(
  "click",
  (click) => {
    clicks = [click, clicks[0]];
  },
  true,
);

/** A click can move the rows or open a dialog, so that a second one would hit another button. */
function isSecondClick() {
  const [click, last] = clicks;
  if (!last || click.detail === 0) return false; // A keyboard's click has no spot.
  const isNear = Math.hypot(click.x - last.x, click.y - last.y) < SECOND_CLICK_PX;
  return isNear && click.timeStamp - last.timeStamp < SECOND_CLICK_MS;
}

/** Each action keeps its place, so no button ever turns into its opposite. `run` gets the change. */
export function actionButtons(verdict, actions, run) {
  if (los(verdict) <= now()) return null;
  const { satellite_id: id, station } = verdict;
  const button = (action) => {
    const [title, idleIn] = ACTIONS[action];
    const isIdle = idleIn.includes(standing(verdict));
    const zone = action === "book" && { timezone: timeZone() };
    const which = { sat: `id:${id}`, station, at: during(verdict), ...zone };
    const onclick = () => {
      if (!isIdle && !isSecondClick()) run(() => change("POST", `contacts/${action}`, which));
    };
    // A button that is really disabled would lose the keyboard's focus.
    const marks = { "aria-disabled": isIdle && "true", "data-key": `${action} ${keyOf(verdict)}` };
    return el(
      `button.${action}`,
      { type: "button", title, onclick, ...marks },
      capitalised(action),
    );
  };
  return el("div.actions", actions.map(button));
}
