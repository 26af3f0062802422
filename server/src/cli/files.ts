import * as fs from "node:fs";
import { basename, dirname, join } from "node:path";
import {
  decode,
  MAX_FILE_BYTES,
  tooLarge,
  type Decoded,
  type Undecodable,
} from "../source/encoding";
import { pause } from "./terminal";

export const STANDARD_INPUT = 0;

/** For what a program wrote: a `compile_commands.json`, or the report of a shard. */
export const MAX_DATA_BYTES = 256 * 2 ** 20;

const CHUNK_BYTES = 64 * 1024;

const ENDING_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

const CAUSES: Record<string, string> = {
  ENOENT: "no such file or folder",
  ENOTDIR: "no such file or folder",
  EISDIR: "it is a folder",
  EACCES: "permission denied",
  EPERM: "permission denied",
  ELOOP: "its symbolic links form a loop",
  ENAMETOOLONG: "the name is too long",
  EROFS: "the file system is read-only",
  ENOSPC: "the disk is full",
};

export function causeOf(error: unknown): string {
  const { code, message } = error as NodeJS.ErrnoException;
  return CAUSES[code ?? ""] ?? message;
}

export interface FileContent extends Decoded {
  bytes: Buffer;
}

export function readContent(
  file: string | typeof STANDARD_INPUT,
  limit = MAX_FILE_BYTES,
): FileContent | Undecodable {
  let descriptor: number | undefined;
  try {
    descriptor = file === STANDARD_INPUT ? file : fs.openSync(file, "r");
    if (fs.fstatSync(descriptor).size > limit) return tooLarge(limit);
    const bytes = readBounded(descriptor, limit);
    const decoded = decode(bytes, limit);
    return "problem" in decoded ? decoded : { ...decoded, bytes };
  } catch (error) {
    return { problem: causeOf(error) };
  } finally {
    if (descriptor !== undefined && file !== STANDARD_INPUT) fs.closeSync(descriptor);
  }
}

/** For a file that another names, where a pipe or a device could keep us waiting for ever. */
export function readText(path: string): string | undefined {
  if (!statOf(path)?.isFile()) return undefined;
  const content = readContent(path, /\.json$/i.test(path) ? MAX_DATA_BYTES : MAX_FILE_BYTES);
  return "problem" in content ? undefined : content.text;
}

export function whyUnreadable(path: string): string | undefined {
  if (!statOf(path)?.isFile()) return undefined;
  const content = readContent(path);
  return "problem" in content ? content.problem : undefined;
}

export function stampOf(path: string): string | undefined {
  const stats = statOf(path);
  return stats?.isFile() ? `${stats.ino}:${stats.mtimeMs}:${stats.size}` : undefined;
}

export function statOf(path: string): fs.Stats | undefined {
  try {
    return fs.statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** Stops just past the limit, since a pipe has no size to ask for. */
function readBounded(descriptor: number, limit: number): Buffer {
  const chunks: Buffer[] = [];
  let total = 0;
  for (const chunk of readChunks(descriptor)) {
    chunks.push(chunk);
    total += chunk.length;
    if (total > limit) break;
  }
  return Buffer.concat(chunks);
}

/** From the offset `from`, or else from where the descriptor stands. */
export function* readChunks(descriptor: number, from?: number): Generator<Buffer> {
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  for (let position = from ?? null; ;) {
    let length: number;
    try {
      length = fs.readSync(descriptor, chunk, 0, CHUNK_BYTES, position);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === "EOF") return;
      if (code !== "EAGAIN") throw error;
      pause();
      continue;
    }
    if (length === 0) return;
    if (position !== null) position += length;
    yield Buffer.from(chunk.subarray(0, length));
  }
}

/** Replaces the file behind `path` in one step, unless it no longer holds `expected`. */
export function replaceFile(path: string, expected: Uint8Array, bytes: Uint8Array): void {
  const target = fs.realpathSync(path);
  const stats = fs.statSync(target);
  if (!stats.isFile()) throw new Error("it is not a regular file");
  // Renaming over a read-only file would succeed.
  fs.accessSync(target, fs.constants.W_OK);

  // While there is a listener, a signal cannot end the process with the draft left behind.
  const hold = (): void => {};
  for (const signal of ENDING_SIGNALS) process.on(signal, hold);
  try {
    replaceByDraft(target, stats, expected, bytes);
  } finally {
    for (const signal of ENDING_SIGNALS) process.off(signal, hold);
  }
}

function replaceByDraft(
  target: string,
  stats: fs.Stats,
  expected: Uint8Array,
  bytes: Uint8Array,
): void {
  const draft = join(dirname(target), `.${basename(target).slice(0, 64)}.${process.pid}.tmp`);
  const descriptor = fs.openSync(draft, "wx", 0o600);
  try {
    try {
      fs.writeFileSync(descriptor, bytes);
      keepOwner(descriptor, stats);
      fs.fchmodSync(descriptor, stats.mode);
      fs.fsyncSync(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
    if (!fs.readFileSync(target).equals(expected)) {
      throw new Error("it changed while it was being checked; run the command again");
    }
    fs.renameSync(draft, target);
  } finally {
    fs.rmSync(draft, { force: true });
  }
}

function keepOwner(descriptor: number, { uid, gid }: fs.Stats): void {
  try {
    fs.fchownSync(descriptor, uid, gid);
  } catch {
    // Only root may give a file away. Like an editor, we save it all the same.
  }
}
