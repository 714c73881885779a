/** The repository's addresses and summaries, in the words of the page. */

import { model } from "./model.js";

/** `instance:gpt/control:Slow` becomes `instance gpt › control Slow`. A file has no instance to speak of.
 * @param {string} text */
export function spoken(text) {
  const stepped = text.replace(/\/(\w+):(?!:)/g, " › $1 ").replace(/(?<=\w)->(?=\w)/g, " → ");
  const owned =
    model.store.kind === "database"
      ? stepped
      : stepped.replaceAll("instance:model › ", "").replaceAll("instance:model", "the model");
  return owned.replace(/\b(instance|type|file|template):(?=[^\s:])/g, "$1 ");
}
