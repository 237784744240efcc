// The first steps, which stay until a satellite is tracked.

import { el, field, whileBusy } from "../dom.js";
import { counted, relative, sentence } from "../format.js";
import { change } from "../session.js";
import { state, systemNow } from "../state.js";

// With none tracked, every satellite is meant, and a whole catalogue makes no dashboard.
const MOST_UNTRACKED = 1000;

/** Whether a page has anything to show yet. */
export function canShow(pageName) {
  const { satellites, tracked } = state.session;
  if (pageName === "health") return true;
  if (pageName === "satellites") return satellites > 0;
  const isFew = tracked > 0 || satellites <= MOST_UNTRACKED || pageName === "contacts";
  return state.stations.length > 0 && satellites > 0 && isFew;
}

/** A form whose button waits for the server. `work` returns what to say under it. */
function stepForm(act, fields, words, work) {
  const [button, said] = [el("button.primary", words), el("p.error", { role: "alert" })];
  function onsubmit(event) {
    event.preventDefault();
    whileBusy(button, async () => {
      said.textContent = "";
      said.textContent = await work().catch((error) => error.message);
      act();
    });
  }
  return el("form", { onsubmit }, el("div.fields", fields), button, said);
}

function stationForm(act) {
  const text = (attributes) => el("input", { required: true, maxlength: 200, ...attributes });
  // The server reads the angles, so that 52,01 and 4°22'E do as well as decimals.
  const inputs = {
    name: ["Name", text({ value: "home" })],
    timezone: ["Time zone", text({ value: Intl.DateTimeFormat().resolvedOptions().timeZone })],
    lat: ["Latitude", text({ placeholder: "52.0 N" })],
    lon: ["Longitude", text({ placeholder: "4.4 E" })],
  };
  const fields = Object.values(inputs).map((pair) => field(...pair));
  return stepForm(act, fields, "Add the station", async () => {
    const values = Object.entries(inputs).map(([name, [, input]]) => [name, input.value.trim()]);
    await change("POST", "init", Object.fromEntries(values));
    return "";
  });
}

function fetchForm(act) {
  const fetched = ({ name, result, added, error, next_try: next }) => {
    const wait = result === "not due" && next && `is due ${relative(next, systemNow())}`;
    return `source ${name}${error ? `: ${error}` : ` ${wait || `gave ${counted(added, "new set")}`}`}`;
  };
  return stepForm(act, [], "Fetch elements", async () => {
    // A home that has no settings yet gets the usual ones, which name a source.
    if (!(await change("POST", "init", {}))) return "";
    const { answer, warnings } = await change("POST", "fetch", {});
    return (answer.length ? answer.map(fetched) : warnings).map(sentence).join(" ");
  });
}

export function welcome(act) {
  const byHand = el("p.muted", "Or read a file with ", el("code", "tracker ingest FILE"), ".");
  const link = el("a", { href: "#/satellites" }, "Satellites");
  const steps = [
    ["Say where your antenna is.", stationForm(act)],
    ["Get orbital elements.", fetchForm(act), byHand],
    ["Choose what to track.", el("p.muted", "Tick yours under ", link, ".")],
  ].map(([text, ...how]) => el("li", el("strong", text), el("div", how)));
  const node = el("section.card.welcome", el("h2", "Set up your station"), el("ol.steps", steps));

  /** Returns the card, if it is needed on this page. */
  function draw(pageName) {
    const done = [state.stations.length, state.session.satellites, state.session.tracked];
    for (const [k, step] of steps.entries()) step.classList.toggle("done", done[k] > 0);
    const isAlone = !canShow(pageName);
    node.classList.toggle("lone", isAlone);
    return (isAlone || (!done[2] && ["now", "passes", "plan"].includes(pageName))) && node;
  }

  return { draw };
}
