// Every node is built here, from text nodes, so a name can never become markup.

function build(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (name === "style") Object.assign(node.style, value);
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...present(children));
  return node;
}

function present(children) {
  return children.flat(Infinity).filter((child) => child != null && child !== false);
}

function maker(create) {
  return (selector, ...rest) => {
    const [tag, ...classes] = selector.split(".");
    const attributes = rest[0]?.constructor === Object ? rest.shift() : {};
    const node = build(create(tag), attributes, rest);
    if (classes.length) node.classList.add(...classes);
    return node;
  };
}

/** `el("p.muted", {title: "optional attributes"}, ...children)` */
export const el = maker((tag) => document.createElement(tag));
export const svg = maker((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));

/** Replaces the children. Focus passes to the one with the same data-key. */
export function fill(node, ...children) {
  const old = node.contains(document.activeElement) ? document.activeElement : null;
  const scrolled = [...node.querySelectorAll(".scroll")].map((one) => one.scrollLeft);
  node.replaceChildren(...present(children));
  for (const [k, one] of node.querySelectorAll(".scroll").entries()) one.scrollLeft = scrolled[k];
  const key = old?.dataset.key;
  const heir = key && node.querySelector(`[data-key="${CSS.escape(key)}"]`);
  if (heir) heir.focus({ preventScroll: true });
}

export function card(title, ...children) {
  return el("section.card", el("h2", title), children);
}

export function fact(label, value, detail) {
  return el("div", el("dt", label), el("dd", value, detail && el("small", detail)));
}

export function field(label, control) {
  return el("label.field", el("span", label), control);
}

export function select(choices, chosen, onchange) {
  const options = choices.map(([value, text]) =>
    el("option", { value, selected: value === chosen }, text),
  );
  return el("select", { onchange }, options);
}

export function badge(text, tone = "quiet") {
  return el(`span.badge.${tone}`, text);
}

/** `columns` are [heading, cell(row), classes], where classes are like ".number.wide". */
export function table(columns, rows) {
  const head = columns.map(([text, , classes = ""]) => el(`th${classes}`, { scope: "col" }, text));
  const line = (row) =>
    el("tr", ...columns.map(([, cell, classes = ""]) => el(`td${classes}`, cell(row))));
  return el("table", el("thead", el("tr", head)), el("tbody", rows.map(line)));
}

export function empty(title, ...children) {
  return el("div.empty", el("h2", title), children);
}

/** Previous and next, for a list of which `shown` rows from `offset` are on the page. */
export function pager(offset, size, shown, total, go) {
  const step = (text, to, disabled) =>
    el("button", { type: "button", disabled, "data-key": text, onclick: () => go(to) }, text);
  const count = (number) => number.toLocaleString("en");
  return el(
    "div.pager",
    el("span.muted", `${count(offset + 1)}–${count(offset + shown)} of ${count(total)}`),
    total > size && [
      step("Previous", Math.max(0, offset - size), offset === 0),
      step("Next", offset + size, offset + size >= total),
    ],
  );
}
