/** The form of the selected element, with forms for all that it holds. */

import { Query } from "../lib/api.js";
import { askForName } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { below, snakeCase } from "../lib/format.js";
import { icon } from "../lib/icons.js";
import { button, complain, crumbs, field, iconButton, input, section, select } from "../lib/widgets.js";
import { addButtons, askToAdd, capital, tools } from "./actions.js";
import { errorWithin, faultNote, faultsAt } from "./faults.js";
import { editable, captionOf } from "./fields.js";
import { addable, formOf, nounOf, summary } from "./grammar.js";
import { edit, insert, setValue } from "./edits.js";
import { askToInstantiate, instanceTools } from "./instances.js";
import {
  addressOf,
  attribute,
  childrenOf,
  declarations,
  element,
  find,
  model,
  parentOf,
  portsOf,
  templateNamed,
  valueOf,
} from "./model.js";
import { choiceAt, drill, go, place, segmentOf } from "./place.js";

/** @typedef {import("../types.js").Element} Element */

const MOST_LISTED = 100;

/** The forms whose rarer attributes are shown, by the visit and their place in it. @type {Set<string>} */
const unfolded = new Set();

/** @param {Element} target @param {string} key */
function attributes(target, key) {
  const { usual, rare } = formOf(target.tag, parentOf(target));
  const isTop = target === place.selected;
  const written = target.attributes.map(([name]) => name).filter((name) => name !== "version");
  const extras = [...rare, ...written, "#doc", ...(target.comment ? ["#comment"] : [])];
  const isShown = (/** @type {string} */ name) =>
    unfolded.has(key) || valueOf(target, name) || (name === "#doc" && isTop && target === place.open);
  const names = [
    ...new Set([
      ...usual.toSorted((a, b) => Number(b === "name") - Number(a === "name")),
      ...extras.filter(isShown),
    ]),
  ];
  const row = (/** @type {string} */ name) => {
    const node =
      name === "#text"
        ? h("div.snippet", null, editable(target, name))
        : field(captionOf(name), editable(target, name));
    return { ...node, props: { ...node.props, key: name } };
  };
  const elsewhere = faultsAt(target).filter((fault) => !names.includes(fault.attribute ?? "#text"));
  const hidden = extras.filter((name) => !names.includes(name)).map(captionOf);
  const more =
    hidden.length > (isTop ? 0 : 1) &&
    button(`${hidden.slice(0, 4).join(", ")}…`, () => unfolded.add(key), {
      class: { link: true, more: true },
      "aria-label": "More attributes",
    });
  return h("div.attributes", null, h("div", null, names.map(row)), more, elsewhere.map(faultNote));
}

/** @param {Element} target @param {string} key @returns {import("../lib/dom.js").Child} */
function contents(target, key) {
  const card = (/** @type {Element} */ child, /** @type {number} */ index) =>
    h(
      "div.card",
      { role: "group", "aria-label": `${nounOf(child)} ${summary(child)}`.trim() },
      h("header", null, h("h3", null, capital(nounOf(child))), tools(child)),
      attributes(child, `${key}/${index}`),
      contents(child, `${key}/${index}`),
    );
  const tags = addable(target);
  const options = /** @type {[string, string][]} */ ([
    ["", "Add…"],
    ...tags.map((tag) => [tag, formOf(tag, target).noun]),
  ]);
  const adders =
    tags.length > 4
      ? select("", options, (tag) => askToAdd(target, tag), { "aria-label": "Add" })
      : addButtons(target);
  return h(
    "div",
    null,
    target.children.slice(0, MOST_LISTED).map(card),
    tags.length > 0 && h("div.adders", null, adders),
  );
}

/** A declaration holds too much for nested forms. @param {Element} target */
function outline(target) {
  const entry = (/** @type {Element} */ child) =>
    h(
      "button.entry",
      { type: "button", onclick: () => go(child), class: { faulty: errorWithin(child) } },
      h("span.label", null, summary(child) || nounOf(child)),
      h(
        "span.note",
        null,
        attribute(child, "type") ||
          (child.tag === "component" && attribute(child, "model")) ||
          attribute(child, "lasts"),
      ),
    );
  return addable(target).map((tag) => {
    const [children, { noun }] = [childrenOf(target, tag), formOf(tag, target)];
    const adder = iconButton("add", `New ${noun}`, () => askToAdd(target, tag));
    return children.length > 0 && section(`${noun}s`, adder, children.slice(0, MOST_LISTED).map(entry));
  });
}

/** Sets the `name`d `<set>` or `<choose>` among the children of `holder`, or removes it.
 * @param {Element} holder @param {string} tag @param {string} name @param {string} value */
function assign(holder, tag, name, value) {
  const old = childrenOf(holder, tag).findLast((each) => attribute(each, "name") === name);
  const wanted = tag === "set" ? "value" : "member";
  if (old) (value ? setValue(old, wanted, value) : edit("delete", old)).catch(complain);
  else if (value) insert(holder, element(tag, { name, [wanted]: value })).catch(complain);
}

/** The parameters of a component are listed whether they are set or not. @param {Element} component */
function parameters(component) {
  const known = portsOf(attribute(component, "model"), "parameters");
  const row = (/** @type {typeof known[0]} */ { name, type, value }) => {
    const set = childrenOf(component, "set").findLast((each) => attribute(each, "name") === name);
    const onchange = (/** @type {Event} */ _, /** @type {HTMLInputElement} */ box) =>
      assign(component, "set", name, box.value);
    const props = { placeholder: value ?? type, title: type, onchange, class: { code: true } };
    return field(
      name,
      input(set ? valueOf(set, "value") : "", () => {}, props),
      set && faultsAt(set).map(faultNote),
    );
  };
  const strays = component.children.filter(
    (set) => !known.some(({ name }) => name === attribute(set, "name")),
  );
  const stray = (/** @type {Element} */ set) =>
    h(
      "div.card",
      null,
      h("header", null, h("h3", null, summary(set)), tools(set)),
      faultsAt(set).map(faultNote),
    );
  return known.length + strays.length > 0 && section("Parameters", null, known.map(row), strays.map(stray));
}

