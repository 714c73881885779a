/** The simulation manager. */

import { attribute, declarations, model } from "../editor/model.js";
import { faultList } from "../editor/faults.js";
import { h, redraw } from "../lib/dom.js";
import { short } from "../lib/format.js";
import { button, crumbs, input, placeholder, prose, section, tabs } from "../lib/widgets.js";
import { inspectorView } from "./inspector.js";
import { logView } from "./log.js";
import { mapView } from "./map.js";
import { networkView } from "./network.js";
import { noticesView } from "./notices.js";
import { plotsView } from "./plots.js";
import { setupView } from "./setup.js";
import {
  applyPace,
  canSteer,
  controls,
  enter,
  isAlive,
  isOwnRun,
  lookAt,
  run,
  sight,
  watch,
} from "./state.js";
import { applyFile, placeModel } from "./steer.js";

const DIAGRAM = "Diagram";

const errors = () => model.faults.filter((fault) => fault.is_error && !fault.is_elsewhere);
const canStart = () => run.status.state !== "building" && errors().length === 0;
const canProceed = () => canStart() || ["running", "paused"].includes(run.status.state);

/** @type {Record<string, () => unknown>} */
export const runKeys = {
  r: () => canProceed() && controls.toggle(),
  s: () => canProceed() && run.status.state !== "finished" && controls.step(),
  x: controls.stop,
  Escape: () =>
    enter(sight.selected === sight.path && !sight.wire ? sight.path.replace(/\/?[^/]*$/, "") : sight.path),
  b: () => canStart() && controls.reset(),
};

function toolbar() {
  const { state, now = 0, end, statistics } = run.status;
  const label =
    state === "running"
      ? "Pause"
      : state === "paused" && statistics?.steps
        ? "Resume"
        : state === "finished"
          ? "Run again"
          : "Run";
  const key = (/** @type {string} */ letter, /** @type {string} */ what) => ({
    title: `${what} (${letter})`,
    "aria-keyshortcuts": letter,
  });
  const pace = input(watch.pace, (pace) => (watch.pace = pace), {
    placeholder: "full speed",
    onchange: applyPace,
    inputmode: "decimal",
  });
  return h(
    "div.toolbar.transport",
    { role: "toolbar", "aria-label": "Run" },
    button(label, controls.toggle, {
      icon: state === "running" ? "pause" : "run",
      class: { primary: true },
      disabled: !canProceed(),
      ...key("R", "Run or pause"),
    }),
    button("Step", controls.step, {
      icon: "step",
      disabled: !canProceed() || state === "finished",
      ...key("S", "Make one step"),
    }),
    button("Stop", controls.stop, {
      icon: "stop",
      disabled: !isAlive() && state !== "building",
      ...key("X", "End the process"),
    }),
    button("Reset", controls.reset, {
      icon: "reset",
      disabled: !canStart(),
      ...key("B", "Back to the start, with the present model and setup"),
    }),
    h("label.pace", { title: "Simulated time to a second" }, "Pace", pace),
    h("span.spacer"),
    state !== "none" &&
      h(
        "span.state",
        { "data-state": state, role: "status", class: { stuck: run.status.isStuck } },
        run.status.isStuck ? "no answer" : state === "crashed" && !statistics ? "not started" : state,
      ),
    statistics &&
      h("span.clock", null, "t = ", h("b", null, short(now)), typeof end === "number" && ` of ${short(end)}`),
    h("div.progress", { style: { "--share": statistics && end ? now / end : 0 } }),
  );
}

function stage() {
  const { state, reason = "", output, faults = [] } = run.status;
  const { picture } = run;
  if (picture?.network) return sight.view ? mapView(picture.layers) : networkView(picture.network);
  if (run.status.isStuck) return placeholder(h("div.spinner"), h("h2", null, "Creating the models"));
  if (state === "building" || isAlive()) {
    return placeholder(
      h("div.spinner"),
      h("h2", null, "Building the simulation"),
      h("p", null, "A changed model takes a few seconds. The very first build takes about a minute."),
    );
  }
  if (errors().length)
    return h("div.report", null, h("h2", null, "The model has errors"), faultList(errors()));
  if (state === "crashed") {
    return h(
      "div.report",
      null,
      h("h2", null, prose(reason)),
      run.status.edition === model.edition && faultList(faults),
      output && h("pre", null, output),
    );
  }
  const hint = h(
    "p",
    null,
    "Run starts the simulation. Reset builds it and waits at time 0, so that you can choose what to plot.",
  );
  return placeholder(h("h2", null, "Ready to run"), hint);
}

/** How much of the height the plots and the log take, in per cent. */
let recordsShare = 32;

function divider() {
  const resize = (/** @type {number} */ share) => (
    (recordsShare = Math.min(Math.max(share, 4), 80)),
    redraw()
  );
  return h("div.divider", {
    role: "separator",
    tabindex: 0,
    "aria-label": "Height of the plots and the log",
    "aria-valuenow": Math.round(recordsShare),
    onkeydown: (/** @type {KeyboardEvent} */ { key }) =>
      resize(recordsShare + ({ ArrowUp: 6, ArrowDown: -6 }[key] ?? 0)),
    onpointerdown: (/** @type {PointerEvent} */ event, /** @type {Element} */ bar) =>
      bar.setPointerCapture(event.pointerId),
    onpointermove(/** @type {PointerEvent} */ event, /** @type {Element} */ bar) {
      const whole = bar.closest("main")?.getBoundingClientRect();
      if (whole && bar.hasPointerCapture(event.pointerId))
        resize((100 * (whole.bottom - event.clientY)) / whole.height);
    },
  });
}

export function runPage() {
  const views = declarations("view").map((view) => attribute(view, "name"));
  if (!views.includes(sight.view)) sight.view = "";
  const { state, instance } = run.status;
  const names = sight.path.split("/").filter(Boolean);
  const steps = [
    isOwnRun() || state === "none" ? attribute(model.root, "top") : (instance ?? ""),
    ...names,
  ].map((label, depth) => ({ label, go: () => enter(names.slice(0, depth).join("/")) }));
  const show = (/** @type {string} */ name) =>
    lookAt({ view: name === DIAGRAM ? "" : name.replace(/^Map: /, "") });
  const disabled = !canSteer();
  const bar = h(
    "div.toolbar",
    null,
    views.length > 0 &&
      tabs(
        "Picture",
        [DIAGRAM, ...views.map((name) => `Map: ${name}`)],
        sight.view ? `Map: ${sight.view}` : DIAGRAM,
        show,
      ),
    !sight.view && crumbs(steps),
    h("span.spacer"),
    !sight.view && button("Add model", () => placeModel(), { icon: "add", disabled }),
    button("Change file", applyFile, { icon: "file", disabled }),
  );
  const records = h(
    "div.records",
    { style: { height: `${recordsShare}%` }, class: { plotting: watch.tracks.length > 0 } },
    divider(),
    h("div.panes", null, section("Plots", null, plotsView()), logView()),
  );
  return [
    setupView(),
    h("main", null, toolbar(), noticesView(), bar, h("div.canvas", null, stage()), records),
    inspectorView(),
  ];
}
