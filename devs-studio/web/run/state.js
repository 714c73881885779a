/** The run that all browsers share, and what this one has seen of it. */

import { attribute, declarations, model } from "../editor/model.js";
import { post } from "../lib/api.js";
import { redraw } from "../lib/dom.js";
import { complain } from "../lib/widgets.js";

/** @typedef {import("../types.js").Track} Track */

const MOST_LOG_ROWS = 2000;
const SHORTEST_REST = 70;

/** While the run is going, it gets this many times as long as each look has taken. */
const REST_FACTOR = 3;
const PATIENCE = 3000;

export const run = {
  /** @type {import("../types.js").Status} */
  status: { run: 0, state: "none" },
  /** @type {import("../types.js").Picture | undefined} */
  picture: undefined,
  /** @type {import("../types.js").LogRow[]} */
  log: [],
  /** @type {import("../types.js").LogRow[]} */
  results: [],
  /** The rows that came with the latest picture that had any. @type {import("../types.js").LogRow[]} */
  fresh: [],
  /** The changes made by hand in this browser. @type {import("../types.js").Element[]} */
  changes: [],
  /** A look has long gone unanswered. */
  isBusy: false,
  isShown: false,
};

/** What this browser looks at. */
export const sight = {
  path: "",
  opened: /** @type {string[]} */ ([]),
  selected: "",
  wire: "",
  offset: 0,
  view: "",
};

/** @type {import("../types.js").Setup} */
export const setup = { flags: {}, values: [], choices: [], switches: [], files: [] };

/** Unlike the setup, these can change during a run. */
export const watch = { pace: "", tracks: /** @type {Track[]} */ ([]) };

export const isAlive = () => ["paused", "running", "finished", "failed"].includes(run.status.state);
export const canSteer = () => isAlive() && run.status.state !== "failed";

/** Whether a reset would give another run. */
export function isOutdated() {
  const canonical = (/** @type {import("../types.js").Setup | undefined} */ it) =>
    it && JSON.stringify([flagsOf(it), it.files.map(({ text }) => text)]);
  return (
    isAlive() &&
    (run.status.edition !== model.edition || canonical(run.status.setup?.form) !== canonical(setup))
  );
}

/** The setup as it is spelt on the command line. @param {import("../types.js").Setup} form */
export function flagsOf({ flags, values, choices, switches }) {
  const named = (/** @type {string} */ flag, /** @type {[string, string][]} */ pairs) =>
    pairs.filter(([name]) => name).map(([name, value]) => `--${flag}=${name}=${value}`);
  return [
    ...Object.entries(flags)
      .filter(([, value]) => value.trim())
      .map(([flag, value]) => `--${flag}=${value.trim()}`)
      .sort(),
    ...named("set", values),
    ...named("choose", choices),
    ...switches.map(([control, isOn]) => `--${isOn ? "enable" : "disable"}=${control}`),
  ];
}

/** The layers of all views, with their attributes as fields. */
function layers() {
  return declarations("view").flatMap((view) =>
    view.children.map((layer) => ({
      ...Object.fromEntries(layer.attributes.map(([name, value]) => [name, value.trim()])),
      view: attribute(view, "name"),
      trail: ["true", "1"].includes(attribute(layer, "trail")),
    })),
  );
}

/** @param {import("../types.js").Status} status */
export function hear(status) {
  const before = run.status;
  if (status.run !== before.run) {
    Object.assign(run, { picture: undefined, log: [], results: [], fresh: [], changes: [] });
    Object.assign(setup, structuredClone(status.setup?.form));
  }
  if (status.pace !== undefined && status.pace !== before.pace) watch.pace = String(status.pace ?? "");
  // A run that is stopped was last heard of when it was set going; the picture knows better.
  run.status = ["stopped", "crashed"].includes(status.state)
    ? { ...status, ...run.picture?.status, state: status.state, reason: status.reason }
    : status;
  look();
}

let isLooking = false;
let isWanted = false;

/** Asks for the next picture only when the last is drawn, so a fast run never floods the page. */
export async function look() {
  isWanted = true;
  if (isLooking) return;
  isLooking = true;
  while ((isWanted || run.status.state === "running") && isAlive() && run.isShown) {
    isWanted = false;
    const started = performance.now();
    const alarm = setTimeout(() => ((run.isBusy = true), redraw()), PATIENCE);
    const isAnswered = await lookOnce();
    clearTimeout(alarm);
    run.isBusy = false;
    await new Promise(requestAnimationFrame);
    const rest = Math.max(SHORTEST_REST, REST_FACTOR * (performance.now() - started));
    const until = performance.now() + (isAnswered ? Math.min(rest, PATIENCE) : PATIENCE / 3);
    while (run.status.state === "running" && !isWanted && performance.now() < until) {
      await new Promise((resume) => setTimeout(resume, SHORTEST_REST / 3));
    }
  }
  isLooking = false;
}

