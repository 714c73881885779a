/** What a run starts with: its end, its seed, parameters, members of families, and controls. */

import { attribute, childrenOf, declarations, model, templateNamed } from "../editor/model.js";
import { openDialog } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import {
  button,
  checkbox,
  complain,
  field,
  iconButton,
  input,
  section,
  select,
  tell,
} from "../lib/widgets.js";
import { canSteer, flagsOf, order, put, run, setup, valueOf } from "./state.js";
import { filePicker } from "./steer.js";

/** @typedef {import("../types.js").Element} Element */

const MOST_FAMILY_SITES = 20;

/** @param {string} label @param {string} flag @param {string} placeholder */
const flagField = (label, flag, placeholder) =>
  field(
    label,
    input(setup.flags[flag] ?? "", (value) => (setup.flags[flag] = value), {
      placeholder,
      inputmode: "decimal",
    }),
  );

/** What the model itself says of a parameter or a family. @param {string} tag @param {string} name @param {string} wanted */
function preset(tag, name, wanted) {
  const found = declarations(tag).findLast((each) => attribute(each, "name") === name);
  return found && attribute(found, wanted);
}

/** @param {Element} declared */
function parameterField(declared, prefix = "") {
  const [own, type] = [attribute(declared, "name"), attribute(declared, "type")];
  const name = prefix + own;
  const usual = preset("set", name, "value") ?? attribute(declared, "default");
  const value = valueOf(setup.values, name) ?? "";
  const set = (/** @type {string} */ value) => put(setup.values, name, value || undefined);
  const variants = declarations("enum")
    .find((each) => attribute(each, "name") === type)
    ?.children.map((it) => attribute(it, "name"));
  const options = /bool(ean)?$/.test(type) ? ["false", "true"] : variants;
  const title = declared.doc ?? type;
  const control = options
    ? select(
        value || usual || (options[0] ?? ""),
        options,
        (value) => set(value === (usual || options[0]) ? "" : value),
        { title },
      )
    : input(value, set, { placeholder: usual || type, title });
  return field(own, control);
}

/** @param {string} name @param {string} value */
export function askParameter(name, value) {
  const form = { name, value: valueOf(setup.values, name) ?? value };
  const body = () => [
    field(
      "Parameter",
      input(form.name, (name) => (form.name = name), { placeholder: "net/node[*].range" }),
    ),
    field(
      "Value",
      input(form.value, (value) => (form.value = value)),
      h("small", null, "It takes effect at the next reset."),
    ),
  ];
  openDialog({
    title: "Set a parameter",
    body,
    actions: [["Set", () => put(setup.values, form.name.trim(), form.value)]],
  });
}

/** The components that are families, nearest to the top first. @param {Element | undefined} top */
function familySites(top) {
  const pending = top ? [{ path: "", template: top, above: /** @type {Element[]} */ ([]) }] : [];
  const sites = [];
  for (const { path, template, above } of pending) {
    if (sites.length === MOST_FAMILY_SITES || pending.length > 2000) break;
    const members = childrenOf(template, "member").map((member) => attribute(member, "model"));
    const usual = preset("choose", path, "member") ?? members[0] ?? "";
    if (members.length) sites.push({ path, members, usual });
    const actual = members.length ? templateNamed(valueOf(setup.choices, path) ?? usual) : template;
    for (const component of actual && !above.includes(actual) ? childrenOf(actual, "component") : []) {
      const name = attribute(component, "name") + (attribute(component, "count") ? "[*]" : "");
      const inner = templateNamed(attribute(component, "model"));
      if (inner && actual)
        pending.push({ path: path ? `${path}/${name}` : name, template: inner, above: [...above, actual] });
    }
  }
  return sites;
}

