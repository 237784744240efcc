// One satellite: its transmitters, its rules, when it was last heard, and its orbits.

import { get, getAll } from "../api.js";
import { badge, el, fact, pager, patch, tableCard } from "../dom.js";
import {
  dayAndTime,
  degrees,
  dotted,
  label,
  megahertz,
  number,
  relative,
  sentence,
  span,
} from "../format.js";
import { change } from "../session.js";
import { station } from "../state.js";
import { elementAge, saving } from "./satellites.js";

const ORBITS = 10;
const seconds = (value) => span(value * 1000);
const yes = () => "Yes";
const RULES = [
  ["min_contacts_per_day", "Least contacts a day"],
  ["max_contacts_per_day", "Most contacts a day"],
  ["min_uplinks_per_day", "Least uplinks a day"],
  ["min_data_per_day_mb", "Least data a day", (mb) => `${mb} MB`],
  ["max_gap_s", "Longest gap", seconds],
  ["min_duration_s", "Shortest contact", seconds],
  ["max_duration_s", "Longest contact", seconds],
  ["min_peak_deg", "Lowest peak", degrees],
  ["data_rate_bit_s", "Data rate", (rate) => `${number(rate)} bit/s`],
  ["sunlit_only", "Only when sunlit", yes],
  ["broadcasting", "Broadcasting", yes],
  ["stations", "Only at", (names) => names.join(", ")],
  ["not_before", "Not before", dayAndTime],
  ["elements_of", "Flown on the elements of"],
  ["propagator", "Propagator"],
  ["source", "Only from the source"],
];

function rules(satellite) {
  const rows = RULES.filter(([key]) => satellite[key] != null && satellite[key] !== false);
  const columns = [
    ["Rule", ([, name]) => name],
    ["Value", ([key, , write = String]) => write(satellite[key]), ".number"],
  ];
  return tableCard("Rules", columns, rows, [
    "It has none. ",
    el("code", "tracker sat set"),
    " adds them.",
  ]);
}

function transmitters(rows) {
  const name = (row) => [
    el("strong", row.name),
    row.worked && [" ", badge("Worked", "good")],
    el(
      "small.line",
      dotted(
        row.mode,
        row.baud && `${row.baud} baud`,
        row.tone_hz && `tone ${row.tone_hz} Hz`,
        !row.active && "inactive",
      ),
    ),
  ];
  const links = (row) => [
    row.downlink_hz && el("div", `↓ ${megahertz(row.downlink_hz)}`),
    row.uplink_hz && el("div", `↑ ${megahertz(row.uplink_hz)}`),
  ];
  const columns = [
    ["Name", name],
    ["Frequency", links, ".number"],
  ];
  return tableCard(
    ["Transmitters", station() && el("small", `at ${station().name}`)],
    columns,
    rows,
    ["It has none. ", el("code", "tracker transmitter add"), " adds one."],
  );
}

function heldSets(orbits, release) {
  const about = (row) => [
    el("strong", dayAndTime(row.epoch)),
    el("small.line", sentence(row.held)),
  ];
  const button = (row) =>
    el(
      "button",
      { type: "button", "data-key": `release ${row.id}`, onclick: () => release(row) },
      "Release",
    );
  const note = el(
    "p.muted",
    "These are far from the orbit in force, and are not used unless you release them or a later set agrees.",
  );
  const held = orbits.filter((row) => row.held);
  return (
    held.length > 0 &&
    tableCard(
      "Held sets",
      [
        ["Epoch", about],
        [el("span.unseen", "Release"), button, ".number"],
      ],
      held,
      "",
      note,
    )
  );
}

function historyColumns({ epoch }) {
  const use = (row) => {
    if (!row.enabled) return row.held ? badge("Held", "warn") : badge("Disabled");
    return row.epoch === epoch && badge("In force", "good");
  };
  const period = ({ mean_motion_rev_day: turns }) =>
    turns ? `${number(1440 / turns, 3)} min` : "–";
  return [
    ["Epoch", (row) => [dayAndTime(row.epoch), el("small.line", row.source)]],
    ["Period", period, ".number"],
    ["Inclination", (row) => degrees(row.inclination_deg, 3), ".number.wide"],
    ["Eccentricity", (row) => row.eccentricity?.toFixed(5) ?? "–", ".number.wide"],
    [el("span.unseen", "Use"), use, ".number"],
  ];
}

export function satellitePage(act, id) {
  const [node, sat, pages] = [el("div.page"), `id:${id}`, pager(ORBITS, act)];
  const release = (row) => act(() => change("PATCH", "orbits", { sat, enable: row.id }));

  async function load() {
    const satellite = await get(`satellites/${sat}`);
    const [listed, orbits, stale] = await Promise.all([
      getAll("transmitters", { sat, station: station()?.name }),
      getAll("orbits", { sat }),
      get("stale", { sat }),
    ]);
    const { last_heard: heard, tracked, groups } = satellite;
    const track = saving(act, satellite, "tracked");
    const box = el("input", { type: "checkbox", checked: tracked, onchange: track });
    const about = dotted(satellite.norad_id, satellite.cospar_id, groups.join(", "));
    return () =>
      patch(
        node,
        el(
          "div.heading",
          el("div", el("h1", label(satellite)), el("p.muted", about)),
          el("label.switch", box, "Tracked"),
        ),
        el(
          "dl.card.facts",
          fact("Last heard", heard ? relative(heard) : "Never", heard && dayAndTime(heard)),
          fact(
            "Element age",
            elementAge(satellite, stale),
            satellite.epoch && dayAndTime(satellite.epoch),
          ),
          fact("Priority", satellite.priority),
        ),
        heldSets(orbits, release),
        el("div.halves", transmitters(listed), rules(satellite)),
        tableCard(
          "Element history",
          historyColumns(satellite),
          pages.rows(orbits.toReversed()),
          "It has no orbit.",
          pages.bar(orbits.length),
        ),
      );
  }

  return { node, load };
}
