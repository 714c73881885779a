/** A phase diagram. The server lays it out. */

import { h } from "../lib/dom.js";
import { Linker } from "./linker.js";
import { arrow, caption, controlViews, diagram, faultBadge, listed, selectable, text } from "./parts.js";
import { Stage } from "./stage.js";

/**
 * @typedef {object} Scene
 * @property {string} subject
 * @property {import("../types.js").PhaseGraph} graph
 * @property {import("../types.js").PhaseLayout} layout
 * @property {(state: number) => import("./parts.js").Item} state
 * @property {(transition: number) => import("./parts.js").Item} transition
 * @property {(name: string) => import("./parts.js").Item} control
 * @property {(from: number, to: number) => void} link
 * @property {() => void} deselect
 */

const stage = new Stage("phases");
/** @type {Linker<import("./linker.js").Anchor & { index: number }>} */
const linker = new Linker(stage);

/** @param {Scene} scene */
export function phaseDiagram(scene) {
  const { graph, layout } = scene;
  const anchors = layout.states.map((reach, index) => {
    const [at, key] = [{ x: reach.x + reach.width, y: reach.y + 14 }, `from ${graph.states[index]?.title}`];
    return { key, label: `New rule ${key}`, at, reach, index };
  });
  linker.offer(
    anchors,
    (from, to) => from !== to && !graph.states[to.index]?.is_any,
    (from, to) => scene.link(from.index, to.index),
  );
  const states = layout.states.map((frame, index) => {
    const [state, item] = [graph.states[index], scene.state(index)];
    return selectable(
      state?.is_any ? "g.block.phase.any" : "g.block.phase",
      item,
      h("rect.box", { ...frame, rx: 12 }),
      text("title", state?.title ?? "", frame.x + frame.width / 2, frame.y + 14),
      listed(state?.lines ?? [], frame.x, frame.y + 26),
      item.fault && faultBadge({ ...frame, width: 0 }),
    );
  });
  const transitions = layout.transitions.map(([path, label], index) => {
    const transition = graph.transitions[index];
    const selector = transition?.is_timeout ? "g.wire.rule.timeout" : "g.wire.rule";
    return selectable(
      selector,
      scene.transition(index),
      arrow(path),
      h("rect.ground", label),
      caption(transition?.lines ?? [], label),
    );
  });
  const { x, y } = layout.start;
  const start = h("g.wire.rule.start", null, h("circle", { cx: x, cy: y, r: 4 }), arrow(`M${x} ${y}v22`));
  return diagram(stage, scene, () => [
    start,
    h("g", null, transitions),
    h("g", null, states),
    controlViews(scene),
    h(
      "g",
      null,
      anchors.map((anchor) => linker.handle(anchor)),
    ),
    linker.band(),
  ]);
}
