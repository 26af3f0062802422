import { readText, statOf } from "../cli/files";

/** The text of the editor's open documents, by path. It counts instead of what is on disk. */
export type Buffers = ReadonlyMap<string, string>;

/** A header or a model as a check saw it. One that was looked for in vain has no text. */
export interface Reading {
  path: string;
  text?: string;
  /** Changes when the file on disk does. A buffer has none. */
  stamp?: string;
}

function stampOf(path: string): string {
  const stats = statOf(path);
  return stats ? `${stats.ino}:${stats.ctimeMs}:${stats.size}` : "missing";
}

export function read(path: string, buffers: Buffers): Reading {
  const open = buffers.get(path);
  if (open !== undefined) return { path, text: open };
  // The stamp comes first, so that a write during the read shows up as a change.
  return { path, stamp: stampOf(path), text: readText(path) };
}

/** Whether the file still has the text that was read. Opening, saving or touching it is no change. */
export function isUnchanged(reading: Reading, buffers: Buffers): boolean {
  if (!buffers.has(reading.path) && stampOf(reading.path) === reading.stamp) return true;
  const now = read(reading.path, buffers);
  if (now.text !== reading.text) return false;
  reading.stamp = now.stamp;
  return true;
}
