/** The frame of the page: the top bar, the two pages, and the keys. */

import { draftCount, sendDrafts, strandedDrafts } from "./editor/drafts.js";
import { redo, undo } from "./editor/edits.js";
import { noteBuildFaults } from "./editor/faults.js";
import { followers, model, receive, viewer } from "./editor/model.js";
import { editorKeys, editorPage } from "./editor/page.js";
import { settle } from "./editor/place.js";
import { outsideNotice, save, saveView } from "./editor/saving.js";
import { spoken } from "./editor/wording.js";
import { connection, listen } from "./lib/api.js";
import { dialogView, hasDialog, openDialog } from "./lib/dialog.js";
import { focusSoon, h, mount, redraw } from "./lib/dom.js";
import { iconButton, placeholder, revealClipped, tabs, toastView } from "./lib/widgets.js";
import { runKeys, runPage } from "./run/page.js";
import { hear, look, run } from "./run/state.js";

const KEYS = {
  Everywhere: {
    "Editor, or simulation": "E",
    Save: "Ctrl+S",
    Undo: "Ctrl+Z",
    Redo: "Ctrl+Shift+Z",
    "This list": "?",
  },
  Simulation: { "Run or pause": "R", Step: "S", Stop: "X", Reset: "B", "Up one level": "Esc" },
  Editor: {
    "Find a declaration": "/",
    "New declaration": "N",
    "Add a part": "A",
    Copy: "C",
    "Rename, or edit": "F2",
    Delete: "Del",
    "Up one level": "Esc",
    "Diagram … Rust": "1 … 5",
  },
  Diagrams: {
    "Go to the diagram": "D",
    "Next box, wire or port": "Tab",
    "Select, then open": "Enter",
    "Couple: on each port": "Enter",
    Pan: "Arrows",
    "Zoom, and fit": "+ − 0",
  },
};

function showKeys() {
  const group = (/** @type {[string, Record<string, string>]} */ [title, keys]) =>
    h(
      "div",
      null,
      h("h3", null, title),
      Object.entries(keys).map(([what, key]) => h("p", null, what, h("kbd", null, key))),
    );
  openDialog({
    title: "Keys",
    isWide: true,
    actions: [],
    body: () => h("div.keys", null, Object.entries(KEYS).map(group)),
  });
}

/** @param {string} page */
const turnTo = (page) => (location.hash = page === "Simulate" ? "run" : "edit");

function followHash() {
  run.isShown = location.hash === "#run";
  look();
  redraw();
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  if (hasDialog() || event.defaultPrevented || event.altKey) return;
  const target = /** @type {HTMLElement} */ (event.target);
  const isTyping = target.matches("input:not([type=checkbox]), textarea, select");
  const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
  /** @type {Record<string, () => unknown>} */
  let actions = {
    ...(run.isShown ? runKeys : editorKeys),
    e: () => turnTo(run.isShown ? "Edit" : "Simulate"),
    d: () => focusSoon(".stage"),
    "?": showKeys,
  };
  if (event.ctrlKey || event.metaKey)
    actions = isTyping || run.isShown ? { s: save } : { s: save, z: event.shiftKey ? redo : undo, y: redo };
  else if (isTyping) actions = { Escape: () => target.blur() };
  // A key that is held would go on to delete what held the deleted element.
  if (!Object.hasOwn(actions, key) || (event.repeat && key === "Delete")) return;
  event.preventDefault();
  actions[key]?.();
  redraw();
}

function view() {
  if (model.revision < 0) return placeholder(connection.isLost ? "The studio does not answer." : "");
  const { name, is_dirty } = model.store;
  const title = `${is_dirty ? "• " : ""}${name} – devs studio`;
  if (document.title !== title) document.title = title;
  // Whatever changes its width stands to the left, so that Undo and Redo stay under the pointer.
  const [remark, saver] = saveView();
  const top = h(
    "header.top",
    null,
    h("img", { src: new URL("icon.svg", import.meta.url).href, alt: "devs studio" }),
    h("div.title", { title: name }, h("b.label", null, name.split(/[\\/]/).slice(-2).join("/"))),
    tabs("Page", ["Edit", "Simulate"], run.isShown ? "Simulate" : "Edit", turnTo),
    h("span.spacer"),
    remark,
    iconButton("undo", model.undo ? `Undo: ${spoken(model.undo.summary)}` : "Undo", undo, {
      disabled: !model.undo,
    }),
    iconButton("redo", model.redo ? `Redo: ${spoken(model.redo.summary)}` : "Redo", redo, {
      disabled: !model.redo,
    }),
    saver,
    iconButton("help", "Keys (?)", showKeys),
  );
  const lost =
    connection.isLost &&
    h(
      "p.notice.error",
      { role: "alert" },
      "The connection to the studio is lost. Trying again… If the studio was started anew, open its new address.",
    );
  const page = h(
    "div.page",
    { key: run.isShown, "data-state": run.status.state },
    run.isShown ? runPage() : editorPage(),
  );
  return [top, lost, outsideNotice(), strandedDrafts(), page, dialogView(), toastView()];
}

const followBuild = () => noteBuildFaults(run.status.faults ?? []);

followers.push(settle, followBuild, () => sendDrafts("unreceived"));
listen(viewer, {
  model: receive,
  run(status) {
    hear(status);
    followBuild();
  },
});
addEventListener("beforeunload", (event) => draftCount() > 0 && event.preventDefault());
addEventListener("pointerover", revealClipped);
addEventListener("hashchange", followHash);
addEventListener("keydown", onKey);
followHash();
mount(document.body, view);
