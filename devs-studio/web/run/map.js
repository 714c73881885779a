/** The map that a `<view>` declares. */

import { Stage } from "../diagram/stage.js";
import { h } from "../lib/dom.js";
import { COLOURS, colourAt, grouped, short, ticks } from "../lib/format.js";
import { colourOf } from "./colours.js";
import { run, selectModel, sight } from "./state.js";

/** @typedef {import("../diagram/stage.js").Camera} Camera */
/** @typedef {[x: number, y: number, radius: number, ...unknown[]]} Spot */

const PICK_PIXELS = 12;
const MOST_CLASSES = 8;

const stage = new Stage("map", [0, Infinity]);

/** It only grows during a run, so that the picture holds still. */
let extent = { key: "", left: Infinity, right: -Infinity, low: Infinity, high: -Infinity };

/** @param {string} key @param {import("../types.js").Layer[]} layers */
function bounds(key, layers) {
  if (key !== extent.key) extent = { key, left: Infinity, right: -Infinity, low: Infinity, high: -Infinity };
  const spots = layers.flatMap(({ markers = [], dots = [], trails = [] }) => [
    ...markers,
    ...dots,
    ...trails.flat(),
  ]);
  for (const [x, y, radius = 0] of spots) {
    [extent.left, extent.right] = [Math.min(extent.left, x - radius), Math.max(extent.right, x + radius)];
    [extent.low, extent.high] = [Math.min(extent.low, y - radius), Math.max(extent.high, y + radius)];
  }
  const { left, right, low, high } =
    extent.left > extent.right ? { left: 0, right: 0, low: 0, high: 0 } : extent;
  const margin = Math.max(right - left, high - low) / 40 || 1;
  return {
    x: left - margin,
    y: -high - margin,
    width: right - left + 2 * margin,
    height: high - low + 2 * margin,
  };
}

/** North is up. @param {Camera} camera @param {[number, number, ...unknown[]]} spot @returns {[number, number]} */
const project = ({ x, y, scale }, [east, north]) => [
  Math.round(10 * (x + scale * east)) / 10,
  Math.round(10 * (y - scale * north)) / 10,
];

/** @param {Camera} camera @param {number} width @param {number} height */
function grid(camera, width, height) {
  const { x, y, scale } = camera;
  const lines = [
    ...ticks(-x / scale, (width - x) / scale, width / 90).map((east) => {
      const [at] = project(camera, [east, 0]);
      return h(
        "g",
        null,
        h("path", { d: `M${at} 0V${height}` }),
        at < width - 40 && h("text", { x: at + 4, y: height - 6 }, short(east)),
      );
    }),
    ...ticks((y - height) / scale, y / scale, height / 90).map((north) => {
      const [, at] = project(camera, [0, north]);
      return h(
        "g",
        null,
        h("path", { d: `M0 ${at}H${width}` }),
        at > 16 && at < height - 24 && h("text", { x: 5, y: at - 4 }, short(north)),
      );
    }),
  ];
  return h("g.grid", null, lines);
}

/** The markers or dots of a layer, by their colours. @param {import("../types.js").Layer} layer @param {number} place */
function groupsOf(layer, place) {
  const declared = layer.declared;
  const label = declared.label || declared.of || declared.port || "";
  const own = declared.colour ? COLOURS[/** @type {keyof COLOURS} */ (declared.colour)] : undefined;
  if (layer.dots)
    return [
      {
        label,
        colour: own ?? colourAt(place),
        spots: /** @type {Spot[]} */ (layer.dots),
        count: layer.count,
      },
    ];
  const markers = layer.markers ?? [];
  if (own && !declared.by) return [{ label, colour: own, spots: markers, count: layer.count }];
  /** @type {Map<string, { label: string, colour: string, spots: Spot[], count: number }>} */
  const groups = new Map();
  for (const marker of markers) {
    const name = marker[3] ?? "";
    const colour = name
      ? colourOf(declared.by ? `${label}.${declared.by}` : marker[5], name)
      : colourAt(place);
    const group = groups.get(name) ?? {
      label: name ? `${label}: ${name}` : label,
      colour,
      spots: [],
      count: 0,
    };
    groups.set(name, group);
    group.spots.push(marker);
    group.count += layer.count > layer.sampled ? layer.count / layer.sampled : 1;
  }
  return [...groups.values()].sort((a, b) => a.label.localeCompare(b.label));
}

