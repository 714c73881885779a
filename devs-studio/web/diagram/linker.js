/** Joins two anchors: by dragging, by two clicks, or by Enter on each. Only those that fit are offered. */

import { focusSoon, h, redraw } from "../lib/dom.js";

/** @typedef {import("../types.js").Point} Point */
/** @typedef {{ key: string, label: string, at: Point, reach?: import("../types.js").Frame }} Anchor */

const SNAP_PIXELS = 20;

/** @template {Anchor} A */
export class Linker {
  /** @type {string | undefined} */
  #start;
  /** @type {Point | undefined} */
  #pointer;
  /** @type {A[]} */
  #anchors = [];
  /** @type {(start: A, end: A) => boolean} */
  #fits = () => false;
  /** @type {(start: A, end: A) => void} */
  #join = () => {};

  /** @param {import("./stage.js").Stage} stage */
  constructor(stage) {
    this.stage = stage;
    addEventListener("pointermove", (event) => {
      if (this.#start) ((this.#pointer = stage.pointOf(event)), redraw());
    });
    addEventListener("pointerup", (event) => this.#release(event));
    const onEscape = (/** @type {KeyboardEvent} */ event) => {
      if (event.key === "Escape" && this.#start) (event.preventDefault(), this.#cancel());
    };
    addEventListener("keydown", onEscape, { capture: true });
  }

  /** @param {A[]} anchors @param {(start: A, end: A) => boolean} fits @param {(start: A, end: A) => void} join */
  offer(anchors, fits, join) {
    [this.#anchors, this.#fits, this.#join] = [anchors, fits, join];
    if (!this.start) this.#start = undefined;
  }

  get start() {
    return this.#start === undefined ? undefined : this.#anchors.find(({ key }) => key === this.#start);
  }

  get offered() {
    const { start } = this;
    return start ? this.#anchors.filter((other) => this.#fits(start, other)) : [];
  }

  #cancel() {
    [this.#start, this.#pointer] = [undefined, undefined];
    redraw();
  }

  /** @param {A} end */
  #finish(end) {
    const { start } = this;
    this.#cancel();
    if (start && this.#fits(start, end)) this.#join(start, end);
  }

  /** @param {A} anchor @param {Point} point */
  #distance({ at, reach }, { x, y }) {
    const isInside =
      reach && x >= reach.x && x <= reach.x + reach.width && y >= reach.y && y <= reach.y + reach.height;
    return isInside ? 0 : Math.hypot(at.x - x, at.y - y) * this.stage.camera.scale;
  }

  /** The anchor under the pointer. One that does not fit counts too, lest a drop on it take its neighbour. */
  #target() {
    const point = this.#pointer;
    if (!point) return undefined;
    const near = this.#anchors.filter((anchor) => this.#distance(anchor, point) <= SNAP_PIXELS);
    return near.sort((a, b) => this.#distance(a, point) - this.#distance(b, point))[0];
  }

  /** @param {PointerEvent} event */
  #release(event) {
    if (!this.#start) return;
    this.#pointer = this.stage.pointOf(event);
    const end = this.#target();
    if (!end) this.#cancel();
    else if (end.key !== this.#start) this.#finish(end);
  }

  /** @param {A} anchor @param {...import("../lib/dom.js").Child} shapes */
  handle(anchor, ...shapes) {
    const { start } = this;
    const isStart = start === anchor;
    const fits = start !== undefined && this.#fits(start, anchor);
    const onkeydown = (/** @type {KeyboardEvent} */ event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      if (start) return this.#finish(anchor);
      this.#start = anchor.key;
      focusSoon(".anchor.fits");
    };
    const onpointerdown = (/** @type {PointerEvent} */ event) => {
      if (!start && event.button === 0) [this.#start, this.#pointer] = [anchor.key, anchor.at];
    };
    const props = {
      "data-key": anchor.key,
      role: "button",
      "aria-label": anchor.label,
      tabindex: !start || fits ? 0 : -1,
      class: { start: isStart, fits, unfit: start && !fits && !isStart },
      onkeydown,
      onpointerdown,
    };
    const circle = (/** @type {string} */ name, /** @type {number} */ r) =>
      h(`circle.${name}`, { cx: anchor.at.x, cy: anchor.at.y, r });
    return h(
      "g.anchor",
      props,
      h("title", null, anchor.label),
      circle("halo", 9),
      circle("dot", 4.5),
      ...shapes,
    );
  }

  band() {
    const [{ start }, target] = [this, this.#target()];
    const end = start && target && this.#fits(start, target) && !target.reach ? target.at : this.#pointer;
    return start && end && h("path.band", { d: `M${start.at.x} ${start.at.y}L${end.x} ${end.y}` });
  }
}
