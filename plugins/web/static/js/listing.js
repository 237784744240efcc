// A table that is searched and paged on the server.

import { inputFilter } from "./address.js";
import { getPage } from "./api.js";
import { el, empty, pager, patch, table } from "./dom.js";

const PAGE = 50;

/** `restart` is for the filters: it goes back to the first page and reloads. */
export function listing(act, ifNone, advice) {
  const node = el("section.card.flush");
  const pages = pager(PAGE, act);
  const restart = () => pages.go(0);
  const box = { type: "search", placeholder: "Name or number", maxlength: 200 };
  const search = inputFilter("search", box, restart);

  const fetch = (path, filters) =>
    getPage(path, { ...filters, search: search.value.trim(), limit: PAGE, offset: pages.offset });

  function show(columns, { rows, total }) {
    if (rows.length) patch(node, table(columns, rows), pages.bar(total));
    else if (pages.offset) restart();
    else patch(node, empty(ifNone, el("p.muted", advice)));
  }

  return { node, search, pages, restart, fetch, show };
}
