// Times, angles and frequencies as text.

import { now, state, station } from "./state.js";

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

const POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW".split(" ");
const STYLES = {
  second: { hour: "2-digit", minute: "2-digit", second: "2-digit" },
  minute: { hour: "2-digit", minute: "2-digit" },
  day: { weekday: "short", day: "numeric", month: "short" },
  year: { day: "numeric", month: "short", year: "numeric" },
  date: { day: "2-digit", month: "2-digit", year: "numeric" },
  zone: { timeZoneName: "short" },
};
const formats = new Map();

export function timeZone() {
  return state.zone === "utc" ? "UTC" : (station()?.timezone ?? "UTC");
}

function parts(moment, style) {
  const key = `${style} ${timeZone()}`;
  if (!formats.has(key)) {
    formats.set(key, new Intl.DateTimeFormat("en-GB", { timeZone: timeZone(), ...STYLES[style] }));
  }
  // It rounds to the nearest second, as the command line's tables do.
  return formats.get(key).formatToParts(new Date(moment).getTime() + 500);
}

/** A time or a date with no zone, for where the zone is plain from what stands around it. */
export function bare(moment, style = "second") {
  return parts(moment, style).reduce((text, { value }) => text + value, "");
}

export function zoneName(moment = now()) {
  return parts(moment, "zone").at(-1).value.replace("GMT", "UTC");
}

/** A time of day. It names its zone if that, or the zone at `beside`, is not the clock's. */
export function time(moment, style = "second", beside = null) {
  if (moment == null) return "–";
  const isUsual = [moment, beside ?? moment].every((one) => zoneName(one) === zoneName());
  return isUsual ? bare(moment, style) : `${bare(moment, style)} ${zoneName(moment)}`;
}

/** The date, unless it is today's. */
export function otherDay(moment) {
  if (moment == null || isoDate(moment) === isoDate(now())) return null;
  return bare(moment, isoDate(moment).slice(0, 4) === isoDate(now()).slice(0, 4) ? "day" : "year");
}

export function dayAndTime(moment, style = "minute") {
  return [otherDay(moment), time(moment, style)].filter(Boolean).join(", ");
}

/** Like +1d, for an end that is on a later day than its start. */
export function laterDay(start, end) {
  const days = start && end && (Date.parse(isoDate(end)) - Date.parse(isoDate(start))) / DAY;
  return days ? `+${days}d` : null;
}

/** Like 23:57–00:09 +1d. */
export function fromTo(start, end, style = "minute") {
  const first = zoneName(start) === zoneName(end) ? bare(start, style) : time(start, style, end);
  return [`${first}–${time(end, style, start)}`, laterDay(start, end)].filter(Boolean).join(" ");
}

function isoDate(moment) {
  const { year, month, day } = Object.fromEntries(
    parts(moment, "date").map(({ type, value }) => [type, value]),
  );
  return `${year}-${month}-${day}`;
}

/** The start and the end of a date like 2026-04-28. A day can have 23 or 25 hours. */
export function dayWindow(date) {
  const quarter = HOUR / 4;
  const near = Array.from({ length: 288 }, (_, k) => Date.parse(date) - DAY + k * quarter);
  const inside = near.filter((ms) => isoDate(ms) === date);
  return inside.length ? { start: iso(inside[0]), end: iso(inside.at(-1) + quarter) } : null;
}

export function capitalised(text) {
  return text[0].toUpperCase() + text.slice(1);
}

/** A text of the server's, with its times in the page's zone. */
export function localised(text) {
  return text.replaceAll(/\d{4}-\d\d-\d\dT[\d:.]+Z/g, (at) => dayAndTime(at, "second"));
}

/** A message of the server's, to stand by itself. A page has no parameters to give. */
export function sentence(message) {
  const text = localised(message)
    .replace(/, or give `\w+`$/, "")
    .replaceAll("`", "");
  return capitalised(text) + (/[.?]$/.test(text) ? "" : ".");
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

export function megahertz(hz) {
  return hz ? `${number(hz / 1e6, 4)} MHz` : null;
}

export function counted(amount, noun) {
  return `${number(amount)} ${noun}${amount === 1 ? "" : "s"}`;
}

/** Joins those of some details that there are. */
export function dotted(...details) {
  return details.filter(Boolean).join(" · ");
}
