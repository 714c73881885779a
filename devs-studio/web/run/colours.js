/** A phase has one colour in the diagram, on the map and in the legend. */

import { attribute, childrenOf, declarations, model, templateNamed } from "../editor/model.js";
import { COLOURS } from "../lib/format.js";

const MORE_COLOURS = ["#e060b0", "#a0704a", "#84b800"];
const MOST_NAMES = 100;

/** @type {Map<string, string[]>} */
const known = new Map();
/** @type {string[]} */
let palette = [];
let edition = -1;

/** The initial phase is mostly a rest, and gets grey. A colour that a map names is kept for its layer. */
function freeColours() {
  const taken = declarations("view").flatMap((view) => view.children.map((it) => attribute(it, "colour")));
  const { grey, ...others } = COLOURS;
  const free = Object.entries({ grey, ...others }).filter(([name]) => !taken.includes(name));
  return [...free.map(([, colour]) => colour), ...MORE_COLOURS];
}

/** Phases that take no time are seldom seen, and leave the best colours to the others. @param {string} name */
function phasesOf(name) {
  const template = templateNamed(name);
  const isFleeting = (/** @type {import("../types.js").Element} */ phase) =>
    Number(attribute(phase, "lasts") === "0");
  const phases = template ? childrenOf(template, "phase") : [];
  return phases.sort((a, b) => isFleeting(a) - isFleeting(b)).map((phase) => attribute(phase, "name"));
}

/** Names other than a template's phases go by when they are first seen.
 * @param {string} template @param {string} name */
export function colourOf(template, name) {
  if (edition !== model.edition) {
    known.clear();
    [edition, palette] = [model.edition, freeColours()];
  }
  const names = known.get(template) ?? phasesOf(template);
  known.set(template, names);
  if (!names.includes(name) && names.length < MOST_NAMES) names.push(name);
  return palette[Math.max(names.indexOf(name), 0) % palette.length] ?? COLOURS.grey;
}
