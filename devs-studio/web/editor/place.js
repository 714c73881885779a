/** Where in the model this browser is. */

import { redraw } from "../lib/dom.js";
import { below } from "../lib/format.js";
import { ancestor, attribute, childrenOf, elementWith, model, parentOf, templateNamed } from "./model.js";
import { modelAt } from "./presets.js";

/** @typedef {import("../types.js").Element} Element */

export const place = {
  /** The declaration that is open, or the root. @type {Element} */
  open: model.root,
  /** @type {Element} */
  selected: model.root,
  /** The components that lead from the top to what is open, if it was reached so. @type {string[] | undefined} */
  path: undefined,
  tab: "Diagram",
  /** Counts selections, so that each gets fresh fields. */
  visit: 0,
};

const topTemplate = () => templateNamed(attribute(model.root, "top"));

/** @param {Element} element @param {string[]} [path] */
export function go(element, path) {
  const open = ancestor(element) ?? model.root;
  const isInRoot = ["set", "choose", "rust"].includes(open.tag);
  if (open !== place.open || path) place.path = path ?? (open === topTemplate() ? [] : undefined);
  Object.assign(place, { open: isInRoot ? model.root : open, selected: element, visit: place.visit + 1 });
  redraw();
}

/** The same element as it is now, or else the nearest one that held it. @param {Element} old @returns {Element} */
function successor(old) {
  const parent = parentOf(old);
  return parent ? (elementWith(old.id) ?? successor(parent)) : model.root;
}

/** Follows a change of the model. @param {boolean} isFirst */
export function settle(isFirst) {
  const [open, selected] = [successor(place.open), successor(place.selected)];
  const isLost = open === model.root && (parentOf(place.open) || !place.open.id);
  if (isFirst || isLost) return go(topTemplate() ?? model.root);
  if (selected.id !== place.selected.id) place.visit++;
  Object.assign(place, { open, selected });
  if (place.path && templateAt(place.path) !== open) place.path = undefined;
}

/** How patterns spell a component. @param {Element} component */
export const segmentOf = (component) =>
  attribute(component, "name") + (attribute(component, "count") && "[*]");

/** The template that stands for the model `name` at a path, which for a family is one of its members.
 * @param {string} name @param {string} path */
export const resolve = (name, path) => templateNamed(modelAt(name, path));

/** @param {string[]} path */
export function templateAt(path) {
  let [template, text] = [resolve(attribute(model.root, "top"), ""), ""];
  for (const segment of path) {
    const component =
      template && childrenOf(template, "component").find((each) => segmentOf(each) === segment);
    text = below(text, segment);
    template = component && resolve(attribute(component, "model"), text);
  }
  return template;
}

/** Opens the model of a component or of a family's member. @param {Element} part */
export function drill(part) {
  const path = part.tag === "component" && place.path ? [...place.path, segmentOf(part)] : undefined;
  const template = path ? templateAt(path) : templateNamed(attribute(part, "model"));
  if (template) go(template, path);
}

/** To the element's parent, or else one level up the instances. */
export function goUp() {
  const outer = place.path?.length ? templateAt(place.path.slice(0, -1)) : undefined;
  if (place.selected !== place.open) go(parentOf(place.selected) ?? place.open);
  else if (outer) go(outer, place.path?.slice(0, -1));
}
