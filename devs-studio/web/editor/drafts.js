/**
 * What was typed into a field but is not in the model yet. A draft belongs to an element, wherever that moves,
 * and it stays until it is stored or its writer discards it.
 */

import { Unanswered, messageOf } from "../lib/api.js";
import { h, redraw } from "../lib/dom.js";
import { button, prose, tell, withdraw } from "../lib/widgets.js";
import { isStale } from "./edits.js";
import { nounOf, summary } from "./grammar.js";
import { ancestor, attribute, elementWith, model } from "./model.js";
import { go } from "./place.js";

/**
 * @typedef {object} Field
 * @property {import("../types.js").Element} element
 * @property {string} name What tells it from the element's other fields.
 * @property {string} caption
 * @property {string} value What the model has.
 * @property {(text: string, seen: number) => Promise<number | null>} store Returns the revision that it made.
 *
 * @typedef {object} Draft
 * @property {Field} field
 * @property {string} text
 * @property {number} seen The revision whose value the user began to change.
 * @property {"typed" | "sent" | "unreceived" | "refused" | "stale"} state
 * @property {string} [error]
 */

/** @type {Map<string, Draft>} */
const drafts = new Map();
/** The keys of the fields in the page that is being drawn. @type {Set<string>} */
const shown = new Set();
/** The key of the field that Escape has last restored. */
let restored = "";
const PUT_BACK = "Put it back";

/** @param {Pick<Field, "element" | "name">} field */
const keyOf = ({ element, name }) => `${element.id} ${name}`;

/** @param {Field["element"]} element @param {string} name */
export const hasDraft = (element, name) => drafts.has(keyOf({ element, name }));

export const draftCount = () => drafts.size;

export const failedCount = () => [...drafts.values()].filter(({ error }) => error).length;

/** @param {Draft} draft */
async function send(draft) {
  const key = keyOf(draft.field);
  Object.assign(draft, { state: "sent", error: undefined });
  try {
    const made = await draft.field.store(draft.text, draft.seen);
    const later = drafts.get(key);
    if (later === draft) drafts.delete(key);
    // Text may have been merged with lines that the later draft lacks.
    else if (later && made && !draft.field.name.startsWith("#")) later.seen = Math.max(later.seen, made);
  } catch (error) {
    draft.state = isStale(error) ? "stale" : error instanceof Unanswered ? "unreceived" : "refused";
    draft.error = messageOf(error);
  }
  redraw();
}

/** Sends all drafts that are in one of these states. @param {...Draft["state"]} states */
export const sendDrafts = (...states) =>
  Promise.all([...drafts.values()].filter(({ state }) => states.includes(state)).map(send));

/** @param {Draft} draft */
function choices(draft) {
  const link = (/** @type {string} */ label, /** @type {() => unknown} */ action) =>
    button(label, action, { class: { link: true } });
  const insist = () => send(Object.assign(draft, { seen: model.revision }));
  return h(
    "span.choices",
    null,
    draft.state === "stale" && elementWith(draft.field.element.id) && link("Store mine", insist),
    draft.state === "unreceived" && link("Try again", () => send(draft)),
    link("Discard", () => drafts.delete(keyOf(draft.field))),
  );
}

/** The text to show in a field, the listeners of a box for it, and why it is not stored. @param {Field} field */
export function drafted(field) {
  const [key, revision] = [keyOf(field), model.revision];
  shown.add(key);
  const type = (/** @type {string} */ text) => {
    const seen = drafts.get(key)?.seen ?? revision;
    if (restored === key) withdraw(PUT_BACK);
    drafts.set(key, { field, text, seen, state: "typed" });
  };
  /** @param {...Draft["state"]} states */
  const finish = (...states) => {
    const draft = drafts.get(key);
    if (!draft || !states.includes(draft.state)) return;
    if (draft.text === field.value && draft.seen === model.revision) drafts.delete(key);
    else send(draft);
  };
  /** @param {HTMLInputElement} box */
  const restore = (box) => {
    const draft = drafts.get(key);
    if (!draft) return;
    drafts.delete(key);
    [box.value, restored] = [field.value, key];
    tell("What you typed is not stored.", false, [PUT_BACK, () => send((drafts.set(key, draft), draft))]);
  };
  /** @param {KeyboardEvent} event @param {HTMLInputElement} box */
  const onkeydown = (event, box) => {
    const isLine = box.tagName === "INPUT";
    if (event.key === "Enter" && (isLine || event.ctrlKey || event.metaKey))
      finish("typed", "unreceived", "refused", "stale");
    // Elsewhere Escape leaves the box, which stores it.
    else if (event.key === "Escape" && isLine && drafts.has(key)) (event.stopPropagation(), restore(box));
  };
  const draft = drafts.get(key);
  return {
    text: draft?.text ?? field.value,
    choose: (/** @type {string} */ text) => (type(text), finish("typed")),
    listeners: {
      onchange: undefined,
      oninput: (/** @type {Event} */ _, /** @type {HTMLInputElement} */ box) => type(box.value),
      // A box keeps the focus while its window is in the background.
      onblur: (/** @type {Event} */ _, /** @type {Element} */ box) =>
        box !== document.activeElement && finish("typed"),
      onkeydown,
    },
    refusal: draft?.error && h("p.fault.error", { role: "alert" }, prose(draft.error), choices(draft)),
  };
}

/** The drafts whose fields are not in view. It must be called once the rest of the page is made. */
export function strandedDrafts() {
  const stranded = [...drafts].filter(([key, { state }]) => !shown.has(key) && state !== "sent");
  shown.clear();
  const notice = (/** @type {[string, Draft]} */ [key, draft]) => {
    const { element, caption } = draft.field;
    const now = elementWith(element.id);
    const owner = `${nounOf(element)} ${summary(element)}`.trim();
    const home = ancestor(element);
    const where = home && home.id !== element.id ? attribute(home, "name") : "";
    return h(
      "div.notice.error.stranded",
      { key, role: "alert" },
      h("span", null, `“${caption}” of the ${owner}${where && ` in ${where}`} is not stored:`),
      h("code", null, draft.text),
      h("span", null, prose(draft.error ?? "")),
      now && button("Show", () => (go(now), (location.hash = "edit")), { class: { link: true } }),
      choices(draft),
    );
  };
  return h("div.notices", null, stranded.map(notice));
}
