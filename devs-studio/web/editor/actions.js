/** Adding, copying, moving and deleting elements. */

import { askForName, openDialog } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { freeName, snakeCase } from "../lib/format.js";
import { button, complain, field, iconButton, input, select, tell } from "../lib/widgets.js";
import { control, captionOf } from "./fields.js";
import { addable, endsOf, formOf, inputFor, nounOf, summary } from "./grammar.js";
import { edit, insert } from "./edits.js";
import {
  ancestor,
  attribute,
  childrenOf,
  element,
  elementWith,
  model,
  modelNames,
  parentOf,
  valueOf,
} from "./model.js";
import { go, place } from "./place.js";

/** @typedef {import("../types.js").Element} Element */

const SHORT_NOUNS = {
  param: "Parameter",
  state: "State",
  on: "Input rule",
  feedthrough: "Feed-through",
  select: "Select",
  change: "Change",
};

/** @param {string} text */
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @param {Element} parent @param {Element} child */
export async function add(parent, child) {
  const added = await insert(parent, child);
  // Within a rule or a component, the new element shows in the form that is open.
  const isInForm = parentOf(parent) && parent !== ancestor(parent) && place.selected !== place.open;
  const isInTable =
    parentOf(parent) && ["field", "variant", "input", "output", "param", "state"].includes(child.tag);
  if (added && !isInForm && !isInTable) go(added);
}

/** @param {Element} parent @param {string} model */
export function componentOf(parent, model) {
  const taken = childrenOf(parent, "component").map((each) => attribute(each, "name"));
  return element("component", { name: freeName(snakeCase(model), taken), model });
}

/** @param {Element} parent @param {string} tag @param {Record<string, string>} [given] */
export function askToAdd(parent, tag, given = {}) {
  if (tag === "couple") return askToCouple(parent);
  const { noun, usual } = formOf(tag, parent);
  const blank = element(tag, {});
  const start = (/** @type {string} */ name) => {
    const isTyped = name === "type" && ["param", "state", "field"].includes(tag);
    return given[name] ?? inputFor(blank, parent, name).choices?.[0] ?? (isTyped ? "f64" : "");
  };
  const values = Object.fromEntries(usual.map((name) => [name, start(name)]));
  const usualName = () =>
    tag === "component" ? attribute(componentOf(parent, values.model ?? ""), "name") : "";
  const make = () => {
    const { "#text": text, name, ...others } = values;
    const attributes = Object.entries({ name: name?.trim() || usualName(), ...others }).filter(
      ([, value]) => value,
    );
    return add(parent, { ...element(tag, Object.fromEntries(attributes)), text });
  };
  if (usual.length === 0) return void make().catch(complain);
  const row = (/** @type {string} */ name) => {
    const type = (/** @type {string} */ value) => (values[name] = value);
    const oninput = (/** @type {Event} */ _, /** @type {HTMLInputElement} */ box) =>
      box.type !== "checkbox" && type(box.value);
    const hint = name === "name" && { placeholder: usualName() };
    return field(
      captionOf(name),
      control(blank, parent, name, values[name] ?? "", type, { oninput, ...hint }),
    );
  };
  const title =
    parent === model.root ? `New ${noun}` : `New ${noun} in ${attribute(parent, "name") || nounOf(parent)}`;
  openDialog({ title, body: () => usual.map(row), actions: [["Add", make]] });
}

/** Unlike dragging, this can join ports of different types. @param {Element} coupled */
function askToCouple(coupled) {
  const [sources, targets] = [endsOf(coupled, true), endsOf(coupled, false)];
  const form = { from: sources[0]?.end ?? "", to: "", map: "" };
  const typeAt = (/** @type {typeof sources} */ ends, /** @type {string} */ wanted) =>
    ends.find(({ end }) => end === wanted)?.type;
  const fits = (/** @type {string | undefined} */ type) => type === typeAt(sources, form.from);
  const offered = () =>
    targets
      .filter(({ end }) => `${form.from}${end}`.includes("."))
      .sort((a, b) => Number(fits(b.type)) - Number(fits(a.type)));
  const to = () => offered().find(({ end }) => end === form.to) ?? offered()[0];
  const usualMap = () => (to()?.type === "()" && !fits("()") ? "()" : "");
  const body = () => [
    field(
      "from",
      select(
        form.from,
        sources.map(({ end, type }) => [end, `${end}: ${type}`]),
        (from) => (form.from = from),
        { name: "from" },
      ),
    ),
    field(
      "to",
      select(
        to()?.end ?? "",
        offered().map(({ end, type }) => [end, `${end}: ${type}${fits(type) ? "" : " (needs a map)"}`]),
        (to) => (form.to = to),
        { name: "to" },
      ),
    ),
    field(
      "map",
      input(form.map, (map) => (form.map = map), {
        name: "map",
        placeholder: usualMap() || "unchanged",
        class: { code: true },
      }),
      h("small", null, "Rust that translates msg, such as msg.id"),
    ),
  ];
  const make = () => {
    const map = form.map || usualMap();
    if (!to()) throw new Error("there are no two ports to couple yet");
    if (!map && !fits(to()?.type)) throw new Error("the types differ, so the coupling needs a map");
    return add(coupled, element("couple", { from: form.from, to: to()?.end ?? "", ...(map && { map }) }));
  };
  openDialog({ title: "New coupling", body, actions: [["Add", make]] });
}

