// A table of passes to filter and open.

import { getAll } from "../api.js";
import { badge, el, field, select } from "../dom.js";
import { compass, degrees, label, otherDay, time } from "../format.js";
import { listing } from "../listing.js";
import { openPass } from "../pass-dialog.js";
import { now, station } from "../state.js";
import { aos, contactOf, duration, keyOf, timingError } from "../track.js";
import { contactBadge } from "../verdicts.js";

const path = (pass) =>
  !pass.aos && !pass.los
    ? "Stays up"
    : `${compass(pass.aos_azimuth_deg)} → ${compass(pass.los_azimuth_deg)}`;

export function passesPage(act) {
  const list = listing(act, "No pass matches", "Try a longer window or fewer filters.");
  const hours = select(
    [
      [6, "6 hours"],
      [24, "24 hours"],
      [72, "3 days"],
      [144, "6 days"],
    ],
    24,
    list.restart,
  );
  const peak = select(
    [["", "Any"], ...[10, 20, 30, 45, 60].map((deg) => [deg, `Over ${deg}°`])],
    "",
    list.restart,
  );
  const light = select(
    [
      ["", "Any"],
      ["sunlit", "Sunlit"],
      ["visible", "Visible"],
    ],
    "",
    list.restart,
  );
  const filters = el(
    "div.filters",
    field("Satellite", list.search),
    field("Next", hours),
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
      aos(pass) <= now() && badge("In view", "good"),
      contactBadge(contactOf(pass, contacts)),
    ];
    return [
      [
        "Satellite",
        (pass) => [
          opener(pass),
          el("small.line.narrow", duration(pass), " · ", path(pass), " ", status(pass)),
        ],
      ],
      ["Rises", (pass) => [time(pass.aos), el("small.day", otherDay(pass.aos))], ".tight"],
      ["Sets", (pass) => time(pass.los), ".wide"],
      rows.some(timingError) && ["Timing", (pass) => timingError(pass) ?? "–", ".number.wide"],
      ["Length", duration, ".number.wide"],
      ["Peak", peakCell, ".number.edge"],
      ["Path", path, ".wide.path"],
      ["Status", status, ".wide.badges-cell"],
    ].filter(Boolean);
  }

  async function load() {
    const window = { station: station().name, hours: hours.value };
    const wanted = { min_peak: peak.value, ...(light.value && { [light.value]: true }) };
    const [page, contacts] = await Promise.all([
      list.fetch("passes", { ...window, ...wanted }),
      getAll("contacts", { ...window, cancelled: true }),
    ]);
    list.show(columns(page.rows, contacts), page);
  }

  return { node: el("div.page", el("div.heading", el("h1", "Passes"), filters), list.node), load };
}
