/** The parts of the open declaration as tables to edit, and the metrics of all models. */

import { Query } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { grouped } from "../lib/format.js";
import { button, iconButton, section } from "../lib/widgets.js";
import { addButtons, capital, tools } from "./actions.js";
import { errorWithin } from "./faults.js";
import { editable, captionOf } from "./fields.js";
import { addable, formOf, nounOf, summary } from "./grammar.js";
import { attribute, childrenOf, model, templateNamed } from "./model.js";
import { go, place } from "./place.js";

/** @typedef {import("../types.js").Element} Element */

const ROWS_A_PAGE = 60;

/** How many rows each table shows. @type {Map<string, number>} */
const lengths = new Map();

/** @param {Element} parent @param {string} tag */
function table(parent, tag) {
  const [rows, { noun, usual }] = [childrenOf(parent, tag), formOf(tag, parent)];
  const columns = usual.toSorted((a, b) => Number(b === "name") - Number(a === "name"));
  if (columns.length <= 3 && columns.includes("name")) columns.push("#doc");
  const key = `${attribute(parent, "name")} ${tag}`;
  const length = lengths.get(key) ?? ROWS_A_PAGE;
  const row = (/** @type {Element} */ child) =>
    h(
      "tr",
      { key: child.id, class: { selected: child === place.selected, faulty: errorWithin(child) } },
      columns.map((name) => h("td", null, editable(child, name))),
      h(
        "td.end",
        null,
        tools(child),
        iconButton("right", `Inspect ${nounOf(child)} ${summary(child)}`, () => go(child)),
      ),
    );
  const head = h(
    "tr",
    null,
    columns.map((name) => h("th", { scope: "col" }, captionOf(name))),
    h("td.end"),
  );
  const more =
    rows.length > length &&
    button(`Show more of ${rows.length}`, () => lengths.set(key, length + ROWS_A_PAGE));
  return (
    rows.length > 0 &&
    section(
      `${capital(noun)}s`,
      null,
      h("table.parts", null, h("thead", null, head), h("tbody", null, rows.slice(0, length).map(row))),
      more,
    )
  );
}

/** @param {Element} declaration */
export function tablesView(declaration) {
  const tables = addable(declaration).map((tag) => table(declaration, tag));
  const empty = !tables.some(Boolean) && h("p.hint", null, "There is nothing here yet.");
  return [
    h("div.toolbar.adders", null, addButtons(declaration)),
    h("div.canvas.sheet", { key: `tables ${declaration.tag}` }, tables, empty),
  ];
}

/** @type {Record<string, [field: string, label: string][]>} */
const METRICS = {
  Components: [
    ["children", "own"],
    ["total_children", "all"],
    ["depth", "depth"],
  ],
  Ports: [
    ["input_ports", "in"],
    ["output_ports", "out"],
  ],
  Couplings: [
    ["input_couplings", "in"],
    ["internal_couplings", "inner"],
    ["output_couplings", "out"],
    ["all_couplings", "all"],
  ],
  Fan: [
    ["fan_in", "in"],
    ["fan_out", "out"],
  ],
  Variables: [
    ["parameters", "param"],
    ["state_variables", "state"],
    ["all_variables", "all"],
  ],
  Phases: [
    ["phases", "own"],
    ["all_phases", "all"],
  ],
  Rules: [
    ["rules", "own"],
    ["all_rules", "all"],
  ],
};

/** @type {Query<({ model: string } & Record<string, number>)[]>} */
const metrics = new Query("metrics");
let sortedBy = "";

export function metricsView() {
  const rows = (metrics.ask({ instance: model.root.id, revision: model.revision }) ?? []).toSorted(
    (a, b) => (b[sortedBy] ?? 0) - (a[sortedBy] ?? 0) || a.model.localeCompare(b.model),
  );
  const columns = Object.entries(METRICS).flatMap(([group, fields]) =>
    fields.map(([field, label], at) => ({ group, field, label, first: at === 0 })),
  );
  const groups = Object.entries(METRICS).map(([title, fields]) =>
    h("th.first", { colspan: fields.length, scope: "colgroup" }, title),
  );
  const heads = columns.map(({ group, field, label, first }) => {
    const sorter = button(label, () => (sortedBy = sortedBy === field ? "" : field), {
      class: { plain: true },
      "aria-pressed": sortedBy === field,
      title: `Sort by ${group}: ${label}`,
    });
    return h("th", { scope: "col", class: { first } }, sorter);
  });
  const row = (/** @type {typeof rows[0]} */ figures) => {
    const template = templateNamed(figures.model);
    const cells = columns.map(({ field, first }) =>
      h("td", { class: { first, zero: !figures[field] } }, grouped(figures[field] ?? 0)),
    );
    const name = template
      ? button(figures.model, () => go(template), { class: { link: true } })
      : figures.model;
    return h("tr", { class: { selected: template === place.open } }, h("th", { scope: "row" }, name), cells);
  };
  const head = h("thead", null, h("tr", null, h("td"), groups), h("tr", null, h("td"), heads));
  const note =
    "Models are counted as they are written: a component with a count is one. “All” includes every level below.";
  return h(
    "div.canvas.sheet",
    { key: "metrics" },
    h("table.metrics", null, head, h("tbody", null, rows.map(row))),
    h("p.hint", null, metrics.error || note),
  );
}
