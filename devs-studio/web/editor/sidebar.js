/** The trees of templates, instances, data types and the other declarations. */

import { openDialog } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { below } from "../lib/format.js";
import { tree } from "../lib/tree.js";
import { field, iconButton, input, section, select } from "../lib/widgets.js";
import { add, capital } from "./actions.js";
import { insert } from "./edits.js";
import { instancePicker } from "./instances.js";
import { errorWithin } from "./faults.js";
import { formOf, summary } from "./grammar.js";
import {
  attribute,
  childrenOf,
  declarations,
  declaringTags,
  element,
  model,
  templateNamed,
} from "./model.js";
import { go, place, resolve, segmentOf } from "./place.js";

/** @typedef {import("../types.js").Element} Element */
/** @typedef {import("../lib/tree.js").Branch} Branch */

const groups = () => ({
  Templates: declaringTags((space) => space === "model"),
  "Data types": declaringTags((space) => space === "type"),
  "Controls and more": [...declaringTags((space) => space !== "model" && space !== "type"), "file"],
});

const opened = new Set(["/"]);
let search = "";
/** The path to which the tree of instances was last unfolded. */
let revealed = place.path;

/** @param {string[]} tags */
export function askToDeclare(tags = Object.values(groups()).flat()) {
  const form = { tag: tags[0] ?? "", name: "" };
  const { root } = model;
  const body = () => [
    field(
      "name",
      input(form.name, (name) => (form.name = name), { name: "name" }),
    ),
    field(
      "kind",
      select(
        form.tag,
        tags.map((tag) => [tag, capital(formOf(tag, model.root).noun)]),
        (tag) => (form.tag = tag),
        { name: "kind" },
      ),
    ),
  ];
  const make = async () => {
    const name = form.name.trim();
    await add(root, element(form.tag, { name }));
    if (form.tag === "file" && name.endsWith(".rs")) await insert(root, element("rust", { src: name }));
    [place.tab, search] = ["Diagram", ""];
  };
  openDialog({ title: "New declaration", body, actions: [["Add", make]] });
}

/** @param {Element} declared @returns {Branch} */
function declarationBranch(declared) {
  const name = attribute(declared, "name");
  const key = `${declared.id}`;
  const part = (/** @type {Element} */ child) => {
    const inner = templateNamed(attribute(child, "model"));
    const own = {
      key: `${child.id}`,
      label: summary(child),
      icon: inner?.tag ?? (child.tag === "component" ? "atomic" : "less"),
    };
    const note = attribute(child, "type") || (child.tag === "component" ? attribute(child, "model") : "");
    return {
      ...own,
      note,
      isSelected: place.selected === child,
      isFaulty: Boolean(errorWithin(child)),
      choose: () => go(child),
    };
  };
  const parts = childrenOf(declared, "component", "member", "field", "variant");
  return {
    key,
    label: name,
    icon: declared.tag,
    note: templateNamed(attribute(model.root, "top")) === declared ? "top" : "",
    isSelected: place.open === declared,
    isFaulty: Boolean(errorWithin(declared)),
    drag: templateNamed(name) === declared ? name : undefined,
    choose: () => go(declared),
    children: parts.length ? () => parts.map(part) : undefined,
  };
}

/** @param {string} name @param {string[]} path @param {() => void} otherwise For a ready model, which cannot be opened. @returns {Branch} */
function instanceBranch(name, path, otherwise) {
  const text = path.reduce(below, "");
  const template = resolve(name, text);
  const components = template ? childrenOf(template, "component") : [];
  const child = (/** @type {Element} */ component) =>
    instanceBranch(attribute(component, "model"), [...path, segmentOf(component)], () => go(component, path));
  return {
    key: `/${text}`,
    label: path.at(-1) ?? name,
    icon: template?.tag ?? "atomic",
    note: path.length ? (template ? attribute(template, "name") : name) : "",
    isSelected: place.path?.join("/") === text,
    choose: () => (template ? go(template, path) : otherwise()),
    children: components.length ? () => components.map(child) : undefined,
  };
}

export function sidebarView() {
  if (place.path !== revealed)
    place.path?.forEach((_, depth, path) => opened.add(`/${path.slice(0, depth).join("/")}`));
  revealed = place.path;
  const fits = (/** @type {Element} */ declared) =>
    attribute(declared, "name").toLowerCase().includes(search.trim().toLowerCase());
  const found = (/** @type {string[]} */ tags) =>
    declarations(...tags)
      .filter(fits)
      .sort((a, b) => attribute(a, "name").localeCompare(attribute(b, "name")));
  const [templates, ...others] = Object.entries(groups()).map(([title, tags]) => {
    const adder = iconButton("add", `Add to ${title.toLowerCase()}`, () => askToDeclare(tags));
    return section(
      title,
      adder,
      ...tree(
        title,
        found(tags).map((each) => declarationBranch(each)),
        opened,
      ),
    );
  });
  const top = attribute(model.root, "top");
  const hierarchy = top ? tree("Instances", [instanceBranch(top, [], () => go(model.root))], opened) : [];
  const instances = !search && section("Instances", null, instancePicker(), ...hierarchy);
  const onkeydown = (/** @type {KeyboardEvent} */ event, /** @type {HTMLInputElement} */ box) => {
    const [first] = Object.values(groups()).flatMap(found);
    if (event.key === "ArrowDown")
      /** @type {HTMLElement | null} */ (document.querySelector("[role=treeitem]"))?.focus();
    if (event.key === "Enter" && first) (go(first), (search = ""), box.blur());
  };
  const finder = input(search, (typed) => (search = typed), {
    type: "search",
    id: "finder",
    placeholder: "Find  ( / )",
    "aria-label": "Find a declaration",
    onkeydown,
  });
  const settings = iconButton("control", "Model settings", () => go(model.root), {
    "aria-pressed": place.open === model.root,
  });
  return h(
    "aside.sidebar.scroll",
    { "aria-label": "Declarations" },
    h("div.finder", null, finder, settings),
    templates,
    instances,
    others,
  );
}
