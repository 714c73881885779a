/** Tracked variables over time, one below the other on one time axis. */

import { h, redraw, sized } from "../lib/dom.js";
import { abridged, colourAt, short, ticks } from "../lib/format.js";
import { icon } from "../lib/icons.js";
import { download, iconButton, placeholder } from "../lib/widgets.js";
import { run, toggleTrack, watch } from "./state.js";

/** @typedef {import("../types.js").Series} Series */

const [LEFT, RIGHT, TOP, BOTTOM] = [64, 14, 6, 20];

/** The share of the time axis at which the pointer is. @type {number | undefined} */
let pointed;

/** @param {import("../types.js").Track} track */
const nameOf = ({ model, variable }) => `${model}${model && "."}${variable || "phase"}`;

/** @param {Series} series @param {number | null | undefined} value */
function spelt({ labels }, value) {
  if (value === null) return "gone";
  return value === undefined ? "" : (labels[value] ?? short(value));
}

/** @param {Series} series @param {string} colour @param {number} end @param {number} width @param {number} height */
function chart(series, colour, end, width, height) {
  const { points, labels } = series;
  const values = points.flatMap(([, value]) => value ?? []);
  let [low, high] = labels.length ? [0, labels.length - 1] : [Math.min(...values), Math.max(...values)];
  const margin = labels.length ? 0.3 : (high - low) * 0.06 || Math.abs(high) * 0.1 || 1;
  [low, high] = [low - margin, high + margin];
  const [right, bottom] = [width - RIGHT, height - BOTTOM];
  const x = (/** @type {number} */ time) => (LEFT + ((right - LEFT) * time) / end).toFixed(1);
  const y = (/** @type {number} */ value) =>
    (bottom - ((bottom - TOP) * (value - low)) / (high - low)).toFixed(1);
  const stride = Math.ceil((labels.length * 11) / (bottom - TOP));
  const levels = labels.length
    ? [...labels.keys()].filter((level) => level % stride === 0)
    : ticks(low, high, Math.max(height / 26, 4.5));
  // Each value holds until the next point. While the model is gone, nothing is drawn.
  const steps = points.map(([time, value], place) => {
    if (value === null) return "";
    const start = typeof points[place - 1]?.[1] === "number" ? "V" : `M${x(time)} `;
    return `${start}${y(value)}H${x(points[place + 1]?.[0] ?? run.picture?.time ?? time)}`;
  });
  const onpointermove = (/** @type {PointerEvent} */ event, /** @type {Element} */ box) => {
    const share = (event.clientX - box.getBoundingClientRect().x - LEFT) / (right - LEFT);
    pointed = share >= 0 && share <= 1 ? share : undefined;
    redraw();
  };
  const level = (/** @type {number} */ value) => [
    h("path", { d: `M${LEFT} ${y(value)}H${right}` }),
    h(
      "text",
      { x: LEFT - 6, y: y(value), dy: 3.5, "text-anchor": "end" },
      abridged(spelt(series, value), 10),
    ),
  ];
  const mark = (/** @type {number} */ time) =>
    h("text", { x: x(time), y: height - 5, "text-anchor": "middle" }, short(time));
  return h(
    "svg.chart",
    {
      width,
      height,
      role: "img",
      "aria-label": nameOf(series.track),
      onpointermove,
      onpointerleave: () => (pointed = undefined),
    },
    h("g.grid", null, levels.flatMap(level), ticks(0, end, width / 80).map(mark)),
    points.length > 0 && h("path.course", { d: steps.join(""), stroke: colour }),
    pointed !== undefined && h("path.cursor", { d: `M${x(pointed * end)} ${TOP}V${bottom}` }),
  );
}

/** @param {Series} series */
function save(series) {
  // A label is the model's text, which a spreadsheet must not take for a formula.
  const cell = (/** @type {number} */ value) => {
    const label = series.labels[value];
    return label === undefined
      ? value
      : `"${label.replace(/^(?=[\s']*[=+\-@])/, "'").replaceAll('"', '""')}"`;
  };
  const rows = series.points.map(([time, value]) => `${time},${value === null ? "" : cell(value)}\n`);
  download(`${nameOf(series.track)}.csv`, `t,value\n${rows.join("")}`);
}

export function plotsView() {
  if (watch.tracks.length === 0) {
    return placeholder(
      h("p", null, "Select a model, and press ", icon("plot"), " beside a variable to plot it."),
    );
  }
  const end = run.status.now || 1;
  const plot = (/** @type {import("../types.js").Track} */ track, /** @type {number} */ place) => {
    const series = run.picture?.series.find((it) => nameOf(it.track) === nameOf(track)) ?? {
      track,
      points: [],
      labels: [],
    };
    const time = pointed === undefined ? Infinity : pointed * end;
    const value = spelt(series, series.points.findLast(([at]) => at <= time)?.[1]);
    const caption = h(
      "figcaption",
      null,
      h("i.swatch", { style: { "--colour": colourAt(place) } }),
      h("span.label", { title: nameOf(track) }, nameOf(track)),
      h("b", null, value),
      time < Infinity && h("span.note", null, `at ${short(Number(time.toPrecision(4)))}`),
      iconButton("download", "Download the plotted points", () => save(series)),
      iconButton("close", `Stop plotting ${nameOf(track)}`, () => toggleTrack(track)),
    );
    return h(
      "figure",
      { key: nameOf(track) },
      caption,
      sized("plot", (width, height) => chart(series, colourAt(place), end, width, height)),
    );
  };
  return h("div.plots", null, watch.tracks.map(plot));
}
