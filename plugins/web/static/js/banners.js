// The three messages that belong to no page: a lost server, a failed load, and what a change did.

import { sentence } from "./format.js";

const notice = document.getElementById("notice");
notice.querySelector("button").onclick = () => notify("");

export function showBanner(id, text) {
  const banner = document.getElementById(id);
  banner.hidden = !text;
  if (banner.textContent !== text) banner.textContent = text;
}

/** It floats over the page, so that it moves nothing from under a finger. */
export function notify(text, tone = "warn") {
  notice.hidden = !text;
  notice.className = tone;
  notice.querySelector("p").textContent = text;
}

/** What came of a change, as a text and a tone. It is empty if all went without a word. */
export function outcomeOf(work) {
  return work().then(
    (reply) => [reply?.warnings.map(sentence).join(" ") ?? "", "warn"],
    (error) => [error.message, "bad"],
  );
}
