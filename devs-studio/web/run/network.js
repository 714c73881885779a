/** One level of the running model as a block diagram, with phases, state and messages. */

import { BlockDiagram } from "../diagram/blocks.js";
import { LINE, text } from "../diagram/parts.js";
import { Query } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { abridged, below, counted, grouped, readable } from "../lib/format.js";
import { placeholder, prose } from "../lib/widgets.js";
import { colourOf } from "./colours.js";
import { canSteer, enter, lookAt, run, selectModel, sight } from "./state.js";
import { removeModel, rewire } from "./steer.js";

/** @typedef {import("../types.js").Network} Network */
/** @typedef {import("../types.js").Part} Part */
/** @typedef {import("../types.js").Frame} Frame */

const LEAST_WIDTH = 156;
const LETTER_WIDTH = 6.7;
const PILL_HEIGHT = 26;
const PHASES_LISTED = 3;

const diagram = new BlockDiagram("network");
/** @type {Query<import("../types.js").BlockLayout>} */
const layouts = new Query("layout");
/** The latest level for which there is a layout. @type {Network | undefined} */
let drawn;
/** @type {Map<string, Network>} */
const asked = new Map();

/** @param {{ ports: import("../types.js").LivePort[] }} owner @param {string} direction */
const portsOf = ({ ports }, direction) => ports.filter((port) => port.direction === direction);

/** @param {Part} part */
function footerHeight({ phase, phases, state = [] }) {
  if (phases) return Object.keys(phases).length ? 18 + PHASES_LISTED * LINE : 0;
  return (phase ? PILL_HEIGHT : 0) + state.length * LINE + (state.length ? 4 : 0);
}

/** @param {Network} network @returns {import("../types.js").BlockGraph} */
function graphOf(network) {
  const sides = (/** @type {Network | Part} */ owner) => ({
    inputs: portsOf(owner, "input").map(({ name }) => name),
    outputs: portsOf(owner, "output").map(({ name }) => name),
  });
  const terminal = (/** @type {string} */ end, /** @type {boolean} */ isSource) => {
    const [name, owner] = end.split(".").reverse();
    const block = owner === undefined ? null : network.parts.findIndex((part) => part.name === owner);
    const ports = portsOf(
      network.parts[block ?? -1] ?? network,
      isSource === (block === null) ? "input" : "output",
    );
    return { block, port: ports.findIndex((port) => port.name === name) };
  };
  const blocks = network.parts.map((part) => ({
    title: part.name || part.model,
    subtitle: part.model,
    is_coupled: part.components !== null,
    is_counted: part.count !== null,
    footer: footerHeight(part),
    least_width: LEAST_WIDTH,
    ...sides(part),
  }));
  const wires = network.couplings.map(({ from, to }, number) => {
    return { from: terminal(from, true), to: terminal(to, false), label: "", number };
  });
  // The members of a row may differ in their ports.
  return {
    title: network.model,
    ...sides(network),
    blocks,
    controls: (network.path ? [] : (run.picture?.controls ?? [])).map(({ name, enabled }) => {
      return { name, is_enabled: enabled, lines: [] };
    }),
    wires: wires.filter(({ from, to }) => from.port >= 0 && to.port >= 0),
  };
}

/** @param {Part} part @param {Frame} frame */
function footer(part, { x, y, width, height }) {
  let top = y + height - footerHeight(part) - 2;
  const letters = Math.floor((width - 20) / LETTER_WIDTH);
  const pair = (/** @type {string} */ name, /** @type {string} */ value, indent = 0) => {
    top += LINE;
    const shown = abridged(name, letters - 6);
    return [
      text("key", shown, x + 10 + indent, top - LINE / 2, "start"),
      text("value", abridged(value, letters - shown.length - 1), x + width - 10, top - LINE / 2, "end"),
    ];
  };
  if (part.phases) {
    const phases = Object.entries(part.phases);
    const total = phases.reduce((sum, [, count]) => sum + count, 0);
    let left = x + 10;
    const bar = phases.map(([name, count]) => {
      const length = ((width - 20) * count) / total;
      left += length;
      return h("rect", {
        x: left - length,
        y: top + 3,
        width: length,
        height: 8,
        fill: colourOf(part.model, name),
      });
    });
    top += 15;
    const lines = phases
      .sort((a, b) => b[1] - a[1])
      .slice(0, PHASES_LISTED)
      .flatMap(([name, count]) => [
        h("circle", { cx: x + 14, cy: top + LINE / 2, r: 4, fill: colourOf(part.model, name) }),
        ...pair(name, total === part.count ? grouped(count) : `≈${Math.round((100 * count) / total)}%`, 13),
      ]);
    return [bar, lines];
  }
  const pill =
    part.phase &&
    h(
      "g.pill",
      { style: { "--colour": colourOf(part.model, part.phase) } },
      h("rect", { x: x + 8, y: top + 2, width: width - 16, height: 20, rx: 10 }),
      text("phase", abridged(part.phase, letters), x + width / 2, top + 12),
    );
  top += part.phase ? PILL_HEIGHT : 0;
  return [pill, (part.state ?? []).flatMap(([name, value]) => pair(name, readable(value)))];
}

