/** What the editor offers for each element. The server's check has the last word on all of it. */

import {
  ancestor,
  attribute,
  childrenOf,
  declarations,
  model,
  modelNames,
  parentOf,
  portsOf,
} from "./model.js";

/** @typedef {import("../types.js").Element} Element */

const OPERATIONS =
  "addModel removeModel replaceModel moveModel addCoupling removeCoupling addPort removePort clear select";
const EFFECTS = "do assert log enable disable stop";

/**
 * For a tag, or a tag within a parent: what it is called, its attributes, and its children.
 * Attributes after `|` are seldom used. A test in `tests/files/schema.rs` holds this against the schema.
 * @type {Record<string, [noun: string, attributes: string, children?: string]>}
 */
const FORMS = {
  devs: ["model", "top name until | semantics resolution", "set choose rust"],
  atomic: [
    "atomic model",
    "name | confluent use type rust src",
    "input output param state phase on feedthrough",
  ],
  coupled: ["coupled model", "name", "component couple input output param select"],
  family: ["family", "name", "member"],
  struct: ["struct", "name", "field"],
  enum: ["enum", "name", "variant"],
  control: ["control", "name enabled use", "param state message schedule every"],
  view: ["view", "name", "markers dots"],
  experiment: [
    "experiment",
    "name replications seed until",
    "vary cases measure plot set choose enable disable",
  ],
  rust: ["helper", "src"],
  file: ["file of code", "name"],
  field: ["field", "name type"],
  variant: ["variant", "name"],
  member: ["member", "model"],
  param: ["parameter", "name type default | opaque"],
  state: ["state variable", "name type init | opaque"],
  input: ["input", "name type | opaque object"],
  output: ["output", "name type | opaque object"],
  "atomic output": ["output", "name type | retain answer opaque object"],
  phase: ["phase", "name lasts", "timeout on feedthrough"],
  timeout: ["timeout", "to if", "send do change"],
  on: ["input rule", "port to if", "do change"],
  feedthrough: ["feed-through rule", "port if", "send"],
  send: ["send", "port value | if each"],
  do: ["code", "#text | if"],
  component: ["component", "model name | count if", "set"],
  couple: ["coupling", "from to map | if each"],
  select: ["select order", "order | if each"],
  "coupled select": ["select order", "order"],
  set: ["setting", "name value"],
  choose: ["choice", "name member"],
  change: ["structure change", "| at", `${OPERATIONS} action`],
  action: ["action", "type level path", OPERATIONS],
  addModel: ["add model", "name model | if each", "set"],
  removeModel: ["remove model", "name | if each"],
  replaceModel: ["replace model", "name model | carry if each", "set"],
  moveModel: ["move model", "name to | as if each"],
  addCoupling: ["add coupling", "from to | if each"],
  removeCoupling: ["remove coupling", "from to | if each"],
  addPort: ["add port", "name direction type | object if each"],
  removePort: ["remove port", "name direction | if each"],
  clear: ["clear", "| if each"],
  message: ["message rule", "from to type if | optional", `modify delay drop redirect copy ${EFFECTS}`],
  schedule: ["schedule rule", "of model if | optional", `advance ${EFFECTS}`],
  every: ["periodic rule", "period first times | if optional", `inject wake ${EFFECTS}`],
  modify: ["modify", "value | if"],
  delay: ["delay", "by | if"],
  drop: ["drop", "if"],
  redirect: ["redirect", "to | if"],
  copy: ["copy", "to value after | type if each"],
  advance: ["advance", "value | if"],
  inject: ["inject", "to value | type if each"],
  wake: ["wake", "of | if each"],
  assert: ["assertion", "that | if"],
  log: ["log", "value | if"],
  enable: ["enable", "control | if"],
  disable: ["disable", "control | if"],
  "experiment enable": ["enable", "control"],
  "experiment disable": ["disable", "control"],
  stop: ["stop", "if"],
  vary: ["variation", "name values"],
  cases: ["case table", "#text"],
  measure: ["measure", "name"],
  plot: ["plot", "measure over by | where title"],
  markers: ["marker layer", "label of x y | radius by trail colour optional"],
  dots: ["dot layer", "label port x y | radius colour optional"],
};

const TRUTHS = ["opaque", "object", "retain", "carry", "optional", "trail"];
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

/** @type {Record<string, string[]>} */
const CHOICES = {
  semantics: ["", "parallel", "classic"],
  confluent: ["", "internal-first", "external-first"],
  enabled: ["", "true", "false"],
  direction: ["input", "output"],
  "change at": ["", "timeout"],
  "action type": ["relativeLevel", "absoluteLevel", "relativePath", "absolutePath"],
  colour: ["", "blue", "orange", "green", "red", "purple", "teal", "yellow", "grey"],
};

