/** A repository holds many instances. Each browser has one of them open, and runs that one. */

import { post } from "../lib/api.js";
import { askForName } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { freeName } from "../lib/format.js";
import { button, complain, iconButton, select } from "../lib/widgets.js";
import { apply, edit } from "./edits.js";
import { model, receive, viewer, wantInstance } from "./model.js";

const names = () => model.instances.map(({ name }) => name);

/** @param {string} name */
async function open(name) {
  const found = model.instances.find((instance) => instance.name === name);
  if (!found) return;
  wantInstance(found.id);
  receive(await post("news", viewer()));
}

/** @param {string} of A template or an instance, as `devs repo instantiate` takes it. @param {string} name */
export function askToInstantiate(of, name) {
  const make = (/** @type {string} */ name) =>
    apply({ op: "instantiate", name, of }, model.revision).then(() => open(name));
  askForName("New instance", freeName(name, names()), "Add", make);
}

export function instancePicker() {
  if (model.store.kind !== "database") return null;
  if (!model.instance) return h("p.hint", null, "Open a template, and make an instance of it.");
  return h(
    "div.picker-row",
    null,
    select(model.instance, names(), (name) => open(name).catch(complain), { "aria-label": "Open instance" }),
    iconButton("copy", "Copy the instance", () =>
      askToInstantiate(`instance:${model.instance}`, model.instance),
    ),
  );
}

export function instanceTools() {
  const { root } = model;
  const rename = () =>
    askForName("Rename the instance", model.instance, "Rename", (to) => edit("rename", root, { to }));
  const remove = () => edit("delete", root).catch(complain);
  return model.store.kind === "database" && model.instance
    ? [button("Rename instance", rename), button("Delete instance", remove)]
    : [];
}
