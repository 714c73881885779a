/** The diagram of the open template, and what the mouse does in it. */

import { BlockDiagram } from "../diagram/blocks.js";
import { phaseDiagram } from "../diagram/phases.js";
import { Query } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { TEMPLATE_TYPE } from "../lib/tree.js";
import { complain, placeholder, prose } from "../lib/widgets.js";
import { add, addButtons, askForRule, componentOf, remove } from "./actions.js";
import { errorWithin } from "./faults.js";
import { firstOf, nounOf, summary } from "./grammar.js";
import { attribute, childrenOf, element, elementWith, model, portsOf } from "./model.js";
import { drill, go, place, segmentOf } from "./place.js";

/** @typedef {import("../types.js").Element} Element */

const blocks = new BlockDiagram("blocks");
/** @type {Query<import("../types.js").Drawing>} */
const drawings = new Query("diagram");

/** The template as the drawing has it, whose numbers are places in that version. @type {Element | undefined} */
let drawn;

/** @param {Element | undefined} part @param {string} key @returns {import("../diagram/parts.js").Item} */
function item(part, key) {
  const target = part && elementWith(part.id);
  if (!target || target === place.open)
    return { key, label: attribute(place.open, "name"), select: () => go(place.open) };
  return {
    key,
    label: `${nounOf(target)} ${summary(target)}`.trim(),
    isSelected: place.selected === target,
    fault: errorWithin(target),
    select: () => place.selected === target || go(target),
    open: attribute(target, "model") ? () => drill(target) : undefined,
    remove: () => remove(target),
  };
}

/** @param {string} name */
const controlItem = (name) =>
  item(
    childrenOf(model.root, "control").find((control) => attribute(control, "name") === name),
    `control ${name}`,
  );

/** @param {Element} template @param {import("../types.js").BlockGraph} graph @param {import("../types.js").BlockLayout} layout */
function blocksView(template, graph, layout) {
  const [parts, couplings] = [childrenOf(template, "component", "member"), childrenOf(template, "couple")];
  const isTaken = (/** @type {string} */ from, /** @type {string} */ to) =>
    couplings.some((each) => attribute(each, "from") === from && attribute(each, "to") === to);
  const isClassic = attribute(model.root, "semantics") === "classic";
  return blocks.view({
    subject: `The diagram of ${graph.title}`,
    graph,
    layout,
    block: (index) => item(parts[index], `block ${index}`),
    control: controlItem,
    wire: (index) => item(couplings[graph.wires[index]?.number ?? -1], `wire ${index}`),
    port({ block, port }, isSource) {
      const part = parts[block ?? -1];
      // The stand-in for a port that is not there fits no other.
      const standIn = { name: `${block} ${port}?`, type: `${isSource} ?`, value: null };
      const side = isSource === (block === null) ? "inputs" : "outputs";
      const owner = block === null ? graph.title : part && attribute(part, "model");
      const declared = portsOf(owner ?? "", side)[port] ?? standIn;
      const [name, type] = [firstOf(declared), declared.type];
      return { end: part ? `${segmentOf(part) || attribute(part, "model")}.${name}` : name, type };
    },
    mayCouple: (from, to) =>
      template.tag === "coupled" &&
      !isTaken(from.end, to.end) &&
      !(isClassic && from.terminal.block === to.terminal.block),
    couple: (from, to) => add(template, element("couple", { from: from.end, to: to.end })).catch(complain),
    deselect: () => go(place.open),
  });
}

/** @param {Element} atomic @param {import("../types.js").PhaseGraph} graph @param {import("../types.js").PhaseLayout} layout */
function phasesView(atomic, graph, layout) {
  const holders = [...childrenOf(atomic, "phase"), atomic];
  const nameAt = (/** @type {number} */ index) => graph.states[index]?.title ?? "";
  return phaseDiagram({
    subject: `The phases of ${graph.title}`,
    graph,
    layout,
    state: (index) =>
      item(
        holders[index] === atomic ? childrenOf(atomic, "on", "feedthrough")[0] : holders[index],
        `phase ${index}`,
      ),
    control: controlItem,
    transition(index) {
      const { from = 0, to = 0, is_timeout = false } = graph.transitions[index] ?? {};
      const holder = holders[from] ?? atomic;
      const rules = childrenOf(holder, is_timeout ? "timeout" : "on").filter(
        (rule) => attribute(rule, "to") === nameAt(to),
      );
      // Several rules are seen together in their phase, which Delete must not take for them.
      return rules.length === 1
        ? item(rules[0], `rule ${index}`)
        : { ...item(holder, `rule ${index}`), remove: undefined };
    },
    link: (from, to) => askForRule(holders[from] ?? atomic, nameAt(to)),
    deselect: () => go(place.open),
  });
}

/** @param {Element} template */
export function pictureView(template) {
  const name = attribute(template, "name");
  const question = { name, instance: model.root.id, revision: model.revision };
  const drawing = drawings.ask(question);
  if (drawings.answered === JSON.stringify(question)) drawn = template;
  const tag = template.tag === "family" ? "member" : "component";
  const ondrop = (/** @type {DragEvent} */ event) => {
    const dropped = event.dataTransfer?.getData(TEMPLATE_TYPE);
    event.preventDefault();
    if (dropped)
      add(
        template,
        tag === "member" ? element(tag, { model: dropped }) : componentOf(template, dropped),
      ).catch(complain);
  };
  const accept = (/** @type {Event} */ event) => event.preventDefault();
  const dropping = template.tag !== "atomic" && { ondrop, ondragenter: accept, ondragover: accept };
  const contents = () => {
    if (template.tag !== "atomic" && childrenOf(template, tag).length === 0) {
      const hint = h(
        "p",
        null,
        `Add a ${tag}, or drag a template here. The + beside Templates makes a new one.`,
      );
      return placeholder(h("h2", null, `${name} has no ${tag}s yet`), hint);
    }
    if (drawing?.graph.title !== name || !drawn || drawn.id !== template.id)
      return placeholder(prose(drawings.error));
    return drawing.kind === "phases"
      ? phasesView(drawn, drawing.graph, drawing.layout)
      : blocksView(drawn, drawing.graph, drawing.layout);
  };
  return [
    h("div.toolbar.adders", null, addButtons(template)),
    h("div.canvas", { key: "picture", ...dropping }, contents()),
  ];
}
