// The current or next pass, live.

import { readingsOf, stationPanel } from "../activity.js";
import { get } from "../api.js";
import { el, empty, fill, patch } from "../dom.js";
import { worldMap } from "../figures/map.js";
import { skyPlot } from "../figures/sky.js";
import { DAY, fromTo, HOUR, label, span } from "../format.js";
import { now, state, station } from "../state.js";
import { aos, contactOf, curves, keyOf, loadTrack, los, sampleAt } from "../track.js";
import { comingUp, hero, LISTED, legend } from "./now-cards.js";

const MOST_MAPPED = 24;

const isLive = (contact, ms) => contact.state !== "cancelled" && Date.parse(contact.end) > ms;
const hasBegun = (contact, ms) => Date.parse(contact.start) <= ms;

/** What the antenna is on; else a short pass in progress; else the next. Slow ones can wait. */
function choose(passes, running, ms) {
  const up = passes.filter((pass) => aos(pass) <= ms);
  const worked = running && passes.find((pass) => contactOf(pass, [running]));
  const short = (pass) => los(pass) - aos(pass) < 2 * HOUR;
  return worked ?? up.find(short) ?? passes.find((pass) => aos(pass) > ms) ?? up[0];
}

/** With many satellites, those that have long been up must not crowd out what comes. */
function byInterest(passes, featured, ms) {
  const up = passes.filter((pass) => aos(pass) <= ms).reverse();
  const coming = passes.filter((pass) => aos(pass) > ms);
  return [...new Set([featured, ...up.slice(0, 2), ...coming.slice(0, LISTED), ...up, ...coming])];
}

/** The tracked satellites' passes, and those of any other that has one of the `next` contacts. */
async function loadPasses(next) {
  const window = { station: station().name, hours: 48 };
  const found = await get("passes", { ...window, limit: 300 });
  const ids = new Set(found.map((one) => one.satellite_id));
  const sat = next
    .filter((one) => !ids.has(one.satellite_id))
    .map((one) => `id:${one.satellite_id}`);
  // A satellite may have lost its orbit, which must not hide the others.
  const others = sat.length ? await get("passes", { ...window, sat }).catch(() => []) : [];
  const all = [...found, ...others.filter((one) => contactOf(one, next))];
  return all.filter((one) => los(one) > now()).sort((a, b) => aos(a) - aos(b) || 0);
}

async function staleWarning(pass) {
  const [stale] = await get("stale", { sat: `id:${pass.satellite_id}` });
  const age = stale?.age_days == null ? "" : `, at ${span(stale.age_days * DAY)} old`;
  return stale && `the elements of ${label(stale)} are stale${age}, so these times may be far off`;
}

/** A contact that has begun keeps its times, wherever new elements put its pass. */
function strandedWarning(running, passes) {
  const isDue = running && los(running) > now() + 1000;
  if (!isDue || passes.some((pass) => contactOf(pass, [running]))) return null;
  const when = fromTo(running.start, running.end);
  return `the contact with ${label(running)}, ${when}, goes on, but the elements no longer give its pass`;
}

/** Loads the cards of one pass. Their `update` moves them to a time, and shows the readings. */
async function loadCards(pass, passes, contacts, tunedTo, pick) {
  const [here, ranked] = [station(), byInterest(passes, pass, now())];
  const sat = [...new Set(ranked.map((one) => `id:${one.satellite_id}`))].slice(0, MOST_MAPPED);
  const [track, ground] = await Promise.all([
    loadTrack(pass, tunedTo),
    get("map", { sat, start: "-20m", hours: 1.9 }),
  ]);
  const map = await worldMap(ground, state.stations, here, pass.satellite_id);
  const [sky, keys, lines] = [skyPlot(here, track.samples), el("p.legend"), curves(track)];
  const top = hero(pass, contactOf(pass, contacts), track);
  const list = comingUp(ranked, contacts, pass, pick);
  let mappedAt = 0;

  function update(ms, activity) {
    const [at, rotator] = [sampleAt(track.samples, ms), readingsOf(activity, "azimuth_deg")];
    top.update(ms, at, rotator, tunedTo && readingsOf(activity, "downlink_hz"));
    list.update(ms);
    for (const figure of [sky, ...lines]) figure.mark(at);
    sky.point(rotator);
    patch(keys, legend(here, rotator));
    if (Math.abs(ms - mappedAt) > 1000) {
      mappedAt = ms;
      map.draw(ms);
    }
  }

  const nodes = [
    top.node,
    el("section.card.overhead", sky.node, keys),
    list.node,
    el("section.card.world", map.node),
    el("section.card.curves", ...lines.map((one) => one.node)),
  ];
  return { nodes, update };
}

function noPass() {
  const advice = el("p.muted", "Track more satellites, or check the station's horizon and mask.");
  const title = `No pass over ${station().name} in the next two days`;
  return { nodes: el("div.card.lone", empty(title, advice)), update() {} };
}

export function nowPage(act) {
  const [panel, body] = [stationPanel(), el("div.contents")];
  const target = () => [panel.activity.satellite_id, panel.activity.transmitter].join();
  let [picked, shown] = [null, null];

  function pick(pass) {
    picked = keyOf(pass);
    act();
  }

  async function load() {
    // A contact that was cancelled in mid-pass has ended, but its pass may still be up.
    const window = { station: station().name, start: "-1h", end: "+48h", cancelled: true };
    const [contacts] = await Promise.all([get("contacts", window), panel.ask()]);
    const [ms, { activity }, loadedFor] = [now(), panel, target()];
    const next = contacts.filter((one) => isLive(one, ms)).slice(0, LISTED);
    const running = next.find((one) => hasBegun(one, ms));
    const passes = await loadPasses(next);
    const pass = passes.find((one) => keyOf(one) === picked) ?? choose(passes, running, ms);
    const worked = passes.find((one) => one.satellite_id === activity.satellite_id);
    const tunedTo = pass === worked && activity.transmitter;
    const [cards, stale] = pass
      ? await Promise.all([loadCards(pass, passes, contacts, tunedTo, pick), staleWarning(pass)])
      : [noPass()];
    const own = pass && contactOf(pass, contacts);
    const ends = contacts.flatMap((one) => [Date.parse(one.start), Date.parse(one.end)]);
    const moments = [...passes.flatMap((one) => [aos(one), los(one)]), ...ends];
    return () => {
      shown = { cards, loadedFor, until: Math.min(...moments.filter((one) => one > ms)) };
      fill(body, cards.nodes);
      const begun = running ?? (own && hasBegun(own, ms) ? own : null);
      panel.follow(begun, [stale, strandedWarning(running, passes)]);
    };
  }

  function tick() {
    if (!shown) return;
    panel.tick();
    shown.cards.update(now(), panel.activity);
    if (now() > shown.until || target() !== shown.loadedFor) {
      Object.assign(shown, { until: Infinity, loadedFor: target() });
      act();
    }
  }

  return { node: el("div.now", panel.warnings, body, panel.devices), load, tick };
}
