// The controls around every page: the links, the station, the clock, the theme and signing in.

import { getAll } from "./api.js";
import { el, patch } from "./dom.js";
import { bare, zoneName } from "./format.js";
import { askForToken, signOut } from "./session.js";
import { choose, now, saved, speed, state, station } from "./state.js";

const byId = (id) => document.getElementById(id);
const byName = new Intl.Collator("en", { numeric: true }).compare;
let stationsRevision;

/** `reopen` makes the page anew, so that nothing of another station or zone stays on it. */
export function setUpBar(reopen) {
  byId("station").onchange = ({ target }) => {
    choose("station", target.value);
    reopen();
  };
  byId("zone").onclick = () => {
    choose("zone", state.zone === "utc" ? "station" : "utc");
    reopen();
  };
  byId("theme").onclick = () => {
    const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
    saved.set("theme", (saved.get("theme") ?? system) === "dark" ? "light" : "dark");
    document.documentElement.dataset.theme = saved.get("theme");
  };
  byId("account").onclick = () =>
    state.session.can_change ? signOut() : askForToken("Sign in").then(reopen);
  document.documentElement.dataset.theme = saved.get("theme") ?? "system";
}

export function markPage(name) {
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.hash === `#/${name}` ? "page" : null;
    if (link.ariaCurrent) document.title = `${link.textContent} · tracker`;
  }
}

/** A network's list of stations is large, so it is asked for only after a change. */
export async function loadBar() {
  const { can_read: canRead, can_change: canChange, revision } = state.session;
  byId("account").hidden = byId("zone").hidden = !canRead;
  byId("account").textContent = canChange ? "Sign out" : "Sign in to make changes";
  if (stationsRevision === revision) return;
  state.stations = canRead ? await getAll("stations") : [];
  stationsRevision = revision;
  const names = state.stations.map(({ name }) => name).sort(byName);
  patch(byId("station"), ...names.map((name) => el("option", { value: name }, name)));
  byId("station").value = station()?.name;
  byId("station").hidden = !names.length;
}

export function showClock() {
  const pace = speed() === 1 ? "" : ` ×${speed()}`;
  patch(byId("zone"), `${bare(Math.floor(now() / 1000) * 1000)} ${zoneName()}${pace}`);
}
