/** What the editor offers for each element, by the table of the language. The server checks the result. */

import {
  ancestor,
  attribute,
  childrenOf,
  declarations,
  declaringTags,
  model,
  modelNames,
  parentOf,
  portsOf,
  templateNamed,
} from "./model.js";

/** @typedef {import("../types.js").Element} Element */
/** @typedef {import("../types.js").Form} Form */

/** A file of code is no element of the language, but is edited like one. @type {Form} */
const FILE = {
  tag: "file",
  noun: "file of code",
  declares: "file",
  attributes: [{ name: "name", kind: "text", words: [], is_required: true, is_rare: false, hint: "" }],
  children: [],
  variants: [],
};

const TYPES = [
  "f64",
  "u64",
  "i64",
  "usize",
  "bool",
  "String",
  "Vec<f64>",
  "Tally",
  "TimeWeighted",
  "Quantiles",
  "Distribution",
  "Stream",
];

/** The rows of the children that an element may have. @param {Element} element @returns {Form[]} */
function childRows(element) {
  const own = rowOf(element.tag, parentOf(element));
  const ids = own?.variants.find(([name]) => attribute(element, name))?.[1] ?? own?.children ?? [];
  return ids.flatMap((id) => model.forms[id] ?? []);
}

/** A misplaced element has the first row with its tag. @param {string} tag @param {Element | undefined} parent */
function rowOf(tag, parent) {
  const fits = (/** @type {Form} */ row) => row.tag === tag;
  const own = Object.hasOwn(model.forms, tag) ? model.forms[tag] : undefined;
  return (parent && childRows(parent).find(fits)) ?? own ?? [...Object.values(model.forms), FILE].find(fits);
}

/** @param {string} tag @param {Element | undefined} parent */
export function formOf(tag, parent) {
  const { noun = tag, attributes = [], declares } = rowOf(tag, parent) ?? {};
  const named = (/** @type {boolean} */ isRare) =>
    attributes.filter(({ is_rare }) => is_rare === isRare).map(({ name }) => name);
  return { noun, usual: named(false), rare: named(true), declares };
}

/** @param {Element} element */
export const nounOf = (element) => formOf(element.tag, parentOf(element)).noun;

/** The tags that can be added to an element. The sidebar adds the root's declarations. @param {Element} element */
export const addable = (element) =>
  childRows(element)
    .filter(({ declares }) => element.tag !== "devs" || !declares)
    .map(({ tag }) => tag);

/** A few words that tell an element from its siblings. @param {Element} element */
export function summary(element) {
  const own = (/** @type {string} */ name) => attribute(element, name);
  if (own("from") && own("to")) return `${own("from")} → ${own("to")}`;
  if (["timeout", "on"].includes(element.tag))
    return `${own("port")}${own("to") && ` → ${own("to")}`}`.trim();
  return own("name") || own("label") || (element.attributes.find(([name]) => name !== "if")?.[1] ?? "");
}

/** @param {Element[]} elements */
const names = (elements) => elements.map((each) => attribute(each, "name"));

/** @param {string} name */
function isGeneric(name) {
  const template = templateNamed(name);
  return Boolean(template && attribute(template, "generic"));
}

/** A port as an end of a coupling names it: of an array, the first. @param {import("../types.js").Typed} port */
export const firstOf = ({ name, value }) => (value === null ? name : `${name}[0]`);

/** The ends that a coupling in this model may have, with their types. @param {Element} coupled @param {boolean} isSource */
export function endsOf(coupled, isSource) {
  const own = portsOf(attribute(coupled, "name"), isSource ? "inputs" : "outputs").map((port) => ({
    end: firstOf(port),
    type: port.type,
  }));
  const inner = childrenOf(coupled, "component").flatMap((component) => {
    const owner = attribute(component, "name") + (attribute(component, "count") && "[*]");
    const ports = portsOf(attribute(component, "model"), isSource ? "outputs" : "inputs");
    return ports.map((port) => ({ end: `${owner}.${firstOf(port)}`, type: port.type }));
  });
  return [...inner, ...own];
}

/**
 * How to ask for an attribute of `element`, which is in `parent` or about to be.
 * @param {Element} element @param {Element | undefined} parent @param {string} name
 * @returns {{ hint: string, isTruth?: boolean, choices?: string[], suggestions?: string[] }}
 */
export function inputFor(element, parent, name) {
  const known = rowOf(element.tag, parent)?.attributes.find((each) => each.name === name);
  const { kind = "text", words = [], is_required, hint = "" } = known ?? {};
  const owner = (parent && ancestor(parent)) ?? element;
  const inOwner = (/** @type {string[]} */ ...tags) => names(childrenOf(owner, ...tags));
  const choice = (/** @type {string[]} */ all) => ({ hint, choices: is_required ? all : ["", ...all] });
  /** @type {Record<string, () => string[]>} */
  const special = {
    "couple from": () => endsOf(owner, true).map(({ end }) => end),
    "couple to": () => endsOf(owner, false).map(({ end }) => end),
    "atomic use": () => [...modelNames().filter(isGeneric), ...model.ready.models],
    "control use": () => model.ready.controls,
    "choose member": modelNames,
    "schedule model": modelNames,
    "phase lasts": () => [...inOwner("param"), "0"],
  };
  const suggest = special[`${element.tag} ${name}`];
  if (suggest) return { hint, suggestions: suggest() };
  switch (kind) {
    case "flag":
      // A box that is not ticked could not tell `false` from a default of `true`.
      return hint === "true" ? choice(["true", "false"]) : { hint, isTruth: true };
    case "words":
      return choice(words);
    case "part": {
      // A port of an array is named with an expression.
      const hasArrays =
        words.includes("output") && childrenOf(owner, "output").some((it) => attribute(it, "count"));
      return hasArrays ? { hint, suggestions: inOwner(...words) } : choice(inOwner(...words));
    }
    case "parts":
      return { hint, suggestions: inOwner(...words) };
    case "control":
      return choice(names(declarations("control")));
    case "model": {
      if (element.tag === "devs") return { hint, choices: modelNames() };
      const own = attribute(owner, "name");
      const others = modelNames().filter((other) => other !== own && !isGeneric(other));
      return choice([...new Set([...others, ...model.ready.models, own])]);
    }
    case "parameter": {
      const parameters = parent ? portsOf(attribute(parent, "model"), "parameters") : [];
      return { hint, suggestions: parameters.map((each) => each.name) };
    }
    case "type": {
      const declared = declarations(...declaringTags((space) => space === "type"));
      return { hint, suggestions: [...names(declared), ...TYPES] };
    }
    case "file":
      return { hint, suggestions: names(declarations("file")) };
    default:
      return { hint };
  }
}
