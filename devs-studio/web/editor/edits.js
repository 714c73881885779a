/** Requests to change the model. They go out one at a time, and each answer brings the change. */

import { Refusal, post } from "../lib/api.js";
import { openDialog } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { complain, prose, tell } from "../lib/widgets.js";
import { attribute, childrenOf, elementWith, model, parentOf, receive, revisionOf, viewer } from "./model.js";
import { spoken } from "./wording.js";

/** @typedef {import("../types.js").Element} Element */
/** @typedef {{ address: string, title: string, help: string[] }} Obstacle */

const SHARED = ["atomic", "coupled", "family", "struct", "enum", "file"];
const MOST_OBSTACLES = 8;

/** @type {Promise<unknown>} */
let queue = Promise.resolve();

/** The revisions that this browser has made. Its user knows of them even before they are drawn. */
const own = new Set();

export const settled = () => queue;

/** @template T @param {() => Promise<T>} work */
function inTurn(work) {
  const turn = queue.then(work);
  queue = turn.catch(() => {});
  return turn;
}

/** @param {string} route @param {number} seen @param {object} request @returns {Promise<number | null>} */
async function send(route, seen, request) {
  while (own.has(seen + 1)) seen++;
  const { made, warnings, news } = await post(route, { ...request, ...viewer(), seen });
  own.add(made);
  // The stream may have overtaken the answer.
  if (news.revision > model.revision) receive(news);
  if (warnings.length > 0) {
    const body = () => [
      h("p", null, "The change is made. Please look at these places:"),
      obstacleList(warnings),
    ];
    openDialog({ title: "It may change more", body, isWide: true, actions: [] });
  }
  return made;
}

/** @param {Obstacle[]} obstacles */
function obstacleList(obstacles) {
  const row = (/** @type {Obstacle} */ { address, title }) =>
    h("li", null, spoken(address), " ", h("small", null, prose(title, false)));
  return h("ul.obstacles", null, obstacles.map(row));
}

/** @param {Refusal} refusal @returns {Promise<void>} */
function askToCascade({ message, details }) {
  const body = () => [
    h("p", null, prose(spoken(message)), ". These go with it:"),
    obstacleList(details.faults),
  ];
  return new Promise((go, refuse) => {
    const onCancel = () => refuse(new Error("nothing is changed"));
    openDialog({ title: "It is in use", body, isWide: true, actions: [["Delete them too", go]], onCancel });
  });
}

/** @param {unknown} error */
function explained(error) {
  if (!(error instanceof Refusal)) return error;
  const { message, details } = error;
  /** @type {Obstacle[]} */
  const obstacles = details.faults ?? [];
  const lines = obstacles.slice(0, MOST_OBSTACLES).map(({ address, title, help }) => {
    return [details.kind === "stale" ? spoken(title) : `${title} (${spoken(address)})`, ...help].join("; ");
  });
  return new Refusal([spoken(message), ...lines].join(lines.length === 1 ? ": " : "\n"), details);
}

/** Whether it was refused because someone else has changed the same thing. @param {unknown} error */
export const isStale = (error) => error instanceof Refusal && error.details.kind === "stale";

/** Returns the revision that it has made, if any.
 * @param {Record<string, unknown>} edit @param {number} seen @returns {Promise<number | null>} */
export async function apply(edit, seen) {
  try {
    return await inTurn(() => send("edit", seen, { edit }));
  } catch (error) {
    if (!(error instanceof Refusal) || error.details.kind !== "in_use") throw explained(error);
    await askToCascade(error);
    return apply({ ...edit, cascade: true }, error.details.revision);
  }
}

/** @param {string} op @param {Element} target @param {object} [details] */
export const edit = (op, target, details, seen = revisionOf(target)) =>
  apply({ op, target: target.id, ...details }, seen);

/** An empty value removes the attribute. @param {Element} target @param {string} name @param {string} value */
export const setValue = (target, name, value, seen = revisionOf(target)) =>
  edit("set", target, { name: name.replace("#", ""), value }, seen);

/** Puts `child` after its like, and returns it as it is in the model. @param {Element} parent @param {Element} child */
export async function insert(parent, child) {
  const isDeclaration = !parentOf(parent) && SHARED.includes(child.tag);
  if (!parent.id && !isDeclaration) throw new Error("this belongs to an instance, and there is none yet");
  if (isDeclaration) await apply({ op: "declare", element: child }, model.revision);
  else await edit("add", parent, { element: child });
  const like = childrenOf(elementWith(parent.id) ?? model.root, child.tag);
  return like.findLast((each) => attribute(each, "name") === attribute(child, "name"));
}

/** @param {"undo" | "redo"} route @param {number} seen */
function reverse(route, seen, is_confirmed = false) {
  const work = async () => {
    const summary = spoken(model[route]?.summary ?? "");
    await send(route, seen, { is_confirmed });
    tell(`${route === "undo" ? "Undone" : "Redone"}: ${summary}`);
  };
  return inTurn(work).catch((error) => complain(explained(error)));
}

export async function undo() {
  await settled();
  const { revision, undo: last } = model;
  if (!last?.is_foreign) return reverse("undo", revision);
  const body = () => [
    h("p", null, "This change was made before the studio started, or by another program:"),
    h("p", null, h("b", null, spoken(last.summary))),
  ];
  openDialog({ title: "Undo it?", body, actions: [["Undo", () => reverse("undo", revision, true)]] });
}

export const redo = () => reverse("redo", model.revision);
