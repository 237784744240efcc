// One station's passes along time: a lane for the antenna, and one for each satellite.

import { el } from "../dom.js";
import { bare, dotted, fromTo, HOUR, label, time } from "../format.js";
import { aos, keyOf, los } from "../track.js";
import { isCut, STANDINGS, standing, why } from "../verdicts.js";

const MOST_LANES = 12;
const MOST_MARKS = 12;

/** Round times in the zone that is shown, which may be part of an hour off UTC. */
function marks(start, end) {
  const step = [1, 2, 3, 6, 12].find((hours) => (end - start) / HOUR <= hours * MOST_MARKS);
  const quarter = HOUR / 4;
  const first = Math.ceil(start / quarter);
  const all = Array.from({ length: (end - start) / quarter }, (_, k) => (first + k) * quarter);
  return all.filter((ms) => {
    const [hour, minute] = bare(ms, "minute").split(":").map(Number);
    return minute === 0 && hour % step === 0;
  });
}

export function timeline(verdicts, outages, start, end, open) {
  const percent = (ms) => (100 * (Math.min(Math.max(ms, start), end) - start)) / (end - start);
  const left = (ms) => ({ left: `${percent(ms)}%` });
  const stretch = (from, to) => ({ ...left(from), width: `${percent(to) - percent(from)}%` });
  const ticks = marks(start, end);
  const presents = [];

  function slot(verdict, kind, from, to) {
    const state = STANDINGS[kind][0];
    const title = `${label(verdict)}, ${time(verdict.aos, "minute")}. ${state}. ${why(verdict, 2)}`;
    return el(`button.slot.${kind}`, {
      type: "button",
      title,
      tabindex: -1, // The table below holds the same passes, and is kinder to a keyboard.
      "aria-label": title,
      "data-key": `slot ${keyOf(verdict)}`,
      style: stretch(from, to),
      onclick: () => open(verdict),
    });
  }
  const taken = (one) =>
    one.contact &&
    slot(one, standing(one), Date.parse(one.contact.start), Date.parse(one.contact.end));
  // Under a contact lies its whole pass, which shows where the contact is cut.
  const whole = (one) =>
    (!one.contact || isCut(one.contact)) &&
    slot(one, one.contact ? "free" : standing(one), aos(one), los(one));

  const closed = (outage) => {
    const [from, to] = [Date.parse(outage.start), Date.parse(outage.end)];
    const title = dotted(`Outage, ${fromTo(from, to)}`, outage.reason);
    return el("b.outage", { title, style: stretch(from, to) });
  };

  function lane(name, slots) {
    presents.push(el("i.present"));
    const lines = ticks.map((ms) => el("i", { style: left(ms) }));
    return el(
      "div.lane",
      el("span", name),
      el("div", outages.map(closed), lines, slots, presents.at(-1)),
    );
  }

  const groups = [...Map.groupBy(verdicts, (one) => one.satellite_id).values()];
  const worked = (group) => group.some((one) => one.taken);
  const shown = groups
    .toSorted((a, b) => worked(b) - worked(a))
    .slice(0, MOST_LANES)
    .sort((a, b) => label(a[0]).localeCompare(label(b[0])));
  const rest = groups.filter((group) => !shown.includes(group));
  const heading = (ms) => bare(ms, bare(ms, "minute") === "00:00" ? "day" : "minute");
  const axis = ticks.map((ms) => el("small", { style: left(ms) }, heading(ms)));
  const node = el(
    "div.timeline",
    el("div.lane", el("span"), el("div", axis)),
    lane(el("strong", "Antenna"), verdicts.map(taken)),
    shown.map((group) => lane(label(group[0]), [group.map(whole), group.map(taken)])),
    rest.length > 0 &&
      lane(`${rest.length} more`, [rest.flat().map(whole), rest.flat().map(taken)]),
  );
  return {
    node: el("div.scroll", node),
    mark(ms) {
      for (const line of presents) Object.assign(line.style, left(ms));
    },
  };
}
