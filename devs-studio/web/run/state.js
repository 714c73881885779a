/** The run that all browsers share, and what this one has seen of it. */

import { attribute, declarations, model } from "../editor/model.js";
import { post } from "../lib/api.js";
import { complain } from "../lib/widgets.js";
import { catchUp, changeFiles, flags, markOfFiles, settle } from "./settings.js";

/** @typedef {import("../types.js").Track} Track */

export const MOST_LOG_ROWS = 2000;
const SHORTEST_REST = 70;

/** While the run is going, it gets this many times as long as each look has taken. */
const REST_FACTOR = 3;
const PATIENCE = 3000;

export const run = {
  /** @type {import("../types.js").Status} */
  status: { run: 0, state: "none", setups: 0 },
  /** @type {import("../types.js").Picture | undefined} */
  picture: undefined,
  /** @type {import("../types.js").LogRow[]} */
  log: [],
  /** @type {import("../types.js").LogRow[]} */
  results: [],
  /** The rows that came with the latest picture that had any. @type {import("../types.js").LogRow[]} */
  fresh: [],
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

/** Unlike the setup, these can change during a run. */
export const watch = { pace: "", tracks: /** @type {Track[]} */ ([]) };

export const isAlive = () => ["paused", "running", "finished", "failed"].includes(run.status.state);
export const canSteer = () => isAlive() && !run.status.isOver && !run.status.isStuck;

/** Whether the run is one of the instance that is open in this browser. */
export const isOwnRun = () => run.status.instance === model.instance;

export const isUntouched = () => run.status.state === "paused" && !run.status.record?.begun;

/** Whether a reset would give another run. */
export function isOutdated() {
  const { edition, setup, record } = run.status;
  // Once the run has begun, a control is switched in the run itself.
  const spelt = (/** @type {string[]} */ flags) =>
    JSON.stringify(flags.filter((flag) => !(record?.begun && /^--(en|dis)able=/.test(flag))));
  const isSame = spelt(setup?.flags ?? []) === spelt(flags()) && setup?.mark === markOfFiles();
  return !(isOwnRun() && edition === model.edition && isSame);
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
    Object.assign(run, { picture: undefined, log: [], results: [], fresh: [] });
    if (status.instance !== before.instance) {
      Object.assign(sight, { path: "", opened: [], selected: "", wire: "", offset: 0 });
    }
    watch.tracks = status.setup?.tracks ?? [];
  }
  if (status.pace !== undefined && status.pace !== before.pace) watch.pace = String(status.pace ?? "");
  run.status = status;
  catchUp(status.setups);
  look();
}

const hasPictures = () => run.status.isStuck || !["none", "building"].includes(run.status.state);

let isLooking = false;
let isWanted = false;

/** Asks for the next picture only when the last is drawn, so a fast run never floods the page. */
export async function look() {
  isWanted = true;
  if (isLooking) return;
  isLooking = true;
  while ((isWanted || run.status.state === "running") && hasPictures() && run.isShown) {
    isWanted = false;
    const started = performance.now();
    const isAnswered = await lookOnce();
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
  const isFirst = !run.picture;
  run.picture = picture;
  // What was told meanwhile may be newer.
  if (run.status === status) run.status = { ...status, ...picture.status };
  if (sight.path === path && picture.network) sight.path = picture.network.path;
  if (picture.status) watch.tracks = picture.series.map(({ track }) => track);
  // A browser that comes after the end has not seen which plots were added meanwhile.
  else if (isFirst && picture.network) watch.tracks = picture.series.map(({ track }) => track);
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

/** @param {string} [first] @param {"plainly" | "slowly"} [repeat] How the last run's actions are taken again. */
async function start(first, repeat) {
  await settle();
  const setup = {
    flags: (repeat === "slowly" && run.status.setup?.flags) || flags(),
    changes: changeFiles(),
    mark: markOfFiles(),
    pace: pace(),
    tracks: isOwnRun() ? watch.tracks : [],
    layers: layers(),
  };
  await post("run/start", { instance: model.instance, setup, first: first && { do: first }, repeat });
}

/** @param {"run" | "step"} name */
const proceed = (name) =>
  once(async () => {
    if (isUntouched()) await settle();
    // What was done by hand before the first step goes along to the new setup.
    if (isUntouched() && isOutdated()) return start(name, isOwnRun() ? "plainly" : undefined);
    return ["paused", "running"].includes(run.status.state) ? order(name) : start(name);
  });

export const controls = {
  toggle: () => (run.status.state === "running" ? once(() => order("pause")) : proceed("run")),
  step: () => proceed("step"),
  reset: () => start().catch(complain),
  retrace: () => start("run", "slowly").catch(complain),
  stop: () => post("run/stop").catch(complain),
};

export function applyPace() {
  if (watch.pace.trim() && pace() === null)
    complain("the pace is a number above 0; left empty, it is full speed");
  else if (isAlive()) order("pace", { ratio: pace() }).catch(complain);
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
