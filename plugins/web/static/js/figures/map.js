// The world in plain latitude and longitude, centred on the station. One unit is one degree.

import { fill, svg } from "../dom.js";
import { DAY, label } from "../format.js";
import { sampleAt } from "../track.js";

const EARTH_RADIUS_KM = 6378.137;
const RAD = Math.PI / 180;
const MOST_LABELLED = 8;
const MOST_PINS = 40;
const [LETTER, LINE] = [3, 5]; // About the size of a name's letters.

const wrap = (deg) => deg - 360 * Math.round(deg / 360);
let coasts;

/** The rings of a TopoJSON file, whose arcs are quantised and hold differences. */
async function loadCoasts() {
  const { arcs, objects, transform } = await (await fetch("/static/data/land-110m.json")).json();
  const decoded = arcs.map((arc) => {
    const sum = [0, 0];
    return arc.map((step) =>
      step.map((delta, axis) => {
        sum[axis] += delta;
        return sum[axis] * transform.scale[axis] + transform.translate[axis];
      }),
    );
  });
  const rings = objects.land.geometries.flatMap((geometry) => geometry.arcs.flat());
  return rings.map((ring) => ring.flatMap((k) => (k < 0 ? decoded[~k].toReversed() : decoded[k])));
}

/**
 * A path through [longitude, latitude] points, repeated a turn to each side so that it wraps.
 * With a `pole` it is closed, over that pole if it goes round the world.
 */
function path(points, centre, pole) {
  let x = 0;
  const line = points.map(([lon, lat]) => {
    x += wrap(lon - centre - x);
    return [x, -lat];
  });
  if (pole && Math.abs(x - line[0][0]) > 180) line.push([x, -pole], [line[0][0], -pole]);
  const turns = new Set(line.map(([along]) => Math.round(along / 360)));
  const copy = (turn) => line.map(([a, b]) => `${(a - 360 * turn).toFixed(2)},${b.toFixed(2)}`);
  return [...turns].map((turn) => `M${copy(turn).join("L")}${pole ? "z" : ""}`).join("");
}

/** All within `radiusDeg` of a place, on the sphere. */
function cap(lonDeg, latDeg, radiusDeg, centre) {
  const [lat, radius] = [latDeg * RAD, radiusDeg * RAD];
  const points = Array.from({ length: 121 }, (_, k) => {
    const bearing = 3 * k * RAD;
    const north = Math.sin(radius) * Math.cos(bearing);
    const up = Math.sin(lat) * Math.cos(radius) + Math.cos(lat) * north;
    const out = Math.cos(lat) * Math.cos(radius) - Math.sin(lat) * north;
    const east = Math.atan2(Math.sin(radius) * Math.sin(bearing), out);
    return [lonDeg + east / RAD, Math.asin(up) / RAD];
  });
  return path(points, centre, latDeg < 0 ? -90 : 90);
}

function footprint(at, horizonDeg, centre) {
  const ratio = EARTH_RADIUS_KM / (EARTH_RADIUS_KM + at.alt_km);
  const radiusDeg = Math.acos(ratio * Math.cos(horizonDeg * RAD)) / RAD - horizonDeg;
  return cap(at.lon_deg, at.lat_deg, Math.min(radiusDeg, 89.9), centre);
}

/** Names beside their dots. One that would cover an earlier one is left out. */
function captions(placed) {
  const boxes = [];
  return placed.map(([{ tone, ...track }, dotX, dotY]) => {
    const side = dotX > 120 ? -1 : 1;
    const [x, y, width] = [dotX + 3.5 * side, Math.max(dotY, -85), label(track).length * LETTER];
    const left = side < 0 ? x - width : x;
    const covers = (box) =>
      Math.abs(box.y - y) < LINE && box.left < left + width && left < box.right;
    if (boxes.some(covers)) return null;
    boxes.push({ y, left, right: left + width });
    return svg(`text.name${tone}${side < 0 ? ".end" : ""}`, { x, y }, label(track));
  });
}

/** A network's stations would hide the map, so all but the chosen one shrink to specks. */
function pins(stations, home, where) {
  const pin = (one) => {
    const [x, y] = where(one);
    return svg("path.station", { d: `M${x},${y - 2.2}l2.2,3.8h-4.4z` }, svg("title", one.name));
  };
  const others = stations.filter((one) => one !== home);
  const specks = () => others.map((one) => `M${where(one)}h0`).join("");
  const [x, y] = where(home);
  return [
    others.length < MOST_PINS ? others.map(pin) : svg("path.specks", { d: specks() }),
    pin(home),
    svg("text.end", { x: x - 4, y }, home.name),
  ];
}

export async function worldMap(data, stations, home, featuredId) {
  coasts ??= await loadCoasts();
  const centre = home.lon_deg;
  const where = (at) => [wrap(at.lon_deg - centre), -at.lat_deg];
  const tracks = data.tracks.map((track) => ({
    ...track,
    tone: track.satellite_id === featuredId ? ".featured" : "",
    samples: track.points.map((one) => ({ ...one, ms: Date.parse(one.time) })),
  }));
  const few = tracks.length <= MOST_LABELLED;
  const meridians = Array.from({ length: 12 }, (_, k) => `M${wrap(30 * k - centre)},-90v180`);
  const parallels = [-60, -30, 0, 30, 60].map((y) => `M-180,${y}h360`);
  const [shade, movers] = [svg("g"), svg("g")];
  const node = svg(
    "svg.map",
    { viewBox: "-180 -90 360 180", role: "img", "aria-label": "Ground tracks on a world map" },
    svg("path.land", { d: coasts.map((ring) => path(ring, centre, -90)).join("") }),
    svg("path.grid", { d: [...meridians, ...parallels].join("") }),
    shade,
    tracks
      .filter(({ tone }) => few || tone)
      .map(({ samples, tone }) => {
        const points = samples.map((one) => [one.lon_deg, one.lat_deg]);
        return svg(`path.ground${tone}`, { d: path(points, centre) });
      }),
    pins(stations, home, where),
    movers,
  );

  function draw(ms) {
    const sunLonDeg = data.sun.lon_deg - (360 * (ms - Date.parse(data.time))) / DAY;
    const seen = tracks
      .map((track) => [track, sampleAt(track.samples, ms)])
      .filter(([, at]) => at !== null);
    const detailed = seen.filter(([{ tone }]) => few || tone);
    fill(
      shade,
      // Sunset, and the end of civil twilight.
      [90, 84].map((deg) =>
        svg("path.night", { d: cap(sunLonDeg + 180, -data.sun.lat_deg, deg, centre) }),
      ),
      detailed.map(([{ tone }, at]) =>
        svg(`path.footprint${tone}`, { d: footprint(at, home.horizon_deg, centre) }),
      ),
    );
    fill(
      movers,
      seen.map(([track, at]) => {
        const [cx, cy] = where(at);
        return svg(`circle.dot${track.tone}`, { cx, cy, r: track.tone ? 2 : 1.4 });
      }),
      captions(
        detailed
          .toSorted(([a], [b]) => b.tone.length - a.tone.length)
          .map(([track, at]) => [track, ...where(at)]),
      ),
    );
  }
  return { node, draw };
}
