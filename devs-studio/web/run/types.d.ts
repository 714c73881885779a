// What the server tells of a run. This file is for the type checker alone.

import type { Fault } from "../types.js";

export interface Setups {
  revision: number;
  instances: Record<string, [key: string, value: string][]>;
}

export interface Status {
  run: number;
  state: "none" | "building" | "paused" | "running" | "finished" | "failed" | "stopped" | "crashed";
  /** That of the model from which it was built. */
  edition?: number;
  instance?: string;
  /** The revision of the setups. */
  setups: number;
  setup?: { flags: string[]; mark: number; tracks: Track[] };
  /** The names of those that it was built and started with. */
  files?: Record<"model" | "setup", string[]>;
  record?: { begun: boolean; actions: number; isNeeded: boolean; ending: string | null };
  /** No action can make it go on. */
  isOver?: boolean;
  /** It is at work, and has long said nothing. */
  isStuck?: boolean;
  /** Its process has ended within a step. */
  isCutOff?: boolean;
  /** The last run that had begun before this one. */
  earlier?: Status | null;
  /** Where it is stuck or was cut off, unless it was too fast to tell. */
  place?: { time: number; model: string | null } | null;
  /** The steps since the last entry of the log. */
  skipped?: number;
  reason?: string;
  output?: string;
  faults?: Fault[];
  now?: number;
  next?: number | null;
  end?: number | null;
  pace?: number | null;
  seconds?: number;
  statistics?: Record<
    "time" | "steps" | "internal" | "external" | "confluent" | "messages" | "changes" | "models",
    number
  >;
}

export interface LivePort {
  direction: "input" | "output";
  name: string;
  type: string;
}

/** A component, or with a `count` a row of them. */
export interface Part {
  name: string;
  model: string;
  count: number | null;
  components: number | null;
  ports: LivePort[];
  phase?: string | null;
  phases?: Record<string, number>;
  state?: [name: string, value: string][];
}

export interface Network {
  path: string;
  model: string;
  ports: LivePort[];
  parts: Part[];
  leftOut: number;
  couplings: { from: string; to: string; count: number }[];
}

export interface Variable {
  name: string;
  type: string | null;
  value: string;
  opaque: boolean;
  fields: [name: string, value: string][];
}

export interface LiveModel {
  path: string;
  model: string;
  coupled: boolean;
  phase: string | null;
  ports: LivePort[];
  parameters: Variable[];
  state: Variable[];
}

export interface LiveRow {
  path: string;
  count: number;
  offset: number;
  members: Pick<LiveModel, "path" | "model" | "phase" | "coupled">[];
}

export interface Track {
  model: string;
  variable: string;
}
export interface Series {
  track: Track;
  points: [time: number, value: number | null][];
  labels: string[];
}

export interface Layer {
  declared: { label: string; colour: string; of: string; port: string | null; by: string | null };
  count: number;
  sampled: number;
  markers?: [x: number, y: number, radius: number, kind: string | null, path: string, model: string][];
  dots?: [x: number, y: number, radius: number][];
  trails?: [x: number, y: number][][];
}

export interface LogRow {
  number: number;
  time: number;
  kind: string;
  path: string;
  name: string;
  value: string;
  skipped: number;
}

export interface Log {
  count: number;
  /** Of results: how many of the earliest the download lacks. */
  dropped?: number;
  rows: [time: number, kind: string, path: string, name: string, value: string, skipped: number][];
}

export interface Picture {
  run: number;
  /** Absent if it comes from a snapshot, since the simulation is stuck or gone. */
  status?: Omit<Status, "run" | "setups">;
  time: number;
  steps: number;
  /** That snapshot lacks some models. */
  isPartial?: boolean;
  warnings: string[];
  hasChanges: boolean;
  network: Network | null;
  selected: LiveModel | LiveRow | null;
  controls: { name: string; enabled: boolean; state: Variable[] }[];
  log: Log;
  results: Log;
  series: Series[];
  layers: Layer[];
  printed: string[];
}
