/**
 * The page is a function of its state: views return plain nodes, and only what differs reaches the
 * DOM. Text always becomes text nodes, so no name or value is ever read as markup.
 */

/** @typedef {Record<string, any>} Props */
/** @typedef {{ tag: string, props: Props, children: (Tag | string)[] }} Tag */
/** @typedef {Tag | string | number | false | null | undefined} Leaf */
/** @typedef {Leaf | Leaf[] | (Leaf | Leaf[])[]} Child */

export const SVG = "http://www.w3.org/2000/svg";

/** @type {WeakMap<Node, Tag | string>} */
const shown = new WeakMap();
/** @type {(() => void)[]} */
let afterwards = [];
let draw = () => {};
let isScheduled = false;

/**
 * `selector` is a tag with any classes, such as `button.primary`. Besides attributes, `props` may
 * hold listeners (`onclick`), `key`, `class` and `style` as objects, `value`, `checked`, and `after`,
 * which is called with the element once the page is up to date.
 * @param {string} selector
 * @param {Props | null} [props]
 * @param {...Child} children
 * @returns {Tag}
 */
export function h(selector, props, ...children) {
  const [tag = "div", ...classes] = selector.split(".");
  for (const [name, isOn] of Object.entries(props?.class ?? {})) if (isOn) classes.push(name);
  // What is absent keeps its place as empty text, so that its neighbours are not rebuilt.
  const nodes = children.flat(2).map((child) => {
    if (child === false || child === null || child === undefined) return "";
    return typeof child === "number" ? String(child) : child;
  });
  return { tag, props: { ...props, class: classes.join(" ") || null }, children: nodes };
}

/** @param {Element} root @param {() => Child} view */
export function mount(root, view) {
  draw = () => {
    isScheduled = false;
    patchChildren(root, h("div", null, view()).children);
    for (const call of afterwards.splice(0)) call();
  };
  draw();
}

export function redraw() {
  if (!isScheduled) requestAnimationFrame(() => draw());
  isScheduled = true;
}

/** Calls `action` when the page next is up to date. @param {() => void} action */
function whenDrawn(action) {
  afterwards = [...afterwards, action];
  redraw();
}

/** @param {string} selector */
export function focusSoon(selector) {
  whenDrawn(() => /** @type {HTMLElement | null} */ (document.querySelector(selector))?.focus());
}

/** @param {Tag | string | undefined} node @param {number} place */
function identity(node, place) {
  if (typeof node !== "object") return `#${place}`;
  return node.props.key === undefined ? `${node.tag}#${place}` : `${node.tag}=${node.props.key}`;
}

/** @param {Element} parent @param {(Tag | string)[]} nodes */
function patchChildren(parent, nodes) {
  const before = [...parent.childNodes];
  const spare = new Map(before.map((child, place) => [identity(shown.get(child), place), child]));
  const pairs = nodes.map((node, place) => {
    const id = identity(node, place);
    const child = spare.get(id) ?? create(parent, node);
    spare.delete(id);
    return { child, node };
  });
  const kept = new Set(pairs.map(({ child }) => child));
  for (const child of before) if (!kept.has(child)) child.remove();
  let cursor = parent.firstChild;
  for (const { child, node } of pairs) {
    // Moving a node takes the focus from it, so the others go around that one.
    if (child === cursor || child.contains(document.activeElement)) cursor = child.nextSibling;
    else parent.insertBefore(child, cursor);
    patch(child, node);
  }
}

/** @param {Element} parent @param {Tag | string} node @returns {ChildNode} */
function create(parent, node) {
  if (typeof node === "string") return document.createTextNode("");
  const isSvg = node.tag === "svg" || parent.namespaceURI === SVG;
  return isSvg ? document.createElementNS(SVG, node.tag) : document.createElement(node.tag);
}

/** @param {ChildNode} target @param {Tag | string} node */
function patch(target, node) {
  const old = shown.get(target);
  if (old === node) return;
  shown.set(target, node);
  if (typeof node === "string") {
    target.nodeValue = node;
    return;
  }
  const element = /** @type {HTMLInputElement} */ (target);
  const before = typeof old === "object" ? old.props : {};
  const { value, checked, after } = node.props;
  for (const name of Object.keys({ ...before, ...node.props })) {
    if (before[name] !== node.props[name]) assign(element, name, node.props[name], before[name]);
  }
  patchChildren(element, node.children);
  // What is being typed is never overwritten.
  const isTyped =
    element === document.activeElement && node.tag !== "select" && element.value !== before.value;
  if (value !== undefined && !isTyped && element.value !== value) element.value = value;
  if (checked !== undefined) element.checked = checked;
  if (after) afterwards.push(() => after(element));
}

/** @param {HTMLElement} element @param {string} name @param {any} value @param {any} old */
function assign(element, name, value, old) {
  if (["key", "value", "checked", "after"].includes(name)) return;
  if (name.startsWith("on")) {
    if (value && !old) element.addEventListener(name.slice(2), dispatch);
  } else if (name === "style") {
    for (const property of Object.keys({ ...old, ...value })) {
      element.style.setProperty(property, value?.[property] ?? null);
    }
  } else if (value === null || value === undefined || (value === false && !name.startsWith("aria-"))) {
    element.removeAttribute(name);
  } else {
    element.setAttribute(name, value === true && !name.startsWith("aria-") ? "" : String(value));
  }
}

/** @param {Event} event */
function dispatch(event) {
  const node = shown.get(/** @type {Node} */ (event.currentTarget));
  const listener = typeof node === "object" && node.props[`on${event.type}`];
  // Pointers move often, and mostly to no effect.
  if (listener && event.type !== "pointermove") redraw();
  if (listener) listener(event, event.currentTarget);
}

/** @type {Map<string, { width: number, height: number }>} */
const sizes = new Map();
const resizes = new ResizeObserver((entries) => {
  for (const { target, contentRect } of entries.filter(({ target }) => target.isConnected)) {
    sizes.set(target.getAttribute("data-sized") ?? "", contentRect);
  }
  redraw();
});
const observed = new WeakSet();

/**
 * A box whose contents depend on its size. Boxes of one name have one size.
 * @param {string} name
 * @param {(width: number, height: number) => Child} contents
 */
export function sized(name, contents) {
  const size = sizes.get(name);
  const after = (/** @type {Element} */ box) =>
    observed.has(box) || (observed.add(box), resizes.observe(box));
  return h("div.sized", { "data-sized": name, key: name, after }, size && contents(size.width, size.height));
}
