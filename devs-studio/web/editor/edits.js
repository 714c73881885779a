/** Requests to change the model. They go out one at a time, and each answer brings the change. */

import { Refusal, post } from "../lib/api.js";
import { openDialog } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { complain, prose } from "../lib/widgets.js";
import { addressOf, attribute, childrenOf, find, model, parentOf, receive, revisionOf } from "./model.js";

/** @typedef {import("../types.js").Element} Element */
/** @typedef {{ address: string, title: string, help: string[] }} Obstacle */

const SHARED = ["atomic", "coupled", "family", "struct", "enum", "file"];
const MOST_OBSTACLES = 8;

/** @type {Promise<unknown>} */
let queue = Promise.resolve();

/** The revisions that our own settings of values have made. They move no element, so they make no edit stale. */
const harmless = new Set();

export const settled = () => queue;

/** @template T @param {() => Promise<T>} work */
function inTurn(work) {
  const turn = queue.then(work);
  queue = turn.catch(() => {});
  return turn;
}

/** @param {string} route @param {object} request */
async function send(route, request) {
  const answer = await post(route, { ...request, since: model.revision });
  receive(answer.news);
  return answer.made;
}

/** @param {Refusal} refusal @returns {Promise<void>} */
function askToCascade({ message, details }) {
  const row = (/** @type {Obstacle} */ { address, title }) =>
    h("li", null, h("code", null, address), " ", h("span.note", null, title));
  const body = () => [
    h("p", null, prose(message), ". These go with it:"),
    h("ul.obstacles", null, details.faults.map(row)),
  ];
  return new Promise((go, refuse) => {
    const onCancel = () => refuse(new Error("nothing is changed"));
    openDialog({ title: "It is in use", body, isWide: true, actions: [["Delete them too", go]], onCancel });
  });
}

/** @param {Refusal} refusal */
function explained({ message, details }) {
  /** @type {Obstacle[]} */
  const obstacles = details.faults ?? [];
  const lines = obstacles.slice(0, MOST_OBSTACLES).map(({ address, title, help }) => {
    return [details.kind === "stale" ? title : `${title} (\`${address}\`)`, ...help].join("; ");
  });
  return new Error([message, ...lines].join(lines.length === 1 ? ": " : "\n"));
}

/** @param {Record<string, unknown>[]} edits @param {number} seen @returns {Promise<void>} */
export async function apply(edits, seen) {
  try {
    await inTurn(async () => {
      while (harmless.has(seen + 1)) seen++;
      const made = await send("edit", { edits, seen });
      if (edits.every(({ op, cascade }) => op === "set" && !cascade)) harmless.add(made);
    });
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    if (error.details.kind !== "in_use" || edits.some(({ cascade }) => cascade)) throw explained(error);
    await askToCascade(error);
    await apply(
      edits.map((edit) => ({ ...edit, cascade: true })),
      seen,
    );
  }
}

/** @param {string} op @param {Element} target @param {object} [details] */
export const edit = (op, target, details, seen = revisionOf(target)) =>
  apply([{ op, target: addressOf(target), ...details }], seen);

/** An empty value removes the attribute. @param {Element} target @param {string} name @param {string} value */
export const setValue = (target, name, value, seen = revisionOf(target)) =>
  edit("set", target, { values: [[name.replace("#", ""), value || null]] }, seen);

/** Puts `child` after its like, and returns it as it is in the model. @param {Element} parent @param {Element} child */
export async function insert(parent, child) {
  const [address, isRoot] = [addressOf(parent), !parentOf(parent)];
  if (isRoot && !address && !SHARED.includes(child.tag))
    throw new Error("this belongs to an instance, and there is none yet");
  // A declaration is found by its name, whatever has happened in it meanwhile.
  const seen = address.includes("/") ? revisionOf(parent) : model.revision;
  await apply(
    [{ op: "add", parent: isRoot && SHARED.includes(child.tag) ? null : address, element: child }],
    seen,
  );
  const like = childrenOf(find(address) ?? model.root, child.tag);
  return like.findLast((each) => attribute(each, "name") === attribute(child, "name"));
}

/** @param {"undo" | "redo"} route */
const reverse = (route) => inTurn(() => send(route, { seen: model.revision })).catch(complain);

export const undo = () => reverse("undo");
export const redo = () => reverse("redo");
