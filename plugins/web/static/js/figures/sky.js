// The sky from below the zenith, drawn as a map is: north up and east to the right.

import { svg } from "../dom.js";

const RADIUS = 140;

function place(azimuthDeg, elevationDeg, radius = RADIUS) {
  // Past 90 degrees the distance turns negative, which is just where a flipped mount points.
  const distance = (radius * (90 - Math.max(elevationDeg, -5))) / 90;
  const angle = (azimuthDeg * Math.PI) / 180;
  return [distance * Math.sin(angle), -distance * Math.cos(angle)].map((v) => +v.toFixed(2));
}

/** The higher of the mask and the horizon. A mask is linear in azimuth, so its sides curve. */
function skyline({ mask, horizon_deg: horizonDeg }) {
  const corners = mask ?? [[0, horizonDeg]];
  return corners.flatMap(([azimuth, elevation], k) => {
    const [toAzimuth, toElevation] = corners[k + 1] ?? [corners[0][0] + 360, corners[0][1]];
    const length = Math.max(1, Math.ceil((toAzimuth - azimuth) / 2));
    return Array.from({ length }, (_, step) => {
      const between = (from, to) => from + ((to - from) * step) / length;
      const height = Math.max(between(elevation, toElevation), horizonDeg, 0);
      return place(between(azimuth, toAzimuth), height);
    });
  });
}

function arrow(points) {
  const [[fromX, fromY], [x, y]] = [points.at(-Math.min(4, points.length)), points.at(-1)];
  const angle = (Math.atan2(y - fromY, x - fromX) * 180) / Math.PI;
  return svg("path.end-mark", {
    d: "M-7-5 3 0-7 5z",
    transform: `translate(${x} ${y}) rotate(${angle})`,
  });
}

export function skyPlot(station, samples) {
  const points = samples.map((one) => place(one.azimuth_deg, one.elevation_deg));
  const rim = `M0,${-RADIUS}a${RADIUS},${RADIUS} 0 1 0 0.01,0z`;
  const satellite = svg("circle.satellite", { r: 6, visibility: "hidden" });
  const rotator = svg("path.rotator", {
    d: "M0-11a11 11 0 1 0 .01 0M0-16v8M0 16v-8M-16 0h8M16 0h-8",
    visibility: "hidden",
  });
  const node = svg(
    "svg.sky",
    { viewBox: "-162 -162 324 324", role: "img", "aria-label": "The pass across the sky" },
    svg("circle.dome", { r: RADIUS }),
    svg("path.mask", { d: `${rim}M${skyline(station).join("L")}z` }),
    svg("path.grid", { d: `M${-RADIUS},0H${RADIUS}M0,${-RADIUS}V${RADIUS}` }),
    [30, 60].map((elevation) => {
      const r = (RADIUS * (90 - elevation)) / 90;
      return [svg("circle.grid", { r }), svg("text", { x: 4, y: 9 - r }, `${elevation}°`)];
    }),
    [..."NESW"].map((letter, k) => {
      const [x, y] = place(90 * k, 0, RADIUS + 13);
      return svg("text.middle.point", { x, y }, letter);
    }),
    points.length > 0 && [
      svg("polyline.track", { points: points.join(" ") }),
      svg("circle.end-mark", { cx: points[0][0], cy: points[0][1], r: 3 }),
      arrow(points),
    ],
    rotator,
    satellite,
  );
  const move = (marker, to) => {
    marker.setAttribute("visibility", to ? "visible" : "hidden");
    if (to)
      marker.setAttribute("transform", `translate(${place(to.azimuth_deg, to.elevation_deg)})`);
  };
  return { node, mark: (to) => move(satellite, to), point: (to) => move(rotator, to) };
}
