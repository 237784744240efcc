// Each station's timeline, with the passes not taken and why.

import { choiceFilter } from "../address.js";
import { getAll, getPage } from "../api.js";
import { openCalendar } from "../calendar.js";
import { card, el, field, fill, pager, table, whileBusy } from "../dom.js";
import { timeline } from "../figures/timeline.js";
import {
  counted,
  dayAndTime,
  degrees,
  HOUR,
  iso,
  label,
  number,
  otherDay,
  span,
  time,
  timeZone,
} from "../format.js";
import { openPass } from "../pass-dialog.js";
import { change } from "../session.js";
import { now, state, station } from "../state.js";
import { aos, keyOf, los } from "../track.js";
import { actionButtons, STANDINGS, standingBadge, why } from "../verdicts.js";

const PAGE = 10;
const MOST_STATIONS = 12;
// In satellites times stations times days: what loads in a few seconds, and the server's limit.
const MOST_SHOWN = 1000;
const MOST_PLANNED = 10_000;

/** The chosen station comes first, so that any of a large network can be seen. */
function shownStations(hours) {
  const each = (state.session.tracked || state.session.satellites) * Math.max(hours / 24, 0.5);
  const most = Math.max(1, Math.min(MOST_STATIONS, Math.floor(MOST_SHOWN / each)));
  const names = [...new Set([station(), ...state.stations])].slice(0, most).map(({ name }) => name);
  return { names, plansAll: each * state.stations.length <= MOST_PLANNED };
}

function leftOut({ names, plansAll }) {
  const total = state.stations.length;
  const count = `${names.length} of ${total.toLocaleString("en")} stations`;
  const replan = plansAll ? "" : " Replan plans only those shown; tracker plan can plan more.";
  return names.length < total && el("p.muted", `Showing ${count}, from the chosen one.${replan}`);
}

function legend(hasOutages) {
  const key = ([kind, [text]]) => el("span", el(`i.key.${kind}`), text);
  return el(
    "p.legend",
    Object.entries(STANDINGS).map(key),
    hasOutages && key(["outage", ["Outage"]]),
  );
}

function shortfall(row) {
  const { rule, start, got, wanted, short_by: shortBy } = row;
  if (rule === "max_gap_s") {
    const over = `${span(shortBy * 1000)} too long`;
    return `${label(row)} has a gap of ${span(got * 1000)} from ${dayAndTime(start)}: ${over}.`;
  }
  const amounts =
    rule === "min_data_per_day_mb"
      ? `${number(got, 1)} of its ${wanted} MB`
      : `${got} of its ${counted(wanted, rule === "min_uplinks_per_day" ? "uplink" : "contact")}`;
  const partly = row.inside_window ? "" : ", but the window covers only a part of that day";
  return `${label(row)} has ${amounts} on the UTC day ${start.slice(0, 10)}${partly}.`;
}

function replanned({ changes, shortfalls }) {
  const counts = Object.entries(changes).filter(([, count]) => count > 0);
  const changed = counts.map(([what, count]) => `${counted(count, "contact")} ${what}`).join(", ");
  return card(
    `Replanned at ${time(now())}: ${changed || "nothing changed"}`,
    shortfalls.length
      ? el("ul.shortfalls", ...shortfalls.map((row) => el("li", shortfall(row))))
      : el("p.muted", "Every minimum is met."),
  );
}

export function planPage(act) {
  const [result, stations] = [el("div.contents", { "aria-live": "polite" }), el("div.page")];
  const pagers = new Map();
  let figures = [];
  const hours = choiceFilter(
    "hours",
    [
      [6, "6 hours"],
      [12, "12 hours"],
      [24, "24 hours"],
      [72, "3 days"],
    ],
    12,
    () => act(),
  );
  const calendar = el("button", { type: "button", onclick: openCalendar }, "Calendar");
  const replan = el(
    "button.primary",
    { type: "button", title: "Find the best plan for this time, and store it" },
    "Replan",
  );
  async function commitPlan() {
    const { names, plansAll } = shownStations(hours.value);
    const order = { hours: Number(hours.value), station: plansAll ? [] : names, commit: true };
    fill(result);
    const reply = await change("POST", "plan", order);
    fill(result, reply && replanned(reply.answer));
    return reply;
  }
  replan.onclick = () =>
    whileBusy(replan, async () => {
      replan.textContent = "Planning…";
      await act(commitPlan);
      replan.textContent = "Replan";
    });

  const open = (verdict) => openPass(verdict, act);
  const columns = [
    ["Rises", (one) => [time(one.aos, "minute"), el("small.day", otherDay(one.aos))], ".tight"],
    [
      "Satellite",
      (one) => [
        el(
          "button.link.cover",
          { type: "button", "data-key": keyOf(one), onclick: () => open(one) },
          label(one),
        ),
        el("small.line.narrow", standingBadge(one), " ", why(one, 1)),
      ],
    ],
    [
      "Length",
      (one) => (one.aos && one.los ? span(los(one) - aos(one)) : "over a day"),
      ".number.wide",
    ],
    ["Peak", (one) => degrees(one.max_elevation_deg), ".number.wide"],
    ["Plan", (one) => el("div.reason", standingBadge(one), el("small", why(one, 1))), ".wide.path"],
    [el("span.unseen", "Change"), (one) => actionButtons(one, ["book", "cancel"], act), ".number"],
  ];

  function schedule(name, { rows: verdicts, total }, outages, start, end) {
    const isShown = (one) => Date.parse(one.start) < end && Date.parse(one.end) > start;
    const own = outages.filter((one) => one.station === name && isShown(one));
    const figure = timeline(verdicts, own, start, end, open);
    figures.push(figure);
    const coming = verdicts.filter((one) => los(one) > now());
    const pages = pagers.get(name) ?? pagers.set(name, pager(PAGE, act)).get(name);
    const tally = `${verdicts.filter((one) => one.taken).length} of ${verdicts.length} passes taken`;
    const cut = total > verdicts.length && `, and ${total - verdicts.length} later ones not shown`;
    return el(
      "section.card.flush.schedule",
      el("header", el("h2", name, el("small", tally, cut)), legend(own.length > 0)),
      figure.node,
      coming.length > 0 && [table(columns, pages.rows(coming)), pages.bar(coming.length)],
    );
  }

  async function load() {
    const start = Math.floor(now() / (HOUR / 2) - 0.2) * (HOUR / 2);
    const end = start + hours.value * HOUR;
    const shown = shownStations(hours.value);
    const window = { start: iso(start), end: iso(end), limit: 3000, timezone: timeZone() };
    const [outages, ...found] = await Promise.all([
      getAll("outages"),
      ...shown.names.map((name) => getPage("verdicts", { ...window, station: name })),
    ]);
    return () => {
      figures = [];
      const schedules = shown.names.map((name, k) => schedule(name, found[k], outages, start, end));
      fill(stations, leftOut(shown), schedules);
    };
  }

  function tick() {
    for (const figure of figures) figure.mark(now());
  }

  const tools = el("div.filters", field("Window", hours), calendar, replan);
  return {
    node: el("div.page", el("div.heading", el("h1", "Plan"), tools), result, stations),
    load,
    tick,
  };
}
