/** The model as XML, and the Rust that is generated from it. */

import { Query, messageOf, post } from "../lib/api.js";
import { openDialog } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { highlighted } from "../lib/highlight.js";
import { button, checkbox, download, input, placeholder, prose } from "../lib/widgets.js";
import { edit, isStale, setValue } from "./edits.js";
import { attribute, elementWith, model, revisionOf } from "./model.js";

/** @typedef {import("../types.js").Element} Element */

/** @type {Query<string>} */
const xml = new Query("source");
/** @type {Query<string>} */
const rust = new Query("rust");
let showsAll = false;
let scrolledTo = "";

/** @param {Element} declaration @param {string} text
 * @param {(text: string, seen: number, warnedAt?: number) => Promise<unknown>} store */
function askForText(declaration, text, store) {
  const seen = revisionOf(declaration);
  /** @type {number | undefined} */
  let warnedAt;
  const body = () => input(text, (typed) => (text = typed), { rows: 22, wrap: "off", "aria-label": "Text" });
  // Once told that it has changed meanwhile, the user may still insist.
  const apply = () =>
    store(text, seen, warnedAt).catch((error) => {
      if (!isStale(error) || !elementWith(declaration.id)) throw error;
      warnedAt = model.revision;
      throw new Error(`${messageOf(error)}\nApply again to overwrite that.`);
    });
  openDialog({
    title: `Edit ${attribute(declaration, "name")}`,
    body,
    isWide: true,
    actions: [["Apply", apply]],
  });
}

/** @param {Element} file */
export function codeView(file) {
  const change = () =>
    askForText(file, file.text ?? "", (text, seen, warnedAt) =>
      setValue(file, "#text", text, warnedAt ?? seen),
    );
  const code = h(
    "pre.canvas.source",
    { key: "code", tabindex: 0, "aria-label": "Code" },
    highlighted(file.text ?? "", "rust"),
  );
  return [
    h("div.toolbar", null, h("span.spacer"), button("Edit", change, { "aria-label": "Edit the code" })),
    code,
  ];
}

/** @param {Element} declaration */
export function xmlView(declaration) {
  const shown = showsAll ? model.root : declaration;
  const question = { target: shown.id, revision: model.revision };
  /** @param {string} text @param {number} seen @param {number} [warned_at] */
  const replace = async (text, seen, warned_at) =>
    edit("replace", declaration, { element: await post("parse", text), warned_at }, seen);
  const text = xml.ask(question) ?? "";
  const disabled = xml.answered !== JSON.stringify(question);
  const bar = h(
    "div.toolbar",
    null,
    declaration !== model.root &&
      h(
        "label.switch",
        null,
        checkbox(showsAll, (isOn) => (showsAll = isOn)),
        "The whole model",
      ),
    h("span.spacer"),
    shown === model.root
      ? button("Download", () => download("model.xml", text), { icon: "download", disabled })
      : button("Edit as XML", () => askForText(declaration, text, replace), { disabled }),
  );
  return [
    bar,
    h("pre.canvas.source", { key: "xml", tabindex: 0, "aria-label": "XML" }, highlighted(text, "xml")),
  ];
}

/** @param {Element} declaration */
export function rustView(declaration) {
  const text = rust.ask({ name: model.instance, edition: model.edition });
  if (text === undefined) return h("div.canvas", null, placeholder(h("p", null, prose(rust.error))));
  const name = attribute(declaration, "name");
  const after = (/** @type {HTMLElement} */ box) => {
    if (scrolledTo === name && box.dataset.isPlaced) return;
    const lines = text.split("\n");
    const declares = (/** @type {string} */ line) =>
      line.match(/^\s*pub (?:struct|enum) (?:r#)?([^\s{(;<]+)/)?.[1] === name;
    const own = lines.findIndex(declares);
    const first = lines.findLastIndex((line, at) => at < own && !line.trim()) + 1;
    box.scrollTop =
      /** @type {HTMLElement | undefined} */ (box.firstElementChild?.children[first])?.offsetTop ?? 0;
    [scrolledTo, box.dataset.isPlaced] = [name, "true"];
  };
  return h(
    "pre.canvas.source",
    { key: "rust", tabindex: 0, "aria-label": "Rust", after },
    highlighted(text, "rust"),
  );
}
