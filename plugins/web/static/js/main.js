// The shell: it opens a page, keeps it fresh, and says so when the server is lost.

import { get, getAll } from "./api.js";
import { tokenForm } from "./dialogs.js";
import { el, empty, fill } from "./dom.js";
import { MINUTE, time, zoneName } from "./format.js";
import { listen } from "./live.js";
import { healthPage } from "./pages/health.js";
import { nowPage } from "./pages/now.js";
import { passesPage } from "./pages/passes.js";
import { planPage } from "./pages/plan.js";
import { satellitesPage } from "./pages/satellites.js";
import { missingStep } from "./pages/welcome.js";
import { now, saved, setClock, speed, state, station } from "./state.js";
import { warningsOf } from "./verdicts.js";

// A page is a function of `act`. It returns its `node`, `load()` and perhaps `tick()`.
const PAGES = {
  now: nowPage,
  passes: passesPage,
  plan: planPage,
  satellites: satellitesPage,
  health: healthPage,
};
const TICK_MS = 250;
const byName = new Intl.Collator("en", { numeric: true }).compare;

const main = document.querySelector("main");
const byId = (id) => document.getElementById(id);
let page;
let loading = null;
let again = false;
let loadedAt = 0;
let heard = {};
let stationsRevision;

function show(id, text) {
  byId(id).hidden = !text;
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

/** It stays until the next change or page, whatever is loaded meanwhile. */
function notify(text, tone = "") {
  show("notice", text);
  byId("notice").className = tone;
}

/** A network's list is large, so it is asked for only after a change. */
async function loadStations() {
  if (stationsRevision === state.session.revision) return;
  state.stations = await getAll("stations");
  stationsRevision = state.session.revision;
  const names = state.stations.map(({ name }) => name).sort(byName);
  const picker = byId("station");
  if ([...picker.options].map(({ value }) => value).join("\n") !== names.join("\n")) {
    fill(
      picker,
      names.map((name) => el("option", { value: name }, name)),
    );
  }
  picker.value = station()?.name;
  picker.hidden = !names.length;
}

async function load() {
  const opened = page;
  state.session = await get("session");
  if (!state.session.can_read) {
    const form = tokenForm(() => location.reload());
    if (!main.querySelector("form.token")) fill(main, el("div.card.lone", empty("Sign in", form)));
    return;
  }
  setClock(state.session);
  await loadStations();
  const step = missingStep(opened.name);
  try {
    if (!step) await opened.load();
  } finally {
    const node = step ?? opened.node;
    if (opened === page && main.firstChild !== node) fill(main, node);
    tick();
  }
}

/** Loads run one at a time, so that an old answer cannot overwrite a newer one. */
function refresh() {
  again = true;
  loading ??= (async () => {
    while (again) {
      again = false;
      await load().then(
        () => show("problem", ""),
        (error) => show("problem", error.message),
      );
      loadedAt = now();
    }
    loading = null;
  })();
  return loading;
}

/** For a page's controls: does the work, if any, and reloads. What came of it stays in view. */
async function act(work) {
  await work?.().then(
    (reply) => notify(warningsOf(reply), "warn"),
    (error) => notify(error.message, "bad"),
  );
  await refresh();
}

function route() {
  // A sign-in link carries the token in the fragment, which no server or log gets to see.
  const token = location.hash.match(/^#token=(.+)/)?.[1];
  if (token) {
    saved.set("token", token);
    history.replaceState(null, "", "#/now");
  }
  const wanted = location.hash.slice(2);
  const name = Object.hasOwn(PAGES, wanted) ? wanted : "now";
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.hash === `#/${name}` ? "page" : null;
    if (link.ariaCurrent) document.title = `${link.textContent} · tracker`;
  }
  page = { name, ...PAGES[name](act) };
  notify("");
  scrollTo(0, 0);
  return refresh();
}

function tick() {
  if (!state.session?.can_read || document.hidden) return;
  byId("zone").hidden = false;
  const pace = speed() === 1 ? "" : ` ×${speed()}`;
  byId("zone").textContent = `${time(Math.floor(now() / 1000) * 1000)} ${zoneName()}${pace}`;
  if (!state.connected) return;
  if (page.node.isConnected) page.tick?.();
  const period = Math.max(page.period ?? MINUTE, 2000 * speed());
  if (!loading && Math.abs(now() - loadedAt) > period) refresh();
}

function setConnected(connected) {
  state.connected = connected;
  document.body.classList.toggle("lost", !connected);
  const since = `What you see is from ${time(heard.time ?? now())}.`;
  show("lost", connected ? "" : `Connection lost. ${since} Trying again…`);
}

function onMessage(kind, data) {
  if (kind !== "tick") return;
  const changed = !state.connected || data.revision !== heard.revision;
  heard = data;
  setClock(data);
  state.rotators = data.rotators;
  setConnected(true);
  if (changed && !document.hidden) refresh();
}

byId("station").addEventListener("change", (event) => {
  saved.set("station", event.target.value);
  refresh();
});
byId("zone").addEventListener("click", () => {
  saved.set("zone", saved.get("zone") === "utc" ? "station" : "utc");
  refresh();
});
byId("theme").addEventListener("click", () => {
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  saved.set("theme", (saved.get("theme") ?? system) === "dark" ? "light" : "dark");
  document.documentElement.dataset.theme = saved.get("theme");
});
document.documentElement.dataset.theme = saved.get("theme") ?? "system";
document.addEventListener("visibilitychange", () => document.hidden || refresh());
addEventListener("hashchange", route);
setInterval(tick, TICK_MS);

await route();
heard = state.session ?? {};
if (state.session?.can_read !== false) {
  listen(onMessage, (status) => (status === 401 ? location.reload() : setConnected(false)));
}
