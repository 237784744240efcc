// When to load, and when it is safe to draw what was loaded.

import { changes } from "./session.js";

const LONGEST_PRESS_MS = 2000;

/** Returns a function that runs `work` once more. No two runs overlap, so the last answer wins. */
export function inTurn(work) {
  let [running, again] = [null, false];
  return () => {
    again = true;
    running ??= (async () => {
      try {
        while (again) {
          again = false;
          await work();
        }
      } finally {
        running = null;
      }
    })();
    return running;
  };
}

let pressedAt = -Infinity;
addEventListener("pointerdown", () => {
  pressedAt = performance.now();
});
for (const kind of ["pointerup", "pointercancel"]) {
  // The click comes just after this, and must still find its button.
  addEventListener(kind, () => {
    pressedAt = performance.now() - LONGEST_PRESS_MS + 50;
  });
}

/**
 * Runs `load`, and then the drawing function that it returns, once no finger is down. What was
 * loaded before a change of the user's is out of date and is not drawn: the change loads again.
 */
export async function loadAndDraw(load) {
  const [begun, wasPending] = [changes.begun, changes.pending];
  const draw = await load();
  while (performance.now() - pressedAt < LONGEST_PRESS_MS) {
    await new Promise((resolve) => setTimeout(resolve, 25));
  }
  if (!wasPending && begun === changes.begun) draw();
}
