// Node aborts when its heap is full, with no report on any file. A search is ended just before that.
import type { FileReport } from "../report/types";

/** A shorter search cannot fill the heap, and should not pay for loading `node:v8`. */
const FIRST_LOOK_MS = 200;
const MS_BETWEEN_LOOKS = 10;

/** The heap's limit counts the young generation, which holds nothing for long. */
const YOUNG_BYTES = 48 * 2 ** 20;

export const MORE_MEMORY =
  "make the program smaller, or give Node more: NODE_OPTIONS=--max-old-space-size=MEGABYTES";

function fractionUsed(): number {
  const heap = process.getBuiltinModule("node:v8").getHeapStatistics();
  return heap.used_heap_size / (heap.heap_size_limit - YOUNG_BYTES);
}

function isNearlyFull(): boolean {
  if (fractionUsed() < 0.75) return false;
  // Much of it may be garbage, such as an earlier file's search.
  process.getBuiltinModule("node:v8").setFlagsFromString("--expose-gc");
  process.getBuiltinModule("node:vm").runInNewContext("gc()");
  return fractionUsed() > 0.65;
}

/** For one file. */
export class HeapWatch {
  private nextLook = Date.now() + FIRST_LOOK_MS;
  wasFull = false;

  isFull(): boolean {
    if (this.wasFull || Date.now() < this.nextLook) return this.wasFull;
    this.wasFull = isNearlyFull();
    this.nextLook = Date.now() + MS_BETWEEN_LOOKS;
    return this.wasFull;
  }

  /** The service knows only that it was cancelled. */
  explain({ diagnostics }: FileReport): void {
    for (const diagnostic of this.wasFull ? diagnostics : []) {
      if (diagnostic.code !== "incomplete" || !diagnostic.message.endsWith("cancelled")) continue;
      diagnostic.message = "not every execution was explored: memory ran out";
      diagnostic.notes = [MORE_MEMORY];
    }
  }
}
