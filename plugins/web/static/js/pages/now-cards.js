// The cards of the Now page that count down: the followed pass, and those that come.

import { badge, card, el, fact, fill, patch } from "../dom.js";
import {
  countdown,
  degrees,
  dotted,
  fromTo,
  label,
  megahertz,
  number,
  relative,
  time,
} from "../format.js";
import * as tracks from "../track.js";
import { contactBadge, isCut } from "../verdicts.js";

const { aos, los, keyOf, contactOf } = tracks;

export const LISTED = 6;

function liveFacts(at, rotator) {
  const shift = at && `${number(at.doppler_hz / 1000, 2, "exceptZero")} kHz`;
  const pointing = (key) => rotator?.[key] != null && `rotator ${degrees(rotator[key], 1)}`;
  return [
    fact("Azimuth", degrees(at && (at.azimuth_deg + 360) % 360, 1), pointing("azimuth_deg")),
    fact("Elevation", degrees(at?.elevation_deg, 1), pointing("elevation_deg")),
    fact("Doppler", shift ?? "–"),
  ];
}

/** The transmitter, with what the radio reads, or else with where a radio should be. */
function tuning(at, { transmitter, frequency }, radio) {
  if (!transmitter)
    return `It has no downlink for this station, so Doppler is ${tracks.atFrequency({ frequency })}.`;
  const due = at ? `tune to ${megahertz(frequency + at.doppler_hz)}` : megahertz(frequency);
  return [
    el("strong", transmitter),
    " · ",
    radio ? `radio reads ${megahertz(radio.downlink_hz)}` : due,
  ];
}

export function legend({ mask, horizon_deg: horizonDeg }, rotator) {
  const key = (name, text) => el("span", el(`i.key.${name}`), text);
  return [
    key("sat", "Satellite"),
    (mask || horizonDeg > 0) && key("masked", mask ? "Mask" : "Horizon"),
    rotator && key("aim", "Rotator"),
  ];
}

export function comingUp(passes, contacts, featured, pick) {
  const listed = passes.slice(0, LISTED).sort((a, b) => aos(a) - aos(b) || 0);
  const rows = listed.map((pass) => {
    const when = el("span.when");
    const rise = pass.aos && time(pass.aos, "minute");
    const about = dotted(rise, degrees(pass.max_elevation_deg), tracks.duration(pass));
    const button = el(
      "button.row",
      {
        type: "button",
        "aria-pressed": String(pass === featured),
        "data-key": keyOf(pass),
        onclick: () => pick(pass),
      },
      el("strong", label(pass)),
      when,
      el("small", about),
      contactBadge(contactOf(pass, contacts)),
    );
    return { pass, when, button };
  });
  return {
    node: card("Coming up", el("div.rows", ...rows.map(({ button }) => button))),
    update(ms) {
      for (const { pass, when } of rows) {
        when.textContent = aos(pass) <= ms ? "up now" : relative(pass.aos);
      }
    },
  };
}

export function hero(pass, contact, track) {
  const [phase, clock, until] = [el("span.badges"), el("span.countdown"), el("span.muted")];
  const [progress, live] = [el("progress", { "aria-label": "Through the pass" }), el("dl.facts")];
  const [link, error] = [el("p.tuning"), tracks.timingError(pass)];
  const about = dotted(pass.norad_id, `lasts ${tracks.duration(pass)}`, error && `times ${error}`);
  const part =
    contact &&
    contact.state !== "cancelled" &&
    isCut(contact) &&
    fromTo(contact.start, contact.end);
  const name = el("a", { href: `#/satellites/${pass.satellite_id}` }, label(pass));
  return {
    node: el(
      "section.card.hero",
      el("div.badges", phase, contactBadge(contact), part && el("small", part)),
      el("div", el("h1", name), el("p.muted", about)),
      el("div", el("p.timer", { role: "timer" }, clock, until), progress),
      tracks.passFacts(pass),
      live,
      link,
    ),
    update(ms, at, rotator, radio) {
      const up = aos(pass) <= ms;
      const target = up ? los(pass) : aos(pass);
      fill(phase, up ? badge("In view", "good") : badge("Next pass"));
      clock.textContent = target === Infinity ? "Stays up" : countdown(target - ms);
      until.textContent = target === Infinity ? "" : `until it ${up ? "sets" : "rises"}`;
      progress.value = (up && (ms - aos(pass)) / (los(pass) - aos(pass))) || 0;
      live.hidden = !at && !rotator;
      patch(live, liveFacts(at, rotator));
      patch(link, tuning(at, track, radio));
    },
  };
}
