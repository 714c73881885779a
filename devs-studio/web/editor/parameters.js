/** The forms for the parameters and the family member of a component, and for those of one instance. */

import { h } from "../lib/dom.js";
import { field, input, prose, section, select } from "../lib/widgets.js";
import { tools } from "./actions.js";
import { drafted } from "./drafts.js";
import { edit } from "./edits.js";
import { faultNote, faultsAt } from "./faults.js";
import { summary } from "./grammar.js";
import { attribute, childrenOf, declarations, model, portsOf, templateNamed, valueOf } from "./model.js";
import { memberAt, membersOf, modelAt, ownChoices, settingAt } from "./presets.js";

/** @typedef {import("../types.js").Element} Element */

/** @param {Element} holder @param {string} tag @param {string} name */
const presetOf = (holder, tag, name) =>
  childrenOf(holder, tag).findLast((each) => attribute(each, "name") === name);

/** Of the instance's presets the last wins, so one that a later pattern overrides goes to the end.
 * @param {Element} root @param {string} tag @param {string} name @param {string} value @param {number} seen
 * @param {() => boolean} holds */
async function assignInInstance(root, tag, name, value, seen, holds) {
  const made = await edit("assign", root, { tag, name, value }, seen);
  const [own, last] = [presetOf(model.root, tag, name), declarations(tag).at(-1)];
  if (root.id === model.root.id && own && own !== last && !holds())
    await edit("move", own, { past: last?.id });
  return made;
}

/** The field for the `<set>` of `holder` with this name.
 * @param {Element} holder @param {string} name @param {string} caption
 * @param {import("./drafts.js").Field["store"]} store @param {import("../lib/dom.js").Props} props
 * @param {import("../lib/dom.js").Child} [note] */
function settingField(holder, name, caption, store, props, note) {
  const set = presetOf(holder, "set", name);
  const value = set ? valueOf(set, "value") : "";
  const { text, listeners, refusal } = drafted({
    element: holder,
    name: `set ${name}`,
    caption,
    value,
    store,
  });
  const box = input(text, () => {}, { ...props, ...listeners, "aria-invalid": Boolean(refusal) });
  const row = field(caption, box, refusal, note, set && faultsAt(set).map(faultNote));
  return { ...row, props: { ...row.props, key: name } };
}

/** The parameters of a component are listed whether they are set or not. @param {Element} component @param {string} path */
export function parameters(component, path) {
  const known = portsOf(modelAt(attribute(component, "model"), path), "parameters");
  const row = (/** @type {typeof known[0]} */ { name, type, value }) => {
    const store = (/** @type {string} */ value, /** @type {number} */ seen) =>
      edit("assign", component, { tag: "set", name, value }, seen);
    const setting = settingAt(path, name);
    const note =
      setting && h("small", null, prose(`the instance sets it to \`${valueOf(setting, "value")}\``));
    const props = { placeholder: value ?? type, title: type, class: { code: true } };
    return settingField(component, name, name, store, props, note);
  };
  const strays = component.children.filter(
    (set) => set.tag !== "set" || !known.some(({ name }) => name === attribute(set, "name")),
  );
  const stray = (/** @type {Element} */ set) =>
    h(
      "div.card",
      { key: set.id },
      h("header", null, h("h3", null, summary(set)), tools(set)),
      faultsAt(set).map(faultNote),
    );
  return known.length + strays.length > 0 && section("Parameters", null, known.map(row), strays.map(stray));
}

/** @param {string} name A model that may be a family. @param {string} path */
export function specialisation(name, path) {
  const [family, { root }] = [templateNamed(name), model];
  if (family?.tag !== "family") return null;
  const others = ownChoices().filter(([pattern]) => pattern !== path);
  const store = (/** @type {string} */ member, /** @type {number} */ seen) => {
    const value = member === memberAt(family, path, others) ? "" : member;
    return assignInInstance(root, "choose", path, value, seen, () => memberAt(family, path) === member);
  };
  const value = memberAt(family, path);
  const { text, choose, refusal } = drafted({
    element: root,
    name: `choose ${path}`,
    caption: path,
    value,
    store,
  });
  const box = select(text, membersOf(family), choose, { name: "member" });
  const scope = h("small", null, `For ${path || "the top model"}`);
  return section("Specialisation", null, field("member", box, refusal, scope));
}

/** What is particular to the instance through which a template was reached. @param {Element} template @param {string} path */
export function instanceSettings(template, path) {
  const { root } = model;
  const row = (/** @type {Element} */ declared) => {
    const own = attribute(declared, "name");
    const [name, setting] = [`${path}.${own}`, settingAt(path, own)];
    const holds = () => settingAt(path, own) === presetOf(model.root, "set", name);
    const store = (/** @type {string} */ value, /** @type {number} */ seen) =>
      assignInInstance(root, "set", name, value, seen, holds);
    const pattern =
      setting && !holds() && `\`${attribute(setting, "name")}\` sets it to \`${valueOf(setting, "value")}\``;
    const props = { placeholder: setting ? valueOf(setting, "value") : "as its parent sets it" };
    return settingField(root, name, own, store, props, pattern && h("small", null, prose(pattern)));
  };
  const declared = childrenOf(template, "param");
  return declared.length > 0 && section("In this instance only", null, declared.map(row));
}
