// What came of a contact, and its frames.

import { badge, el } from "./dom.js";
import { capitalised, degrees, dotted, time } from "./format.js";

const TONES = {
  done: "good",
  heard: "good",
  "in progress": "planned",
  "partly done": "warn",
  silent: "warn",
  missed: "bad",
  failed: "bad",
};

export function outcomeBadge({ outcome }) {
  return badge(outcome ? capitalised(outcome) : "No record", TONES[outcome]);
}

export function receptionBadge({ reception }) {
  const text = reception === "failed" ? "Recording failed" : reception;
  return reception && badge(capitalised(text), TONES[reception]);
}

/** The frame as text, after any AX.25 header. Null unless nearly all of it can be printed. */
function readable({ hex, source }) {
  const bytes = (hex.match(/../g) ?? []).map((pair) => Number.parseInt(pair, 16));
  // The last address has its lowest bit set, and two bytes for control and protocol follow it.
  const body = source ? bytes.slice(bytes.findIndex((byte) => byte & 1) + 3) : bytes;
  const text = body.map((byte) => (byte >= 32 && byte < 127 ? String.fromCharCode(byte) : "·"));
  return text.filter((one) => one === "·").length < body.length / 5 ? text.join("") : null;
}

/** With `inFull`, a frame that reads as text also shows its bytes. */
export function frameColumns(inFull) {
  const content = (frame) => {
    const text = readable(frame);
    const route = frame.source && `${frame.source} → ${frame.destination}`;
    const about = dotted(route, !frame.from_satellite && "not from the satellite");
    return [
      about !== "" && el("small.line", about),
      text && el("samp", text),
      (inFull || !text) && el("samp.muted", frame.hex.replaceAll(/..(?!$)/g, "$& ")),
    ];
  };
  return [
    ["Time", (frame) => time(frame.time), ".tight.check"],
    ["Frame", content, inFull ? "" : ".brief"],
    ["Azimuth", (frame) => degrees(frame.azimuth_deg), ".number.wide.check"],
    ["Elevation", (frame) => degrees(frame.elevation_deg), ".number.wide.check"],
  ];
}
