/** The event log, and what the models print. */

import { h } from "../lib/dom.js";
import { counted, grouped, readable, short } from "../lib/format.js";
import { button, iconButton, input, placeholder, prose, section, select } from "../lib/widgets.js";
import { downloadOfRun } from "./command.js";
import { MOST_LOG_ROWS, run, selectModel } from "./state.js";

/** @typedef {import("../types.js").LogRow} LogRow */

/** Fewer rows are drawn while the run is going, for nobody can read them then. */
const ROWS_SHOWN = { running: 60, resting: 300 };

/** @type {Record<string, (row: LogRow) => boolean>} */
const KINDS = {
  "All events": () => true,
  Results: () => true,
  Messages: ({ kind }) => kind === "input" || kind === "output",
  Transitions: ({ kind }) => ["start", "internal", "external", "confluent"].includes(kind),
  Changes: ({ kind }) => kind === "change",
  Controls: ({ kind }) => kind === "control",
};
const PRINTED = "Printed";

const filter = { kind: "All events", words: "", followsEnd: true, showsAll: false };

/** A row never changes, so neither does its node. @type {WeakMap<LogRow, import("../lib/dom.js").Tag>} */
const drawn = new WeakMap();

/** @param {number} count */
const gap = (count) => count > 0 && h("div.gap", null, `${counted(count, "step")} not listed in full`);

/** @param {LogRow} row */
function rowView(row) {
  const { number, time, kind, path, name, value, skipped } = row;
  const cells = () => [
    h("span.time", null, short(time)),
    h(`span.kind.${kind}`, null, kind),
    h(
      "span.what",
      { title: `${path} ${name} ${value}`, onclick: () => selectModel(path) },
      path && h("span.path", null, path),
      h("b", null, name),
      kind === "error" ? prose(value) : value === "null" ? "" : readable(value),
    ),
  ];
  const node = drawn.get(row) ?? h("div", { key: number }, gap(skipped), h("div.event", null, cells()));
  drawn.set(row, node);
  return node;
}

/** Says what is not shown. @param {boolean} isResults @param {number} shown @param {number} held */
function extent(isResults, shown, held) {
  const { count = 0, dropped = 0 } = (isResults ? run.picture?.results : run.picture?.log) ?? {};
  const isFiltered = filter.words || !(isResults || filter.kind === "All events");
  const hasLines = isResults && run.results.some(({ kind }) => kind === "control");
  if (shown === held && count <= MOST_LOG_ROWS && !hasLines) return null;
  const link = (/** @type {string} */ label, /** @type {() => unknown} */ action) =>
    button(label, action, { class: { link: true } });
  const whole = counted(count, isResults ? "result" : "listed event");
  const searched = count > MOST_LOG_ROWS ? `the last ${grouped(MOST_LOG_ROWS)} of ${whole}` : whole;
  return h(
    "p.extent",
    null,
    h(
      "span",
      null,
      `The last ${grouped(shown)} ${isFiltered ? `that fit, among ${searched}` : `of ${whole}`}.`,
    ),
    dropped > 0 &&
      h("span", null, `The download lacks the first ${grouped(dropped)}; the command gives all.`),
    shown < held && run.status.state !== "running" && link("Show more", () => (filter.showsAll = true)),
    hasLines && link("Download control lines", () => downloadOfRun("controls.log", "controls")),
  );
}

export function logView() {
  const words = filter.words.toLowerCase().split(/\s+/);
  const matches = (/** @type {string} */ text) => words.every((word) => text.toLowerCase().includes(word));
  const printed = run.picture?.printed ?? [];
  const isResults = filter.kind === "Results";
  const events = (isResults ? run.results : run.log).filter(
    (row) => KINDS[filter.kind]?.(row) && (!filter.words || matches(`${row.path}.${row.name} ${row.value}`)),
  );
  const limit = run.status.state === "running" ? ROWS_SHOWN.running : ROWS_SHOWN.resting;
  const shown = filter.showsAll && run.status.state !== "running" ? events : events.slice(-limit);
  const rows =
    filter.kind === PRINTED
      ? printed.filter(matches).map((line) => h("div.printed", null, line))
      : shown.map(rowView);
  const tools = [
    select(
      filter.kind,
      [...Object.keys(KINDS), ...(printed.length ? [PRINTED] : [])],
      (kind) => (filter.kind = kind),
      { "aria-label": "Kind of event" },
    ),
    input(filter.words, (words) => (filter.words = words), {
      type: "search",
      placeholder: "Filter",
      "aria-label": "Filter events",
    }),
    isResults &&
      iconButton("download", "Download the results", () => downloadOfRun("results.csv", "results")),
  ];
  const props = {
    role: "log",
    "aria-live": "off",
    tabindex: 0,
    onscroll: (/** @type {Event} */ _, /** @type {Element} */ box) => {
      filter.followsEnd = box.scrollHeight - box.scrollTop - box.clientHeight < 30;
    },
    after: (/** @type {Element} */ box) => filter.followsEnd && (box.scrollTop = box.scrollHeight),
  };
  const empty = placeholder(
    h(
      "p",
      null,
      isResults && !run.results.length
        ? "The top model's outputs appear here."
        : run.log.length
          ? "No listed event fits the filter."
          : "Events appear here.",
    ),
  );
  return section(
    "Log",
    tools,
    filter.kind !== PRINTED && extent(isResults, shown.length, events.length),
    rows.length
      ? h(
          "div.log",
          props,
          h("div", { key: filter.kind }, rows),
          !isResults && filter.kind !== PRINTED && gap(run.status.skipped ?? 0),
        )
      : empty,
  );
}
