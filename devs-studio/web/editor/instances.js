/** A repository holds many instances. One is open, for all browsers, and that one is run. */

import { post } from "../lib/api.js";
import { askForName } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { freeName } from "../lib/format.js";
import { button, complain, iconButton, select } from "../lib/widgets.js";
import { apply, edit } from "./edits.js";
import { model } from "./model.js";

/** @param {string} name */
const open = (name) => post("instance", { name });

/** @param {string} of A template, or an instance. @param {string} name */
export function askToInstantiate(of, name) {
  const make = (/** @type {string} */ name) =>
    apply([{ op: "instantiate", name, of }], model.revision).then(() => open(name));
  askForName("New instance", freeName(name, model.instances), "Add", make);
}

export function instancePicker() {
  if (model.store.kind !== "database") return null;
  if (!model.instance) return h("p.hint", null, "Open a template, and make an instance of it.");
  return h(
    "div.picker-row",
    null,
    select(model.instance, model.instances, (name) => open(name).catch(complain), {
      "aria-label": "Open instance",
    }),
    iconButton("copy", "Copy the instance", () =>
      askToInstantiate(`instance:${model.instance}`, model.instance),
    ),
  );
}

export function instanceTools() {
  const rename = () =>
    askForName("Rename the instance", model.instance, "Rename", (to) => edit("rename", model.root, { to }));
  const remove = () => edit("delete", model.root).catch(complain);
  return model.store.kind === "database" && model.instance
    ? [button("Rename instance", rename), button("Delete instance", remove)]
    : [];
}
