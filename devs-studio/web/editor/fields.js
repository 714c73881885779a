/** The input for one attribute. */

import { messageOf } from "../lib/api.js";
import { h, redraw } from "../lib/dom.js";
import { checkbox, prose, select } from "../lib/widgets.js";
import { faultNote, faultsAt } from "./faults.js";
import { inputFor } from "./grammar.js";
import { setValue } from "./edits.js";
import { addressOf, model, parentOf, valueOf } from "./model.js";

/** @typedef {import("../types.js").Element} Element */

/** What was typed but is not in the model: because it is on its way, or was refused.
 * @type {Map<string, { text: string, error?: string }>} */
const drafts = new Map();

/** What the field that is being typed in showed at first. @type {{ value: string, revision: number } | undefined} */
let typing;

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
 */
export function control(element, parent, name, value, commit, more) {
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
  const text = { value, placeholder: hint, spellcheck: "false", autocomplete: "off", onchange, ...props };
  if (name.startsWith("#") || value.includes("\n"))
    return h(name === "#text" ? "textarea.grow" : "textarea.grow.prose", text);
  const list = suggestions && `list-${parent ? addressOf(parent) : ""}-${element.tag}-${name}`;
  const options = suggestions?.map((option) => h("option", null, option));
  return h(
    "span.box",
    null,
    h(name === "name" ? "input" : "input.code", { list, ...text }),
    list && h("datalist", { id: list }, options),
  );
}

/** Without the indentation that a block of code has from its file. @param {string} text */
function dedented(text) {
  const lines = text.replace(/^\s*\n|\s+$/g, "").split("\n");
  const indent = Math.min(...lines.filter((line) => line.trim()).map((line) => line.search(/\S/)));
  // White space within a string that spans lines is part of it.
  const hasLongString = lines.some((line) => (line.replace(/\\./g, "").match(/"/g)?.length ?? 0) % 2);
  return hasLongString ? text : lines.map((line) => line.slice(indent)).join("\n");
}

/** The input for an attribute in the model, and what is wrong with it. @param {Element} element @param {string} name */
export function editable(element, name) {
  const key = `${addressOf(element)} ${name}`;
  const value = name === "#text" ? dedented(valueOf(element, name)) : valueOf(element, name);
  const commit = async (/** @type {string} */ text) => {
    // If the value has changed under the user's hands, the edit is as old as what they saw.
    const seen = typing && typing.value !== value ? typing.revision : model.revision;
    const draft = { text };
    typing = undefined;
    drafts.set(key, draft);
    try {
      if (text !== value) await setValue(element, name, text, seen);
      if (drafts.get(key) === draft) drafts.delete(key);
    } catch (error) {
      drafts.set(key, { text, error: messageOf(error) });
    }
    redraw();
  };
  const draft = drafts.get(key);
  /** @param {KeyboardEvent} event @param {HTMLInputElement} box */
  const onkeydown = (event, box) => {
    const isSent = event.key === "Enter" && (box.tagName === "INPUT" || event.ctrlKey || event.metaKey);
    if (event.key === "Escape" && (draft || box.value !== value)) {
      event.stopPropagation();
      drafts.delete(key);
      [box.value, typing] = [value, undefined];
    } else if (isSent && draft?.error && box.value === draft.text) commit(box.value);
    else if (isSent && box.tagName === "TEXTAREA") (box.blur(), box.focus());
  };
  const faults = faultsAt(element).filter((fault) => (fault.attribute ?? "#text") === name);
  const box = control(element, parentOf(element), name, draft?.text ?? value, commit, {
    "aria-invalid": Boolean(draft?.error) || faults.some((fault) => fault.is_error),
    onfocus: () => (typing = undefined),
    oninput: () => (typing ??= { value, revision: model.revision }),
    onkeydown,
  });
  const refusal =
    draft?.error &&
    h(
      "p.fault.error",
      { role: "alert" },
      prose(draft.error),
      h("span.help", null, "Escape restores the model's value."),
    );
  return [box, refusal, ...faults.map(faultNote)];
}