/** After a drag from one phase to another. @param {Element} holder A phase, or the model. @param {string} to */
export function askForRule(holder, to) {
  const atomic = ancestor(holder) ?? holder;
  /** @type {[string, string][]} */
  const triggers = childrenOf(atomic, "input").map((port) => [
    attribute(port, "name"),
    `a message on ${attribute(port, "name")}`,
  ]);
  if (holder !== atomic)
    triggers.splice(attribute(holder, "lasts") ? 0 : triggers.length, 0, ["", "the timeout"]);
  let port = triggers[0]?.[0] ?? "";
  const make = async () => {
    const rule = port ? element("on", { port, to }) : element("timeout", { to });
    go((await insert(holder, rule)) ?? holder);
  };
  const body = () =>
    field(
      "when",
      select(port, triggers, (chosen) => (port = chosen), { name: "when" }),
    );
  openDialog({
    title: `From ${holder === atomic ? "any phase" : attribute(holder, "name")} to ${to}`,
    body,
    actions: [["Add", make]],
  });
}

/** @param {Element} target */
export function remove(target) {
  const told = () =>
    tell(
      `Deleted the ${nounOf(target)}${summary(target) && ` \`${summary(target)}\``}. Ctrl+Z brings it back.`,
    );
  if (parentOf(target)) edit("delete", target).then(told, complain);
}

/** @param {Element} target */
export function copy(target) {
  const parent = parentOf(target);
  const isNamed = valueOf(target, "name") && formOf(target.tag, parent).declares;
  if (!parent) return;
  if (!isNamed) return void edit("copy", target).catch(complain);
  const taken = [...parent.children.map((each) => attribute(each, "name")), ...modelNames()];
  const make = async (/** @type {string} */ name) => {
    await edit("copy", target, { name });
    const made = childrenOf(elementWith(parent.id) ?? model.root, target.tag).find(
      (each) => attribute(each, "name") === name,
    );
    if (made) go(made);
  };
  askForName(`Copy ${attribute(target, "name")}`, freeName(attribute(target, "name"), taken), "Copy", make);
}

/** Order matters: the first phase is the initial one, and the first rule that fits wins. @param {Element} target */
export function tools(target, isOrdered = true) {
  const siblings = parentOf(target)?.children ?? [];
  const here = siblings.indexOf(target);
  // Within a declaration only the elements of one tag have an order. Further down, all have.
  const isNested =
    ![target, parentOf(target)].includes(ancestor(target)) && parentOf(target)?.tag !== "phase";
  const isPeer = (/** @type {Element} */ other) => other.tag === target.tag || isNested;
  const earlier = siblings.findLastIndex((other, at) => at < here && isPeer(other));
  const later = siblings.findIndex((other, at) => at > here && isPeer(other));
  const name = `${nounOf(target)} ${summary(target)}`.trim();
  // The second click of a double click would hit the row that has taken this one's place.
  const tool = (
    /** @type {string} */ icon,
    /** @type {string} */ label,
    /** @type {() => unknown} */ action,
    disabled = false,
  ) =>
    iconButton(icon, label, action, {
      disabled,
      onclick: (/** @type {MouseEvent} */ event) => (event.stopPropagation(), event.detail < 2 && action()),
    });
  const mover = (/** @type {string} */ way, /** @type {number} */ to) =>
    tool(
      way,
      `Move ${name} ${way}`,
      () => edit("move", target, { past: siblings[to]?.id }).catch(complain),
      to < 0,
    );
  return h(
    "span.row-tools",
    null,
    isOrdered && Math.max(earlier, later) >= 0 && [mover("up", earlier), mover("down", later)],
    tool("copy", `Copy ${name}`, () => copy(target)),
    tool("remove", `Delete ${name}`, () => remove(target)),
  );
}

/** @param {Element} parent */
export function addButtons(parent, tags = addable(parent)) {
  return tags.map((tag) => {
    const { noun } = formOf(tag, parent);
    const label = SHORT_NOUNS[/** @type {keyof SHORT_NOUNS} */ (tag)] ?? capital(noun);
    return button(label, () => askToAdd(parent, tag), {
      icon: "add",
      class: { adder: true },
      "aria-label": `Add ${noun}`,
    });
  });
}
