// What the server and the simulation send. This file is for the type checker alone.

export * from "./diagram/types.js";
export * from "./run/types.js";

export interface Element {
  /** The same through all changes. An element that is not in the model has none. */
  id?: number;
  tag: string;
  attributes: [name: string, value: string][];
  doc?: string;
  comment?: string;
  text?: string;
  /** The text without the indentation of its file, where that differs. */
  shown?: string;
  children: Element[];
}

export interface Fault {
  is_error: boolean;
  title: string;
  help: string[];
  /** It lies in a template that the open instance does not use. */
  is_elsewhere?: boolean;
  /** The id of its element. */
  element: number;
  /** The attribute's value, or else the element's text, in which it was found. */
  written: string;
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

export interface Attribute {
  /** `#text` stands for the text between the tags. */
  name: string;
  kind: "flag" | "words" | "part" | "parts" | "model" | "control" | "parameter" | "type" | "file" | "text";
  /** The words that it may be, or the tags of the parts that it may name. */
  words: string[];
  is_required: boolean;
  is_rare: boolean;
  hint: string;
}

/** A row of the language's table. Children are given by the ids of their rows. */
export interface Form {
  tag: string;
  noun: string;
  /** The name space of its `name`, if it declares that. */
  declares: string | null;
  attributes: Attribute[];
  children: string[];
  /** With the first of these attributes that an element has, it holds those children instead. */
  variants: [attribute: string, children: string[]][];
}

export interface Store {
  kind: "file" | "database" | "memory";
  name: string;
  is_dirty: boolean;
  /** What has happened to the files behind the studio's back. */
  outside?: string | null;
  /** That is a clash with unsaved edits. */
  has_clashes?: boolean;
}

/** What undo or redo would take back. */
export interface Reversal {
  summary: string;
  /** It was not made in this studio. */
  is_foreign: boolean;
}

export interface News extends Record<"revision" | "edition" | "instance", number> {
  /** The instance that the browser has asked for. */
  asked: number | null;
  is_whole: boolean;
  /** One without an element is gone. */
  parts: { id: number; address?: string; element?: Element }[];
  faces: [name: string, face: Face][];
  faults: Fault[];
  ready?: { models: string[]; controls: string[] };
  forms?: Record<string, Form>;
  store: Store;
  undo: Reversal | null;
  redo: Reversal | null;
}
