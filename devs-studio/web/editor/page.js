/** The model editor. */

import { focusSoon, h } from "../lib/dom.js";
import { counted } from "../lib/format.js";
import { icon } from "../lib/icons.js";
import { button, crumbs, placeholder, tabs } from "../lib/widgets.js";
import { askToAdd, copy, remove } from "./actions.js";
import { faultList } from "./faults.js";
import { addable } from "./grammar.js";
import { inspectorView } from "./inspector.js";
import { attribute, model, templateNamed } from "./model.js";
import { pictureView } from "./picture.js";
import { go, goUp, place, templateAt } from "./place.js";
import { askToDeclare, sidebarView } from "./sidebar.js";
import { codeView, rustView, xmlView } from "./source.js";
import { metricsView, tablesView } from "./tables.js";

const VIEWS = {
  Diagram: pictureView,
  Tables: tablesView,
  Metrics: metricsView,
  XML: xmlView,
  Rust: rustView,
  Code: codeView,
};

/** @returns {(keyof VIEWS)[]} */
function viewNames() {
  if (place.open.tag === "file") return ["Code"];
  const isModel = templateNamed(attribute(place.open, "name")) === place.open;
  return isModel ? ["Diagram", "Tables", "Metrics", "XML", "Rust"] : ["Tables", "XML", "Rust"];
}

/** @type {Record<string, () => unknown>} */
export const editorKeys = {
  "/": () => focusSoon("#finder"),
  n: () => askToDeclare(),
  a() {
    const tag = place.selected.tag === "atomic" ? "phase" : addable(place.selected)[0];
    const [parent, wanted] =
      tag && place.selected.tag !== "component" ? [place.selected, tag] : [place.open, place.selected.tag];
    if (addable(parent).includes(wanted)) askToAdd(parent, wanted);
  },
  c: () => copy(place.selected),
  F2: () => focusSoon(".inspector :is(input, select, textarea)"),
  Delete: () => remove(place.selected),
  Escape: goUp,
  ...Object.fromEntries(
    [0, 1, 2, 3, 4].map((at) => [String(at + 1), () => (place.tab = viewNames()[at] ?? place.tab)]),
  ),
};

function pathView() {
  const { path, open } = place;
  if (!path)
    return crumbs([
      {
        label: open === model.root ? "Model settings" : attribute(open, "name") || open.tag,
        go: () => go(open),
      },
    ]);
  const step = (/** @type {string} */ label, /** @type {number} */ depth) => {
    const above = path.slice(0, depth);
    return {
      label: depth && depth === path.length ? `${label}: ${attribute(open, "name")}` : label,
      go: () => go(templateAt(above) ?? open, above),
    };
  };
  return crumbs([attribute(model.root, "top"), ...path].map(step));
}

function problemsView() {
  const faults = [...model.faults, ...model.buildFaults];
  const errors = faults.filter((fault) => fault.is_error).length;
  const counts = [
    errors && counted(errors, "error"),
    faults.length > errors && counted(faults.length - errors, "warning"),
  ];
  const header = h(
    "header",
    { role: "status" },
    faults.length === 0 && icon("check"),
    counts.filter(Boolean).join(", ") || "No problems",
  );
  return h("section.status", { "aria-label": "Problems" }, header, faults.length > 0 && faultList(faults));
}

function welcome() {
  const hint = h(
    "p",
    null,
    "Make a template and an instance of it, or bring a model in with ",
    h("code", null, "devs repo import"),
    ".",
  );
  return placeholder(
    h("h2", null, "This repository has no instance yet"),
    hint,
    button("New declaration", () => askToDeclare()),
  );
}

export function editorPage() {
  const names = viewNames();
  const shown = names.find((name) => name === place.tab) ?? names[0] ?? "Tables";
  const bar = h(
    "div.toolbar",
    null,
    pathView(),
    h("span.spacer"),
    tabs("View", names, shown, (name) => (place.tab = name)),
  );
  return [
    sidebarView(),
    h(
      "main",
      null,
      bar,
      h(
        "div.view",
        null,
        !model.instance && place.open === model.root ? welcome() : VIEWS[shown](place.open),
      ),
      problemsView(),
    ),
    inspectorView(),
  ];
}
