/** Saving to the model's file, which happens only on request, and what has happened to that file meanwhile. */

import { Refusal, post } from "../lib/api.js";
import { openDialog } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { counted } from "../lib/format.js";
import { button, complain, field, input, prose, tell } from "../lib/widgets.js";
import { draftCount, failedCount, sendDrafts } from "./drafts.js";
import { settled } from "./edits.js";
import { model } from "./model.js";

/** @typedef {{ place: string, ours: string, theirs: string }} Clash */
/** @typedef {{ path?: string, despite?: string[], keep?: [Clash, "ours" | "theirs"][] }} Request */

const unstored = () => `${counted(failedCount(), "field")} not stored`;

/** @param {"save" | "merge"} route @param {Request} request */
async function write(route, request) {
  try {
    const done = await post(route, request);
    tell(failedCount() ? `${done} But it is without the ${unstored()}.` : done, failedCount() > 0);
  } catch (error) {
    /** @type {{ warnings?: string[], clashes?: Clash[] }} */
    const { warnings: despite = [], clashes = [] } = error instanceof Refusal ? error.details : {};
    if (clashes.length > 0) return askAboutClashes(route, request, clashes);
    if (despite.length === 0) throw error;
    openDialog({
      title: "Saving would lose something",
      body: () => despite.map((warning) => h("p", null, prose(warning))),
      actions: [["Save anyway", () => write(route, { ...request, despite })]],
    });
  }
}

/** @param {"save" | "merge"} route @param {Request} request @param {Clash[]} clashes */
function askAboutClashes(route, request, clashes) {
  /** @type {[Clash, "ours" | "theirs"][]} */
  const keep = clashes.map((clash) => [clash, "ours"]);
  const row = (/** @type {typeof keep[0]} */ choice, /** @type {number} */ number) => {
    const side = (/** @type {"ours" | "theirs"} */ name, /** @type {string} */ title) => {
      const [text, onchange] = [choice[0][name], () => (choice[1] = name)];
      const box = h("input", {
        type: "radio",
        name: `clash ${number}`,
        checked: choice[1] === name,
        onchange,
      });
      return h(
        "label",
        { "data-side": name },
        h("span.switch", null, box, title),
        text ? h("pre", null, text) : h("p.hint", null, "Deleted"),
      );
    };
    const legend = h("legend", null, choice[0].place);
    return h("fieldset.clash", null, legend, side("ours", "In the studio"), side("theirs", "In the file"));
  };
  const body = () => [
    h(
      "p",
      null,
      "Choose what stays. The other side is kept in a file beside the model. All other edits are merged.",
    ),
    h("div.clashes", null, keep.map(row)),
  ];
  const verb = route === "save" ? "Merge and save" : "Merge";
  const actions = /** @type {[string, () => unknown][]} */ ([
    [verb, () => write(route, { ...request, keep })],
  ]);
  openDialog({ title: "Edited here and outside", body, isWide: true, actions });
}

function askForPath() {
  let path = "model.xml";
  const body = () =>
    field(
      "file",
      input(path, (typed) => (path = typed), { name: "file" }),
      h("small", null, "A new file, from the folder in which the studio was started."),
    );
  openDialog({ title: "Save the model", body, actions: [["Save", () => write("save", { path })]] });
}

export async function save() {
  // What is being typed belongs to what is saved.
  await sendDrafts("typed", "unreceived");
  await settled();
  if (model.store.kind === "memory") return askForPath();
  if (model.store.kind === "file") return write("save", {}).catch(complain);
  tell(
    failedCount() ? `There is still ${unstored()}.` : "Each edit is in the database already.",
    failedCount() > 0,
  );
}

function askToReload() {
  const body = () => h("p", null, "The files take the place of your unsaved edits. Undo brings those back.");
  openDialog({ title: "Load the files again", body, actions: [["Load", () => post("reload")]] });
}

/** A remark, and the button, if there is one. */
export function saveView() {
  const { kind, is_dirty } = model.store;
  const warning = failedCount() > 0 && h("span.note.unstored", { role: "status" }, unstored());
  if (kind === "database") return [warning || h("span.note", null, "Edits are stored as you make them")];
  const isEdited = is_dirty || draftCount() > 0;
  const isWanted = isEdited || kind === "memory";
  const saver = button(isWanted ? "Save" : "Saved", save, {
    icon: isWanted ? undefined : "check",
    disabled: !isWanted,
    class: { primary: isEdited, saver: true },
    title: "Save (Ctrl+S)",
  });
  return [warning, saver];
}

export function outsideNotice() {
  const { outside, has_clashes } = model.store;
  return (
    outside &&
    h(
      "div.notice.error",
      { role: "alert" },
      h("span", null, prose(outside)),
      has_clashes && button("Compare", () => write("merge", {}).catch(complain)),
      button("Load again", askToReload),
    )
  );
}
