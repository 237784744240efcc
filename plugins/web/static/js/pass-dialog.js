// One pass in full: its sky track, its curves, and its place in the plan, which it follows.

import { address, remember, withValue } from "./address.js";
import { get } from "./api.js";
import { outcomeOf } from "./banners.js";
import { openDialog } from "./dialogs.js";
import { el, fill, patch } from "./dom.js";
import { skyPlot } from "./figures/sky.js";
import { iso, label, MINUTE, span, timeZone } from "./format.js";
import { inTurn, loadAndDraw } from "./refresh.js";
import { station } from "./state.js";
import { aos, curves, duration, loadTrack, los, passFacts, timingError } from "./track.js";
import { actionButtons, during, standingBadge, why } from "./verdicts.js";

const MAY_MOVE_MS = 20 * MINUTE;

let open = null;

/** `row` is a pass or a verdict. It gets an entry in the history, so that Back closes it. */
export function openPass(row, act) {
  if (open) return;
  const which = [row.satellite_id, during(row), row.station];
  history.pushState({ isPass: true }, "", withValue("pass", which.join(",")));
  followAddress(act, `${label(row)} over ${row.station}`);
}

/** Opens or closes the dialog, as the address says. */
export function followAddress(act, title = "A pass") {
  const key = address().query.get("pass") ?? "";
  if (key === open?.key) return;
  closePass();
  const [, id, at, name] = key.match(/^(\d+),([^,]+),(.+)/) ?? [];
  if (!Date.parse(at)) return;
  open = { key, ...passDialog(title, { sat: `id:${id}`, station: name }, Date.parse(at), act) };
}

/** Closes the dialog, and leaves the address as it is. */
export function closePass() {
  open?.dialog.close();
  open = null;
}

export function refreshPass() {
  return open?.refresh();
}

/** When the user closes it, the address follows. */
function onClose({ target }) {
  if (target !== open?.dialog) return;
  open = null;
  if (history.state?.isPass) history.back();
  else remember("pass", "");
}

function footnote(pass) {
  const age = span(Date.parse(pass.tca) - Date.parse(pass.element_epoch));
  const error = timingError(pass);
  return [
    `Lasts ${duration(pass)}. Predicted by ${pass.propagator}, ${age} from the orbit's epoch.`,
    error && ` Nine times in ten, such a pass rises and sets within ${error}.`,
  ];
}

function passDialog(title, whose, atMs, act) {
  const loading = el("p.muted", "Loading…");
  const [facts, plan] = [el("div", loading), el("div.verdict")];
  const [failure, remark] = [el("p.error", { role: "alert" }), el("p.remark", { role: "status" })];
  const figures = el("div.page");
  const dialog = openDialog(title, failure, facts, plan, remark, figures);
  dialog.addEventListener("close", onClose);
  let remarkedOn = null; // A remark goes when someone else changes the verdict that it was about.

  /** New elements may have moved the pass off the time by which it was opened. */
  async function nearest(path, more) {
    const window = { start: iso(atMs - MAY_MOVE_MS), end: iso(atMs + MAY_MOVE_MS) };
    const away = (one) => Math.max(0, aos(one) - atMs, atMs - los(one));
    const rows = await get(path, { ...whose, ...window, ...more });
    return rows.toSorted((a, b) => away(a) - away(b))[0];
  }

  async function run(work) {
    remarkedOn = null;
    const [text, tone] = await outcomeOf(work);
    [remark.textContent, remark.className] = [text, `remark ${tone}`];
    if (tone === "bad") remarkedOn = plan.textContent;
    await act();
    remarkedOn ??= plan.textContent;
  }

  async function loadVerdict() {
    const verdict = await nearest("verdicts", { timezone: timeZone() });
    return () => {
      if (!verdict) return patch(plan, el("p", "The elements no longer give this pass."));
      patch(dialog.querySelector("h1"), `${label(verdict)} over ${verdict.station}`);
      const buttons = actionButtons(verdict, ["book", "cancel", "release"], run);
      patch(plan, standingBadge(verdict), el("p", why(verdict, 4)), buttons);
      if (remarkedOn && remarkedOn !== plan.textContent) patch(remark);
    };
  }

  async function loadFigures() {
    const pass = await nearest("passes");
    const track = pass && (await loadTrack(pass));
    return () => {
      fill(facts, pass && passFacts(pass, true));
      if (!pass) return fill(figures);
      const sky = skyPlot(station(pass.station), track.samples);
      const lines = el("div.curves", ...curves(track).map((one) => one.node));
      fill(figures, el("div.detail", sky.node, lines), el("small", footnote(pass)));
    };
  }

  const refresh = inTurn(() =>
    Promise.all([loadVerdict, loadFigures].map(loadAndDraw)).then(
      () => patch(failure),
      (error) => {
        loading.remove();
        patch(failure, error.message);
      },
    ),
  );
  refresh();
  return { dialog, refresh };
}
