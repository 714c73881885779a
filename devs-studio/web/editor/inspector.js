/** The form of the selected element, with forms for all that it holds. */

import { Query } from "../lib/api.js";
import { askForName } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { below, snakeCase } from "../lib/format.js";
import { icon } from "../lib/icons.js";
import { button, complain, crumbs, field, iconButton, section, select } from "../lib/widgets.js";
import { addButtons, askToAdd, capital, tools } from "./actions.js";
import { hasDraft } from "./drafts.js";
import { errorWithin, faultNote, faultsAt } from "./faults.js";
import { editable, captionOf } from "./fields.js";
import { addable, formOf, nounOf, summary } from "./grammar.js";
import { edit, setValue } from "./edits.js";
import { askToInstantiate, instanceTools } from "./instances.js";
import { attribute, childrenOf, find, model, parentOf, templateNamed, valueOf } from "./model.js";
import { instanceSettings, parameters, specialisation } from "./parameters.js";
import { drill, go, place, segmentOf } from "./place.js";
import { spoken } from "./wording.js";

/** @typedef {import("../types.js").Element} Element */

const MOST_LISTED = 100;

/** The forms whose rarer attributes are shown, by the visit and their element. @type {Set<string>} */
const unfolded = new Set();

/** @param {Element} target */
function attributes(target) {
  const key = `${place.visit} ${target.id}`;
  const { usual, rare } = formOf(target.tag, parentOf(target));
  const isTop = target === place.selected;
  const written = target.attributes
    .map(([name]) => name)
    .filter((name) => name !== "version" || valueOf(target, name) !== "1");
  const extras = [...rare, ...written, "#doc", ...(target.comment ? ["#comment"] : [])];
  const isShown = (/** @type {string} */ name) =>
    unfolded.has(key) ||
    valueOf(target, name) ||
    hasDraft(target, name) ||
    (name === "#doc" && isTop && target === place.open);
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

/** @param {Element} target @returns {import("../lib/dom.js").Child} */
function contents(target) {
  const card = (/** @type {Element} */ child) =>
    h(
      "div.card",
      { key: child.id, role: "group", "aria-label": `${nounOf(child)} ${summary(child)}`.trim() },
      h("header", null, h("h3", null, capital(nounOf(child))), tools(child)),
      attributes(child),
      contents(child),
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
      { key: child.id, type: "button", onclick: () => go(child), class: { faulty: errorWithin(child) } },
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

/** @type {Query<{ address: string }[]>} */
const users = new Query("uses");

/** @param {Element} target */
function uses(target) {
  const found = users.ask({ target: target.id, revision: model.revision }) ?? [];
  const link = (/** @type {string} */ address) => {
    const [owner, ...steps] = spoken(address.replace(`instance:${model.instance}`, "Model settings")).split(
      " › ",
    );
    const onclick = () => go(find(address) ?? target);
    return h(
      "button.entry",
      { type: "button", onclick },
      h("span.label", null, owner),
      h("span.note", null, steps.join(" › ")),
    );
  };
  const places = users.answered.startsWith(`{"target":${target.id},`)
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
    model.store.kind === "database" && button("Instantiate", () => askToInstantiate(name, snakeCase(name))),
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
        (model.instance || selected !== model.root) && attributes(selected),
        h("div.tools", null, actions),
      ),
      selected.tag === "component" && [
        specialisation(attribute(selected, "model"), pathOf(selected)),
        parameters(selected, pathOf(selected)),
      ],
      isWhole && path && path.length > 0 && instanceSettings(open, path.join("/")),
      isWhole && outline(selected),
      !isWhole && selected.tag !== "component" && h("div.contents", null, contents(selected)),
      selected !== model.root && attribute(selected, "name") && uses(selected),
    ),
  );
}
