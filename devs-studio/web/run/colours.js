/** A phase has one colour in the diagram, on the map and in the legend. */

import { attribute, model, templateNamed } from "../editor/model.js";
import { colourAt } from "../lib/format.js";

/** @type {Map<string, string[]>} */
const known = new Map();
let edition = model.edition;

/** The phases of a model go by their order, and other names by when they are first seen.
 * @param {string} template @param {string} name */
export function colourOf(template, name) {
  if (edition !== model.edition) (known.clear(), (edition = model.edition));
  const phases = () => templateNamed(template)?.children.filter(({ tag }) => tag === "phase") ?? [];
  const names = known.get(template) ?? phases().map((phase) => attribute(phase, "name"));
  known.set(template, names);
  if (!names.includes(name) && names.length < 100) names.push(name);
  // The initial phase is mostly a rest, and gets the grey at the end of the list.
  return colourAt(Math.max(names.indexOf(name), 0) + 7);
}
