/** One modal dialog at a time. It stays open, with what was typed, if its action is refused. */

import { messageOf } from "./api.js";
import { h, redraw } from "./dom.js";
import { button, field, input, prose } from "./widgets.js";

/**
 * @typedef {object} Dialog
 * @property {string} title
 * @property {() => import("./dom.js").Child} body
 * @property {[label: string, action: () => unknown][]} actions The first is taken on Enter.
 * @property {boolean} [isWide]
 * @property {() => void} [onCancel]
 */

/** @typedef {Dialog & { error: string, isBusy: boolean, hasCode: boolean, key: number }} Open */

/** The last is in view. Those before it wait for the answer to a question that their action has raised.
 * @type {Open[]} */
let dialogs = [];
let count = 0;

/** @param {Dialog} dialog */
export function openDialog(dialog) {
  const opened = { ...dialog, error: "", isBusy: false, hasCode: false, key: ++count };
  dialogs = [...dialogs.filter(({ isBusy }) => isBusy), opened];
  redraw();
}

/** @param {string} title @param {string} name @param {string} verb @param {(name: string) => unknown} action */
export function askForName(title, name, verb, action) {
  const body = () =>
    field(
      "name",
      input(name, (typed) => (name = typed), { name: "name" }),
    );
  openDialog({ title, body, actions: [[verb, () => action(name.trim())]] });
}

export const hasDialog = () => dialogs.length > 0;

/** Closing it natively gives the focus back to where it was. @param {Open} dialog */
function close(dialog) {
  if (dialog === dialogs.at(-1)) document.querySelector("dialog")?.close();
  dialogs = dialogs.filter((other) => other !== dialog);
}

export function dialogView() {
  const dialog = dialogs.at(-1);
  if (!dialog) return null;
  /** @param {(() => unknown) | undefined} action */
  const take = async (action) => {
    if (dialog.isBusy) return;
    [dialog.isBusy, dialog.error] = [true, ""];
    try {
      await action?.();
      close(dialog);
    } catch (error) {
      dialog.error = messageOf(error);
    }
    dialog.isBusy = false;
    redraw();
  };
  const cancel = () => (close(dialog), dialog.onCancel?.());
  const [first, ...others] = dialog.actions;
  const after = (/** @type {HTMLDialogElement} */ box) => {
    if (box.open || dialogs.at(-1) !== dialog) return;
    box.showModal();
    const start = box.querySelector("input:not([type=file]), select, textarea, .primary");
    if (start instanceof HTMLElement) start.focus();
    if (start instanceof HTMLInputElement) start.select();
  };
  const onsubmit = (/** @type {Event} */ event) => (event.preventDefault(), take(first?.[1]));
  const onkeydown = (/** @type {KeyboardEvent} */ event) => {
    const isSent = event.ctrlKey || event.metaKey || event.target instanceof HTMLSelectElement;
    if (event.key === "Enter" && isSent) onsubmit(event);
    if (event.key !== "Escape" || !dialog.hasCode) return;
    event.preventDefault();
    dialog.error = "what you have typed is still here. Cancel discards it.";
  };
  const oninput = (/** @type {Event} */ { target }) =>
    (dialog.hasCode ||= target instanceof Element && target.matches("textarea, .code"));
  return h(
    "dialog",
    {
      key: dialog.key,
      "aria-label": dialog.title,
      class: { wide: dialog.isWide },
      after,
      oncancel: cancel,
      onkeydown,
    },
    h(
      "form",
      { onsubmit, oninput },
      h("h2", null, dialog.title),
      h("div.fields", null, dialog.body()),
      dialog.error && h("p.fault.error", { role: "alert" }, prose(dialog.error)),
      h(
        "footer",
        null,
        button(first ? "Cancel" : "Close", cancel, { class: { primary: !first } }),
        others.map(([label, action]) => button(label, () => take(action))),
        first && h("button.primary", { type: "submit" }, first[0]),
      ),
    ),
  );
}
