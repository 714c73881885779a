/** This browser's copy of the model. Only the server changes it, one declaration at a time. */

/** @typedef {import("../types.js").Element} Element */
/** @typedef {import("../types.js").Fault} Fault */

const TEMPLATES = ["atomic", "coupled", "family"];

/** @param {string} tag @param {Record<string, string>} attributes @param {...Element} children @returns {Element} */
export const element = (tag, attributes, ...children) => ({
  tag,
  attributes: Object.entries(attributes),
  children,
});

export const model = {
  /** The open instance, with all other declarations after its own children. */
  root: element("devs", {}),
  /** The name of that instance, if there is one. */
  instance: "",
  /** @type {string[]} */
  instances: [],
  revision: -1,
  edition: 0,
  /** @type {Fault[]} */
  faults: [],
  /** Those that the Rust compiler has found. @type {Fault[]} */
  buildFaults: [],
  ready: { models: /** @type {string[]} */ ([]), controls: /** @type {string[]} */ ([]) },
  /** @type {import("../types.js").Store} */
  store: { kind: "memory", name: "", is_dirty: false, outside: null },
  /** @type {string | null} */
  undo: null,
  /** @type {string | null} */
  redo: null,
};

/** @type {Map<number, { address: string, element: Element }>} */
const stored = new Map();
/** @type {Map<string, import("../types.js").Face>} */
const faces = new Map();
/** @type {Map<string, Element>} */
let templates = new Map();
/** @type {WeakMap<Element, Element>} */
const parents = new WeakMap();
/** @type {WeakMap<Element, string>} */
const addresses = new WeakMap();
/** The last revision in which a replaced declaration was current. @type {WeakMap<Element, number>} */
const expiries = new WeakMap();
/** @type {((isFirst: boolean) => void)[]} */
export const followers = [];

/** @param {Element} parent */
function adopt(parent) {
  for (const child of parent.children) (parents.set(child, parent), adopt(child));
}

/** @param {import("../types.js").News} news */
export function receive(news) {
  // The answer to an edit may have overtaken the stream.
  if (news.edition < model.edition) return;
  const isFirst = model.revision < 0;
  if (news.edition > model.edition) takeParts(news);
  Object.assign(model, {
    store: news.store,
    undo: news.undo,
    redo: news.redo,
    ready: news.ready ?? model.ready,
  });
  for (const follow of followers) follow(isFirst);
}

/** @param {import("../types.js").News} news */
function takeParts({ parts, is_whole, instance, revision, edition, faults, faces: changedFaces }) {
  for (const id of is_whole ? [...stored.keys()] : parts.map(({ id }) => id)) {
    const old = stored.get(id)?.element;
    for (const each of old ? [old, ...old.children] : []) expiries.set(each, model.revision);
    stored.delete(id);
  }
  for (const { id, address, element } of parts) {
    if (!address || !element) continue;
    stored.set(id, { address, element });
    addresses.set(element, address);
    adopt(element);
  }
  for (const [name, face] of changedFaces) faces.set(name, face);
  const all = [...stored].sort(([a], [b]) => a - b).map(([, declaration]) => declaration);
  const open = stored.get(instance) ?? { address: "", element: element("devs", {}) };
  const shared = all.map(({ element }) => element).filter(({ tag }) => tag !== "devs");
  const root = { ...open.element, children: [...open.element.children, ...shared] };
  for (const child of root.children) parents.set(child, root);
  addresses.set(root, open.address);
  templates = new Map(
    shared.filter(({ tag }) => TEMPLATES.includes(tag)).map((each) => [attribute(each, "name"), each]),
  );
  const nameOf = (/** @type {{ address: string }} */ { address }) => address.replace("instance:", "");
  const instances = all.filter(({ element }) => element.tag === "devs").map(nameOf);
  Object.assign(model, { root, revision, edition, faults, instance: nameOf(open), instances });
}

/** @param {Element} element */
export const parentOf = (element) => parents.get(element);

/** The child of the root that is, or holds, an element. @param {Element} element @returns {Element | undefined} */
export function ancestor(element) {
  const parent = parentOf(element);
  return parent && (parentOf(parent) ? ancestor(parent) : element);
}

/** The latest revision of which an element is a part. @param {Element} element */
export const revisionOf = (element) => expiries.get(ancestor(element) ?? element) ?? model.revision;

/** The declaration with this id. @param {number} id */
export function declarationWith(id) {
  const found = stored.get(id)?.element;
  return !found || found.tag === "devs" ? model.root : found;
}

/** An attribute as it is written, or `#text`, `#doc` or `#comment`. @param {Element} element @param {string} name */
export function valueOf(element, name) {
  const texts = { "#text": element.text, "#doc": element.doc, "#comment": element.comment };
  if (name.startsWith("#")) return texts[/** @type {keyof texts} */ (name)] ?? "";
  return element.attributes.find(([known]) => known === name)?.[1] ?? "";
}

/** @param {Element} element @param {string} name */
export const attribute = (element, name) => valueOf(element, name).trim();

/** @param {Element} element @param {...string} tags */
export const childrenOf = (element, ...tags) => element.children.filter(({ tag }) => tags.includes(tag));

/** @param {...string} tags */
export const declarations = (...tags) => childrenOf(model.root, ...tags);

/** @param {string} name */
export const templateNamed = (name) => templates.get(name);

export const modelNames = () => [...templates.keys()].sort();

/** @param {string} name @param {keyof import("../types.js").Face} side */
export const portsOf = (name, side) => faces.get(name)?.[side] ?? [];

/** As the repository spells it. @param {Element} element @returns {string} */
export function addressOf(element) {
  const parent = parentOf(element);
  const own = addresses.get(element);
  if (own !== undefined || !parent) return own ?? "";
  return `${addressOf(parent)}/${element.tag}:${childrenOf(parent, element.tag).indexOf(element) + 1}`;
}

/** What tells an element from its siblings, if anything but its place does. @param {Element} element */
export function labelOf(element) {
  const own = (/** @type {string} */ name) => attribute(element, name);
  if (element.tag === "couple") return `${own("from")}->${own("to")}`;
  return own("name") || own("port") || own("src") || (element.tag === "member" ? own("model") : "");
}

/** As much of the way to an address as there is. @param {string} address */
export function find(address) {
  const [first, ...steps] = address.split("/");
  let found = [model.root, ...model.root.children].find((each) => addresses.get(each) === first);
  for (const [, tag = "", label] of steps.map((step) => step.match(/(\w*):?(.*)/) ?? [])) {
    const like = found ? childrenOf(found, tag) : [];
    found = like.find((each) => labelOf(each) === label) ?? like[Number(label) - 1] ?? found;
  }
  return found;
}
