/** What block and phase diagrams share. */

import { h } from "../lib/dom.js";

/**
 * @typedef {object} Item Something in a diagram that can be selected.
 * @property {string} key
 * @property {string} label
 * @property {boolean} [isSelected]
 * @property {string} [fault]
 * @property {() => void} select
 * @property {() => void} [open]
 * @property {() => void} [remove]
 */

export const LINE = 17;

/** @param {string} selector @param {Item} item @param {...import("../lib/dom.js").Child} shapes */
export function selectable(selector, item, ...shapes) {
  const onkeydown = (/** @type {KeyboardEvent} */ event) => {
    const enter = item.isSelected && item.open ? item.open : item.select;
    const action = { Enter: enter, " ": item.select, Delete: item.remove, Backspace: item.remove }[event.key];
    if (action) (event.preventDefault(), event.stopPropagation(), action());
  };
  const props = {
    key: item.key,
    "data-key": item.key,
    role: "button",
    "aria-label": item.label,
    "aria-pressed": item.isSelected ?? false,
    tabindex: 0,
    class: { faulty: item.fault },
    onclick: item.select,
    ondblclick: () => item.open?.(),
    onkeydown,
  };
  return h(
    selector,
    props,
    h("title", null, item.fault ? `${item.label}\n${item.fault}` : item.label),
    ...shapes,
  );
}

/** @param {string} name @param {string} content @param {number} x @param {number} y The middle of the line. */
export const text = (name, content, x, y, anchor = "middle") =>
  h(`text.${name}`, { x, y: y + 4, "text-anchor": anchor }, content);

/** Lines of text in a box whose left side is at `x`. @param {string[]} lines @param {number} x @param {number} top */
export const listed = (lines, x, top) =>
  lines.map((line, row) => text("subtitle", line, x + 12, top + (row + 0.5) * LINE, "start"));

/** The label of a wire or an arrow. @param {string[]} lines @param {import("../types.js").Frame} frame */
export const caption = (lines, { x, y, width }) =>
  lines.map((line, row) => text("note", line, x + width / 2, y + (row + 0.5) * LINE));

/**
 * @param {object} scene
 * @param {{ controls: import("../types.js").ControlBox[] }} scene.graph
 * @param {{ controls: import("../types.js").Frame[] }} scene.layout
 * @param {(name: string) => Item} scene.control
 */
export function controlViews({ graph, layout, control }) {
  const views = graph.controls.map(({ name, is_enabled, lines }, index) => {
    const [frame, item] = [layout.controls[index], control(name)];
    if (!frame) return null;
    return selectable(
      "g.block.governing",
      item,
      h("rect.box", { ...frame, rx: 4 }),
      text("title", is_enabled ? name : `${name} (off)`, frame.x + frame.width / 2, frame.y + 14),
      listed(lines, frame.x, frame.y + 26),
      item.fault && faultBadge(frame),
    );
  });
  return h("g", null, views);
}

/** @param {string} d */
export const arrow = (d) => [h("path.grip", { d }), h("path.line", { d })];

/** @param {import("../types.js").Frame} frame */
export function faultBadge({ x, y, width }) {
  return h("g.badge", null, h("circle", { cx: x + width, cy: y, r: 8 }), text("mark", "!", x + width, y));
}

/**
 * A diagram on its stage. Its shapes are made anew each time the stage is drawn.
 * @param {import("./stage.js").Stage} stage
 * @param {{ subject: string, layout: { width: number, height: number }, deselect: () => void }} scene
 * @param {() => import("../lib/dom.js").Child[]} shapes
 */
export function diagram(stage, { subject, layout, deselect }, shapes) {
  const size = { markerWidth: 12, markerHeight: 9, markerUnits: "userSpaceOnUse", orient: "auto" };
  const head = (/** @type {string} */ id, /** @type {number} */ refX) =>
    h("marker", { id, refX, refY: 4, ...size }, h("path", { d: "M0 .5L8 4L0 7.5z" }));
  return stage.view({
    subject,
    bounds: { x: 0, y: 0, width: layout.width, height: layout.height },
    onBackground: deselect,
    draw: ({ x, y, scale }) => [
      h("defs", null, head("to-port", 12), head("to-box", 8)),
      h("g.diagram", { transform: `translate(${x} ${y}) scale(${scale})` }, ...shapes()),
    ],
  });
}
