// Search, track and set priorities.

import { getPage } from "../api.js";
import { change } from "../dialogs.js";
import { badge, el, empty, field, fill, pager, select, table } from "../dom.js";
import { DAY, label, span } from "../format.js";
import { now, state } from "../state.js";

const PAGE = 50;

export function elementAge({ epoch }) {
  if (!epoch) return badge("No orbit", "bad");
  const age = now() - Date.parse(epoch);
  if (age < 0) return `${span(age)} ahead`;
  return age > state.session.stale_days * DAY ? badge(`${span(age)}, stale`, "warn") : span(age);
}

export function satellitesPage(act) {
  const results = el("section.card.flush");
  let offset = 0;
  const go = (to) => {
    offset = to;
    act();
  };
  const first = () => go(0);
  const search = el("input", {
    type: "search",
    placeholder: "Name or number",
    maxlength: 200,
    oninput: first,
  });
  const shown = select(
    [
      ["", "All"],
      ["true", "Tracked"],
    ],
    "",
    first,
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
    const wanted = { search: search.value.trim(), tracked: shown.value };
    const { rows, total } = await getPage("satellites", { ...wanted, limit: PAGE, offset });
    if (results.querySelector("[type=number]:focus")) return; // It would lose what is being typed.
    if (rows.length)
      fill(results, table(columns, rows), pager(offset, PAGE, rows.length, total, go));
    else if (offset) first();
    else
      fill(results, empty("No satellite matches", el("p.muted", "Only stored ones are searched.")));
  }

  const filters = el("div.filters", field("Search", search), field("Show", shown));
  return {
    node: el("div.page", el("div.heading", el("h1", "Satellites"), filters), results),
    load,
  };
}
