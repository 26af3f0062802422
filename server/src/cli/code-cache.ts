// Compiling the bundle costs more than checking a small file, so the build saves V8's bytecode.
import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Script } from "node:vm";
import type * as Command from "./main";

const BUNDLE = join(__dirname, "command.js");
const CACHE = join(__dirname, "command.cache");

/**
 * The bundle ends in a hash of itself, and so does its cache. V8 rejects a cache from another
 * version of V8, but knows the source only by its length.
 */
const STAMP_BYTES = 64;

type Wrapper = (module: object, require: NodeJS.Require, filename: string, folder: string) => void;

export interface LoadedCommand {
  command: typeof Command;
  /** Saves the bytecode of all that has run so far. */
  saveCache: () => void;
}

export function loadCommand(): LoadedCommand {
  const source = readFileSync(BUNDLE);
  const stamp = source.subarray(-STAMP_BYTES);
  const script = new Script(
    `(function(module,require,__filename,__dirname){${source.toString()}\n})`,
    {
      filename: BUNDLE,
      cachedData: readCache(stamp),
    },
  );
  const loaded = { exports: {} };
  (script.runInThisContext() as Wrapper)(loaded, require, BUNDLE, __dirname);
  return {
    command: loaded.exports as typeof Command,
    saveCache() {
      const draft = `${CACHE}.${process.pid}`;
      writeFileSync(draft, Buffer.concat([script.createCachedData(), stamp]));
      renameSync(draft, CACHE);
    },
  };
}

function readCache(stamp: Buffer): Buffer | undefined {
  try {
    const cache = readFileSync(CACHE);
    return stamp.equals(cache.subarray(-STAMP_BYTES)) ? cache.subarray(0, -STAMP_BYTES) : undefined;
  } catch {
    return undefined;
  }
}
