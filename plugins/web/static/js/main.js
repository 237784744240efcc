// The shell: it opens a page, keeps it fresh, and says so when the server is lost.

import { address, withValue } from "./address.js";
import { notify, outcomeOf, showBanner } from "./banners.js";
import { loadBar, markPage, setUpBar, showClock } from "./bar.js";
import { closeDialogs } from "./dialogs.js";
import { el, empty, fill } from "./dom.js";
import { MINUTE, time } from "./format.js";
import { listen } from "./live.js";
import { contactPage } from "./pages/contact.js";
import { contactsPage } from "./pages/contacts.js";
import { healthPage } from "./pages/health.js";
import { nowPage } from "./pages/now.js";
import { passesPage } from "./pages/passes.js";
import { planPage } from "./pages/plan.js";
import { satellitePage } from "./pages/satellite.js";
import { satellitesPage } from "./pages/satellites.js";
import { canShow, welcome } from "./pages/welcome.js";
import { closePass, followAddress, refreshPass } from "./pass-dialog.js";
import { inTurn, loadAndDraw } from "./refresh.js";
import { loadSession, signInByLink, tokenForm } from "./session.js";
import { now, setClock, speed, state, station } from "./state.js";

// A page is a function of `act` and of the id in its address. It returns its `node` and `load()`,
// which returns the function that draws. It may add `tick()`, and `everyMs` to be loaded often.
const PAGES = {
  now: [nowPage],
  passes: [passesPage],
  plan: [planPage],
  contacts: [contactsPage, contactPage],
  satellites: [satellitesPage, satellitePage],
  health: [healthPage],
};
const TICK_MS = 250;
const RETRY_MS = 5000;

const main = document.querySelector("main");
let page;
let heard = {};

function show(...nodes) {
  const shown = nodes.filter(Boolean);
  const isSame = shown.length === main.children.length && shown.every((one) => one.isConnected);
  if (!isSame) fill(main, shown);
}

async function load(opened) {
  await loadSession();
  await loadBar();
  if (opened !== page) return;
  if (!state.session.can_read) return show(opened.signIn);
  opened.station ??= station()?.name;
  if (opened.station !== station()?.name) return void openPage();
  const isShown = canShow(opened.name);
  try {
    if (isShown) await loadAndDraw(opened.load);
  } finally {
    if (opened === page) show(opened.welcome.draw(opened.name), isShown && opened.node);
  }
}

function openPage() {
  const { name: wanted, id } = address();
  const name = Object.hasOwn(PAGES, wanted) ? wanted : "now";
  const [list, one] = PAGES[name];
  const opened = { name, ...(one && /^\d+$/.test(id) ? one : list)(act, id), dueAt: Infinity };
  opened.welcome = welcome(act);
  opened.signIn = el("div.card.lone", empty("Sign in", tokenForm(refresh)));
  opened.refresh = inTurn(async () => {
    opened.dueAt = Infinity;
    const problem = await load(opened).then(
      () => "",
      (error) => error.message,
    );
    if (opened !== page) return;
    showBanner("problem", problem);
    // On a fast clock, a minute of the station's time goes by sooner.
    const usualMs = Math.max(2000, (opened.everyMs ?? MINUTE) / Math.max(1, speed()));
    opened.dueAt = performance.now() + (problem ? RETRY_MS : usualMs);
    tick();
  });
  page = opened;
  markPage(name);
  showBanner("problem", "");
  fill(main, el("p.loading", "Loading…"));
  return opened.refresh();
}

function refresh() {
  return Promise.all([refreshPass(), page.refresh()]);
}

/** For a page's controls: makes the change, if any, says what came of it, and reloads. */
async function act(work) {
  if (work) notify(...(await outcomeOf(work)));
  await refresh();
}

async function route(event) {
  const withoutPass = (url) => withValue("pass", "", url);
  if (!event || withoutPass(event.oldURL) !== withoutPass()) {
    closePass();
    closeDialogs();
    notify("");
    scrollTo(0, 0);
    // A sign-in link carries the token in the fragment, which no server or log gets to see.
    const token = location.hash.match(/^#token=(.+)/)?.[1];
    if (token) {
      history.replaceState(null, "", "#/now");
      await signInByLink(token);
    }
    await openPage();
  }
  if (state.session?.can_read) followAddress(act);
}

function tick() {
  if (!state.session?.can_read || document.hidden) return;
  showClock();
  if (!state.connected) return;
  if (page.node.isConnected) page.tick?.();
  if (performance.now() > page.dueAt) refresh();
}

function setConnected(connected) {
  state.connected = connected;
  document.body.classList.toggle("lost", !connected);
  const since = `What you see is from ${time(heard.time ?? now())}.`;
  showBanner("lost", connected ? "" : `Connection lost. ${since} Trying again…`);
}

function onMessage(kind, data) {
  if (kind !== "tick") return;
  const hasJumped = Math.abs(Date.parse(data.time) - now()) > 5000 * Math.max(1, data.speed);
  const isOld = !state.connected || data.revision !== heard.revision || hasJumped;
  heard = data;
  setClock(data);
  setConnected(true);
  if (isOld && !document.hidden) refresh();
}

function onBreak(status) {
  setConnected(status === 401);
  if (status === 401) refresh();
}

setUpBar(openPage);
addEventListener("hashchange", route);
await route();
heard = state.session ?? {};
document.addEventListener("visibilitychange", () => document.hidden || refresh());
setInterval(tick, TICK_MS);
listen(onMessage, onBreak);
