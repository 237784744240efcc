// What all pages share.

export const state = { session: null, stations: [], rotators: [], connected: true };

/** Choices that outlast the tab: token, theme, zone and station. */
export const saved = {
  get: (key) => localStorage.getItem(`tracker.${key}`),
  set: (key, value) => localStorage.setItem(`tracker.${key}`, value),
  remove: (key) => localStorage.removeItem(`tracker.${key}`),
};

export function station(name = saved.get("station")) {
  return state.stations.find((one) => one.name === name) ?? state.stations[0];
}

let clock = { ms: Date.now(), speed: 1, read: performance.now() };

/** The server's clock rules: it may be a rehearsal's, and a phone's may be wrong. */
export function setClock({ time, speed }) {
  clock = { ms: Date.parse(time), speed, read: performance.now() };
}

export function now() {
  return clock.ms + (performance.now() - clock.read) * clock.speed;
}

export function speed() {
  return clock.speed;
}