/** @param {string} name A model that may be a family. @param {string} path */
function specialisation(name, path) {
  const family = templateNamed(name);
  if (family?.tag !== "family") return null;
  const [choice, members] = [choiceAt(path), family.children.map((member) => attribute(member, "model"))];
  const choose = (/** @type {string} */ member) =>
    assign(model.root, "choose", path, member === members[0] ? "" : member);
  const box = select(choice ? attribute(choice, "member") : (members[0] ?? ""), members, choose, {
    name: "member",
  });
  return section(
    "Specialisation",
    null,
    field("member", box, h("small", null, `For ${path || "the top model"}`)),
  );
}

/** What is particular to the instance through which the open template was reached. @param {string[]} path */
function instance(path) {
  const text = path.join("/");
  const row = (/** @type {Element} */ declared) => {
    const name = `${text}.${attribute(declared, "name")}`;
    const preset = declarations("set").findLast((each) => attribute(each, "name") === name);
    const onchange = (/** @type {Event} */ _, /** @type {HTMLInputElement} */ box) =>
      assign(model.root, "set", name, box.value);
    const box = input(preset ? valueOf(preset, "value") : "", () => {}, {
      placeholder: "as its parent sets it",
      onchange,
    });
    return field(attribute(declared, "name"), box, preset && faultsAt(preset).map(faultNote));
  };
  const own = childrenOf(place.open, "param");
  return own.length > 0 && section("In this instance only", null, own.map(row));
}

/** @type {Query<{ address: string }[]>} */
const users = new Query("uses");

/** @param {Element} target */
function uses(target) {
  const name = addressOf(target);
  const found = users.ask({ name, edition: model.edition }) ?? [];
  const link = (/** @type {string} */ address) => {
    const [owner, ...steps] = address.split("/");
    const onclick = () => go(find(address) ?? target);
    return h(
      "button.entry",
      { type: "button", onclick },
      h(
        "span.label",
        null,
        owner === `instance:${model.instance}` ? "Model settings" : owner?.replace(":", " "),
      ),
      h("span.note", null, steps.join(" › ").replaceAll(":", " ").replaceAll("->", " → ")),
    );
  };
  const places = users.answered.includes(JSON.stringify(name))
    ? [...new Set(found.map(({ address }) => address))]
    : [];
  return places.length > 0 && section("Used in", null, places.slice(0, MOST_LISTED).map(link));
}

/** @param {Element} template */
function templateTools(template) {
  const name = attribute(template, "name");
  const other = { atomic: "coupled", coupled: "atomic" }[template.tag];
  const specialise = () =>
    askForName(`A specialisation of ${name}`, "", "Add", (member) =>
      edit("specialise", template, { name: member }),
    );
  return [
    model.instance &&
      attribute(model.root, "top") !== name &&
      button("Make top", () => setValue(model.root, "top", name).catch(complain), {
        title: "Make it the model that is run",
      }),
    model.store.kind === "database" &&
      button("Instantiate", () => askToInstantiate(`template:${name}`, snakeCase(name))),
    button("Specialise", specialise, { title: "Make it a family, with a copy as a further member" }),
    other && button(`Make ${other}`, () => edit("convert", template, { to: other }).catch(complain)),
  ];
}

export function inspectorView() {
  const { selected, open, path, visit } = place;
  const isWhole = selected === open;
  const lineage = [];
  for (let step = parentOf(selected); step && !isWhole && parentOf(step); step = parentOf(step))
    lineage.unshift(step);
  const actions = [
    templateNamed(attribute(selected, "model")) && button("Open", () => drill(selected), { icon: "right" }),
    ...(templateNamed(attribute(selected, "name")) === selected ? templateTools(selected) : []),
    ...(selected === model.root ? instanceTools() : []),
  ];
  const pathOf = (/** @type {Element} */ component) =>
    below(path ? path.join("/") : "**", segmentOf(component));
  return h(
    "aside.inspector.forms",
    { "aria-label": "Inspector" },
    h(
      "div.scroll",
      { key: visit },
      h(
        "div.heading",
        null,
        lineage.length > 0 &&
          crumbs(
            lineage.map((step) => ({ label: attribute(step, "name") || nounOf(step), go: () => go(step) })),
          ),
        h(
          "header",
          null,
          h(
            "h1",
            null,
            isWhole && icon(selected.tag),
            selected === model.root ? "Model settings" : capital(nounOf(selected)),
          ),
          parentOf(selected) && tools(selected, !isWhole || selected.tag === "control"),
        ),
        (model.instance || selected !== model.root) && attributes(selected, `${visit}`),
        h("div.tools", null, actions),
      ),
      selected.tag === "component" && [
        specialisation(attribute(selected, "model"), pathOf(selected)),
        parameters(selected),
      ],
      isWhole && path && path.length > 0 && instance(path),
      isWhole && outline(selected),
      !isWhole && selected.tag !== "component" && h("div.contents", null, contents(selected, `${visit}`)),
      selected !== model.root && attribute(selected, "name") && uses(selected),
    ),
  );
}
