// The diagrams that the server lays out. This file is for the type checker alone.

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

export interface ControlBox {
  name: string;
  is_enabled: boolean;
  lines: string[];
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
    lines?: string[];
  }[];
  controls: ControlBox[];
  wires: { from: Terminal; to: Terminal; label: string; number: number }[];
}

export interface BlockLayout {
  frame: Frame;
  width: number;
  height: number;
  inputs: Point[];
  outputs: Point[];
  blocks: { frame: Frame; inputs: Point[]; outputs: Point[] }[];
  wires: { path: string; is_feedback: boolean; label: Frame; lines: string[] }[];
  controls: Frame[];
}

export interface PhaseGraph {
  title: string;
  states: { title: string; is_any: boolean; lines: string[] }[];
  transitions: { from: number; to: number; is_timeout: boolean; lines: string[] }[];
  controls: ControlBox[];
}

export interface PhaseLayout {
  width: number;
  height: number;
  states: Frame[];
  transitions: [path: string, label: Frame][];
  start: Point;
  controls: Frame[];
}

export type Drawing =
  | { kind: "blocks"; graph: BlockGraph; layout: BlockLayout }
  | { kind: "phases"; graph: PhaseGraph; layout: PhaseLayout };
