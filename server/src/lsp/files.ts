import { createHash } from "node:crypto";
import { readText, statOf } from "../cli/files";

/** The text of the editor's open documents, by path. It counts instead of what is on disk. */
export type Buffers = ReadonlyMap<string, string>;

/** A header, a model or a project's settings, as a check saw it. */
export interface Reading {
  path: string;
  /** Stands for the text. A file that was looked for in vain has none. */
  digest?: string;
  /** Changes when the file on disk does. A buffer has none. */
  stamp?: string;
}

export interface Content {
  reading: Reading;
  text?: string;
}

function stampOf(path: string): string {
  const stats = statOf(path);
  return stats ? `${stats.ino}:${stats.ctimeMs}:${stats.size}` : "missing";
}

export function read(path: string, buffers: Buffers): Content {
  // The stamp comes first, so that a write during the read shows up as a change.
  const stamp = buffers.has(path) ? undefined : stampOf(path);
  const text = buffers.get(path) ?? readText(path);
  const digest = text === undefined ? text : createHash("sha256").update(text).digest("base64");
  return { reading: { path, stamp, digest }, text };
}

export function isUntouched({ path, stamp }: Reading, buffers: Buffers): boolean {
  return !buffers.has(path) && stampOf(path) === stamp;
}

/** Whether the file still has the text that was read. Opening, saving or touching it is no change. */
export function isUnchanged(reading: Reading, buffers: Buffers): boolean {
  if (isUntouched(reading, buffers)) return true;
  const now = read(reading.path, buffers).reading;
  if (now.digest !== reading.digest) return false;
  reading.stamp = now.stamp;
  return true;
}
