// What all pages share.

/** Choices that outlast the tab: token, theme, zone and station. */
export const saved = {
  get: (key) => localStorage.getItem(`tracker.${key}`),
  set: (key, value) => localStorage.setItem(`tracker.${key}`, value),
  remove: (key) => localStorage.removeItem(`tracker.${key}`),
};

// The zone and the station are read once, so that another tab cannot change them under this one.
export const state = {
  session: null,
  stations: [],
  connected: true,
  zone: saved.get("zone"),
  station: saved.get("station"),
};

export function choose(key, value) {
  state[key] = value;
  saved.set(key, value);
}

export function station(name = state.station) {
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

/** Sources and daemons go by the clock of the server's system, even in a rehearsal. */
export function systemNow() {
  return Date.parse(state.session.system_time);
}
