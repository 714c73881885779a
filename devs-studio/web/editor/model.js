/** This browser's copy of the model. Only the server changes it, one declaration at a time. */

import { reconnect } from "../lib/api.js";

/** @typedef {import("../types.js").Element} Element */
/** @typedef {import("../types.js").Fault} Fault */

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
  /** @type {{ id: number, name: string }[]} */
  instances: [],
  revision: -1,
  /** The same for two states just if the open instance would run the same in them. */
  edition: 0,
  /** @type {Fault[]} */
  faults: [],
  /** Those that the Rust compiler has found. @type {Fault[]} */
  buildFaults: [],
  ready: { models: /** @type {string[]} */ ([]), controls: /** @type {string[]} */ ([]) },
  /** The table of the language. @type {Record<string, import("../types.js").Form>} */
  forms: {},
  /** @type {import("../types.js").Store} */
  store: { kind: "memory", name: "", is_dirty: false, outside: null },
  /** @type {import("../types.js").Reversal | null} */
  undo: null,
  /** @type {import("../types.js").Reversal | null} */
  redo: null,
};

/** @type {Map<number, { address: string, element: Element }>} */
const stored = new Map();
/** @type {Map<string, import("../types.js").Face>} */
const faces = new Map();
/** @type {Map<string, Element>} */
let templates = new Map();
/** Those of the open instance and of the shared declarations. @type {Map<number | undefined, Element> | undefined} */
let byId;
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

const INSTANCE_KEY = "devs instance";

/** The id of the instance that this browser wants open. It outlasts a reload of the page. */
let wanted = Number(sessionStorage.getItem(INSTANCE_KEY)) || null;

/** What the server must know to send the news that this browser lacks. */
export const viewer = () => ({ since: model.revision < 0 ? null : model.revision, instance: wanted });

/** The model changes to that instance with the next news. @param {number} id */
export function wantInstance(id) {
  wanted = id;
  sessionStorage.setItem(INSTANCE_KEY, String(id));
  reconnect();
}

/** @param {import("../types.js").News} news */
export function receive(news) {
  // The answer to an edit may have overtaken the stream.
  if (news.revision < model.revision || news.asked !== wanted) return;
  const isFirst = model.revision < 0;
  model.forms = news.forms ?? model.forms;
  if (news.revision > model.revision || news.instance !== (model.root.id ?? 0)) takeParts(news);
  // The instance that stands in for none stays open, whichever others come.
  if (news.instance && news.instance !== wanted && news.store.kind === "database")
    wantInstance(news.instance);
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
  expiries.set(model.root, model.revision);
  byId = undefined;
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
  const isInstance = (/** @type {{ address: string }} */ { address }) => address.startsWith("instance:");
  const shared = all.filter((declaration) => !isInstance(declaration)).map(({ element }) => element);
  const root = { ...open.element, children: [...open.element.children, ...shared] };
  for (const child of root.children) parents.set(child, root);
  addresses.set(root, open.address);
  const models = declaringTags((space) => space === "model");
  templates = new Map(
    shared.filter(({ tag }) => models.includes(tag)).map((each) => [attribute(each, "name"), each]),
  );
  const nameOf = (/** @type {{ address: string }} */ { address }) => address.replace("instance:", "");
  const instances = all.filter(isInstance).map((each) => ({ id: each.element.id ?? 0, name: nameOf(each) }));
  Object.assign(model, { root, revision, edition, faults, instance: nameOf(open), instances });
}

/** The tags of the root's children that declare a name in such a space. @param {(space: string) => boolean} fits */
export function declaringTags(fits) {
  const forms = (model.forms.devs?.children ?? []).flatMap((id) => model.forms[id] ?? []);
  return forms.filter(({ declares }) => declares && fits(declares)).map(({ tag }) => tag);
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

/** The element with this id as it is now, unless it is gone or in another instance. @param {number | undefined} id */
export function elementWith(id) {
  if (!byId) {
    const all = [model.root];
    for (const element of all) for (const child of element.children) all.push(child);
    byId = new Map(all.map((element) => [element.id, element]));
  }
  return byId.get(id);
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

/** What tells an element from its siblings, if anything but its place does. @param {Element} element */
function labelOf(element) {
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
