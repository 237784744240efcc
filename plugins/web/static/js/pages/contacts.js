// The log: what was worked and heard, under the report's totals.

import { choiceFilter } from "../address.js";
import { getAll } from "../api.js";
import { el, empty, fact, field, pager, patch, table } from "../dom.js";
import {
  DAY,
  degrees,
  dotted,
  iso,
  label,
  number,
  otherDay,
  sentence,
  span,
  time,
} from "../format.js";
import { outcomeBadge, receptionBadge } from "../reception.js";
import { now, station } from "../state.js";

const PAGE = 25;

function totals(report) {
  const sum = (key) => report.reduce((total, row) => total + row[key], 0);
  const some = (key, words = key) => sum(key) > 0 && `${number(sum(key))} ${words}`;
  const others = sum("frames") - sum("frames_from_satellite");
  return el(
    "dl.card.facts.totals",
    fact(
      "Planned",
      number(sum("planned")),
      dotted(
        `${number(sum("planned_minutes"))} min`,
        some("coming", "in progress"),
        some("unknown", "with no record"),
      ),
    ),
    fact(
      "Worked",
      number(sum("worked")),
      dotted(
        `${number(sum("worked_minutes"))} min`,
        some("partly_done", "in part"),
        some("unchecked"),
      ),
    ),
    fact("Missed", number(sum("missed"))),
    fact("Heard", number(sum("heard")), dotted(some("silent"), some("failed"))),
    fact("Frames", number(sum("frames")), others > 0 && `${number(others)} from others`),
  );
}

function columns(hasStations) {
  const badges = (row) => el("span.badges", outcomeBadge(row), receptionBadge(row));
  const name = (row) => [
    el("a.name.cover", { href: `#/contacts/${row.id}` }, label(row)),
    el("small.line", dotted(hasStations && row.station, row.transmitter)),
    el("small.line.narrow", badges(row)),
  ];
  const outcome = (row) => [
    outcomeBadge(row),
    row.reason && el("small.line.clamped", sentence(row.reason)),
  ];
  return [
    ["Start", (row) => [time(row.start, "minute"), el("small.day", otherDay(row.start))], ".tight"],
    ["Satellite", name],
    ["Length", (row) => span(row.duration_s * 1000), ".number.edge"],
    ["Peak", (row) => degrees(row.max_elevation_deg), ".number.wide"],
    ["Outcome", outcome, ".wide.path"],
    ["Reception", (row) => receptionBadge(row) ?? "–", ".wide"],
  ];
}

export function contactsPage(act) {
  const [body, pages] = [el("div.page"), pager(PAGE, act)];
  const restart = () => pages.go(0);
  const days = choiceFilter(
    "days",
    [
      [1, "24 hours"],
      [7, "7 days"],
      [30, "30 days"],
      [90, "90 days"],
    ],
    7,
    restart,
  );
  const where = choiceFilter(
    "stations",
    [
      ["", "This one"],
      ["all", "All"],
    ],
    "",
    restart,
  );

  async function load() {
    const [start, end] = [iso(now() - days.value * DAY), iso(now())];
    const scope = { start, end, station: where.value ? null : station().name };
    const [report, contacts] = await Promise.all([
      getAll("report", { ...scope, by: "station" }),
      getAll("contacts", scope),
    ]);
    // The report counts a contact where it starts.
    const rows = contacts.filter((row) => row.start >= start).reverse();
    const advice = el(
      "p.muted",
      "A contact comes here from the ",
      el("a", { href: "#/plan" }, "plan"),
      " when it begins.",
    );
    return () => {
      const log = rows.length
        ? [table(columns(Boolean(where.value)), pages.rows(rows)), pages.bar(rows.length)]
        : empty("No contact in this time", advice);
      patch(body, totals(report), el("section.card.flush", log));
    };
  }

  const filters = el("div.filters", field("Last", days), field("Stations", where));
  const node = el("div.page", el("div.heading", el("h1", "Contacts"), filters), body);
  return { node, load, everyMs: 10_000 };
}
