/** What the user must know of the run before they trust the picture. */

import { model } from "../editor/model.js";
import { h } from "../lib/dom.js";
import { short } from "../lib/format.js";
import { button, prose } from "../lib/widgets.js";
import { controls, isAlive, isOutdated, isOwnRun, run } from "./state.js";

/** Where a simulation has fallen silent, as far as that is known. */
function whereabouts() {
  const { place, now = 0, record } = run.status;
  const name = place?.model === "" ? "the top model" : `\`${place?.model}\``;
  const model = typeof place?.model === "string" ? ` in ${name}` : "";
  if (!record) return `while the models were being created${model && `,${model}`}`;
  return place ? `at time ${short(now)}${model}` : `at or after time ${short(now)}`;
}

/** @param {string} text */
function silence(text) {
  const { place, record } = run.status;
  const isVague = record && typeof place?.model !== "string";
  const title = "Repeats the run, and lists every event from where it was last heard of";
  return h(
    "p.notice.error",
    { role: "alert" },
    prose(text),
    !place && record && " The run was too fast to report each step, so its last results are missing.",
    isVague && isOwnRun() && !isOutdated() && button("Find the place", controls.retrace, { title }),
  );
}

/** @param {string} text */
const note = (text) => h("p.notice", null, prose(text));

export function noticesView() {
  const { state, reason = "", isStuck, isCutOff, statistics, instance } = run.status;
  const { picture } = run;
  const isOld = picture?.network && (isStuck || isCutOff);
  const isBehind = isOld && picture.steps !== statistics?.steps;
  const isTrouble = state === "failed" || state === "crashed";
  return h(
    "div.notices",
    null,
    isStuck &&
      silence(`The simulation does not answer ${whereabouts()}. A step may be long, or stuck; Stop ends it.`),
    isCutOff &&
      (state === "crashed" || run.status.place || statistics) &&
      silence(`${state === "crashed" ? reason.replace(/\.$/, "") : "It was stopped"} ${whereabouts()}.`),
    reason &&
      !isCutOff &&
      (state !== "crashed" || picture?.network) &&
      h("p.notice", { class: { error: isTrouble }, role: "alert" }, prose(reason)),
    picture && picture.warnings.length > 0 && note(picture.warnings.map((it) => `Warning: ${it}`).join("\n")),
    isBehind && note(`The diagram, the inspector and the plots are those of time ${short(picture.time)}.`),
    state !== "none" &&
      !isOwnRun() &&
      note(`This is a run of the instance \`${instance}\`. Reset starts one of \`${model.instance}\`.`),
    isAlive() && isOwnRun() && isOutdated() && note("The model or the setup has changed. Reset to use it."),
  );
}
