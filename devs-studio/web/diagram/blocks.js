/** A block diagram, for the editor and for a running model. The server lays it out. */

import { SVG, h } from "../lib/dom.js";
import { abridged } from "../lib/format.js";
import { Linker } from "./linker.js";
import {
  LINE,
  arrow,
  caption,
  controlViews,
  diagram,
  faultBadge,
  listed,
  selectable,
  text,
} from "./parts.js";
import { Stage } from "./stage.js";

/** @typedef {import("../types.js").Terminal} Terminal */
/** @typedef {import("./parts.js").Item} Item */
/** @typedef {import("./linker.js").Anchor & { terminal: Terminal, isSource: boolean, end: string, type: string }} Port */

/**
 * @typedef {object} Scene
 * @property {string} subject
 * @property {import("../types.js").BlockGraph} graph
 * @property {import("../types.js").BlockLayout} layout
 * @property {(block: number) => Item} block
 * @property {(name: string) => Item} control
 * @property {(wire: number) => Item & { message?: string }} wire
 * @property {(terminal: Terminal, isSource: boolean) => { end: string, type: string }} port
 * @property {(block: number, frame: import("../types.js").Frame) => import("../lib/dom.js").Child} [footer]
 * @property {(from: Port, to: Port) => boolean} mayCouple Asked only of ports of one type.
 * @property {(from: Port, to: Port) => void} couple
 * @property {() => void} deselect
 */

const LETTER_WIDTH = 6.2;
const FEWEST_LETTERS = 8;

/** @param {Scene} scene @returns {(Port & { name: string })[]} */
function portsOf({ graph, layout, port }) {
  /** @param {string[]} names @param {import("../types.js").Point[]} points @param {number | null} block @param {boolean} isSource */
  const side = (names, points, block, isSource) =>
    points.map((at, index) => {
      const terminal = { block, port: index };
      const { end, type } = port(terminal, isSource);
      const key = `${isSource ? "from" : "to"} ${end}`;
      return { key, label: `${key}: ${type}`, name: names[index] ?? "", at, terminal, isSource, end, type };
    });
  const inner = layout.blocks.flatMap(({ inputs, outputs }, block) => [
    ...side(graph.blocks[block]?.inputs ?? [], inputs, block, false),
    ...side(graph.blocks[block]?.outputs ?? [], outputs, block, true),
  ]);
  return [
    ...side(graph.inputs, layout.inputs, null, true),
    ...inner,
    ...side(graph.outputs, layout.outputs, null, false),
  ];
}

/** @param {Scene} scene @param {number} index */
function blockView(scene, index) {
  const [block, frame, item] = [
    scene.graph.blocks[index],
    scene.layout.blocks[index]?.frame,
    scene.block(index),
  ];
  if (!block || !frame) return null;
  const [middle, rx] = [frame.x + frame.width / 2, block.is_coupled ? 12 : 3];
  const copy = (/** @type {number} */ shift) =>
    h("rect.copy", { ...frame, rx, x: frame.x + shift, y: frame.y - shift });
  return selectable(
    block.is_coupled ? "g.block.coupled" : "g.block",
    item,
    block.is_counted && [copy(8), copy(4)],
    h("rect.box", { ...frame, rx }),
    text("title", block.title, middle, frame.y + 14),
    text("subtitle", block.subtitle, middle, frame.y + 13 + LINE),
    listed(block.lines ?? [], frame.x, frame.y + frame.height - 5 - (block.lines?.length ?? 0) * LINE),
    h("g", null, scene.footer?.(index, frame)),
    item.fault && faultBadge(frame),
  );
}

/** @param {Scene} scene @param {number} index */
function wireView(scene, index) {
  const [wire, route, item] = [scene.graph.wires[index], scene.layout.wires[index], scene.wire(index)];
  if (!wire || !route) return null;
  const isCarrying = item.message !== undefined;
  return selectable(
    `g.wire${route.is_feedback ? ".feedback" : ""}${isCarrying ? ".carrying" : ""}`,
    item,
    arrow(route.path),
    isCarrying && h("path.flow", { d: route.path }),
    caption(route.lines, route.label),
  );
}

/** One for each port that has sent a value, on its longest wire and in front of the boxes. @param {Scene} scene */
function messageViews(scene) {
  const carrying = scene.graph.wires.flatMap(({ from }, index) => {
    const { message } = scene.wire(index);
    if (!message) return [];
    const line = document.createElementNS(SVG, "path");
    line.setAttribute("d", scene.layout.wires[index]?.path ?? "M0 0");
    return [{ sender: `${from.block} ${from.port}`, message, line, length: line.getTotalLength() }];
  });
  const longest = new Map(carrying.sort((a, b) => a.length - b.length).map((wire) => [wire.sender, wire]));
  return [...longest.values()].map(({ message: whole, line, length }) => {
    // On a short wire, a long value would cover the ports.
    const message = abridged(whole, Math.max(Math.floor(length / LETTER_WIDTH) - 2, FEWEST_LETTERS));
    const [{ x, y }, width] = [line.getPointAtLength(length / 2), message.length * LETTER_WIDTH + 12];
    const box = h("rect", { x: x - width / 2, y: y - 8.5, width, height: 17, rx: 8 });
    return h("g.message", null, box, text("value", message, x, y - 0.5));
  });
}

export class BlockDiagram {
  /** @param {string} name */
  constructor(name) {
    this.stage = new Stage(name);
    /** @type {Linker<Port>} */
    this.linker = new Linker(this.stage);
  }

  /** @param {Scene} scene */
  view(scene) {
    const { linker } = this;
    const { graph, layout } = scene;
    const ports = portsOf(scene);
    /** @param {Port} a @param {Port} b @returns {[Port, Port]} */
    const inOrder = (a, b) => (a.isSource ? [a, b] : [b, a]);
    /** @param {Port} a @param {Port} b */
    const fits = (a, b) =>
      a.isSource !== b.isSource &&
      a.type === b.type &&
      (a.terminal.block ?? b.terminal.block) !== null &&
      scene.mayCouple(...inOrder(a, b));
    linker.offer(ports, fits, (a, b) => scene.couple(...inOrder(a, b)));
    const portView = (/** @type {typeof ports[0]} */ port) => {
      const [shift, anchor] = port.isSource ? [-10, "end"] : [10, "start"];
      return linker.handle(port, text("name", port.name, port.at.x + shift, port.at.y, anchor));
    };
    const { start } = linker;
    const advice = linker.offered.length ? "Choose a marked port." : "No other port fits.";
    return [
      diagram(this.stage, scene, () => [
        h("rect.outline", { ...layout.frame, rx: 14 }),
        text("heading", graph.title, layout.frame.x + 14, layout.frame.y + 17, "start"),
        h(
          "g",
          null,
          graph.wires.map((_, index) => wireView(scene, index)),
        ),
        h(
          "g",
          null,
          graph.blocks.map((_, index) => blockView(scene, index)),
        ),
        controlViews(scene),
        h("g", null, ports.map(portView)),
        h("g", null, messageViews(scene)),
        linker.band(),
      ]),
      start &&
        h(
          "p.banner",
          null,
          h("code", null, start.end),
          " carries ",
          h("code", null, start.type),
          `. ${advice}`,
        ),
    ];
  }
}