/** The latest messages, by the port that they left and the port that they reached. @param {Network} network */
function messages(network) {
  /** @type {Map<string, import("../types.js").LogRow>} */
  const latest = new Map();
  const prefix = network.path && `${network.path}/`;
  const rows =
    run.status.state === "running"
      ? run.fresh
      : run.fresh.filter(({ time }) => time === run.status.statistics?.time);
  for (const row of rows.filter(({ kind }) => kind === "input" || kind === "output")) {
    const isOwn = row.path === network.path;
    if (!isOwn && !row.path.startsWith(prefix)) continue;
    const side = isOwn === (row.kind === "input") ? "from" : "to";
    const owner = isOwn ? "" : `${row.path.slice(prefix.length)}.`;
    latest
      .set(`${side} ${owner}${row.name}`, row)
      .set(`${side} ${owner.replace(/\[\d+\]/, "[*]")}${row.name}`, row);
  }
  return latest;
}

/** Opening a row shows its members one by one. @param {string} path */
export function toggleRow(path) {
  const base = path.replace(/^.*\/|\[.*$/g, "");
  const others = sight.opened.filter((other) => other !== base);
  lookAt({ opened: others.length < sight.opened.length ? others : [...others, base] });
}

/** @param {Network} latest */
export function networkView(latest) {
  // Until the layout of a new structure has come, the old one stays in view.
  const question = graphOf(latest);
  asked.set(JSON.stringify(question), latest);
  const layout = layouts.ask(question);
  drawn = asked.get(layouts.answered) ?? drawn;
  if (layouts.answered === JSON.stringify(question)) asked.clear();
  if (!layout || !drawn) return placeholder(prose(layouts.error));
  const [network, graph, passed] = [drawn, graphOf(drawn), messages(drawn)];
  const isWholeAtomic = network.parts[0]?.name === "";
  const subtitle = (/** @type {Part} */ part) =>
    part.count === null ? part.model : `${grouped(part.count)} × ${part.model}`;
  graph.blocks.forEach(
    (block, index) => (block.subtitle = subtitle(/** @type {Part} */ (network.parts[index]))),
  );
  const view = diagram.view({
    subject: `The running ${network.path || network.model}`,
    graph,
    layout,
    block(index) {
      const part = /** @type {Part} */ (network.parts[index]);
      const path = below(network.path, part.name);
      return {
        key: path,
        label: `${part.name}: ${part.model}`,
        isSelected: sight.selected === path && !sight.wire,
        select: () => selectModel(path),
        open:
          part.count !== null
            ? () => toggleRow(path)
            : part.components !== null
              ? () => enter(path)
              : undefined,
        remove: canSteer() && part.count === null && !isWholeAtomic ? () => removeModel(path) : undefined,
      };
    },
    // The top model's inspector shows the state of the controls.
    control: (name) => ({ key: `control ${name}`, label: `control ${name}`, select: () => selectModel("") }),
    wire(index) {
      const { from = "", to = "", count = 1 } = network.couplings[graph.wires[index]?.number ?? -1] ?? {};
      const [key, sent] = [`${from} → ${to}`, passed.get(`from ${from}`)];
      const isCarrying = sent && passed.has(`to ${to}`);
      return {
        key,
        label: count > 1 ? `${key} (${counted(count, "coupling")})` : key,
        isSelected: sight.wire === key,
        message: isCarrying ? abridged(readable(sent.value.replace(/^null$/, "")), 22) : undefined,
        select: () => (sight.wire = key),
        remove: canSteer() ? () => rewire("removeCoupling", from, to) : undefined,
      };
    },
    port({ block, port }, isSource) {
      const part = network.parts[block ?? -1];
      const { name = "", type = "" } =
        portsOf(part ?? network, isSource === !part ? "input" : "output")[port] ?? {};
      return { end: part ? `${part.name}.${name}` : name, type };
    },
    footer: (index, frame) => footer(/** @type {Part} */ (network.parts[index]), frame),
    mayCouple: (from, to) =>
      canSteer() &&
      !isWholeAtomic &&
      (`${from.end}${to.end}`.includes("[*]") ||
        !network.couplings.some((it) => it.from === from.end && it.to === to.end)),
    couple: (from, to) => rewire("addCoupling", from.end, to.end),
    deselect: () => selectModel(network.path),
  });
  return [
    ...view,
    network.leftOut > 0 && h("p.banner", null, `${counted(network.leftOut, "component")} not shown.`),
  ];
}
