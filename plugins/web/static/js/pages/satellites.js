// Search, track and set priorities.

import { choiceFilter } from "../address.js";
import { get } from "../api.js";
import { badge, el, field } from "../dom.js";
import { label, span } from "../format.js";
import { listing } from "../listing.js";
import { change } from "../session.js";
import { now } from "../state.js";

/** `stale` is the server's list of the satellites whose elements are so. */
export function elementAge({ epoch, satellite_id: id }, stale) {
  if (!epoch) return badge("No orbit", "bad");
  const age = now() - Date.parse(epoch);
  const text = age < 0 ? `${span(age)} ahead` : span(age);
  return stale.some((one) => one.satellite_id === id) ? badge(`${text}, stale`, "warn") : text;
}

export function satelliteLink(row) {
  return el("a.name", { href: `#/satellites/${row.satellite_id}` }, label(row));
}

/** A field's `onchange`. What is not saved goes back at once, since the reload may fail too. */
export function saving(act, row, name) {
  return ({ target }) => {
    const key = target.type === "checkbox" ? "checked" : "valueAsNumber";
    return act(async () => {
      try {
        if (!target.checkValidity()) throw new Error(target.validationMessage);
        return await change("PATCH", `satellites/id:${row.satellite_id}`, { [name]: target[key] });
      } catch (error) {
        target[key] = row[name];
        throw error;
      }
    });
  };
}

export function satellitesPage(act) {
  const list = listing(act, "No satellite matches", "Only stored ones are searched.");
  const shown = choiceFilter(
    "tracked",
    [
      ["", "All"],
      ["true", "Tracked"],
    ],
    "",
    list.restart,
  );
  let drawn = {};

  const tracked = (row) =>
    el("input", {
      type: "checkbox",
      checked: row.tracked,
      "aria-label": `Track ${label(row)}`,
      "data-key": `track ${row.satellite_id}`,
      onchange: saving(act, row, "tracked"),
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
      onchange: saving(act, row, "priority"),
    });
  const columns = (stale) => [
    ["Track", tracked, ".check"],
    ["Satellite", satelliteLink],
    ["Number", (row) => row.norad_id ?? "–", ".wide"],
    ["COSPAR id", (row) => row.cospar_id ?? "–", ".wide"],
    [
      [el("span.wide", "Element age"), el("span.narrow", "Age")],
      (row) => elementAge(row, stale),
      ".number",
    ],
    ["Priority", priority, ".number"],
  ];

  /** A row that is no longer tracked stays until the view changes, or the others would move up. */
  async function withUntracked(rows, view) {
    if (!shown.value || drawn.view !== view) return rows;
    const all = [...rows];
    for (const [k, { satellite_id: id }] of drawn.rows.entries()) {
      if (rows.some((row) => row.satellite_id === id)) continue;
      const row = await get(`satellites/id:${id}`).catch(() => null);
      if (row && !row.tracked) all.splice(k, 0, row);
    }
    return all;
  }

  async function load() {
    const view = [shown.value, list.search.value, list.pages.offset].join();
    const page = await list.fetch("satellites", { tracked: shown.value });
    const rows = await withUntracked(page.rows, view);
    const sat = page.rows.map((row) => `id:${row.satellite_id}`);
    const stale = sat.length ? await get("stale", { sat }) : [];
    return () => {
      drawn = { view, rows };
      list.show(columns(stale), { ...page, rows });
    };
  }

  const filters = el("div.filters", field("Search", list.search), field("Show", shown));
  return {
    node: el("div.page", el("div.heading", el("h1", "Satellites"), filters), list.node),
    load,
  };
}
