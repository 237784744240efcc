// Will the next pass work? The status, the sources, the elements and the latest events.

import { get, getAll } from "../api.js";
import { badge, el, fact, patch, tableCard } from "../dom.js";
import { label, localised, otherDay, relative, sentence, time } from "../format.js";
import { now, state, station, systemNow } from "../state.js";
import { elementAge, satelliteLink } from "./satellites.js";

const OLDEST = 5;
const EVENTS = 15;
const TONES = { missed: "warn", retrying: "bad", pending: "planned" };

function realTime(moment, ifNone) {
  return moment ? relative(moment, systemNow()) : ifNone;
}

function summary(status, next) {
  const { healthy, problems, warnings, daemons } = status;
  const [title, tone] = !healthy
    ? ["The station is not ready", "bad"]
    : warnings.length
      ? ["Running, with warnings", "warn"]
      : ["Ready for the next pass", "good"];
  const note = (kind, its) => (text) => el("li", badge(kind, its), el("span", sentence(text)));
  const notes = [...problems.map(note("Problem", "bad")), ...warnings.map(note("Warning", "warn"))];
  const daemon = daemons.find((one) => !station() || one.stations.includes(station().name));
  const stored = `of ${state.session.satellites.toLocaleString("en")} stored`;
  return el(
    "section.card.summary",
    el(`h2.${tone}`, title),
    notes.length > 0 && el("ul", notes),
    el(
      "dl.facts",
      fact(
        "Daemon",
        daemon ? "Running" : daemons.length ? "Not here" : "Stopped",
        daemon && `started ${realTime(daemon.started)}`,
      ),
      fact("Tracked", status.tracked.toLocaleString("en"), stored),
      fact(
        "Next pass",
        next ? relative(next.aos) : "–",
        next && `${label(next)} over ${next.station}`,
      ),
    ),
  );
}

function sources(rows) {
  const name = (row) => [
    el("strong", row.name),
    row.error
      ? el("small.line.error", sentence(row.error))
      : el("small.line", row.note && sentence(row.note)),
  ];
  const columns = [
    ["Source", name],
    ["Last success", (row) => realTime(row.last_success, "never"), ".number"],
    [
      "Next try",
      (row) =>
        Date.parse(row.next_try) < systemNow() + 1000 ? "due" : realTime(row.next_try, "–"),
      ".number",
    ],
  ];
  return tableCard("Sources", columns, rows, "None is set up, or the settings cannot be read.");
}

function elements(tracked, stale) {
  const oldest = [...tracked].sort((a, b) => (a.epoch ?? "").localeCompare(b.epoch ?? ""));
  const columns = [
    ["Satellite", satelliteLink],
    ["Age", (row) => elementAge(row, stale), ".number"],
  ];
  return tableCard("Oldest elements", columns, oldest.slice(0, OLDEST), "No satellite is tracked.");
}

function about({ data }) {
  if (data.satellite_id != null) return [label(data), data.station].filter(Boolean).join(" over ");
  const simple = Object.entries(data).filter(([, value]) => typeof value !== "object");
  return localised(simple.map(([key, value]) => `${key} ${value}`).join(", "));
}

function events(rows) {
  const delivery = (row) => badge(row.status, TONES[row.status]);
  const columns = [
    ["Time", (row) => [time(row.time), el("small.day", otherDay(row.time))], ".tight"],
    [
      "Event",
      (row) => [
        el("strong", row.kind),
        el("small.line", about(row)),
        el("span.narrow", delivery(row)),
      ],
    ],
    ["Delivery", delivery, ".number.wide"],
  ];
  return tableCard(
    "Recent events",
    columns,
    rows.toReversed(),
    "The daemon records them as they happen.",
  );
}

/** The status has the next pass of any station, and only once a daemon has stored it. */
async function nextPass() {
  if (!station() || !state.session.tracked) return null;
  const passes = await get("passes", { station: station().name, hours: 48, limit: 300 }).catch(
    () => [],
  );
  return passes.find((one) => Date.parse(one.aos) > now());
}

export function healthPage() {
  const node = el("div.page");
  async function load() {
    const [status, tracked, latest, next] = await Promise.all([
      get("status"),
      getAll("satellites", { tracked: true }),
      get("events", { limit: EVENTS }),
      nextPass(),
    ]);
    const left = el("div.page", sources(status.sources), elements(tracked, status.stale_elements));
    const halves = el("div.halves", left, events(latest));
    return () => patch(node, el("div.heading", el("h1", "Health")), summary(status, next), halves);
  }
  return { node, load, everyMs: 5000 };
}
