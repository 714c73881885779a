/** What can be done to a run by hand: inputs, and structure changes. */

import { attribute, declarations, element, modelNames, templateNamed } from "../editor/model.js";
import { messageOf, post } from "../lib/api.js";
import { openDialog } from "../lib/dialog.js";
import { h, redraw } from "../lib/dom.js";
import { freeName, snakeCase } from "../lib/format.js";
import { checkbox, complain, field, input, select, tell } from "../lib/widgets.js";
import { order, run, sight } from "./state.js";

/** @typedef {import("../types.js").Element} Element */

/** @param {string} path @param {Element} operation */
async function change(path, operation) {
  const action = element("action", { type: "absolutePath", path: path || "/" }, operation);
  // A time that has passed means now.
  const request = element("change", { at: "0" }, action);
  const text = await post("xml", element("changes", {}, request));
  // The file is ours, so its lines mean nothing to the user.
  const unplaced = (/** @type {unknown} */ error) => messageOf(error).replace(/( of )?by-hand:\d+(: )?/g, "");
  await order("change", { file: { name: "by-hand", text } }).catch((error) =>
    Promise.reject(new Error(unplaced(error))),
  );
}

/** @param {string} path @returns {[parent: string, name: string]} */
const split = (path) => [
  path.slice(0, Math.max(path.lastIndexOf("/"), 0)),
  path.slice(path.lastIndexOf("/") + 1),
];

/** @param {string} path */
export function removeModel(path) {
  const [parent, name] = split(path);
  const remove = () => change(parent, element("removeModel", { name }));
  const body = () => h("p", null, "It leaves this run, with its couplings and its state.");
  openDialog({ title: `Remove ${name}`, body, actions: [["Remove", remove]] });
}

/** @param {string} path */
export function moveModel(path) {
  const [parent, name] = split(path);
  const form = { name, to: "/", as: name };
  const body = () => [
    field(
      "Into",
      input(form.to, (to) => (form.to = to)),
      h("small", null, "The path of a coupled model; / is the top."),
    ),
    field(
      "As",
      input(form.as, (as) => (form.as = as)),
    ),
  ];
  openDialog({
    title: `Move ${name}`,
    body,
    actions: [["Move", () => change(parent, element("moveModel", form))]],
  });
}

/** Adds a model to the level in view, or replaces the one at `path`. @param {string} [path] */
export function placeModel(path) {
  const [parent, old] = path === undefined ? [sight.path, ""] : split(path);
  const taken = run.picture?.network?.parts.map(({ name }) => name) ?? [];
  const names = modelNames();
  const form = { model: names[0] ?? "", name: old, carry: false, values: new Map() };
  const name = () => form.name || freeName(snakeCase(form.model), taken);
  const parameter = (/** @type {Element} */ declared) => {
    const own = attribute(declared, "name");
    const placeholder = attribute(declared, "default") || example(attribute(declared, "type"));
    return field(
      own,
      input(form.values.get(own) ?? "", (value) => form.values.set(own, value), { placeholder }),
    );
  };
  const body = () => [
    field(
      "Model",
      select(form.model, names, (model) => ((form.model = model), form.values.clear())),
    ),
    !old &&
      field(
        "Name",
        input(form.name, (name) => (form.name = name), { placeholder: name() }),
      ),
    old &&
      field(
        "Keep state",
        checkbox(form.carry, (carry) => (form.carry = carry)),
      ),
    ...(templateNamed(form.model)
      ?.children.filter(({ tag }) => tag === "param")
      .map(parameter) ?? []),
  ];
  const place = () => {
    const sets = [...form.values]
      .filter(([, value]) => value)
      .map(([name, value]) => element("set", { name, value }));
    const attributes = { name: name(), model: form.model, ...(form.carry && { carry: "true" }) };
    return change(parent, element(old ? "replaceModel" : "addModel", attributes, ...sets));
  };
  openDialog({
    title: old ? `Replace ${old}` : "Add a model",
    body,
    actions: [[old ? "Replace" : "Add", place]],
  });
}

/** An end in a row of components needs its index first. @param {"addCoupling" | "removeCoupling"} tag @param {string} from @param {string} to */
export function rewire(tag, from, to) {
  const form = { from, to };
  const apply = () => change(sight.path, element(tag, form));
  if (!`${from}${to}`.includes("[*]")) return void apply().catch(complain);
  const body = () => [
    field(
      "From",
      input(form.from, (from) => (form.from = from)),
    ),
    field(
      "To",
      input(form.to, (to) => (form.to = to)),
      h("small", null, "Write an index in place of *, or leave it for all."),
    ),
  ];
  const verb = tag === "addCoupling" ? "Couple" : "Uncouple";
  openDialog({ title: verb, body, actions: [[verb, apply]] });
}

/** Data of a type, to be filled in. @param {string} type @returns {string} */
function example(type, depth = 0) {
  const declared = declarations("struct", "enum").find((each) => attribute(each, "name") === type);
  const [first] = declared?.children ?? [];
  if (declared?.tag === "enum") return JSON.stringify(first ? attribute(first, "name") : "");
  if (declared && depth < 4) {
    const fields = declared.children.map(
      (it) => `"${attribute(it, "name")}": ${example(attribute(it, "type"), depth + 1)}`,
    );
    return `{${fields.join(", ")}}`;
  }
  /** @type {[RegExp, string][]} */
  const plain = [
    [/^([iuf]\d+|[iu]size|xs:(int|long|double))$/, "0"],
    [/bool(ean)?$/, "false"],
    [/^(xs:s|S)tring$/, '""'],
    [/^(Vec|BTreeSet)/, "[]"],
    [/^BTreeMap/, "{}"],
  ];
  return plain.find(([pattern]) => pattern.test(type))?.[1] ?? "null";
}

/** @param {string} model @param {import("../types.js").LivePort} port */
export function inject(model, { name, type }) {
  const form = { value: example(type), time: "" };
  const body = () => [
    type !== "()" &&
      field(
        "Value",
        input(form.value, (value) => (form.value = value), { rows: 3 }),
        h("small", null, `Of type ${type}: a number, a name, or JSON with its names in quotes.`),
      ),
    field(
      "At time",
      input(form.time, (time) => (form.time = time), { placeholder: "now" }),
    ),
  ];
  const send = async () => {
    await order("inject", { model, port: name, value: form.value, time: form.time.trim() || null });
    tell("The input is on its way.");
  };
  openDialog({ title: `Inject into ${model ? `${model}.` : ""}${name}`, body, actions: [["Inject", send]] });
}

/** @param {(file: { name: string, text: string }) => void} take */
export function filePicker(take) {
  const onchange = async (/** @type {Event} */ _, /** @type {HTMLInputElement} */ box) => {
    const [file] = box.files ?? [];
    if (file) take({ name: file.name, text: await file.text() });
    box.value = "";
    redraw();
  };
  return h("input", { type: "file", accept: ".xml", onchange });
}

export function applyFile() {
  const file = {
    name: "changes",
    text: `<changes>\n  <change at="${run.status.now ?? 0}">\n    \n  </change>\n</changes>`,
  };
  const body = () => [
    field(
      "File",
      filePicker((chosen) => Object.assign(file, chosen)),
    ),
    field(
      "Changes",
      input(file.text, (text) => (file.text = text), { rows: 12 }),
      h(
        "small",
        null,
        "Those for now or earlier apply at once, and the rest at their times. If one is refused now, none applies.",
      ),
    ),
  ];
  openDialog({
    title: "Apply a change file",
    body,
    isWide: true,
    actions: [["Apply", () => order("change", { file })]],
  });
}
