import type { Block } from "../../../execution/memory";
import type { Extent } from "../flow";

/** Ends a path whose events cannot be told without a search. The message says why. */
export class Unresolved extends Error {}

/** The writer of a word that a network card, or more than one thread, can change. */
const ANYONE = -1;
const WORD_BYTES = 4;

function wordsOf({ block, offset, bytes }: Extent): [first: number, last: number] {
  const start = block.address + offset;
  return [Math.floor(start / WORD_BYTES), Math.floor((start + bytes - 1) / WORD_BYTES)];
}

/**
 * A thread knows what it will read where no other writes. That is assumed until shown false, and
 * the threads that relied on it are then followed again. Once none has to be, it is true: in any
 * execution, the first read in `ib` to belie it would need a write that no path has.
 */
export class Sharing {
  /** The threads to follow, by index. */
  readonly stale = new Set<number>();
  private readonly writers = new Map<number, number>();
  private readonly relying = new Map<number, Set<number>>();
  /** The locals that a network card touches. Accesses to any other are no events. */
  private readonly exposed = new Set<Block>();

  isShared(block: Block): boolean {
    return block.kind === "local" ? this.exposed.has(block) : block.global?.readOnly !== true;
  }

  expose(block: Block, thread: number): void {
    if (block.kind !== "local" || this.exposed.has(block)) return;
    this.exposed.add(block);
    this.stale.add(thread);
  }

  isOwn(extent: Extent, thread: number): boolean {
    const [first, last] = wordsOf(extent);
    for (let word = first; word <= last; word++) {
      if ((this.writers.get(word) ?? thread) !== thread) return false;
    }
    return true;
  }

  relyOn(extent: Extent, thread: number): void {
    const [first, last] = wordsOf(extent);
    for (let word = first; word <= last; word++) {
      this.relying.set(word, (this.relying.get(word) ?? new Set<number>()).add(thread));
    }
  }

  /** With no thread, the write is a network card's. */
  noteWrite(extent: Extent, thread = ANYONE): void {
    const [first, last] = wordsOf(extent);
    for (let word = first; word <= last; word++) {
      const writer = (this.writers.get(word) ?? thread) === thread ? thread : ANYONE;
      this.writers.set(word, writer);
      const readers = this.relying.get(word);
      for (const reader of readers ?? []) {
        if (reader === writer) continue;
        readers!.delete(reader);
        this.stale.add(reader);
      }
    }
  }
}
