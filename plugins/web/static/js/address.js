// The URL's fragment holds the page, its filters and the open pass, so that all survive a reload.

import { el, select } from "./dom.js";

/** Reads a fragment like #/contacts/12?days=7. */
export function address(url = location.href) {
  const [, path, query] = new URL(url).hash.match(/^#?\/?([^?]*)\??(.*)/);
  const [name, id] = path.split("/");
  return { path, name, id, query: new URLSearchParams(query) };
}

/** The fragment with one value changed. An empty value is left out. */
export function withValue(name, value, url = location.href) {
  const { path, query } = address(url);
  if (value) query.set(name, value);
  else query.delete(name);
  return `#/${path}${query.size ? `?${query}` : ""}`;
}

export function remember(name, value) {
  history.replaceState(history.state, "", withValue(name, value));
}

function filter(name, control, onChange) {
  const usual = control.value;
  control.value = address().query.get(name) ?? usual;
  if (control.selectedIndex < 0) control.value = usual;
  control.addEventListener("input", () => {
    remember(name, control.value === usual ? "" : control.value);
    onChange();
  });
  return control;
}

/** `choices` are [value, text]. */
export function choiceFilter(name, choices, usual, onChange) {
  return filter(name, select(choices, usual), onChange);
}

export function inputFilter(name, attributes, onChange) {
  return filter(name, el("input", attributes), onChange);
}
