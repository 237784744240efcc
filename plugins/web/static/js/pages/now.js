// The current or next pass, live.

import { activityCards, readingsOf } from "../activity.js";
import { get } from "../api.js";
import { badge, card, el, empty, fact, fill, patch } from "../dom.js";
import { worldMap } from "../figures/map.js";
import { skyPlot } from "../figures/sky.js";
import {
  countdown,
  DAY,
  degrees,
  dotted,
  fromTo,
  HOUR,
  label,
  megahertz,
  number,
  relative,
  sentence,
  span,
  time,
} from "../format.js";
import { now, state, station } from "../state.js";
import * as tracks from "../track.js";
import { contactBadge, isCut } from "../verdicts.js";

const { aos, los, keyOf, contactOf } = tracks;
const LISTED = 6;
const MOST_MAPPED = 24;
const FRAMES = 4;
const POLL_MS = 700;

const isTaken = (contact) => contact.state !== "cancelled";

/** What the antenna is on; else a short pass in progress; else the next. Slow ones can wait. */
function choose(passes, contacts, ms) {
  const up = passes.filter((pass) => aos(pass) <= ms);
  const running = contacts.filter((one) => isTaken(one) && Date.parse(one.start) <= ms);
  const worked = (pass) => contactOf(pass, running);
  const short = (pass) => los(pass) - aos(pass) < 2 * HOUR;
  return up.find(worked) ?? up.find(short) ?? passes.find((pass) => aos(pass) > ms) ?? up[0];
}

/** With many satellites, those that have long been up must not crowd out what comes. */
function byInterest(passes, featured, ms) {
  const up = passes.filter((pass) => aos(pass) <= ms).reverse();
  const coming = passes.filter((pass) => aos(pass) > ms);
  return [...new Set([featured, ...up.slice(0, 2), ...coming.slice(0, LISTED), ...up, ...coming])];
}

/** The tracked satellites' passes, and those of any other that has one of the next contacts. */
async function loadPasses(window, contacts) {
  const found = await get("passes", { ...window, limit: 300 });
  const ids = new Set(found.map((one) => one.satellite_id));
  const next = contacts.filter(isTaken).slice(0, LISTED);
  const sat = next
    .filter((one) => !ids.has(one.satellite_id))
    .map((one) => `id:${one.satellite_id}`);
  const others = sat.length ? await get("passes", { ...window, sat }) : [];
  const booked = others.filter((one) => contactOf(one, next));
  return [...found, ...booked].sort((a, b) => aos(a) - aos(b) || 0);
}

function staleWarning(stale) {
  const age = stale?.age_days == null ? "" : `, at ${span(stale.age_days * DAY)} old`;
  return stale && `the elements of ${label(stale)} are stale${age}, so these times may be far off`;
}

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

function legend({ mask, horizon_deg: horizonDeg }, rotator) {
  const key = (name, text) => el("span", el(`i.key.${name}`), text);
  return [
    key("sat", "Satellite"),
    (mask || horizonDeg > 0) && key("masked", mask ? "Mask" : "Horizon"),
    rotator && key("aim", "Rotator"),
  ];
}

