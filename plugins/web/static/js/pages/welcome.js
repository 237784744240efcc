// What to do next, where a page has nothing to show yet.

import { el, empty } from "../dom.js";
import { state } from "../state.js";

// With none tracked, every satellite is meant, and a whole catalogue makes no dashboard.
const MOST_UNTRACKED = 1000;

function step(done, text, ...more) {
  return el("li", { class: done && "done" }, el("strong", text), done ? " Done." : more);
}

export function missingStep(pageName) {
  const { satellites, tracked } = state.session;
  const ready = state.stations.length && satellites && (tracked || satellites <= MOST_UNTRACKED);
  if (ready || pageName === "health" || (pageName === "satellites" && satellites)) return null;
  const steps = [
    step(
      state.stations.length > 0,
      "Say where your antenna is.",
      el("pre", "tracker init --lat 52.0 --lon 4.4"),
    ),
    step(
      satellites > 0,
      "Get orbital elements.",
      el("pre", "tracker fetch"),
      el("p.muted", "Or read a file with ", el("code", "tracker ingest FILE"), "."),
    ),
    step(
      tracked > 0,
      "Choose what to track.",
      el("p.muted", "Tick yours under ", el("a", { href: "#/satellites" }, "Satellites"), "."),
    ),
  ];
  const note = el("p.muted", "This page fills in by itself as you go.");
  return el("div.card.lone", empty("Set up your station", note, el("ol.steps", steps)));
}
