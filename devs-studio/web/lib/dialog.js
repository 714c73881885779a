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

/** @type {(Dialog & { error: string, isBusy: boolean, key: number }) | undefined} */
let current;
let count = 0;

/** @param {Dialog} dialog */
export function openDialog(dialog) {
  current = { ...dialog, error: "", isBusy: false, key: ++count };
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

export const hasDialog = () => current !== undefined;

/** Closing it natively gives the focus back to where it was. */
function close() {
  document.querySelector("dialog")?.close();
  current = undefined;
}

export function dialogView() {
  const dialog = current;
  if (!dialog) return null;
  /** @param {(() => unknown) | undefined} action */
  const take = async (action) => {
    if (dialog.isBusy) return;
    [dialog.isBusy, dialog.error] = [true, ""];
    try {
      await action?.();
      if (current === dialog) close();
    } catch (error) {
      dialog.error = messageOf(error);
    }
    dialog.isBusy = false;
    redraw();
  };
  const cancel = () => (close(), dialog.onCancel?.());
  const [first, ...others] = dialog.actions;
  const after = (/** @type {HTMLDialogElement} */ box) => {
    if (box.open || current !== dialog) return;
    box.showModal();
    const start = box.querySelector("input:not([type=file]), select, textarea, .primary");
    if (start instanceof HTMLElement) start.focus();
    if (start instanceof HTMLInputElement) start.select();
  };
  const onsubmit = (/** @type {Event} */ event) => (event.preventDefault(), take(first?.[1]));
  const onkeydown = (/** @type {KeyboardEvent} */ event) => {
    const isSent = event.ctrlKey || event.metaKey || event.target instanceof HTMLSelectElement;
    if (event.key === "Enter" && isSent) onsubmit(event);
  };
  return h(
    "dialog",
    { key: dialog.key, "aria-label": dialog.title, class: { wide: dialog.isWide }, after, oncancel: cancel },
    h(
      "form",
      { onsubmit, onkeydown },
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
