/** Line icons on a grid of 16. */

import { h } from "./dom.js";

const PATHS = {
  atomic: "M3 4h10v8H3zM1 8h2M13 8h2",
  coupled:
    "M4 2h8a2 2 0 0 1 2 2v8a2 2 0 0 1-2 2H4a2 2 0 0 1-2-2V4a2 2 0 0 1 2-2zM4.5 5h3v2h-3zM8.5 9h3v2h-3zM7.5 6H10v3",
  family: "M6 2h4v3H6zM2 11h4v3H2zM10 11h4v3h-4zM8 5v3M4 11V8h8v3",
  struct: "M6 2.5C4 2.5 5 8 2.5 8 5 8 4 13.5 6 13.5M10 2.5c2 0 1 5.5 3.5 5.5-2.5 0-1.5 5.5-3.5 5.5",
  enum: "M3 4h.1M3 8h.1M3 12h.1M6 4h7M6 8h7M6 12h7",
  control: "M2 5h12M2 11h12M6 3v4M10 9v4",
  view: "M2 4l4-1.5 4 1.5 4-1.5V12l-4 1.5L6 12l-4 1.5zM6 2.5V12M10 4v9.5",
  experiment: "M6 2h4M7 2v4l-4 7.5h10L9 6V2",
  file: "M4 2h5l3 3v9H4zM9 2v3h3",
  run: "M5 3l8 5-8 5z",
  pause: "M5.5 3v10M10.5 3v10",
  step: "M3.5 3.5L10 8l-6.5 4.5zM12.5 3v10",
  stop: "M4 4h8v8H4z",
  reset: "M3 3v3.5h3.5M3.3 6.3A5 5 0 1 1 3.2 9.5",
  undo: "M5.5 3L2.5 6l3 3M2.5 6H10a3.5 3.5 0 0 1 0 7H7",
  redo: "M10.5 3l3 3-3 3M13.5 6H6a3.5 3.5 0 0 0 0 7h3",
  add: "M8 3v10M3 8h10",
  less: "M3 8h10",
  remove: "M3 4.5h10M6.5 4.5v-2h3v2M4.5 4.5l.5 9h6l.5-9",
  copy: "M6 6h7.5v7.5H6zM3.5 10h-1V2.5H10v1",
  up: "M4 10l4-4 4 4",
  down: "M4 6l4 4 4-4",
  right: "M6 4l4 4-4 4",
  close: "M4 4l8 8M12 4l-8 8",
  fit: "M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10",
  plot: "M2 12h3V7h3v3h3V4h3",
  inject: "M2 8h8M7 5l3 3-3 3M13 3v10",
  fault: "M8 2l6.5 11.5h-13zM8 6.5v3M8 11.5v.1",
  check: "M3 8.5l3.5 3.5L13 4.5",
  download: "M8 2v8M5 7l3 3 3-3M3 13h10",
  help: "M5.8 6a2.2 2.2 0 1 1 3.2 2c-.7.4-1 .8-1 1.7M8 12.5v.1",
};

/** @param {string} name */
export function icon(name) {
  const d = Object.hasOwn(PATHS, name) ? PATHS[/** @type {keyof PATHS} */ (name)] : PATHS.file;
  return h(`svg.icon.icon-${name}`, { viewBox: "0 0 16 16", "aria-hidden": true }, h("path", { d }));
}
