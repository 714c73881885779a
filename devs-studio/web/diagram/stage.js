/** A picture that fits its box until it is panned or zoomed. If its text would be too small, it opens on a part. */

import { h, redraw, sized } from "../lib/dom.js";
import { iconButton } from "../lib/widgets.js";

/** @typedef {import("../types.js").Point} Point */
/** @typedef {import("../types.js").Frame} Frame */
/** @typedef {Point & { scale: number }} Camera A point of the picture is drawn at `x + scale * point.x`. */

const PADDING = 14;

/** Text of 12 pixels opens at no less than 10.5. @type {[number, number]} */
const TEXT_SCALES = [0.875, 1.35];
const ZOOM_STEP = 1.25;
const CLICK_SLACK = 4;

export class Stage {
  /** @type {Camera} */
  camera = { x: 0, y: 0, scale: 1 };
  #isMoved = false;
  /** The user has asked for all of it, however small. */
  #isWhole = false;
  #subject = "";
  /** @type {(Point & { isDragged: boolean }) | undefined} */
  #grip;

  /** @param {string} name @param {[least: number, most: number]} scales Those at which it may open. */
  constructor(name, scales = TEXT_SCALES) {
    this.name = name;
    this.scales = scales;
  }

  /** @param {MouseEvent} event @returns {Point} */
  pointOf(event) {
    const box = document.querySelector(`[data-sized="${this.name}"]`)?.getBoundingClientRect();
    const { x, y, scale } = this.camera;
    return { x: (event.clientX - (box?.x ?? 0) - x) / scale, y: (event.clientY - (box?.y ?? 0) - y) / scale };
  }

  /** @param {number} right @param {number} down */
  #pan(right, down) {
    this.camera = { ...this.camera, x: this.camera.x + right, y: this.camera.y + down };
    this.#isMoved = true;
    redraw();
  }

  /** Brings what the keyboard has reached into view. @param {Element} shape @param {Element} stage */
  #reveal(shape, stage) {
    const [inner, outer] = [shape.getBoundingClientRect(), stage.getBoundingClientRect()];
    const shift = (/** @type {number} */ before, /** @type {number} */ after) =>
      before > 0 ? before + PADDING : after > 0 ? Math.max(-after - PADDING, before) : 0;
    const right = shift(outer.left - inner.left, inner.right - outer.right);
    const down = shift(outer.top - inner.top, inner.bottom - outer.bottom);
    if (right || down) this.#pan(right, down);
  }

  /** @param {number} factor @param {Point} fixed */
  #zoom(factor, fixed) {
    const { scale } = this.camera;
    this.camera.scale *= factor;
    this.#pan(fixed.x * scale * (1 - factor), fixed.y * scale * (1 - factor));
  }

  /**
   * @param {object} scene
   * @param {string} scene.subject Another subject is fitted afresh.
   * @param {Frame} scene.bounds
   * @param {(camera: Camera, width: number, height: number) => import("../lib/dom.js").Child} scene.draw
   * @param {(event: MouseEvent) => void} scene.onBackground
   */
  view({ subject, bounds, draw, onBackground }) {
    if (subject !== this.#subject) [this.#subject, this.#isMoved, this.#isWhole] = [subject, false, false];
    return sized(this.name, (width, height) => {
      if (!this.#isMoved) {
        const room = (/** @type {number} */ length) => Math.max(length - 2 * PADDING, PADDING);
        const [least, most] = this.scales;
        const fitting = Math.min(room(width) / bounds.width, room(height) / bounds.height, most);
        const scale = this.#isWhole ? fitting : Math.max(fitting, least);
        // What fits is centred, and what does not starts at the top left.
        const start = (/** @type {number} */ length, /** @type {number} */ size) =>
          Math.max((length - scale * size) / 2, 0);
        const [x, y] = [start(width, bounds.width), start(height, bounds.height)];
        this.camera = { scale, x: x - scale * bounds.x, y: y - scale * bounds.y };
      }
      const { x, y, scale } = this.camera;
      const middle = { x: (width / 2 - x) / scale, y: (height / 2 - y) / scale };
      const [closer, farther] = [
        () => this.#zoom(ZOOM_STEP, middle),
        () => this.#zoom(1 / ZOOM_STEP, middle),
      ];
      const fit = () => ([this.#isMoved, this.#isWhole] = [false, true]);
      const isPartial = !this.#isMoved && (scale * bounds.width > width || scale * bounds.height > height);
      const onkeydown = (/** @type {KeyboardEvent} */ event) => {
        const pan = (/** @type {number} */ right, /** @type {number} */ down) => () => this.#pan(right, down);
        const arrows = {
          ArrowLeft: pan(60, 0),
          ArrowRight: pan(-60, 0),
          ArrowUp: pan(0, 60),
          ArrowDown: pan(0, -60),
        };
        const action = { ...arrows, "+": closer, "=": closer, "-": farther, 0: fit }[event.key];
        if (action && !event.ctrlKey && !event.metaKey && !event.altKey) (event.preventDefault(), action());
      };
      const props = { width, height, tabindex: 0, role: "group", "aria-label": subject, onkeydown };
      return [
        h("svg.stage", { ...props, ...this.#pointers(onBackground) }, draw(this.camera, width, height)),
        h(
          "div.zoom",
          null,
          isPartial && h("span", null, "Drag to see the rest"),
          iconButton("less", "Zoom out (-)", farther),
          iconButton("fit", "Fit (0)", fit),
          iconButton("add", "Zoom in (+)", closer),
        ),
      ];
    });
  }

  /** @param {(event: MouseEvent) => void} onBackground */
  #pointers(onBackground) {
    return {
      onwheel: (/** @type {WheelEvent} */ event) => {
        event.preventDefault();
        this.#zoom(ZOOM_STEP ** Math.max(-1, Math.min(1, -event.deltaY / 100)), this.pointOf(event));
      },
      onpointerdown: (/** @type {PointerEvent} */ event, /** @type {Element} */ stage) => {
        if (event.button > 1 || /** @type {Element} */ (event.target).closest("[data-key]")) return;
        this.#grip = { x: event.clientX, y: event.clientY, isDragged: false };
        stage.setPointerCapture(event.pointerId);
      },
      onpointermove: (/** @type {PointerEvent} */ { clientX: x, clientY: y }) => {
        const grip = this.#grip;
        if (!grip || (!grip.isDragged && Math.hypot(x - grip.x, y - grip.y) < CLICK_SLACK)) return;
        this.#pan(x - grip.x, y - grip.y);
        this.#grip = { x, y, isDragged: true };
      },
      onpointerup: (/** @type {PointerEvent} */ event) => {
        if (this.#grip?.isDragged === false) onBackground(event);
        this.#grip = undefined;
      },
      onfocusin: (/** @type {FocusEvent} */ event, /** @type {Element} */ stage) => {
        const target = /** @type {Element} */ (event.target);
        if (target !== stage && target.matches(":focus-visible")) this.#reveal(target, stage);
      },
      onpointercancel: () => (this.#grip = undefined),
    };
  }
}
