// Each station's timeline, with the passes not taken and why.

import { getPage } from "../api.js";
import { change } from "../dialogs.js";
import { badge, el, field, fill, pager, select, table } from "../dom.js";
import { timeline } from "../figures/timeline.js";
import { degrees, HOUR, iso, label, otherDay, span, time } from "../format.js";
import { openPass } from "../pass-dialog.js";
import { now, state, station } from "../state.js";
import { aos, keyOf, los } from "../track.js";
import { actionButtons, STANDINGS, standing, why } from "../verdicts.js";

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

function legend() {
  const key = ([kind, [text]]) => el("span", el(`i.key.${kind}`), text);
  return el("p.legend", Object.entries(STANDINGS).map(key));
}

export function planPage(act) {
  const stations = el("div.page");
  const offsets = new Map();
  let figures = [];
  const hours = select(
    [
      [6, "6 hours"],
      [12, "12 hours"],
      [24, "24 hours"],
      [72, "3 days"],
    ],
    12,
    () => act(),
  );
  const calendar = el("a.button", { title: "Subscribe to this link in your calendar" }, "Calendar");
  const replan = el(
    "button.primary",
    { type: "button", title: "Find the best plan for this time, and store it" },
    "Replan",
  );
  replan.addEventListener("click", async () => {
    if (replan.ariaBusy) return;
    [replan.ariaBusy, replan.textContent] = ["true", "Planning…"];
    const { names, plansAll } = shownStations(hours.value);
    const order = { hours: Number(hours.value), station: plansAll ? [] : names, commit: true };
    await act(() => change("POST", "plan", order));
    [replan.ariaBusy, replan.textContent] = [null, "Replan"];
  });

  const open = (verdict) => openPass(verdict, act);
  const stateBadge = (one) => badge(...STANDINGS[standing(one)]);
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
        el("small.line.narrow", stateBadge(one), " ", why(one, 1)),
      ],
    ],
    [
      "Length",
      (one) => (one.aos && one.los ? span(los(one) - aos(one)) : "over a day"),
      ".number.wide",
    ],
    ["Peak", (one) => degrees(one.max_elevation_deg), ".number.wide"],
    ["Plan", (one) => el("div.reason", stateBadge(one), el("small", why(one, 1))), ".wide.path"],
    [el("span.unseen", "Change"), (one) => actionButtons(one, act)[0], ".number"],
  ];

  function schedule(name, { rows: verdicts, total }, start, end) {
    const figure = timeline(verdicts, start, end, open);
    figures.push(figure);
    const coming = verdicts.filter((one) => los(one) > now());
    const offset = offsets.get(name) < coming.length ? offsets.get(name) : 0;
    const rows = coming.slice(offset, offset + PAGE);
    const go = (to) => {
      offsets.set(name, to);
      act();
    };
    const tally = `${verdicts.filter((one) => one.taken).length} of ${verdicts.length} passes taken`;
    const cut = total > verdicts.length && `, and ${total - verdicts.length} later ones not shown`;
    return el(
      "section.card.flush.schedule",
      el("header", el("h2", name, el("small", tally, cut)), legend()),
      figure.node,
      rows.length > 0 && [
        table(columns, rows),
        pager(offset, PAGE, rows.length, coming.length, go),
      ],
    );
  }

  async function load() {
    calendar.href = state.session.calendar;
    const start = Math.floor(now() / (HOUR / 2) - 0.2) * (HOUR / 2);
    const end = start + hours.value * HOUR;
    const shown = shownStations(hours.value);
    const window = { start: iso(start), end: iso(end), limit: 3000 };
    const found = await Promise.all(
      shown.names.map((name) => getPage("verdicts", { ...window, station: name })),
    );
    figures = [];
    const schedules = shown.names.map((name, k) => schedule(name, found[k], start, end));
    fill(stations, leftOut(shown), schedules);
  }

  function tick() {
    for (const figure of figures) figure.mark(now());
  }

  const tools = el("div.filters", field("Window", hours), calendar, replan);
  return { node: el("div.page", el("div.heading", el("h1", "Plan"), tools), stations), load, tick };
}
