// A table that is searched and paged on the server.

import { getPage } from "./api.js";
import { el, empty, fill, pager, table } from "./dom.js";

const PAGE = 50;

/** `restart` is for the filters: it goes back to the first page and reloads. */
export function listing(act, ifNone, advice) {
  const node = el("section.card.flush");
  let offset = 0;
  const go = (to) => {
    offset = to;
    act();
  };
  const restart = () => go(0);
  const search = el("input", {
    type: "search",
    placeholder: "Name or number",
    maxlength: 200,
    oninput: restart,
  });

  const fetch = (path, filters) =>
    getPage(path, { ...filters, search: search.value.trim(), limit: PAGE, offset });

  function show(columns, { rows, total }) {
    if (rows.length) fill(node, table(columns, rows), pager(offset, PAGE, rows.length, total, go));
    else if (offset) restart();
    else fill(node, empty(ifNone, el("p.muted", advice)));
  }

  return { node, search, restart, fetch, show };
}
