/** The form for what a run starts with: its end, its seed, parameters, members of families, and controls. */

import { attribute, childrenOf, declarations, model, templateNamed } from "../editor/model.js";
import { memberAt, membersOf, modelAt, ownChoices, settingAt } from "../editor/presets.js";
import { openDialog } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import {
  button,
  checkbox,
  complain,
  field,
  iconButton,
  input,
  prose,
  section,
  select,
} from "../lib/widgets.js";
import { commandView } from "./command.js";
import { commit, discard, draftOf, enter, put, setting, settings, storedValue } from "./settings.js";
import { canSteer, isOwnRun, order, run } from "./state.js";
import { filePicker } from "./steer.js";

/** @typedef {import("../types.js").Element} Element */

const MOST_FAMILY_SITES = 20;

/** @param {string} key @param {string | undefined} value */
const change = (key, value) => void put(key, value).catch(complain);

/** @param {string} label @param {string} key @param {import("../lib/dom.js").Props} props */
function textField(label, key, props) {
  const error = draftOf(key)?.error;
  const onkeydown = (/** @type {KeyboardEvent} */ event, /** @type {HTMLInputElement} */ box) => {
    if (event.key === "Enter") commit(key);
    if (event.key === "Escape" && discard(key)) box.value = setting(key) ?? "";
  };
  const box = input(setting(key) ?? "", (value) => enter(key, value || undefined), {
    onblur: () => draftOf(key)?.error || commit(key),
    onkeydown,
    "aria-invalid": Boolean(error),
    ...props,
  });
  const help = h("span.help", null, "Enter tries again, and Escape drops what you typed.");
  const refusal = error && h("p.fault.error", { role: "alert" }, prose(error), help);
  return h("div", { key }, field(label, box), refusal);
}

/** @param {string} label @param {string} flag @param {string} placeholder */
const flagField = (label, flag, placeholder) =>
  textField(label, `flag ${flag}`, { placeholder, inputmode: "decimal" });

/** @param {Element} declared A `<param>`, or the `<set>` of a ready control. */
function parameterField(declared, owner = "") {
  const [own, type] = [attribute(declared, "name"), attribute(declared, "type")];
  const key = `set ${owner}${owner && "."}${own}`;
  const preset = settingAt(owner, own) ?? declared;
  const usual = attribute(preset, preset.tag === "set" ? "value" : "default");
  const variants = declarations("enum")
    .find((each) => attribute(each, "name") === type)
    ?.children.map((it) => attribute(it, "name"));
  const options = /bool(ean)?$/.test(type) ? ["false", "true"] : variants;
  const title = declared.doc ?? type;
  if (!options) return textField(own, key, { placeholder: usual || type, title });
  const plain = usual || (options[0] ?? "");
  const choose = (/** @type {string} */ value) => change(key, value === plain ? undefined : value);
  return field(own, select(setting(key) ?? plain, options, choose, { title }));
}

/** @param {string} name @param {string} value */
export function askParameter(name, value) {
  const form = { name, value: storedValue(`set ${name}`) ?? value };
  let seen = new Map(settings("set"));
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
  const set = async () => {
    const typed = form.name.trim();
    if (!typed) throw new Error("the parameter needs a name");
    await put(`set ${typed}`, form.value, seen.get(typed) ?? null).finally(
      () => (seen = new Map(settings("set"))),
    );
    if (typed !== name && seen.has(name)) await put(`set ${name}`, undefined);
  };
  openDialog({ title: "Set a parameter", body, actions: [["Set", set]] });
}

/** The components that are families, nearest to the top first. @param {Element | undefined} top */
function familySites(top) {
  const choices = [...ownChoices(), ...settings("choose")];
  const pending = top ? [{ path: "", template: top, above: /** @type {Element[]} */ ([]) }] : [];
  const sites = [];
  for (const { path, template, above } of pending) {
    if (sites.length === MOST_FAMILY_SITES || pending.length > 2000) break;
    const members = membersOf(template);
    if (members.length)
      sites.push({
        path,
        members,
        usual: memberAt(template, path),
        chosen: memberAt(template, path, choices),
      });
    const actual = templateNamed(modelAt(attribute(template, "name"), path, choices));
    for (const component of actual && !above.includes(actual) ? childrenOf(actual, "component") : []) {
      const name = attribute(component, "name") + (attribute(component, "count") ? "[*]" : "");
      const inner = templateNamed(attribute(component, "model"));
      if (inner && actual)
        pending.push({ path: path ? `${path}/${name}` : name, template: inner, above: [...above, actual] });
    }
  }
  return sites;
}

