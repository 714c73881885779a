// What the server and the simulation send. This file is for the type checker alone.

export interface Element {
  tag: string;
  attributes: [name: string, value: string][];
  doc?: string;
  comment?: string;
  text?: string;
  children: Element[];
}

export interface Fault {
  is_error: boolean;
  title: string;
  help: string[];
  /** It lies in a template that the open instance does not use. */
  is_elsewhere?: boolean;
  declaration: number;
  /** The indexes of the children that lead from that declaration to its element. */
  trail: number[];
  attribute: string | null;
}

export interface Typed {
  name: string;
  type: string;
  value: string | null;
}

/** A model from outside, with ready models and families resolved. */
export interface Face {
  inputs: Typed[];
  outputs: Typed[];
  parameters: Typed[];
}

export interface Store {
  kind: "file" | "database" | "memory";
  name: string;
  is_dirty: boolean;
  /** What has happened to the files behind the studio's back. */
  outside: string | null;
}

export interface News extends Record<"revision" | "edition" | "instance", number> {
  is_whole: boolean;
  /** One without an element is gone. */
  parts: { id: number; address?: string; element?: Element }[];
  faces: [name: string, face: Face][];
  faults: Fault[];
  ready?: { models: string[]; controls: string[] };
  store: Store;
  undo: string | null;
  redo: string | null;
}

export interface Point {
  x: number;
  y: number;
}
export interface Frame extends Point {
  width: number;
  height: number;
}
export interface Terminal {
  block: number | null;
  port: number;
}

export interface BlockGraph {
  title: string;
  inputs: string[];
  outputs: string[];
  blocks: {
    title: string;
    subtitle: string;
    is_coupled: boolean;
    is_counted: boolean;
    inputs: string[];
    outputs: string[];
  }[];
  wires: { from: Terminal; to: Terminal; label: string; number: number }[];
}

export interface BlockLayout {
  frame: Frame;
  width: number;
  height: number;
  inputs: Point[];
  outputs: Point[];
  blocks: { frame: Frame; inputs: Point[]; outputs: Point[] }[];
  wires: { path: string; is_feedback: boolean; label: Point }[];
}

export interface PhaseGraph {
  title: string;
  states: { title: string; is_any: boolean; lines: string[] }[];
  transitions: { from: number; to: number; is_timeout: boolean; lines: string[] }[];
}

export interface PhaseLayout {
  width: number;
  height: number;
  states: Frame[];
  transitions: [path: string, label: Frame][];
  start: Point;
}

export type Drawing =
  | { kind: "blocks"; graph: BlockGraph; layout: BlockLayout }
  | { kind: "phases"; graph: PhaseGraph; layout: PhaseLayout };

export interface Setup {
  flags: Record<string, string>;
  values: [name: string, value: string][];
  choices: [path: string, member: string][];
  switches: [control: string, isOn: boolean][];
  files: { name: string; text: string }[];
}

export interface Status {
  run: number;
  state: "none" | "building" | "paused" | "running" | "finished" | "failed" | "stopped" | "crashed";
  /** That of the model from which it was built. */
  edition?: number;
  setup?: { form?: Setup };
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
  points: [time: number, value: number][];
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
  skipped: number;
  rows: [time: number, kind: string, path: string, name: string, value: string, skipped: number][];
}

export interface Picture {
  run: number;
  status: Omit<Status, "run">;
  network: Network;
  selected: LiveModel | LiveRow | null;
  controls: { name: string; enabled: boolean; state: Variable[] }[];
  log: Log;
  results: Log;
  series: Series[];
  layers: Layer[];
  printed: string[];
}
