// What a station's devices are seen to do, and the frames that come in meanwhile.

import { get } from "./api.js";
import { badge, el, patch, tableCard } from "./dom.js";
import { capitalised, counted, degrees, dotted, megahertz, sentence } from "./format.js";
import { frameColumns } from "./reception.js";
import { station } from "./state.js";

const FRAMES = 4;
const ASK_EVERY_MS = 700;
const TONES = { working: "good", unchecked: "warn", "not ready": "warn", failing: "bad" };

/** The readings of the first device that has one of this name, such as azimuth_deg. */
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

function framesCard(contact, frames) {
  const all = el("a", { href: `#/contacts/${contact.id}` }, "This contact's log");
  return tableCard(["Frames", all], frameColumns(false), frames.toReversed(), "None has come yet.");
}

/**
 * A station's warnings, and its devices with their frames. Readings and frames change no revision,
 * so `tick` asks for them. `activity` is the latest answer.
 */
export function stationPanel() {
  const [warnings, devices] = [el("div.warnings", { role: "alert" }), el("div.devices")];
  const panel = { warnings, devices, activity: null, ask, follow, tick };
  let [contact, doubts, frames, askAt] = [null, [], [], 0];

  async function ask() {
    panel.activity = await get("activity", { station: station().name });
  }

  /** Shows the frames of a contact that has begun, and the page's own doubts among the warnings. */
  function follow(begun, lines) {
    if (begun?.id !== contact?.id) frames = [];
    [contact, doubts] = [begun, lines];
    draw();
  }

  function draw() {
    const { activity } = panel;
    const lines = [...activity.problems, ...doubts].filter(Boolean);
    const listens = contact && (frames.length > 0 || readingsOf(activity, "frames"));
    patch(
      warnings,
      lines.map((line) => el("p", sentence(line))),
    );
    patch(
      devices,
      activity.devices.length > 0 && devicesCard(activity),
      listens && framesCard(contact, frames),
    );
  }

  async function tick() {
    if (!panel.activity || performance.now() < askAt) return;
    askAt = Infinity;
    const id = contact?.id;
    try {
      const [latest] = await Promise.all([
        id ? get("frames", { contact: id, limit: FRAMES }) : [],
        ask(),
      ]);
      if (id === contact?.id) frames = latest;
    } catch (error) {
      panel.activity = {
        devices: [],
        problems: [`the station's state is unknown. ${error.message}`],
      };
    }
    askAt = performance.now() + ASK_EVERY_MS;
    draw();
  }

  return panel;
}
