/** Errors and warnings: in a list, and at their places. */

import { h } from "../lib/dom.js";
import { unquoted } from "../lib/format.js";
import { icon } from "../lib/icons.js";
import { prose } from "../lib/widgets.js";
import { attribute, elementWith, model, parentOf, valueOf } from "./model.js";
import { go } from "./place.js";

/** @typedef {import("../types.js").Element} Element */
/** @typedef {import("../types.js").Fault} Fault */

const MOST_LISTED = 200;

/** @param {Fault} fault */
function lineage({ element }) {
  const elements = [];
  for (let step = elementWith(element); step; step = parentOf(step)) elements.unshift(step);
  return elements;
}

/** What the Rust compiler has found stands until the next build, or until the code at its place is edited.
 * @param {Fault[]} faults */
export function noteBuildFaults(faults) {
  model.buildFaults = faults.filter(({ element, attribute, written }) => {
    const now = elementWith(element);
    return now && valueOf(now, attribute ?? "#text") === written;
  });
}

/** @type {{ of: Fault[][], at: Map<Element, Fault[]>, within: Map<Element, Fault> }} */
let index = { of: [], at: new Map(), within: new Map() };

function located() {
  if (index.of[0] === model.faults && index.of[1] === model.buildFaults) return index;
  index = { of: [model.faults, model.buildFaults], at: new Map(), within: new Map() };
  for (const fault of index.of.flat()) {
    const elements = lineage(fault);
    const own = elements.at(-1) ?? model.root;
    index.at.set(own, [...(index.at.get(own) ?? []), fault]);
    for (const element of elements)
      if (fault.is_error && !index.within.has(element)) index.within.set(element, fault);
  }
  return index;
}

/** @param {Element} element */
export const faultsAt = (element) => located().at.get(element) ?? [];

/** The first error in an element or below it. @param {Element | undefined} element */
export const errorWithin = (element) => element && unquoted(located().within.get(element)?.title ?? "");

/** @param {Fault} fault */
export function faultNote({ is_error, title, help }) {
  const lines = help.map((line) => h("span.help", null, prose(line)));
  return h("p.fault", { class: { error: is_error } }, prose(title), lines);
}

/** @param {Fault[]} faults */
export function faultList(faults) {
  const entry = (/** @type {Fault} */ fault) => {
    const elements = lineage(fault);
    const own = elements.at(-1) ?? model.root;
    const where = elements.filter(parentOf).map((element) => attribute(element, "name") || element.tag);
    const onclick = () => (go(own), (location.hash = "edit"));
    return h(
      "button.problem",
      { type: "button", onclick, class: { error: fault.is_error } },
      icon("fault"),
      h("span.label", null, prose(fault.title)),
      h(
        "span.note",
        null,
        [where.join(" › ") || "settings", model.buildFaults.includes(fault) && "last build"]
          .filter(Boolean)
          .join(", in the "),
      ),
    );
  };
  return h("div.problems", null, faults.slice(0, MOST_LISTED).map(entry));
}
