// The current or next pass, live.

import { get } from "../api.js";
import { badge, card, el, empty, fact, fill } from "../dom.js";
import { worldMap } from "../figures/map.js";
import { skyPlot } from "../figures/sky.js";
import { countdown, degrees, HOUR, label, number, relative, time } from "../format.js";
import { now, state, station } from "../state.js";
import * as tracks from "../track.js";
import { contactBadge } from "../verdicts.js";

const { aos, los, keyOf, contactOf } = tracks;
const LISTED = 6;
const MOST_MAPPED = 24;

/** What the antenna is on; else a short pass in progress; else the next. Slow ones can wait. */
function choose(passes, contacts, ms) {
  const up = passes.filter((pass) => aos(pass) <= ms);
  const worked = (pass) => ["planned", "booked"].includes(contactOf(pass, contacts)?.state);
  const short = (pass) => los(pass) - aos(pass) < 2 * HOUR;
  return up.find(worked) ?? up.find(short) ?? passes.find((pass) => aos(pass) > ms) ?? up[0];
}

/** With many satellites, those that have long been up must not crowd out what comes. */
function byInterest(passes, featured, ms) {
  const up = passes.filter((pass) => aos(pass) <= ms).reverse();
  const coming = passes.filter((pass) => aos(pass) > ms);
  return [...new Set([featured, ...up.slice(0, 2), ...coming.slice(0, LISTED), ...up, ...coming])];
}

function liveFacts(at, track, rotator) {
  const shift = at && `${number(at.doppler_hz / 1000, 2, "exceptZero")} kHz`;
  const tuned = at && track.known && `${number((track.frequency + at.doppler_hz) / 1e6, 4)} MHz`;
  const pointing = (key) => rotator && `rotator ${degrees(rotator[key], 1)}`;
  return [
    fact("Azimuth", degrees(at && (at.azimuth_deg + 360) % 360, 1), pointing("azimuth_deg")),
    fact("Elevation", degrees(at?.elevation_deg, 1), pointing("elevation_deg")),
    fact("Doppler", shift ?? "–", tuned || tracks.atFrequency(track)),
  ];
}

function legend({ mask, horizon_deg: horizonDeg }, rotator) {
  const key = (name, text) => el("span", el(`i.key.${name}`), text);
  return [
    key("sat", "Satellite"),
    (mask || horizonDeg > 0) && key("masked", mask ? "Mask" : "Horizon"),
    rotator && key("aim", "Rotator"),
  ];
}

export function nowPage(act) {
  const node = el("div.now");
  let picked = null;
  let update = null;

  function comingUp(passes, contacts, featured) {
    const listed = passes.slice(0, LISTED).sort((a, b) => aos(a) - aos(b) || 0);
    const rows = listed.map((pass) => {
      const when = el("span.when");
      const onclick = () => {
        picked = keyOf(pass);
        act();
      };
      const rise = pass.aos && time(pass.aos, "minute");
      const about = [rise, degrees(pass.max_elevation_deg), tracks.duration(pass)];
      const button = el(
        "button.row",
        {
          type: "button",
          "aria-pressed": String(pass === featured),
          "data-key": keyOf(pass),
          onclick,
        },
        el("strong", label(pass)),
        when,
        el("small", about.filter(Boolean).join(" · ")),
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

  function hero(pass, contact, track) {
    const [phase, clock, until] = [el("span.badges"), el("span.countdown"), el("span.muted")];
    const [progress, live] = [el("progress", { "aria-label": "Through the pass" }), el("dl.facts")];
    const error = tracks.timingError(pass);
    const about = [pass.norad_id, `lasts ${tracks.duration(pass)}`, error && `times ${error}`];
    return {
      node: el(
        "section.card.hero",
        el("div.badges", phase, contactBadge(contact)),
        el("div", el("h1", label(pass)), el("p.muted", about.filter(Boolean).join(" · "))),
        el("div", el("p.timer", { role: "timer" }, clock, until), progress),
        tracks.passFacts(pass),
        live,
      ),
      update(ms, at, rotator) {
        const up = aos(pass) <= ms;
        const target = up ? los(pass) : aos(pass);
        fill(phase, up ? badge("In view", "good") : badge("Next pass"));
        clock.textContent = target === Infinity ? "Stays up" : countdown(target - ms);
        until.textContent = target === Infinity ? "" : `until it ${up ? "sets" : "rises"}`;
        progress.value = (up && (ms - aos(pass)) / (los(pass) - aos(pass))) || 0;
        live.hidden = !at && !rotator;
        fill(live, liveFacts(at, track, rotator));
      },
    };
  }

  async function load() {
    const here = station();
    const window = { station: here.name, hours: 48 };
    const [found, contacts] = await Promise.all([
      get("passes", { ...window, limit: 300 }),
      get("contacts", { ...window, cancelled: true }),
    ]);
    const loadedAt = now();
    const passes = found.filter((one) => los(one) > loadedAt);
    const pass = passes.find((one) => keyOf(one) === picked) ?? choose(passes, contacts, loadedAt);
    if (!pass) {
      const advice = el(
        "p.muted",
        "Track more satellites, or check the station's horizon and mask.",
      );
      fill(
        node,
        el("div.card.lone", empty(`No pass over ${here.name} in the next two days`, advice)),
      );
      update = null;
      return;
    }
    const ranked = byInterest(passes, pass, loadedAt);
    const ids = new Set(ranked.map((one) => `id:${one.satellite_id}`));
    const [track, ground] = await Promise.all([
      tracks.loadTrack(pass),
      get("map", { sat: [...ids].slice(0, MOST_MAPPED), start: "-20m", hours: 1.9 }),
    ]);
    const map = await worldMap(ground, state.stations, here, pass.satellite_id);
    const [sky, keys] = [skyPlot(here, track.samples), el("p.legend")];
    const curves = tracks.curves(track);
    const top = hero(pass, contactOf(pass, contacts), track);
    const list = comingUp(ranked, contacts, pass);
    fill(
      node,
      top.node,
      el("section.card.overhead", sky.node, keys),
      list.node,
      el("section.card.world", map.node),
      el("section.card.curves", ...curves.map((one) => one.node)),
    );
    let nextChange = Math.min(
      ...passes.flatMap((one) => [aos(one), los(one)]).filter((ms) => ms > loadedAt),
    );
    let mappedAt = 0;
    update = (ms) => {
      const at = tracks.sampleAt(track.samples, ms);
      const rotator = state.rotators.find(
        (one) => one.station.toLowerCase() === here.name.toLowerCase(),
      );
      top.update(ms, at, rotator);
      list.update(ms);
      for (const figure of [sky, ...curves]) figure.mark(at);
      sky.point(rotator);
      fill(keys, legend(here, rotator));
      if (Math.abs(ms - mappedAt) > 1000) {
        mappedAt = ms;
        map.draw(ms);
      }
      if (ms > nextChange) {
        nextChange = Infinity;
        act();
      }
    };
  }

  return { node, load, tick: () => update?.(now()) };
}