async function lookOnce() {
  const { path, opened, selected, offset, view } = sight;
  const [status, since] = [run.status, [run.picture?.log.count ?? 0, run.picture?.results.count ?? 0]];
  /** @type {import("../types.js").Picture | undefined} */
  const picture = await post("run/order", {
    do: "look",
    focus: { path, opened },
    selected,
    offset,
    view,
    since,
  }).catch(() => undefined);
  if (!picture || picture.run !== status.run || picture.run !== run.status.run) return false;
  run.picture = picture;
  // What was told meanwhile may be newer.
  if (run.status === status) run.status = { ...status, ...picture.status };
  if (sight.path === path) sight.path = picture.network.path;
  watch.tracks = picture.series.map(({ track }) => track);
  if (picture.log.rows.length > 0) {
    run.fresh = rowsOf(picture.log);
    run.log = [...run.log, ...run.fresh].slice(-MOST_LOG_ROWS);
  }
  run.results = [...run.results, ...rowsOf(picture.results)].slice(-MOST_LOG_ROWS);
  return true;
}

/** @param {import("../types.js").Log} log */
function rowsOf({ count, rows }) {
  return rows.map(([time, kind, path, name, value, skipped], place) => {
    return { number: count - rows.length + place, time, kind, path, name, value, skipped };
  });
}

/** @param {Partial<typeof sight>} change */
export function lookAt(change) {
  Object.assign(sight, change);
  look();
}

/** @param {string} path */
export const enter = (path) => lookAt({ path, selected: path, wire: "", opened: [] });

/** @param {string} selected */
export const selectModel = (selected) => lookAt({ selected, wire: "", offset: 0 });

/** @param {string} name @param {object} [details] */
export const order = (name, details) => post("run/order", { do: name, ...details });

/** A held key or a stuck model must not use up the browser's connections. */
let isOrdering = false;

/** @param {() => Promise<unknown>} action */
async function once(action) {
  if (isOrdering) return;
  isOrdering = true;
  await action().catch(complain);
  isOrdering = false;
}

const pace = () =>
  Number(watch.pace) > 0 && Number.isFinite(Number(watch.pace)) ? Number(watch.pace) : null;

/** @param {string} [first] */
function start(first) {
  const start = {
    flags: flagsOf(setup),
    changes: setup.files,
    pace: pace(),
    tracks: watch.tracks,
    layers: layers(),
    form: setup,
  };
  return post("run/start", { setup: start, first: first && { do: first } });
}

/** @param {"run" | "step"} name */
function proceed(name) {
  const { state, statistics } = run.status;
  const isUntouched = statistics?.steps === 0 && run.changes.length === 0;
  const goesOn = (state === "paused" && !(isUntouched && isOutdated())) || state === "running";
  return once(() => (goesOn ? order(name) : start(name)));
}

export const controls = {
  toggle: () => (run.status.state === "running" ? once(() => order("pause")) : proceed("run")),
  step: () => proceed("step"),
  reset: () => start().catch(complain),
  stop: () => post("run/stop").catch(complain),
};

export function applyPace() {
  if (watch.pace.trim() && pace() === null)
    complain("the pace is a number above 0; left empty, it is full speed");
  else if (canSteer()) order("pace", { ratio: pace() }).catch(complain);
}

/** @param {Track} a @param {Track} b */
const isSame = (a, b) => a.model === b.model && a.variable === b.variable;

/** @param {Track} track */
export const isTracked = (track) => watch.tracks.some((other) => isSame(other, track));

/** @param {Track} track */
export function toggleTrack(track) {
  const on = !isTracked(track);
  watch.tracks = on ? [...watch.tracks, track] : watch.tracks.filter((other) => !isSame(other, track));
  if (isAlive()) order("track", { track, on }).catch((error) => (complain(error), look()));
}

/** Sets the pair with this name, or removes it. @template T @param {[string, T][]} pairs @param {string} name @param {T | undefined} value */
export function put(pairs, name, value) {
  const place = pairs.findIndex(([known]) => known === name);
  pairs.splice(
    place < 0 ? pairs.length : place,
    1,
    ...(value === undefined ? [] : [/** @type {[string, T]} */ ([name, value])]),
  );
}

/** @template T @param {[string, T][]} pairs @param {string} name */
export const valueOf = (pairs, name) => pairs.find(([known]) => known === name)?.[1];
