// Search, track and set priorities.

import { change } from "../dialogs.js";
import { badge, el, field, select } from "../dom.js";
import { DAY, label, span } from "../format.js";
import { listing } from "../listing.js";
import { now, state } from "../state.js";

export function elementAge({ epoch }) {
  if (!epoch) return badge("No orbit", "bad");
  const age = now() - Date.parse(epoch);
  if (age < 0) return `${span(age)} ahead`;
  return age > state.session.stale_days * DAY ? badge(`${span(age)}, stale`, "warn") : span(age);
}

export function satellitesPage(act) {
  const list = listing(act, "No satellite matches", "Only stored ones are searched.");
  const shown = select(
    [
      ["", "All"],
      ["true", "Tracked"],
    ],
    "",
    list.restart,
  );

  const set = (row, values) =>
    act(() => change("PATCH", `satellites/id:${row.satellite_id}`, values));
  const tracked = (row) =>
    el("input", {
      type: "checkbox",
      checked: row.tracked,
      "aria-label": `Track ${label(row)}`,
      "data-key": `track ${row.satellite_id}`,
      onchange: ({ target }) => set(row, { tracked: target.checked }),
    });
  const priority = (row) =>
    el("input", {
      type: "number",
      value: row.priority,
      min: 0,
      max: 1e6,
      step: "any",
      required: true,
      "aria-label": `Priority of ${label(row)}`,
      "data-key": `priority ${row.satellite_id}`,
      onchange: ({ target }) =>
        target.reportValidity() && set(row, { priority: target.valueAsNumber }),
    });
  const columns = [
    ["Track", tracked, ".check"],
    ["Satellite", (row) => el("strong", label(row))],
    ["Number", (row) => row.norad_id ?? "–", ".wide"],
    ["COSPAR id", (row) => row.cospar_id ?? "–", ".wide"],
    [[el("span.wide", "Element age"), el("span.narrow", "Age")], elementAge, ".number"],
    ["Priority", priority, ".number"],
  ];

  async function load() {
    const page = await list.fetch("satellites", { tracked: shown.value });
    // To redraw would lose a priority that is being typed.
    if (!list.node.querySelector("[type=number]:focus")) list.show(columns, page);
  }

  const filters = el("div.filters", field("Search", list.search), field("Show", shown));
  return {
    node: el("div.page", el("div.heading", el("h1", "Satellites"), filters), list.node),
    load,
  };
}