/** @param {ReturnType<typeof familySites>[0]} site */
function familyField({ path, members, usual, chosen }) {
  const key = `choose ${path}`;
  const choose = (/** @type {string} */ member) => change(key, member === usual ? undefined : member);
  return field(path || "top", select(draftOf(key)?.value ?? chosen, members, choose));
}

/** @param {Element} control */
function controlView(control) {
  const name = attribute(control, "name");
  const usual = !["false", "0"].includes(attribute(control, "enabled"));
  // Before the first step the setup decides, since some rules fire as their models are created.
  const isLive = isOwnRun() && canSteer() && run.status.record?.begun;
  const live = isLive ? run.picture?.controls.find((it) => it.name === name)?.enabled : undefined;
  const toggle = (/** @type {boolean} */ enabled) => {
    change(`switch ${name}`, enabled === usual ? undefined : enabled ? "enable" : "disable");
    if (live !== undefined) order("switch", { control: name, enabled }).catch(complain);
  };
  const word = setting(`switch ${name}`);
  return h(
    "div.control",
    null,
    h(
      "label.switch",
      { title: control.doc },
      checkbox(live ?? (word ? word === "enable" : usual), toggle),
      name,
    ),
    childrenOf(control, "param", "set").map((it) => parameterField(it, name)),
  );
}

/** @param {import("../lib/dom.js").Child} label @param {string} kind @param {string} name */
const chip = (label, kind, name) =>
  h(
    "div.chip",
    null,
    label,
    iconButton("close", `Remove ${name}`, () => change(`${kind} ${name}`, undefined)),
  );

export function setupView() {
  const top = templateNamed(attribute(model.root, "top"));
  const actual = templateNamed(
    modelAt(attribute(model.root, "top"), "", [...ownChoices(), ...settings("choose")]),
  );
  const parameters = actual ? childrenOf(actual, "param") : [];
  const [controls, families] = [declarations("control"), familySites(top)];
  const listed = [
    ...parameters.map((it) => attribute(it, "name")),
    ...controls.flatMap((control) =>
      childrenOf(control, "param", "set").map(
        (it) => `${attribute(control, "name")}.${attribute(it, "name")}`,
      ),
    ),
  ];
  const others = settings("set")
    .filter(([name]) => !listed.includes(name))
    .map(([name, value]) =>
      chip(
        button(`${name} = ${value}`, () => askParameter(name, value), { class: { link: true } }),
        "set",
        name,
      ),
    );
  const strays = settings("choose")
    .filter(([path]) => !families.some((site) => site.path === path))
    .map(([path, member]) => chip(h("span", null, `${path} is ${member}`), "choose", path));
  const lost = settings("switch")
    .filter(([name]) => !controls.some((control) => attribute(control, "name") === name))
    .map(([name, word]) => chip(h("span", null, `${word} ${name}`), "switch", name));
  const addFile = h(
    "label.picker",
    { title: "Add a change file" },
    "Add",
    filePicker(({ name, text }) => change(`file ${name}`, text)),
  );
  return h(
    "aside.sidebar.scroll",
    { "aria-label": "Setup", key: model.instance },
    model.store.kind === "database" &&
      section("Instance", null, h("b.instance", null, model.instance || "There is none yet.")),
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
    families.length + strays.length > 0 &&
      section("Specialisations", null, families.map(familyField), strays),
    controls.length + lost.length > 0 && section("Controls", null, controls.map(controlView), lost),
    section(
      "Change files",
      addFile,
      settings("file").map(([name]) => chip(h("span", null, name), "file", name)),
    ),
    commandView(),
  );
}
