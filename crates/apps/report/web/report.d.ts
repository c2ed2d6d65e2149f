/** A file's index, and the first and last line and column, from 1. */
export type Place = [file: number, line: number, column: number, endLine: number, endColumn: number];
/** Between the indexes of two functions. */
export type Edge = [from: number, to: number, note: string, isEvent: boolean];

export interface Finding {
  rule: string;
  severity: string;
  message: string;
  at: Place;
  related: { message: string; at: Place }[];
}

export interface Report {
  files: { path: string; package: string; isOwn: boolean; text: string; lines?: string[] }[];
  functions: { name: string; at: Place }[];
  edges: Edge[];
  findings: Finding[] | null;
}

/** What is drawn: packages, files and functions. */
export interface Picture {
  nodes: { id: string; label: string; kind: 'package' | 'file' | 'function'; package: string; isFollowed: boolean; target?: number }[];
  edges: { source: string; target: string; label: string; isEvent: boolean }[];
}

export interface Point {
  x: number;
  y: number;
}

export interface Size {
  width: number;
  height: number;
}

/** A rectangle, by its centre. */
export interface Box extends Point, Size {}

/** An edge for the layout, which fills in the `bends` that it passes on its way. */
export interface Link {
  from: Box;
  to: Box;
  bends: Box[];
}
