/** The selected model of a run, and the run's statistics. */

import { h } from "../lib/dom.js";
import { counted, grouped, readable, short } from "../lib/format.js";
import { icon } from "../lib/icons.js";
import { button, iconButton, section } from "../lib/widgets.js";
import { colourOf } from "./colours.js";
import { toggleRow } from "./network.js";
import { askParameter } from "./setup.js";
import { canSteer, enter, isTracked, lookAt, run, selectModel, sight, toggleTrack } from "./state.js";
import { inject, moveModel, placeModel, removeModel, rewire } from "./steer.js";

/** @typedef {import("../lib/dom.js").Child} Child */

const MEMBERS_A_PAGE = 50;
const LONGEST_OPEN_ROW = 64;

/** @param {Child} name @param {Child} value @param {Child} [tool] @param {object} [props] */
const row = (name, value, tool, props) =>
  h(
    "div.pair",
    props,
    h("span.name", { title: typeof name === "string" ? name : null }, name),
    h("span.value", null, value),
    h("span.tool", null, tool),
  );

/** @param {string} model @param {string} variable */
function plotButton(model, variable) {
  const track = { model, variable };
  return iconButton("plot", `Plot ${variable || "the phase"}`, () => toggleTrack(track), {
    "aria-pressed": isTracked(track),
  });
}

/** @param {string} model @param {string} phase */
const pill = (model, phase) => h("span.pill", { style: { "--colour": colourOf(model, phase) } }, phase);

/** @param {import("../types.js").Variable} variable @param {(name: string, isWhole: boolean) => Child} tool */
function variableRows({ name, type, value, opaque, fields }, tool) {
  const shown = fields.length ? "" : opaque ? "opaque" : readable(value);
  return [
    row(name, shown, !opaque && tool(name, true), { title: type, key: name }),
    ...fields.map(([part, value]) =>
      row(part, readable(value), tool(`${name}.${part}`, false), { class: { part: true } }),
    ),
  ];
}

/** @param {string} kind @param {string} name @param {string} note @param {...Child} tools */
const heading = (kind, name, note, ...tools) =>
  h(
    "div.heading",
    null,
    h("h1", null, icon(kind), name),
    h("p.note", null, note),
    h("div.tools", null, ...tools),
  );

/** @param {import("../types.js").LiveModel} model */
function modelView({ path, model, coupled, phase, ports, parameters, state }) {
  const disabled = !canSteer();
  const inputs = ports.filter(({ direction }) => direction === "input");
  const isStruct = (/** @type {string} */ name) => state.some((it) => it.name === name && it.fields.length);
  const changeButton = (/** @type {string} */ name, /** @type {boolean} */ isWhole) => {
    const ask = () =>
      askParameter(path ? `${path}.${name}` : name, parameters.find((it) => it.name === name)?.value ?? "");
    return isWhole && iconButton("control", `Set ${name} for the next run`, ask);
  };
  return [
    heading(
      coupled ? "coupled" : "atomic",
      path || model,
      path ? model : "The top model",
      coupled && path !== sight.path && button("Open", () => enter(path)),
      path && [
        button("Replace", () => placeModel(path), { disabled }),
        button("Move", () => moveModel(path), { disabled }),
        button("Remove", () => removeModel(path), { disabled }),
      ],
    ),
    (phase || state.length > 0) &&
      section(
        "State",
        null,
        phase && row("phase", pill(model, phase), plotButton(path, "")),
        state.flatMap((it) => variableRows(it, (name) => !isStruct(name) && plotButton(path, name))),
      ),
    parameters.length > 0 &&
      section(
        "Parameters",
        null,
        parameters.flatMap((it) => variableRows(it, changeButton)),
      ),
    inputs.length > 0 &&
      section(
        "Inputs",
        null,
        inputs.map((port) =>
          row(
            port.name,
            port.type,
            iconButton("inject", `Inject into ${port.name}`, () => inject(path, port), { disabled }),
          ),
        ),
      ),
  ];
}

/** @param {import("../types.js").LiveRow} members */
function membersView({ path, count, offset, members }) {
  const page = (/** @type {string} */ label, /** @type {string} */ name, /** @type {number} */ to) =>
    iconButton(name, label, () => lookAt({ offset: to }), { disabled: to < 0 || to >= count });
  const member = (/** @type {typeof members[0]} */ { path, model, phase, coupled }) => {
    const link = button(path.replace(/^.*\//, ""), () => selectModel(path), { class: { link: true } });
    return row(
      link,
      phase ? pill(model, phase) : model,
      coupled && iconButton("right", `Open ${path}`, () => enter(path)),
      { key: path },
    );
  };
  const pages = count > MEMBERS_A_PAGE && [
    page("Earlier members", "up", offset - MEMBERS_A_PAGE),
    page("Later members", "down", offset + MEMBERS_A_PAGE),
  ];
  const isOpen = sight.opened.some((base) => path.endsWith(`${base}[*]`));
  const toggle =
    count <= LONGEST_OPEN_ROW && button(isOpen ? "Draw as one" : "Draw one by one", () => toggleRow(path));
  return [
    heading("coupled", path, counted(count, "component"), toggle),
    section("Members", pages, members.map(member)),
  ];
}

function selectionView() {
  const wire = run.picture?.network?.couplings.find(({ from, to }) => `${from} → ${to}` === sight.wire);
  if (wire) {
    const remove = button("Remove", () => rewire("removeCoupling", wire.from, wire.to), {
      disabled: !canSteer(),
    });
    return heading("inject", sight.wire, counted(wire.count, "coupling"), remove);
  }
  const selected = run.picture?.selected;
  const absence = run.picture?.isPartial
    ? "The run has ended, and nothing of this model was kept."
    : "This model is not in the run now.";
  if (!selected) return run.picture?.network && heading("atomic", sight.selected, absence);
  return "members" in selected ? membersView(selected) : modelView(selected);
}

function statisticsView() {
  const { statistics, seconds = 0, next } = run.status;
  if (!statistics) return null;
  const { steps, internal, external, confluent, messages, changes, models } = statistics;
  const counts = { steps, internal, external, confluent, messages, changes, models };
  const figures = [
    ...Object.entries(counts).map(([name, count]) => [name, grouped(count)]),
    ["next event", typeof next === "number" ? short(next) : "none"],
    ["wall clock", `${seconds.toFixed(2)} s`],
    ["steps a second", seconds > 0 ? grouped(steps / seconds) : "–"],
  ];
  const figure = (/** @type {string[]} */ [name, value]) =>
    h("div", null, h("dt", null, name), h("dd", { "data-figure": name }, value));
  return section("Statistics", null, h("dl.figures", null, figures.map(figure)));
}

export function inspectorView() {
  const controls = run.picture?.controls.filter(({ state }) => state.length) ?? [];
  return h(
    "aside.inspector",
    { "aria-label": "Inspector" },
    h(
      "div.scroll",
      { key: sight.selected },
      selectionView(),
      sight.selected === "" &&
        controls.map(({ name, state }) =>
          section(
            name,
            null,
            state.flatMap((it) => variableRows(it, () => null)),
          ),
        ),
    ),
    statisticsView(),
  );
}
