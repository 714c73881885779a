// What the server and the simulation send. This file is for the type checker alone.

export * from "./diagram/types.js";
export * from "./run/types.js";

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
