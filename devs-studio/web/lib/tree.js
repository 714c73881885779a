/** A tree that the arrow keys walk. */

import { h } from "./dom.js";
import { icon } from "./icons.js";

/**
 * @typedef {object} Branch
 * @property {string} key
 * @property {string} label
 * @property {string} icon
 * @property {string} [note]
 * @property {boolean} [isSelected]
 * @property {boolean} [isFaulty]
 * @property {string} [drag] The template that dragging it carries.
 * @property {() => void} choose
 * @property {() => Branch[]} [children] Called only while it is open, so a tree may be endless.
 */

export const TEMPLATE_TYPE = "application/x-devs-template";

const MOST_SIBLINGS = 400;

/** @param {string} label @param {Branch[]} roots @param {Set<string>} opened */
export function tree(label, roots, opened) {
  /** @type {{ branch: Branch, depth: number }[]} */
  const rows = [];
  const list = (/** @type {Branch[]} */ branches, /** @type {number} */ depth) => {
    for (const branch of branches.slice(0, MOST_SIBLINGS)) {
      rows.push({ branch, depth });
      if (branch.children && opened.has(branch.key)) list(branch.children(), depth + 1);
    }
  };
  list(roots, 0);
  const entry = rows.find(({ branch }) => branch.isSelected) ?? rows[0];

  const row = (/** @type {typeof rows[0]} */ { branch, depth }, /** @type {number} */ place) => {
    const isOpen = opened.has(branch.key);
    const toggle = () => opened.delete(branch.key) || opened.add(branch.key);
    /** @param {KeyboardEvent} event @param {HTMLElement} item */
    const onkeydown = (event, item) => {
      const go = (/** @type {number} */ to) =>
        /** @type {HTMLElement} */ (item.parentElement?.children[to])?.focus();
      const parent = () => rows.findLastIndex((other, at) => at < place && other.depth < depth);
      const action = {
        ArrowDown: () => go(place + 1),
        ArrowUp: () => go(place - 1),
        Home: () => go(0),
        End: () => go(rows.length - 1),
        ArrowRight: () => branch.children && (isOpen ? go(place + 1) : toggle()),
        ArrowLeft: () => (branch.children && isOpen ? toggle() : go(parent())),
        Enter: branch.choose,
        " ": branch.choose,
      }[event.key];
      if (action && !event.altKey) (event.preventDefault(), action());
    };
    const onclick = (/** @type {Event} */ event) => (event.stopPropagation(), toggle());
    return h(
      "div",
      {
        key: branch.key,
        role: "treeitem",
        "aria-label": branch.label,
        "aria-level": depth + 1,
        "aria-selected": branch.isSelected ?? false,
        "aria-expanded": branch.children && isOpen,
        tabindex: branch === entry?.branch ? 0 : -1,
        style: { "--depth": depth },
        class: { faulty: branch.isFaulty },
        onclick: branch.choose,
        onkeydown,
        draggable: branch.drag && "true",
        ondragstart: (/** @type {DragEvent} */ event) =>
          event.dataTransfer?.setData(TEMPLATE_TYPE, branch.drag ?? ""),
      },
      h("span.twist", branch.children && { onclick }, branch.children && icon(isOpen ? "down" : "right")),
      icon(branch.icon),
      h("span.label", null, branch.label),
      h("span.note", null, branch.note),
      branch.isFaulty && icon("fault"),
    );
  };
  const more = roots.length - MOST_SIBLINGS;
  return [
    h("div.tree", { role: "tree", "aria-label": label }, rows.map(row)),
    more > 0 && h("p.hint", null, `${more} more; search to find them.`),
  ];
}