/** @param {Element} control */
function controlView(control) {
  const name = attribute(control, "name");
  const usual = !["false", "0"].includes(attribute(control, "enabled"));
  const live = canSteer() ? run.picture?.controls.find((it) => it.name === name)?.enabled : undefined;
  const toggle = (/** @type {boolean} */ enabled) => {
    put(setup.switches, name, enabled === usual ? undefined : enabled);
    if (live !== undefined) order("switch", { control: name, enabled }).catch(complain);
  };
  const asParameter = (/** @type {Element} */ set) => {
    const attributes = /** @type {[string, string][]} */ ([
      ["name", attribute(set, "name")],
      ["default", attribute(set, "value")],
    ]);
    return { ...set, attributes };
  };
  const parameters = [...childrenOf(control, "param"), ...childrenOf(control, "set").map(asParameter)];
  const box = checkbox(live ?? valueOf(setup.switches, name) ?? usual, toggle);
  return h(
    "div.control",
    null,
    h("label.switch", { title: control.doc }, box, name),
    parameters.map((it) => parameterField(it, `${name}.`)),
  );
}

function commandLine() {
  const quoted = (/** @type {string} */ word) =>
    /^[\w./=+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
  const words = [model.store.name, ...flagsOf(setup), ...setup.files.map(({ name }) => `--changes=${name}`)];
  return ["devs", "run", ...words.map(quoted)];
}

export function setupView() {
  const top = templateNamed(attribute(model.root, "top"));
  const [parameters, controls, families] = [
    top ? childrenOf(top, "param") : [],
    declarations("control"),
    familySites(top),
  ];
  const listed = [
    ...parameters.map((it) => attribute(it, "name")),
    ...controls.flatMap((control) =>
      childrenOf(control, "param", "set").map(
        (it) => `${attribute(control, "name")}.${attribute(it, "name")}`,
      ),
    ),
  ];
  const chip = (
    /** @type {import("../lib/dom.js").Child} */ label,
    /** @type {string} */ name,
    /** @type {() => void} */ remove,
  ) => h("div.chip", null, label, iconButton("close", `Remove ${name}`, remove));
  const others = setup.values
    .filter(([name]) => !listed.includes(name))
    .map(([name, value]) =>
      chip(
        button(`${name} = ${value}`, () => askParameter(name, value), { class: { link: true } }),
        name,
        () => put(setup.values, name, undefined),
      ),
    );
  const family = (/** @type {typeof families[0]} */ { path, members, usual }) =>
    field(
      path || "top",
      select(valueOf(setup.choices, path) ?? usual, members, (member) =>
        put(setup.choices, path, member === usual ? undefined : member),
      ),
    );
  const addFile = h(
    "label.picker",
    { title: "Add a change file" },
    "Add",
    filePicker((file) => setup.files.push(file)),
  );
  const copy = () =>
    navigator.clipboard
      .writeText(commandLine().join(" "))
      .then(() => tell("The command is copied."), complain);
  return h(
    "aside.sidebar.scroll",
    { "aria-label": "Setup" },
    section(
      "End",
      null,
      flagField("Time", "until", attribute(model.root, "until") || "no limit"),
      flagField("Steps", "max-steps", "no limit"),
      flagField("Wall seconds", "max-wall", "no limit"),
    ),
    section(
      "Parameters",
      iconButton("add", "Set any parameter", () => askParameter("", "")),
      flagField("Seed", "seed", "0"),
      parameters.map((it) => parameterField(it)),
      others,
    ),
    families.length > 0 && section("Specialisations", null, families.map(family)),
    controls.length > 0 && section("Controls", null, controls.map(controlView)),
    section(
      "Change files",
      addFile,
      setup.files.map((file, place) =>
        chip(h("span", null, file.name), file.name, () => setup.files.splice(place, 1)),
      ),
    ),
    model.store.kind === "file" &&
      section(
        "As a command",
        isSecureContext && iconButton("copy", "Copy the command", copy),
        h(
          "code.command",
          null,
          commandLine().map((word) => h("span", null, `${word} `)),
        ),
      ),
  );
}