/** What an empty attribute means, or how it is written. @type {Record<string, string>} */
const HINTS = {
  "input type": "no value",
  "output type": "no value",
  "phase lasts": "for ever",
  "timeout to": "the same phase",
  "on to": "stay, keep the schedule",
  "devs until": "no limit",
  "do #text": "count += 1;",
  if: "always",
  each: "i in 0..n",
  init: "the type's default",
  default: "the type's default",
  map: "unchanged",
  count: "one",
  semantics: "parallel",
  confluent: "internal-first",
  enabled: "true",
  resolution: "1e-9",
  of: "net/node[*]",
  "message from": "any port",
  "message to": "any port",
  "message type": "any type",
  "dots port": "net.out",
  "markers x": "place.x",
  "markers y": "place.y",
  "dots x": "msg.x",
  "dots y": "msg.y",
  "markers by": "the phase",
};

const words = (text = "") => text.split(" ").filter(Boolean);

/** @param {string} tag @param {Element | undefined} parent */
export function formOf(tag, parent) {
  const [noun = tag, attributes = "", children] =
    FORMS[`${parent?.tag} ${tag}`] ?? (Object.hasOwn(FORMS, tag) ? FORMS[tag] : undefined) ?? [];
  const [usual, rare] = attributes.split("|");
  return { noun, usual: words(usual), rare: words(rare), children: words(children) };
}

/** @param {Element} element */
export const nounOf = (element) => formOf(element.tag, parentOf(element)).noun;

/** The tags that can be added to an element. @param {Element} element */
export function addable(element) {
  if (element.tag === "control" && attribute(element, "use")) return ["set"];
  if (element.tag === "atomic" && attribute(element, "use")) return [];
  const isBound = element.tag === "atomic" && (attribute(element, "rust") || attribute(element, "src"));
  return isBound ? ["input", "output", "param"] : formOf(element.tag, parentOf(element)).children;
}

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

/** The ends that a coupling in this model may have, with their types. @param {Element} coupled @param {boolean} isSource */
export function endsOf(coupled, isSource) {
  const own = portsOf(attribute(coupled, "name"), isSource ? "inputs" : "outputs").map(({ name, type }) => ({
    end: name,
    type,
  }));
  const inner = childrenOf(coupled, "component").flatMap((component) => {
    const owner = attribute(component, "name") + (attribute(component, "count") && "[*]");
    const ports = portsOf(attribute(component, "model"), isSource ? "outputs" : "inputs");
    return ports.map(({ name, type }) => ({ end: `${owner}.${name}`, type }));
  });
  return [...inner, ...own];
}

/**
 * How to ask for an attribute of `element`, which is in `parent` or about to be.
 * @param {Element} element @param {Element | undefined} parent @param {string} name
 * @returns {{ hint: string, isTruth?: boolean, choices?: string[], suggestions?: string[] }}
 */
export function inputFor(element, parent, name) {
  const key = `${element.tag} ${name}`;
  const hint = HINTS[key] ?? HINTS[name] ?? "";
  const choices = CHOICES[key] ?? CHOICES[name];
  if (choices || TRUTHS.includes(name)) return { hint, choices, isTruth: !choices };
  const owner = (parent && ancestor(parent)) ?? element;
  const inOwner = (/** @type {string} */ tag) => names(childrenOf(owner, tag));
  if (["timeout to", "on to"].includes(key)) return { hint, choices: ["", ...inOwner("phase")] };
  if (["on port", "feedthrough port"].includes(key)) return { hint, choices: inOwner("input") };
  if (key === "send port") return { hint, choices: inOwner("output") };
  if (key === "devs top") return { hint, choices: modelNames() };
  if (["component model", "member model", "addModel model", "replaceModel model"].includes(key)) {
    const own = attribute(owner, "name");
    const others = modelNames().filter((other) => other !== own);
    return { hint, choices: [...new Set([...others, ...model.ready.models, own])] };
  }
  if (name === "control") return { hint, choices: names(declarations("control")) };
  if (key === "set name" && parent && attribute(parent, "model")) {
    return { hint, suggestions: portsOf(attribute(parent, "model"), "parameters").map((it) => it.name) };
  }
  /** @type {Record<string, () => string[]>} */
  const suggestions = {
    type: () => [...names(declarations("struct", "enum")), ...TYPES],
    "couple from": () => endsOf(owner, true).map(({ end }) => end),
    "couple to": () => endsOf(owner, false).map(({ end }) => end),
    "atomic use": () => model.ready.models,
    "control use": () => model.ready.controls,
    "choose member": modelNames,
    src: () => names(declarations("file")),
    "phase lasts": () => [...inOwner("param"), "0"],
  };
  return { hint, suggestions: (suggestions[key] ?? suggestions[name])?.() };
}
