// Times, angles and frequencies as text.

import { now, saved, station } from "./state.js";

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

const POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW".split(" ");
const STYLES = {
  second: { hour: "2-digit", minute: "2-digit", second: "2-digit" },
  minute: { hour: "2-digit", minute: "2-digit" },
  day: { weekday: "short", day: "numeric", month: "short" },
  zone: { timeZoneName: "short" },
};
const formats = new Map();

function formatter(style) {
  const timeZone = saved.get("zone") === "utc" ? "UTC" : (station()?.timezone ?? "UTC");
  const key = `${style} ${timeZone}`;
  if (!formats.has(key)) {
    formats.set(key, new Intl.DateTimeFormat("en-GB", { timeZone, ...STYLES[style] }));
  }
  return formats.get(key);
}

export function time(moment, style = "second") {
  // To the nearest second, as the command line's tables are.
  return moment == null ? "–" : formatter(style).format(new Date(moment).getTime() + 500);
}

/** The date, unless it is today's. */
export function otherDay(moment) {
  return moment == null || time(moment, "day") === time(now(), "day") ? null : time(moment, "day");
}

/** Like 05:57–06:09. An end on a later day has its date. */
export function fromTo(start, end, style = "minute") {
  const day = time(end, "day") === time(start, "day") ? "" : ` on ${time(end, "day")}`;
  return `${time(start, style)}–${time(end, style)}${day}`;
}

export function capitalised(text) {
  return text[0].toUpperCase() + text.slice(1);
}

export function zoneName() {
  const parts = formatter("zone").formatToParts(now());
  return parts.find((part) => part.type === "timeZoneName").value.replace("GMT", "UTC");
}

export function iso(ms) {
  return new Date(ms).toISOString();
}

export function countdown(ms) {
  const s = Math.max(0, Math.ceil(ms / 1000));
  const two = (number) => String(Math.floor(number)).padStart(2, "0");
  return `${s >= 3600 ? `${Math.floor(s / 3600)}:` : ""}${two((s / 60) % 60)}:${two(s % 60)}`;
}

export function span(ms) {
  const size = Math.abs(ms);
  if (size < MINUTE) return `${Math.round(size / 1000)} s`;
  if (size < 90 * MINUTE) return `${Math.round(size / MINUTE)} min`;
  return size < 2 * DAY ? `${(size / HOUR).toFixed(1)} h` : `${Math.round(size / DAY)} days`;
}

export function relative(moment, present = now()) {
  const ms = new Date(moment) - present;
  return ms > 0 ? `in ${span(ms)}` : `${span(ms)} ago`;
}

export function number(value, decimals = 0, signDisplay = "negative") {
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return value.toLocaleString("en", { ...digits, signDisplay }).replace("-", "−");
}

export function degrees(value, decimals = 0) {
  return value == null ? "–" : `${number(value, decimals)}°`;
}

export function compass(azimuthDeg) {
  return azimuthDeg == null ? "–" : POINTS[Math.round(azimuthDeg / 22.5) % 16];
}

export function label(row) {
  return row.name ?? String(row.norad_id ?? `id:${row.satellite_id}`);
}
