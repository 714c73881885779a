/**
 * What the next run of the open instance starts with. The server holds it for all browsers, and
 * refuses a change of a value that this one has not seen.
 *
 * A key is a kind and a name: `flag until`, `set net.range`, `choose net`, `switch Jam` or `file late.xml`.
 */

import { model } from "../editor/model.js";
import { Refusal, messageOf, post } from "../lib/api.js";
import { redraw } from "../lib/dom.js";

/** @typedef {{ instance: string, key: string, value?: string, seen?: string | null, error?: string }} Draft */

/** @type {import("../types.js").Setups} */
let shared = { revision: 0, instances: {} };

/** What was entered but is not on the server: it is being typed, on its way, or refused.
 * @type {Map<string, Draft>} */
const drafts = new Map();

/** Changes are sent one after the other. @type {Promise<unknown>} */
let sending = Promise.resolve();

/** @param {import("../types.js").Setups} setups */
function take(setups) {
  if (setups.revision > shared.revision) shared = setups;
}

const fetchSetups = () => post("run/setups").then(take, () => {});

/** @param {number} revision The server's. */
export const catchUp = (revision) => void (revision > shared.revision && fetchSetups());

/** @param {string} instance */
const entriesOf = (instance) =>
  (Object.hasOwn(shared.instances, instance) && shared.instances[instance]) || [];

/** @param {string} key */
export const storedValue = (key, instance = model.instance) =>
  entriesOf(instance).find(([known]) => known === key)?.[1];

/** @param {string} key */
export const draftOf = (key) => drafts.get(`${model.instance}\n${key}`);

/** What a field shows. @param {string} key */
export const setting = (key) => (draftOf(key) ? draftOf(key)?.value : storedValue(key));

/** The names and values of one kind. @param {string} kind @returns {[name: string, value: string][]} */
export const settings = (kind) =>
  entriesOf(model.instance)
    .filter(([key]) => key.startsWith(`${kind} `))
    .map(([key, value]) => [key.slice(kind.length + 1), value]);

/** @param {string} key @param {string | undefined} value @param {string | null} [seen] */
export function enter(key, value, seen = storedValue(key)) {
  const draft = draftOf(key) ?? { instance: model.instance, key, seen };
  drafts.set(`${model.instance}\n${key}`, Object.assign(draft, { value, error: undefined }));
}

/** @param {string} key */
export const discard = (key) => drafts.delete(`${model.instance}\n${key}`);

/** @param {Draft} draft */
async function send(draft) {
  const { instance, key, value, seen } = draft;
  const id = `${instance}\n${key}`;
  if (drafts.get(id) !== draft) return;
  try {
    take(await post("run/setup", { instance, key, value, seen }));
    draft.seen = value;
    if (draft.value === value) drafts.delete(id);
  } catch (error) {
    if (error instanceof Refusal) {
      // The refusal names the other value, so a second try overwrites it knowingly.
      await fetchSetups();
      draft.seen = storedValue(key, instance);
    }
    draft.error = messageOf(error);
  }
  redraw();
}

/** @param {string} key */
export function commit(key) {
  const draft = draftOf(key);
  return (sending = sending.then(() => draft && send(draft)));
}

/** For what has no field to stay in: it fails if the change is refused.
 * @param {string} key @param {string | undefined} value @param {string | null} [seen] */
export async function put(key, value, seen = storedValue(key)) {
  enter(key, value, seen);
  await commit(key);
  const error = draftOf(key)?.error;
  if (error) throw (discard(key), new Error(error));
}

/** Sends all that was typed. It fails if the fields then show anything but the server's setup. */
export async function settle() {
  const own = () => [...drafts.values()].filter(({ instance }) => instance === model.instance);
  for (const { key, error } of own()) if (!error) commit(key);
  await sending;
  const refused = own().find(({ error }) => error);
  if (refused) throw new Error(`the setup's \`${refused.key.replace(/^\w+ /, "")}\` is not stored yet`);
}

/** The setup as it is spelt on the command line, but for its change files. */
export const flags = () => [
  ...settings("flag")
    .filter(([, value]) => value.trim())
    .map(([flag, value]) => `--${flag}=${value.trim()}`)
    .sort(),
  ...settings("set").map(([name, value]) => `--set=${name}=${value}`),
  ...settings("choose").map(([path, member]) => `--choose=${path}=${member}`),
  ...settings("switch").map(([control, word]) => `--${word}=${control}`),
];

export const changeFiles = () => settings("file").map(([name, text]) => ({ name, text }));

let marked = { revision: -1, instance: "", mark: 0 };

/** A hash of the change files, by which a run is known to have had the same ones. */
export function markOfFiles() {
  if (marked.revision !== shared.revision || marked.instance !== model.instance) {
    let mark = 0;
    for (const letter of JSON.stringify(changeFiles()))
      mark = (Math.imul(mark, 31) + letter.charCodeAt(0)) | 0;
    marked = { revision: shared.revision, instance: model.instance, mark };
  }
  return marked.mark;
}