/** Thousands of markers are a few paths. @param {Camera} camera @param {import("../types.js").Layer} layer @param {ReturnType<typeof groupsOf>} groups */
function layerView(camera, layer, groups) {
  const size = layer.dots ? 4.5 : (layer.markers?.length ?? 0) > 500 ? 4 : 11;
  const line = (/** @type {[number, number][]} */ trail) =>
    `M${trail.map((spot) => project(camera, spot)).join("L")}`;
  const ring = (/** @type {Spot} */ spot) => {
    const [[x, y], r] = [project(camera, spot), spot[2] * camera.scale];
    return r > 0 ? `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0` : "";
  };
  const shapes = groups.flatMap(({ colour, spots }) => {
    const d = spots.map((spot) => `M${project(camera, spot)}h0`).join("");
    return [
      h("path.range", { d: spots.map(ring).join(""), fill: colour, stroke: colour }),
      size > 5 && h("path.rim", { d, "stroke-width": size + 3 }),
      h("path.spots", { d, stroke: colour, "stroke-width": size }),
    ];
  });
  const trails = layer.trails
    ?.filter((trail) => trail.length)
    .map(line)
    .join("");
  return h(
    "g",
    null,
    h("path.trail", { d: trails ?? "", stroke: groups.length === 1 ? groups[0]?.colour : COLOURS.grey }),
    shapes,
  );
}

/** The model that a marker stands for. Of `sensor[*]/antenna` that is the sensor, whose place the antenna knows.
 * @param {string} path @param {string} pattern */
function ownerOf(path, pattern) {
  const pieces = pattern.split("/").filter(Boolean);
  const varying = pieces.findLastIndex((piece) => piece.includes("*"));
  if (varying < 0 || pieces[varying] === "**") return path;
  const names = path.split("/");
  return names.slice(0, names.length - (pieces.length - 1 - varying)).join("/");
}

/** @param {import("../types.js").Layer[]} layers */
export function mapView(layers) {
  const groups = layers.map(groupsOf);
  const markers = layers.flatMap(({ markers = [], declared }) =>
    markers.map((spot) => ({ spot, of: declared.of })),
  );
  const pick = (/** @type {MouseEvent} */ event) => {
    const { x, y } = stage.pointOf(event);
    const distance = (/** @type {{ spot: Spot }} */ { spot: [east, north] }) =>
      Math.hypot(east - x, north + y) * stage.camera.scale;
    const [nearest] = markers
      .filter((marker) => distance(marker) < PICK_PIXELS)
      .sort((a, b) => distance(a) - distance(b));
    selectModel(nearest ? ownerOf(nearest.spot[4], nearest.of) : sight.path);
  };
  const selected = markers.find(
    ({ spot: [, , , , path], of }) =>
      path.startsWith(sight.selected) && [path, ownerOf(path, of)].includes(sight.selected),
  )?.spot;
  const isEstimate = (/** @type {number} */ count) =>
    layers.some((it) => it.markers && it.count > it.sampled) && !layers.some((it) => it.count === count);
  const entry = (/** @type {typeof groups[0][0]} */ { label, colour, count }) =>
    h(
      "li",
      null,
      h("i.swatch", { style: { "--colour": colour } }),
      label,
      h("b", null, `${isEstimate(count) ? "≈" : ""}${grouped(count)}`),
    );
  const remark = (/** @type {import("../types.js").Layer} */ layer) =>
    layer.count > layer.sampled &&
    h(
      "li.hint",
      null,
      `${layer.dots ? "The latest " : ""}${grouped(layer.sampled)} of ${grouped(layer.count)} are drawn.`,
    );
  return [
    stage.view({
      subject: `The map ${sight.view}`,
      bounds: bounds(`${run.status.run} ${sight.view}`, layers),
      onBackground: pick,
      draw: (camera, width, height) => {
        const [cx, cy] = selected ? project(camera, selected) : [];
        const drawn = layers.map((layer, place) => layerView(camera, layer, groups[place] ?? []));
        return h(
          "g.map",
          null,
          grid(camera, width, height),
          drawn,
          selected && h("circle.chosen", { cx, cy, r: 10 }),
        );
      },
    }),
    h(
      "ul.legend",
      { "aria-label": "Legend" },
      groups.flatMap((each) => each.slice(0, MOST_CLASSES)).map(entry),
      layers.map(remark),
    ),
  ];
}
