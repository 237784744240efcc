// One pass in full: its sky track, its curves, and its place in the plan.

import { get } from "./api.js";
import { openDialog } from "./dialogs.js";
import { badge, el, fill } from "./dom.js";
import { skyPlot } from "./figures/sky.js";
import { label, span } from "./format.js";
import { station } from "./state.js";
import { curves, duration, loadTrack, passFacts, timingError } from "./track.js";
import { actionButtons, during, STANDINGS, standing, warningsOf, why } from "./verdicts.js";

function footnote(pass) {
  const age = span(Date.parse(pass.tca) - Date.parse(pass.element_epoch));
  const error = timingError(pass);
  return [
    `Lasts ${duration(pass)}. Predicted by ${pass.propagator}, ${age} from the orbit's epoch.`,
    error && ` Nine times in ten, such a pass rises and sets within ${error}.`,
  ];
}

/** `row` is a pass or a verdict. `act` reloads the page behind. */
export async function openPass(row, act) {
  const [body, plan] = [el("div.page", el("p.muted", "Loading…")), el("div.verdict")];
  const failure = el("p.error", { role: "alert", hidden: true });
  const remark = el("p.remark", { role: "status" });
  openDialog(`${label(row)} over ${row.station}`, failure, remark, body);
  const start = during(row);
  const which = { sat: `id:${row.satellite_id}`, station: row.station, start, hours: 0.001 };

  async function attempt(work) {
    failure.hidden = true;
    await work().catch((error) => {
      failure.textContent = error.message;
      failure.hidden = false;
    });
  }

  async function showVerdict() {
    const [verdict] = await get("verdicts", which);
    if (!verdict) throw new Error("New elements have moved this pass. Open it again.");
    const run = (work) =>
      attempt(async () => {
        remark.textContent = warningsOf(await work());
        await showVerdict();
        await act();
      });
    const state = badge(...STANDINGS[standing(verdict)]);
    fill(plan, state, el("p", why(verdict, 4)), actionButtons(verdict, run, " pass"));
  }

  await attempt(async () => {
    const [[pass], track] = await Promise.all([
      row.tca ? [row] : get("passes", which),
      loadTrack(row),
      showVerdict(),
    ]);
    const figures = curves(track).map((one) => one.node);
    fill(
      body,
      passFacts(pass),
      plan,
      el(
        "div.detail",
        skyPlot(station(row.station), track.samples).node,
        el("div.curves", ...figures),
      ),
      el("small", footnote(pass)),
    );
  });
}
