/** Saving to the model's file, which happens only on request. */

import { Refusal, post } from "../lib/api.js";
import { openDialog } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { button, complain, field, input, prose, tell } from "../lib/widgets.js";
import { settled } from "./edits.js";
import { model } from "./model.js";

/** @param {{ path?: string, despite?: string[] }} request */
async function write(request) {
  try {
    tell(await post("save", request));
  } catch (error) {
    /** @type {string[]} */
    const despite = (error instanceof Refusal && error.details.warnings) || [];
    if (despite.length === 0) throw error;
    const body = () => despite.map((warning) => h("p", null, prose(warning)));
    openDialog({
      title: "Saving would lose something",
      body,
      actions: [["Save anyway", () => write({ ...request, despite })]],
    });
  }
}

function askForPath() {
  let path = "model.xml";
  const body = () =>
    field(
      "file",
      input(path, (typed) => (path = typed), { name: "file" }),
      h("small", null, "A new file, from the folder in which the studio was started."),
    );
  openDialog({ title: "Save the model", body, actions: [["Save", () => write({ path })]] });
}

export async function save() {
  // What is being typed belongs to what is saved.
  const typing = document.activeElement;
  if (typing instanceof HTMLElement) (typing.blur(), typing.focus());
  await settled();
  if (model.store.kind === "database") return tell("Each edit is in the database already.");
  if (model.store.kind === "memory") return askForPath();
  await write({}).catch(complain);
}

function askToReload() {
  const body = () => h("p", null, "Your unsaved edits are lost, and so is the history of undo.");
  openDialog({ title: "Load the files again", body, actions: [["Load", () => post("reload")]] });
}

export function saveView() {
  const { kind, is_dirty } = model.store;
  if (kind === "database") return h("span.note", null, "Edits are stored as you make them");
  const isWanted = is_dirty || kind === "memory";
  return button(isWanted ? "Save" : "Saved", save, {
    icon: isWanted ? undefined : "check",
    disabled: !isWanted,
    class: { primary: is_dirty },
    title: "Save (Ctrl+S)",
  });
}

export function outsideNotice() {
  const { outside } = model.store;
  return (
    outside &&
    h(
      "div.notice.error",
      { role: "alert" },
      h("span", null, prose(outside)),
      button("Load again", askToReload),
    )
  );
}
