// One quantity against time, with a marker for the present.

import { el, svg } from "../dom.js";
import { bare, number } from "../format.js";

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [360, 182, 34, 352, 12, 160];

/** Round values that span zero and the data. */
function ticks(values) {
  const [low, high] = [Math.min(0, ...values), Math.max(0.001, ...values)];
  const rough = (high - low) / 4;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 3, 5, 10].find((factor) => factor * power >= rough);
  const first = Math.floor(low / step + 0.02);
  const length = Math.ceil(high / step) - first + 1;
  const decimals = Math.max(0, -Math.floor(Math.log10(step)));
  return { levels: Array.from({ length }, (_, k) => (first + k) * step), decimals };
}

export function curve(title, unit, samples, value) {
  const { levels, decimals } = ticks(samples.map(value));
  const [start, end] = [samples[0].ms, samples.at(-1).ms];
  const x = (ms) => LEFT + ((ms - start) / (end - start || 1)) * (RIGHT - LEFT);
  const y = (level) =>
    BOTTOM - ((level - levels[0]) / (levels.at(-1) - levels[0])) * (BOTTOM - TOP);
  const line = samples
    .map((one) => `${x(one.ms).toFixed(1)},${y(value(one)).toFixed(1)}`)
    .join(" ");
  const marker = svg("circle.satellite", { r: 4.5, visibility: "hidden" });
  const figure = svg(
    "svg.curve",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": `${title} through the pass` },
    levels.map((level) => [
      svg("path.grid", { d: `M${LEFT},${y(level)}H${RIGHT}` }),
      svg("text.end", { x: LEFT - 6, y: y(level) }, number(level, decimals) + unit),
    ]),
    ["start", "middle", "end"].map((anchor, k) => {
      const ms = start + ((end - start) * k) / 2;
      return svg(`text.${anchor}`, { x: x(ms), y: BOTTOM + 14 }, bare(ms, "minute"));
    }),
    svg("polygon.area", { points: `${LEFT},${y(0)} ${line} ${RIGHT},${y(0)}` }),
    svg("polyline.track", { points: line }),
    marker,
  );
  return {
    node: el("figure", el("figcaption", title), figure),
    mark(sample) {
      marker.setAttribute("visibility", sample ? "visible" : "hidden");
      if (sample)
        marker.setAttribute("transform", `translate(${x(sample.ms)} ${y(value(sample))})`);
    },
  };
}
