// Every node is built here, from text nodes, so a name can never become markup.

function build(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node[name] = value;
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

/** Makes the children look like these, but keeps the nodes that a user may be touching. */
export function patch(node, ...children) {
  const [olds, wanted] = [[...node.childNodes], present(children)];
  for (const [k, child] of wanted.entries()) {
    const [old, fresh] = [olds[k], child instanceof Node ? child : new Text(child)];
    if (!old) node.append(fresh);
    else if (old.nodeName !== fresh.nodeName || old.dataset?.key !== fresh.dataset?.key) {
      old.replaceWith(fresh);
    } else if (old instanceof Element) patchElement(old, fresh);
    else if (old.data !== fresh.data) old.data = fresh.data;
  }
  for (const old of olds.slice(wanted.length)) old.remove();
}

function patchElement(old, fresh) {
  for (const name of new Set([...old.getAttributeNames(), ...fresh.getAttributeNames()])) {
    const value = fresh.getAttribute(name);
    if (value === old.getAttribute(name)) continue;
    // The content security policy lets a script set a style only as a property.
    if (name === "style") old.style.cssText = fresh.style.cssText;
    else if (value === null) old.removeAttribute(name);
    else old.setAttribute(name, value);
  }
  for (const name of ["onclick", "onchange"]) old[name] = fresh[name];
  if (old instanceof HTMLInputElement && !beingTyped.has(old)) {
    old.checked = fresh.checked;
    if (old.value !== fresh.value) old.value = fresh.value;
  }
  patch(old, ...fresh.childNodes);
}

const beingTyped = new WeakSet();
addEventListener("input", ({ target }) => beingTyped.add(target), true);
for (const kind of ["change", "blur"]) {
  addEventListener(kind, ({ target }) => beingTyped.delete(target), true);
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

export function select(choices, chosen) {
  const options = choices.map(([value, text]) =>
    el("option", { value, selected: value === chosen }, text),
  );
  return el("select", options);
}

/** Runs `work` with the button marked busy. While it is, another call does nothing. */
export async function whileBusy(button, work) {
  if (button.ariaBusy) return;
  button.ariaBusy = "true";
  await work();
  button.ariaBusy = null;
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

/** A card that holds a table, or says `ifNone`. */
export function tableCard(title, columns, rows, ifNone, ...more) {
  const body = rows.length ? table(columns, rows) : el("p.muted", ifNone);
  return el("section.card.flush", el("h2", title), body, more);
}

export function empty(title, ...children) {
  return el("div.empty", el("h2", title), children);
}

/** Pages a list. `reload` is called after a step, and `rows` picks the page from a whole list. */
export function pager(size, reload) {
  const count = (number) => number.toLocaleString("en");
  const pages = {
    offset: 0,
    rows(all) {
      if (pages.offset >= all.length) pages.offset = 0;
      return all.slice(pages.offset, pages.offset + size);
    },
    go(offset) {
      pages.offset = offset;
      reload();
    },
    bar(total) {
      const { offset, go } = pages;
      const step = (text, to, disabled) =>
        el("button", { type: "button", disabled, "data-key": text, onclick: () => go(to) }, text);
      const last = Math.min(offset + size, total);
      if (total <= size) return null;
      return el(
        "div.pager",
        el("span.muted", `${count(offset + 1)}–${count(last)} of ${count(total)}`),
        step("Previous", Math.max(0, offset - size), offset === 0),
        step("Next", last, last === total),
      );
    },
  };
  return pages;
}