function comingUp(passes, contacts, featured, pick) {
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

function hero(pass, contact, track) {
  const [phase, clock, until] = [el("span.badges"), el("span.countdown"), el("span.muted")];
  const [progress, live] = [el("progress", { "aria-label": "Through the pass" }), el("dl.facts")];
  const [link, error] = [el("p.tuning"), tracks.timingError(pass)];
  const about = dotted(pass.norad_id, `lasts ${tracks.duration(pass)}`, error && `times ${error}`);
  const part = contact && isTaken(contact) && isCut(contact) && fromTo(contact.start, contact.end);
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

export function nowPage(act) {
  const [warnings, devices, body] = [
    el("div.warnings", { role: "alert" }),
    el("div.devices"),
    el("div.contents"),
  ];
  let [picked, shown, activity] = [null, null, null];
  let pollAt = 0;

  function pick(pass) {
    picked = keyOf(pass);
    act();
  }

  function showActivity(frames) {
    const lines = [activity.problem, shown?.stale].filter(Boolean);
    patch(warnings, ...lines.map((line) => el("p", sentence(line))));
    patch(devices, activityCards(activity, shown?.contact, frames));
  }

  async function loadFrames(contact) {
    if (!contact || Date.parse(contact.start) > now()) return null;
    const frames = await get("frames", { contact: contact.id, limit: FRAMES });
    return frames.length || readingsOf(activity, "frames") ? frames : null;
  }

  /** Readings and frames change no revision, so they are asked for. */
  async function poll() {
    pollAt = Infinity;
    const before = shown;
    try {
      activity = await get("activity", { station: station().name });
      const frames = await loadFrames(before?.contact);
      if (shown === before) showActivity(frames);
    } catch (error) {
      activity = { devices: [], problem: `the station's state is unknown. ${error.message}` };
      showActivity(null);
    }
    pollAt = performance.now() + POLL_MS;
    if (shown && shown.tunedTo !== tunedTo(shown.pass)) act();
  }

  const tunedTo = (pass) => activity.satellite_id === pass.satellite_id && activity.transmitter;

  async function load() {
    const here = station();
    const window = { station: here.name, hours: 48 };
    let contacts;
    [contacts, activity] = await Promise.all([
      get("contacts", { ...window, cancelled: true }),
      get("activity", { station: here.name }),
    ]);
    const loadedAt = now();
    const passes = (await loadPasses(window, contacts)).filter((one) => los(one) > loadedAt);
    const pass = passes.find((one) => keyOf(one) === picked) ?? choose(passes, contacts, loadedAt);
    if (!pass) {
      const advice = el(
        "p.muted",
        "Track more satellites, or check the station's horizon and mask.",
      );
      return () => {
        shown = null;
        fill(
          body,
          el("div.card.lone", empty(`No pass over ${here.name} in the next two days`, advice)),
        );
        showActivity(null);
      };
    }
    const [ranked, contact] = [byInterest(passes, pass, loadedAt), contactOf(pass, contacts)];
    const ids = [...new Set(ranked.map((one) => `id:${one.satellite_id}`))];
    const tuned = tunedTo(pass);
    const [track, ground, [stale], frames] = await Promise.all([
      tracks.loadTrack(pass, tuned),
      get("map", { sat: ids.slice(0, MOST_MAPPED), start: "-20m", hours: 1.9 }),
      get("stale", { sat: ids[0] }),
      loadFrames(contact),
    ]);
    const map = await worldMap(ground, state.stations, here, pass.satellite_id);
    const [sky, keys] = [skyPlot(here, track.samples), el("p.legend")];
    const curves = tracks.curves(track);
    const top = hero(pass, contact, track);
    const list = comingUp(ranked, contacts, pass, pick);
    const ends = contacts.flatMap((one) => [Date.parse(one.start), Date.parse(one.end)]);
    const moments = [...passes.flatMap((one) => [aos(one), los(one)]), ...ends];
    let nextChange = Math.min(...moments.filter((ms) => ms > loadedAt));
    let mappedAt = 0;

    function update(ms) {
      const at = tracks.sampleAt(track.samples, ms);
      const rotator = readingsOf(activity, "azimuth_deg");
      top.update(ms, at, rotator, tunedTo(pass) && readingsOf(activity, "downlink_hz"));
      list.update(ms);
      for (const figure of [sky, ...curves]) figure.mark(at);
      sky.point(rotator);
      patch(keys, legend(here, rotator));
      if (Math.abs(ms - mappedAt) > 1000) {
        mappedAt = ms;
        map.draw(ms);
      }
      if (ms > nextChange) {
        nextChange = Infinity;
        act();
      }
    }

    return () => {
      shown = { pass, contact, update, tunedTo: tuned, stale: staleWarning(stale) };
      fill(
        body,
        top.node,
        el("section.card.overhead", sky.node, keys),
        list.node,
        el("section.card.world", map.node),
        el("section.card.curves", ...curves.map((one) => one.node)),
      );
      showActivity(frames);
    };
  }

  function tick() {
    shown?.update(now());
    if (performance.now() > pollAt) poll();
  }

  return { node: el("div.now", warnings, body, devices), load, tick };
}
