/** Buttons, tabs and other small parts. */

import { h, redraw } from "./dom.js";
import { icon } from "./icons.js";
import { messageOf } from "./api.js";

/** @typedef {import("./dom.js").Child} Child */
/** @typedef {import("./dom.js").Props} Props */

/** @param {string} label @param {() => unknown} action @param {Props & { icon?: string }} [options] */
export function button(label, action, { icon: name, ...props } = {}) {
  return h("button", { type: "button", onclick: () => action(), ...props }, name && icon(name), label);
}

/** @param {string} name @param {string} label @param {() => unknown} action @param {Props} [props] */
export function iconButton(name, label, action, props) {
  const onclick = (/** @type {Event} */ event) => (event.stopPropagation(), action());
  return h(
    "button.plain",
    { type: "button", title: label, "aria-label": label, onclick, ...props },
    icon(name),
  );
}

/** @param {string} label @param {string[]} names @param {string} chosen @param {(name: string) => void} choose */
export function tabs(label, names, chosen, choose) {
  /** @param {KeyboardEvent} event @param {HTMLElement} list */
  const onkeydown = (event, list) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const place = (names.indexOf(chosen) + (step ?? 0) + names.length) % names.length;
    if (!step) return;
    choose(names[place] ?? chosen);
    /** @type {HTMLElement} */ (list.children[place]).focus();
  };
  const tab = (/** @type {string} */ name) => {
    const isChosen = name === chosen;
    return button(name, () => choose(name), {
      role: "tab",
      "aria-selected": isChosen,
      tabindex: isChosen ? 0 : -1,
    });
  };
  return h("div.tabs", { role: "tablist", "aria-label": label, onkeydown }, names.map(tab));
}

/** @param {string} title @param {Child} tools @param {...Child} contents */
export function section(title, tools, ...contents) {
  const header = h("header", null, h("h2", null, title), tools);
  return h("section", { key: title, "aria-label": title }, header, ...contents);
}

/** @param {...Child} contents */
export const placeholder = (...contents) => h("div.placeholder", null, ...contents);

/** @param {string} label @param {Child} control @param {...Child} notes */
export const field = (label, control, ...notes) =>
  h("label.field", null, h("span", null, label), control, ...notes);

/** @param {{ label: string, go: () => void }[]} steps */
export function crumbs(steps) {
  const crumb = (/** @type {typeof steps[0]} */ { label, go }, /** @type {number} */ place) => [
    place > 0 && icon("right"),
    h(
      "button.plain",
      { type: "button", onclick: () => go(), "aria-current": place === steps.length - 1 },
      h("span.label", null, label),
    ),
  ];
  return h("nav.crumbs", { "aria-label": "Path" }, steps.map(crumb));
}

/** A message of the compiler or the kernel, with its `names` set as code. @param {string} text */
export function prose(text, isSentence = true) {
  const parts = (isSentence ? text.charAt(0).toUpperCase() + text.slice(1) : text).split("`");
  return parts.map((part, place) => (place % 2 ? h("code", null, part) : part));
}

/**
 * @param {string} value
 * @param {(string | [value: string, label: string])[]} options
 * @param {(value: string) => void} choose
 * @param {Props} [props]
 */
export function select(value, options, choose, props) {
  const pairs = options.map((option) => (typeof option === "string" ? [option, option] : option));
  if (!pairs.some(([known]) => known === value)) pairs.unshift([value, value]);
  const after = (/** @type {string | undefined} */ own) => (/** @type {HTMLOptionElement} */ option) => {
    option.value = own ?? "";
    option.selected = own === value;
  };
  const onchange = (/** @type {Event} */ _, /** @type {HTMLSelectElement} */ box) => choose(box.value);
  return h(
    "select",
    { onchange, ...props },
    pairs.map(([own, label]) => h("option", { after: after(own) }, label)),
  );
}

/** @param {string} value @param {(value: string) => void} type @param {Props} [props] */
export function input(value, type, props) {
  const oninput = (/** @type {Event} */ _, /** @type {HTMLInputElement} */ box) => type(box.value);
  return h(props?.rows ? "textarea" : "input", {
    value,
    oninput,
    spellcheck: "false",
    autocomplete: "off",
    ...props,
  });
}

/** @param {boolean} checked @param {(checked: boolean) => void} toggle @param {Props} [props] */
export function checkbox(checked, toggle, props) {
  const onchange = (/** @type {Event} */ _, /** @type {HTMLInputElement} */ box) => toggle(box.checked);
  return h("input", { type: "checkbox", checked, onchange, ...props });
}

/** @param {string} name @param {string} text */
export function download(name, text) {
  const link = Object.assign(document.createElement("a"), { download: name });
  link.href = URL.createObjectURL(new Blob([text]));
  link.click();
  URL.revokeObjectURL(link.href);
}

const TOAST_MILLISECONDS = 6000;

/** @type {{ text: string, isError: boolean, offer?: [string, () => unknown], isJoined?: boolean } | undefined} */
let toast;

/** @param {string} text @param {[label: string, action: () => unknown]} [offer] */
export function tell(text, isError = false, offer = undefined) {
  // An offer outlasts mere news, since it may be the only way back.
  if (toast?.offer && !toast.isJoined && !offer && !isError) {
    Object.assign(toast, { text: `${text} ${toast.text}`, isJoined: true });
    return redraw();
  }
  const own = (toast = { text, isError, offer });
  const hide = () => toast === own && ((toast = undefined), redraw());
  setTimeout(hide, TOAST_MILLISECONDS * (isError || offer ? 2 : 0.5 + text.length / 100));
  redraw();
}

/** Takes back the offer with this label. @param {string} label */
export function withdraw(label) {
  if (toast?.offer?.[0] === label) toast = undefined;
}

/** @param {unknown} error */
export const complain = (error) => tell(messageOf(error), true);

export function toastView() {
  const close = iconButton("close", "Dismiss", () => (toast = undefined));
  const [label, action] = toast?.offer ?? [];
  const offer = label && button(label, () => ((toast = undefined), action?.()), { class: { link: true } });
  const box =
    toast &&
    h("div.toast", { class: { error: toast.isError } }, h("p", null, prose(toast.text)), offer, close);
  return h("div", { role: "status" }, box);
}

/** Gives text that is cut off a tooltip with all of it, as the pointer comes. @param {Event} event */
export function revealClipped({ target }) {
  if (!(target instanceof HTMLElement) || (target.title && !target.dataset.isClipped)) return;
  const isClipped =
    target.scrollWidth > target.clientWidth && getComputedStyle(target).textOverflow === "ellipsis";
  if (isClipped) target.dataset.isClipped = "true";
  if (target.dataset.isClipped)
    target.title = !isClipped ? "" : target instanceof HTMLInputElement ? target.value : target.innerText;
}
