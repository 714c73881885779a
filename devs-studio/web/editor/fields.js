/** The input for one attribute. */

import { h } from "../lib/dom.js";
import { checkbox, select } from "../lib/widgets.js";
import { drafted } from "./drafts.js";
import { setValue } from "./edits.js";
import { faultNote, faultsAt } from "./faults.js";
import { inputFor } from "./grammar.js";
import { parentOf, valueOf } from "./model.js";

/** @typedef {import("../types.js").Element} Element */

/** @param {string} name */
export const captionOf = (name) =>
  ({ "#text": "code", "#doc": "notes", "#comment": "comment" })[name] ?? name;

/**
 * @param {Element} element
 * @param {Element | undefined} parent
 * @param {string} name
 * @param {string} value
 * @param {(value: string) => void} commit
 * @param {import("../lib/dom.js").Props} [more]
 * @param {import("../lib/dom.js").Props} [listeners] For a box in which text is typed.
 */
export function control(element, parent, name, value, commit, more, listeners) {
  const { hint, isTruth, choices, suggestions } = inputFor(element, parent, name);
  const props = { "aria-label": captionOf(name), name, ...more };
  if (isTruth)
    return checkbox(["true", "1"].includes(value.trim()), (isOn) => commit(isOn ? "true" : ""), props);
  if (choices)
    return select(
      value.trim(),
      choices.map((choice) => [choice, choice || `(${hint || "usual"})`]),
      commit,
      props,
    );
  const onchange = (/** @type {Event} */ _, /** @type {HTMLInputElement} */ box) => commit(box.value);
  const text = {
    value,
    placeholder: hint,
    spellcheck: "false",
    autocomplete: "off",
    onchange,
    ...props,
    ...listeners,
  };
  if (name.startsWith("#") || value.includes("\n"))
    return h(name === "#text" ? "textarea.grow" : "textarea.grow.prose", text);
  const list = suggestions && `list-${parent?.id}-${element.tag}-${name}`;
  const options = suggestions?.map((option) => h("option", null, option));
  return h(
    "span.box",
    null,
    h(name === "name" ? "input" : "input.code", { list, ...text }),
    list && h("datalist", { id: list }, options),
  );
}

/** The input for an attribute in the model, and what is wrong with it. @param {Element} element @param {string} name */
export function editable(element, name) {
  const value = (name === "#text" ? element.shown : undefined) ?? valueOf(element, name);
  const store = (/** @type {string} */ text, /** @type {number} */ seen) =>
    setValue(element, name, text, seen);
  const { text, choose, listeners, refusal } = drafted({
    element,
    name,
    caption: captionOf(name),
    value,
    store,
  });
  const faults = faultsAt(element).filter((fault) => (fault.attribute ?? "#text") === name);
  const marks = { "aria-invalid": Boolean(refusal) || faults.some((fault) => fault.is_error) };
  const box = control(element, parentOf(element), name, text, choose, marks, listeners);
  return [box, refusal, ...faults.map(faultNote)];
}
