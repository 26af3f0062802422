import { readBytes, type Block } from "../../../execution/memory";
import { extractBytes, insertBytes, wrapBytes, type Value } from "../../../program/value";
import type { Extent } from "../flow";

/** Some value. */
export const UNKNOWN = null;

/** What is known of a register or some bytes. Undefined is unknown, and perhaps never set. */
export type Datum = Value | typeof UNKNOWN | undefined;

export function isKnown(datum: Datum): datum is Value {
  return datum !== UNKNOWN && datum !== undefined;
}

/** The most that can be said of both. */
export function joinData(a: Datum, b: Datum): Datum {
  if (a === b) return a;
  return a === undefined || b === undefined ? undefined : UNKNOWN;
}

interface Cell {
  bytes: number;
  datum: Datum;
}

/** By offset. Only its owner may change it. */
interface Contents {
  owner: object;
  cells: Map<number, Cell>;
}

const WIDEST_CELL = 16;

/** What one path has written, and which of its blocks are live. Copies share until they write. */
export class KnownMemory {
  private token = {};
  private ownsBlocks = false;

  constructor(
    private blocks = new Map<Block, Contents>(),
    /** Equal for memories with the same cells. */
    public hash = 0,
  ) {}

  get blockCount(): number {
    return this.blocks.size;
  }

  copy(): KnownMemory {
    this.ownsBlocks = false;
    this.token = {};
    return new KnownMemory(this.blocks, this.hash);
  }

  isLive(block: Block): boolean {
    return block.kind === "global" || this.blocks.has(block);
  }

  add(block: Block): void {
    this.cellsToWrite(block);
  }

  remove(block: Block): void {
    for (const [offset, cell] of this.blocks.get(block)?.cells ?? [])
      this.toggle(block, offset, cell);
    this.ownBlocks().delete(block);
  }

  /** Undefined if no byte has been written. Those that have not count as zero. */
  read({ block, offset, bytes }: Extent): Datum {
    const cells = this.blocks.get(block)?.cells;
    const exact = cells?.get(offset);
    if (exact?.bytes === bytes) return exact.datum;
    const parts = cells ? overlapping(cells, offset, bytes) : [];
    if (parts.length === 0) return block.initial && readBytes(block.initial, offset, bytes);
    const vague = parts.map(([, { datum }]) => datum).filter((datum) => !isKnown(datum));
    if (vague.length > 0) return vague.includes(undefined) ? undefined : UNKNOWN;
    let value: Value = 0;
    for (let at = offset; at < offset + bytes; at++) {
      const part = parts.find(([start, cell]) => start <= at && at < start + cell.bytes);
      const byte = part
        ? extractBytes(part[1].datum!, at - part[0], 1)
        : block.initial && readBytes(block.initial, at, 1);
      value = insertBytes(value, byte ?? 0, at - offset, 1);
    }
    return wrapBytes(value, bytes, true);
  }

  write({ block, offset, bytes }: Extent, datum: Datum): void {
    const cells = this.cellsToWrite(block);
    const set = (at: number, cell: Cell): void => {
      cells.set(at, cell);
      this.toggle(block, at, cell);
    };
    for (const [start, old] of overlapping(cells, offset, bytes)) {
      cells.delete(start);
      this.toggle(block, start, old);
      for (let at = start; at < start + old.bytes; at++) {
        if (at >= offset && at < offset + bytes) continue;
        const byte = isKnown(old.datum) ? extractBytes(old.datum, at - start, 1) : old.datum;
        set(at, { bytes: 1, datum: byte });
      }
    }
    set(offset, { bytes, datum: isKnown(datum) ? wrapBytes(datum, bytes, true) : datum });
  }

  /** What this must forget in order to stand for `other` too. Undefined if their blocks differ. */
  lossesFor(other: KnownMemory): [Extent, Datum][] | undefined {
    const losses: [Extent, Datum][] = [];
    if (this.blocks === other.blocks) return losses;
    for (const block of new Set([...this.blocks.keys(), ...other.blocks.keys()])) {
      const [mine, theirs] = [this, other].map(({ blocks }) => blocks.get(block)?.cells);
      if (mine === theirs) continue;
      if (this.isLive(block) !== other.isLive(block)) return undefined;
      for (const [offset, { bytes }] of [...(mine ?? []), ...(theirs ?? [])]) {
        const extent = { block, offset, bytes };
        const datum = this.read(extent);
        const joined = joinData(datum, other.read(extent));
        if (joined !== datum) losses.push([extent, joined]);
      }
    }
    return losses;
  }

  private toggle(block: Block, offset: number, { datum }: Cell): void {
    const address = block.address + offset;
    const where = Math.imul(address ^ (address / 2 ** 32), 0x9e3779b1);
    const mixed = Math.imul(where ^ (isKnown(datum) ? Number(datum) : -7), 0x85ebca6b);
    this.hash ^= Math.imul(mixed ^ (mixed >>> 15), 0xc2b2ae35);
  }

  private cellsToWrite(block: Block): Map<number, Cell> {
    let contents = this.blocks.get(block);
    if (contents?.owner !== this.token) {
      contents = { owner: this.token, cells: new Map(contents?.cells) };
      this.ownBlocks().set(block, contents);
    }
    return contents.cells;
  }

  private ownBlocks(): Map<Block, Contents> {
    if (!this.ownsBlocks) this.blocks = new Map(this.blocks);
    this.ownsBlocks = true;
    return this.blocks;
  }
}

function overlapping(cells: Map<number, Cell>, offset: number, bytes: number): [number, Cell][] {
  const exact = cells.get(offset);
  if (exact?.bytes === bytes) return [[offset, exact]];
  const found: [number, Cell][] = [];
  if (cells.size === 0) return found;
  for (let start = Math.max(0, offset - WIDEST_CELL + 1); start < offset + bytes; start++) {
    const cell = cells.get(start);
    if (cell && start + cell.bytes > offset) found.push([start, cell]);
  }
  return found;
}
