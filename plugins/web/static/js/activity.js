// What a station's devices are seen to do, and the frames that come in meanwhile.

import { badge, el, tableCard } from "./dom.js";
import { capitalised, counted, degrees, dotted, megahertz, sentence } from "./format.js";
import { frameColumns } from "./reception.js";

const TONES = { working: "good", unchecked: "warn", "not ready": "warn", failing: "bad" };

/** What the first device of a kind has read back under this name, with its other readings. */
export function readingsOf(activity, name) {
  return activity.devices.find(({ readings }) => readings[name] != null)?.readings;
}

function readBack({ readings }) {
  const { azimuth_deg: azimuth, elevation_deg: elevation, uplink_hz: uplink, frames } = readings;
  return dotted(
    azimuth != null && `azimuth ${degrees(azimuth, 1)}`,
    elevation != null && `elevation ${degrees(elevation, 1)}`,
    megahertz(readings.downlink_hz),
    uplink && `uplink ${megahertz(uplink)}`,
    frames != null && counted(frames, "frame"),
  );
}

function devicesCard({ devices, transmitter }) {
  const about = (device) => [
    el("strong", capitalised(device.label)),
    el("small.line", readBack(device)),
    device.detail && el("small.line", sentence(device.detail.replace(`${device.label}: `, ""))),
  ];
  const stateOf = ({ kind, state }) =>
    kind === "recorder" && state === "working" ? "Recording" : capitalised(state);
  const columns = [
    ["Device", about],
    ["State", (device) => badge(stateOf(device), TONES[device.state]), ".number"],
  ];
  return tableCard(["Station", el("small", transmitter && `on ${transmitter}`)], columns, devices);
}

/** `frames` are the latest of `contact`, or null where it has not begun or nothing listens. */
export function activityCards(activity, contact, frames) {
  const all = contact && el("a", { href: `#/contacts/${contact.id}` }, "This contact's log");
  const ifNone = "None has come yet.";
  return [
    activity.devices.length > 0 && devicesCard(activity),
    frames && tableCard(["Frames", all], frameColumns(false), frames.toReversed(), ifNone),
  ];
}
