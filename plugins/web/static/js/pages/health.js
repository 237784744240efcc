// Will the next pass work? The status, the sources, the elements and the latest events.

import { get, getAll } from "../api.js";
import { badge, el, fact, fill, table } from "../dom.js";
import { capitalised, label, otherDay, relative, time } from "../format.js";
import { state } from "../state.js";
import { elementAge } from "./satellites.js";

const OLDEST = 5;
const EVENTS = 15;
const TONES = { missed: "warn", retrying: "bad", pending: "planned" };

function list(title, columns, rows, ifNone) {
  const body = rows.length ? table(columns, rows) : el("p.muted", ifNone);
  return el("section.card.flush", el("h2", title), body);
}

/** Sources go by the system's clock, even in a rehearsal. */
function realTime(moment, ifNone) {
  return moment ? relative(moment, Date.now()) : ifNone;
}

function summary(status) {
  const { healthy, problems, warnings, daemons, next_pass: next } = status;
  const [title, tone] = !healthy
    ? ["The station is not ready", "bad"]
    : warnings.length
      ? ["Running, with warnings", "warn"]
      : ["Ready for the next pass", "good"];
  const note = (kind, its) => (text) => el("li", badge(kind, its), el("span", capitalised(text)));
  const notes = [...problems.map(note("Problem", "bad")), ...warnings.map(note("Warning", "warn"))];
  const [daemon] = daemons;
  const stored = `of ${state.session.satellites.toLocaleString("en")} stored`;
  return el(
    "section.card.summary",
    el(`h2.${tone}`, title),
    notes.length > 0 && el("ul", notes),
    el(
      "dl.facts",
      fact(
        "Daemon",
        daemon ? "Running" : "Stopped",
        daemon && `started ${realTime(daemon.started)}`,
      ),
      fact("Tracked", status.tracked.toLocaleString("en"), stored),
      fact("Next pass", next ? relative(next.aos) : "–", next && label(next)),
    ),
  );
}

function sources(rows) {
  const name = (row) => [
    el("strong", row.name),
    row.error ? el("small.line.error", row.error) : el("small.line", row.note),
  ];
  const columns = [
    ["Source", name],
    ["Last success", (row) => realTime(row.last_success, "never"), ".number"],
    [
      "Next try",
      (row) => (Date.parse(row.next_try) < Date.now() + 1000 ? "due" : realTime(row.next_try, "–")),
      ".number",
    ],
  ];
  return list("Sources", columns, rows, "None is set up, so elements are not refreshed.");
}

function elements(tracked) {
  const oldest = [...tracked].sort((a, b) => (a.epoch ?? "").localeCompare(b.epoch ?? ""));
  const columns = [
    ["Satellite", (row) => el("strong", label(row))],
    ["Age", elementAge, ".number"],
  ];
  return list("Oldest elements", columns, oldest.slice(0, OLDEST), "No satellite is tracked.");
}

function about({ data }) {
  if (data.satellite_id != null) return [label(data), data.station].filter(Boolean).join(" over ");
  const simple = Object.entries(data).filter(([, value]) => typeof value !== "object");
  return simple.map(([key, value]) => `${key} ${value}`).join(", ");
}

function events(rows) {
  const columns = [
    ["Time", (row) => [time(row.time), el("small.day", otherDay(row.time))], ".tight"],
    ["Event", (row) => [el("strong", row.kind), el("small.line", about(row))]],
    ["Delivery", (row) => badge(row.status, TONES[row.status]), ".number"],
  ];
  return list(
    "Recent events",
    columns,
    rows.toReversed(),
    "The daemon records them as they happen.",
  );
}

export function healthPage() {
  const node = el("div.page");
  async function load() {
    const [status, tracked, latest] = await Promise.all([
      get("status"),
      getAll("satellites", { tracked: true }),
      get("events", { limit: EVENTS }),
    ]);
    const left = el("div.page", sources(status.sources), elements(tracked));
    fill(
      node,
      el("div.heading", el("h1", "Health")),
      summary(status),
      el("div.halves", left, events(latest)),
    );
  }
  return { node, load, period: 5000 };
}
