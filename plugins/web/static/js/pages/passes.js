// A table of passes to filter and open.

import { choiceFilter, inputFilter } from "../address.js";
import { getAll } from "../api.js";
import { badge, el, field } from "../dom.js";
import { compass, dayWindow, degrees, fromTo, label, laterDay, otherDay, time } from "../format.js";
import { listing } from "../listing.js";
import { openPass } from "../pass-dialog.js";
import { now, station } from "../state.js";
import { aos, contactOf, duration, keyOf, los, timingError } from "../track.js";
import { contactBadge } from "../verdicts.js";

const path = (pass) =>
  !pass.aos && !pass.los
    ? "Stays up"
    : `${compass(pass.aos_azimuth_deg)} → ${compass(pass.los_azimuth_deg)}`;

const seen = ({ visible_start: start, visible_end: end, visible_max_elevation_deg: deg }) =>
  start && [fromTo(start, end, "second"), el("small.day", `to ${degrees(deg)}`)];

export function passesPage(act) {
  const list = listing(act, "No pass matches", "Try a longer window or fewer filters.");
  const hours = choiceFilter(
    "hours",
    [
      [6, "6 hours"],
      [24, "24 hours"],
      [72, "3 days"],
      [144, "6 days"],
    ],
    24,
    list.restart,
  );
  const peak = choiceFilter(
    "peak",
    [["", "Any"], ...[10, 20, 30, 45, 60].map((deg) => [deg, `Over ${deg}°`])],
    "",
    list.restart,
  );
  const light = choiceFilter(
    "light",
    [
      ["", "Any"],
      ["sunlit", "Sunlit"],
      ["visible", "Visible"],
      ["daylight", "By day"],
    ],
    "",
    list.restart,
  );
  const day = inputFilter(
    "day",
    { type: "date", min: "1957-01-01", max: "2199-12-30" },
    list.restart,
  );
  const filters = el(
    "div.filters",
    field("Satellite", list.search),
    field("Next", hours),
    field("Or a day", day),
    field("Peak", peak),
    field("Light", light),
  );

  function columns(rows, contacts) {
    const opener = (pass) =>
      el(
        "button.link.cover",
        { type: "button", "data-key": keyOf(pass), onclick: () => openPass(pass, act) },
        label(pass),
      );
    const peakCell = ({ max_elevation_deg: deg }) => [
      el("span.meter.wide", el("i", { style: { width: `${Math.max(0, deg) / 0.9}%` } })),
      el("span.peak", degrees(deg)),
    ];
    const status = (pass) => [
      aos(pass) <= now() && now() < los(pass) && badge("In view", "good"),
      contactBadge(contactOf(pass, contacts)),
    ];
    return [
      [
        "Satellite",
        (pass) => [
          opener(pass),
          el("small.line.narrow", duration(pass), " · ", path(pass), " ", status(pass)),
          seen(pass) && el("small.line.narrow", "Visible ", seen(pass)),
        ],
      ],
      [
        "Rises",
        (pass) => [time(pass.aos, "second", pass.los), el("small.day", otherDay(pass.aos))],
        ".tight",
      ],
      [
        "Sets",
        (pass) => [
          time(pass.los, "second", pass.aos),
          el("small.day", laterDay(pass.aos, pass.los)),
        ],
        ".wide.tight",
      ],
      rows.some(seen) && ["Visible", seen, ".wide.tight"],
      rows.some(timingError) && ["Timing", (pass) => timingError(pass) ?? "–", ".number.wide"],
      ["Length", duration, ".number.wide"],
      ["Peak", peakCell, ".number.edge"],
      ["Path", path, ".wide.path"],
      ["Status", status, ".wide.badges-cell"],
    ].filter(Boolean);
  }

  async function load() {
    const ofDay = day.value && day.validity.valid && dayWindow(day.value);
    hours.disabled = Boolean(ofDay);
    const window = { station: station().name, ...(ofDay || { hours: hours.value }) };
    // A contact that was cancelled in mid-pass has ended, but its pass may still be up.
    const { start, end } = ofDay || { start: "-1h", end: `+${hours.value}h` };
    const wanted = { min_peak: peak.value, ...(light.value && { [light.value]: true }) };
    const [page, contacts] = await Promise.all([
      list.fetch("passes", { ...window, ...wanted }),
      getAll("contacts", { station: window.station, start, end, cancelled: true }),
    ]);
    return () => list.show(columns(page.rows, contacts), page);
  }

  return { node: el("div.page", el("div.heading", el("h1", "Passes"), filters), list.node), load };
}
