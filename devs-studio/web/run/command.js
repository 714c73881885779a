/** The command that gives a run's results again, and the files that it needs. */

import { model } from "../editor/model.js";
import { post } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { button, complain, download, iconButton, prose, section, tell } from "../lib/widgets.js";
import { changeFiles, flags } from "./settings.js";
import { isOutdated, isUntouched, run } from "./state.js";

const [MODEL, RECORD, BY_HAND] = ["run-model.xml", "run-record.jsonl", "by-hand.xml"];

/** A run that has failed before its start leaves the one before in place. */
const lastRun = () =>
  (run.status.state === "crashed" && !run.status.record && run.status.earlier) || run.status;

/** @param {string} name @param {string} file @param {number} [place] */
export function downloadOfRun(name, file, place) {
  post("run/download", { run: lastRun().run, file, place }).then((text) => download(name, text), complain);
}

/** @param {string} name @param {string} file @param {number} [place] */
const link = (name, file, place) =>
  button(name, () => downloadOfRun(name, file, place), {
    icon: "download",
    class: { link: true },
    "aria-label": `Download ${name}`,
  });

/** @param {string} text */
const remark = (text) => h("p.hint", null, prose(text));

/** @param {string} word */
const quoted = (word) => (/^[\w./=+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

const isSaved = () => model.store.kind === "file" && !model.store.is_dirty && !model.store.outside;

/** @typedef {{ words: string[], notes: import("../lib/dom.js").Leaf[] }} Offer */

/** @returns {Offer} */
function forNextRun() {
  if (!isSaved()) {
    const why = "No file holds this model as it stands. Once it is built, it can be downloaded here.";
    return { words: [], notes: [remark(why)] };
  }
  const words = [model.store.name, ...flags(), ...changeFiles().map(({ name }) => `--changes=${name}`)];
  const isTimed = words.some((word) => word.startsWith("--max-wall="));
  return { words, notes: [isTimed && remark("A limit on the wall clock ends each run somewhere else.")] };
}

/** @returns {Offer} */
function forThisRun() {
  const { state, setup, record, files = { model: [], setup: [] }, edition, isCutOff, isStuck } = lastRun();
  const isInFile = isSaved() && edition === model.edition;
  const ending = record?.ending ?? undefined;
  const isReplaced = (/** @type {string} */ flag) =>
    ["--max-wall", ending?.split("=")[0]].includes(flag.split("=")[0]);
  const words = [
    isInFile ? model.store.name : MODEL,
    ...(setup?.flags ?? []).filter((flag) => !isReplaced(flag)),
    ...(ending ? [ending] : []),
    ...files.setup.map((name) => `--changes=${name}`),
    ...(record?.isNeeded ? [`--replay=${RECORD}`] : []),
  ];
  const needed = [
    ...(isInFile ? [] : files.model.map((name, place) => link(place ? name : MODEL, "model", place))),
    ...files.setup.map((name, place) => link(name, "setup", place)),
    ...(record?.isNeeded ? [link(RECORD, "record")] : []),
  ];
  const isGoing = state === "running" || state === "paused";
  const notes = [
    needed.length > 0 &&
      remark(isInFile ? "It needs:" : "No file holds the model as it was run, so it needs:"),
    needed.length > 0 && h("div.downloads", null, needed),
    isGoing && !isStuck && remark("It goes on to the end. After Stop, it ends where this run did."),
    state === "stopped" && isCutOff && remark("This run was ended within a step. The command goes on there."),
    run.picture?.hasChanges &&
      remark(
        "For a sweep, your changes are also in a change file. Its results may differ: it " +
          "has no inputs or switches, and cannot act between the steps of an instant.",
      ),
    run.picture?.hasChanges && h("div.downloads", null, link(BY_HAND, "changes")),
    lastRun() !== run.status && remark("That run's results are kept too:"),
    lastRun() !== run.status && h("div", null, link("results.csv", "results")),
  ];
  return { words, notes };
}

export function commandView() {
  const { instance, record } = lastRun();
  const isOfRun = instance === model.instance && record !== undefined && !(isUntouched() && isOutdated());
  const { words, notes } = isOfRun ? forThisRun() : forNextRun();
  const line = words.length ? ["devs", "run", ...words.map(quoted)] : [];
  const copy = () =>
    navigator.clipboard.writeText(line.join(" ")).then(() => tell("The command is copied."), complain);
  return section(
    isOfRun ? `Repeat ${lastRun() === run.status ? "this" : "the last"} run` : "As a command",
    line.length > 0 && isSecureContext && iconButton("copy", "Copy the command", copy),
    h(
      "code.command",
      null,
      line.map((word) => h("span", null, `${word} `)),
    ),
    notes,
  );
}
