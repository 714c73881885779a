/** What the `<choose>` and `<set>` elements of the open instance mean for the models at a path. */

import { covers, coversParameter } from "../lib/patterns.js";
import { attribute, childrenOf, declarations, templateNamed } from "./model.js";

/** @typedef {import("../types.js").Element} Element */
/** @typedef {[pattern: string, member: string][]} Choices */

/** @param {Element} family */
export const membersOf = (family) => childrenOf(family, "member").map((member) => attribute(member, "model"));

/** Whether a model is `wanted`, or a family that holds it. @param {string} name @param {string} wanted @returns {boolean} */
function offers(name, wanted, seen = new Set()) {
  const family = seen.has(name) ? undefined : templateNamed(name);
  seen.add(name);
  return name === wanted || (family ? membersOf(family) : []).some((member) => offers(member, wanted, seen));
}

/** @returns {Choices} */
export const ownChoices = () =>
  declarations("choose").map((choice) => [attribute(choice, "name"), attribute(choice, "member")]);

/** The member that stands for a family at a path: the last one chosen, or else the first.
 * @param {Element} family @param {string} path @param {Choices} choices */
export function memberAt(family, path, choices = ownChoices()) {
  const members = membersOf(family);
  const chosen = choices
    .filter(([pattern]) => covers(pattern, path))
    .map(([, wanted]) => members.find((member) => offers(member, wanted)));
  return chosen.findLast(Boolean) ?? members[0] ?? "";
}

/** The name of the model that stands for `name` at a path, through any families.
 * @param {string} name @param {string} path @param {Choices} choices */
export function modelAt(name, path, choices = ownChoices()) {
  for (const seen = new Set(); !seen.has(name);) {
    const family = templateNamed(name);
    seen.add(name);
    if (family?.tag === "family") name = memberAt(family, path, choices) || name;
  }
  return name;
}

/** The `<set>` of the instance that decides a parameter of the models at a path. @param {string} path @param {string} name */
export const settingAt = (path, name) =>
  declarations("set").findLast((set) => coversParameter(attribute(set, "name"), path, name));
