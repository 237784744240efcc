// One pass in detail: its samples, and the facts that both Now and the dialog show.

import { get } from "./api.js";
import { el, fact } from "./dom.js";
import { curve } from "./figures/curve.js";
import {
  bare,
  compass,
  degrees,
  dotted,
  HOUR,
  iso,
  laterDay,
  number,
  otherDay,
  span,
  zoneName,
} from "./format.js";
import { now } from "./state.js";

const SAMPLES = 300;
const STAND_IN_HZ = 100e6;

export function aos(pass) {
  return pass.aos ? Date.parse(pass.aos) : -Infinity;
}

export function los(pass) {
  return pass.los ? Date.parse(pass.los) : Infinity;
}

export function keyOf(pass) {
  const rise = pass.aos ? Math.round(aos(pass) / 1000) : "";
  return `${pass.satellite_id} ${pass.station} ${pass.id ?? rise}`;
}

/**
 * The contact on a pass. Of several, a cancelled one counts last, as in the server's `contacts_on`.
 * A pass's row has no contact, and `verdicts`, which has both, is searched anew at each request.
 */
export function contactOf(pass, contacts) {
  const own = contacts.filter(
    (one) =>
      one.satellite_id === pass.satellite_id &&
      one.station === pass.station &&
      Date.parse(one.start) < los(pass) &&
      Date.parse(one.end) > aos(pass),
  );
  return own.find((one) => one.state !== "cancelled") ?? own[0];
}

export function duration(pass) {
  return pass.duration_s == null ? "over a day" : span(pass.duration_s * 1000);
}

/** `tunedTo` names the transmitter that a daemon is working. Otherwise the server says which. */
export async function loadTrack(pass, tunedTo) {
  const start = pass.aos ? aos(pass) : Math.min(now(), los(pass)) - HOUR;
  const end = pass.los ? los(pass) : Math.max(now(), start) + 6 * HOUR;
  const sat = `id:${pass.satellite_id}`;
  const listed = await get("transmitters", { sat, station: pass.station });
  const worked = listed.find((one) => one.worked);
  const isOther = tunedTo && tunedTo !== worked?.name;
  const transmitter = isOther ? listed.find((one) => one.name === tunedTo) : worked;
  const frequency = transmitter?.downlink_hz ?? STAND_IN_HZ;
  const step = Math.max(0.1, (end - start) / 1000 / SAMPLES);
  const window = { start: iso(start), end: iso(end), step };
  const rows = await get("look", { sat, station: pass.station, frequency, ...window });
  const samples = rows.map((row) => ({ ...row, ms: Date.parse(row.time) }));
  return { samples, frequency, transmitter: transmitter?.downlink_hz && transmitter.name };
}

/** The sample for any moment, or null outside the track. Longitudes and azimuths wrap. */
export function sampleAt(samples, ms) {
  const next = samples.findIndex((one) => one.ms > ms);
  if (next < 1) return null;
  const [before, after] = [samples[next - 1], samples[next]];
  const part = (ms - before.ms) / (after.ms - before.ms);
  const blend = ([key, value]) => {
    if (typeof value !== "number") return [key, value];
    const step = after[key] - value;
    const wraps = key === "azimuth_deg" || key === "lon_deg";
    return [key, value + part * (wraps ? ((step + 540) % 360) - 180 : step)];
  };
  return Object.fromEntries(Object.entries(before).map(blend));
}

/** The zones are named if any is not the clock's, or where the clock cannot be seen. */
export function passFacts(pass, namesZones = false) {
  const moments = [pass.aos, pass.tca, pass.los].filter(Boolean);
  const hasZones = namesZones || moments.some((one) => zoneName(one) !== zoneName());
  const at = (moment, detail) => {
    if (!moment) return ["–"];
    const marks = [hasZones && zoneName(moment), laterDay(pass.aos, moment)].filter(Boolean);
    const shown = [bare(moment), marks.map((text) => [" ", el("span.mark", text)])];
    return [shown, dotted(otherDay(moment), detail)];
  };
  const bearing = (deg) => deg != null && `${compass(deg)} ${degrees(deg)}`;
  return el(
    "dl.facts",
    fact("Rises", ...at(pass.aos, bearing(pass.aos_azimuth_deg))),
    fact("Peaks", ...at(pass.tca, `${degrees(pass.max_elevation_deg)} high`)),
    fact("Sets", ...at(pass.los, bearing(pass.los_azimuth_deg))),
  );
}

export function timingError(pass) {
  const seconds = pass.timing_error_s;
  return seconds == null ? null : `±${number(seconds, seconds < 10 ? 1 : 0)} s`;
}

export function atFrequency({ frequency, transmitter }) {
  const at = `at ${Number((frequency / 1e6).toFixed(4))} MHz`;
  return transmitter ? `${transmitter} ${at}` : at;
}

export function curves(track) {
  return [
    curve("Elevation", "°", track.samples, (one) => one.elevation_deg),
    curve(
      `Doppler shift in kHz, ${atFrequency(track)}`,
      "",
      track.samples,
      (one) => one.doppler_hz / 1000,
    ),
  ];
}
