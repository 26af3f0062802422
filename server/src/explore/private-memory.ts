import { readBytes, type Block } from "../execution/memory";
import { extractBytes, insertBytes, wrapBytes, type Value } from "../program/value";
import { CLEAN, mix, type Taint } from "./taint";

export interface Cell {
  readonly bytes: number;
  readonly value: Value;
  readonly taint: Taint;
}

type Cells = Map<number, Cell>;

export type DeadTest = (block: Block, offset: number, bytes: number) => boolean;

const WIDEST_CELL = 16;

/** What a thread has written to one block, by offset. Only its owner may change it. */
interface Contents {
  owner: object;
  cells: Cells;
}

/** The blocks that no other thread knows of. A copy shares everything until one side writes. */
export class PrivateMemory {
  private token = {};
  private ownsBlocks = false;

  constructor(private blocks = new Map<Block, Contents>()) {}

  copy(): PrivateMemory {
    this.ownsBlocks = false;
    this.token = {};
    return new PrivateMemory(this.blocks);
  }

  get size(): number {
    return this.blocks.size;
  }

  has(block: Block): boolean {
    return this.blocks.has(block);
  }

  /** The blocks, oldest first, each with its cells by offset. */
  *contents(): Generator<[Block, ReadonlyMap<number, Cell>]> {
    for (const [block, { cells }] of this.blocks) yield [block, cells];
  }

  add(block: Block): void {
    this.ownBlocks().set(block, { owner: this.token, cells: new Map() });
  }

  remove(block: Block): void {
    if (this.blocks.has(block)) this.ownBlocks().delete(block);
  }

  /** Undefined if no byte has been written. Those that have not count as zero. */
  read(block: Block, offset: number, bytes: number): Cell | undefined {
    const { cells } = this.blocks.get(block)!;
    const exact = cells.get(offset);
    if (exact?.bytes === bytes) return exact;
    const parts = overlapping(cells, offset, bytes);
    if (parts.length === 0 && !block.initial) return undefined;
    let value: Value = 0;
    for (let at = offset; at < offset + bytes; at++) {
      const part = parts.find(([start, cell]) => start <= at && at < start + cell.bytes);
      const byte = part
        ? extractBytes(part[1].value, at - part[0], 1)
        : block.initial && readBytes(block.initial, at, 1);
      value = insertBytes(value, byte ?? 0, at - offset, 1);
    }
    const taint = parts.reduce((all, [, cell]) => mix(all, cell.taint), CLEAN);
    return { bytes, value: wrapBytes(value, bytes, true), taint };
  }

  write(block: Block, offset: number, written: Cell): void {
    let contents = this.blocks.get(block)!;
    if (contents.owner !== this.token) {
      contents = { owner: this.token, cells: new Map(contents.cells) };
      this.ownBlocks().set(block, contents);
    }
    const { cells } = contents;
    if (cells.get(offset)?.bytes !== written.bytes) {
      for (const [start, cell] of overlapping(cells, offset, written.bytes)) {
        cells.delete(start);
        for (let at = start; at < start + cell.bytes; at++) {
          if (at >= offset && at < offset + written.bytes) continue;
          cells.set(at, { ...cell, bytes: 1, value: extractBytes(cell.value, at - start, 1) });
        }
      }
    }
    cells.set(offset, written);
  }

  /** `isDead` picks the cells whose values do not matter. */
  equals(other: PrivateMemory, isDead: DeadTest): boolean {
    if (this.blocks === other.blocks) return true;
    if (this.blocks.size !== other.blocks.size) return false;
    for (const [block, { cells }] of this.blocks) {
      const theirs = other.blocks.get(block)?.cells;
      if (theirs === cells) continue;
      if (!theirs || !isWithin(block, cells, theirs, isDead)) return false;
      if (!isWithin(block, theirs, cells, isDead)) return false;
    }
    return true;
  }

  private ownBlocks(): Map<Block, Contents> {
    if (!this.ownsBlocks) this.blocks = new Map(this.blocks);
    this.ownsBlocks = true;
    return this.blocks;
  }
}

function isWithin(block: Block, some: Cells, all: Cells, isDead: DeadTest): boolean {
  for (const [offset, { bytes, value }] of some) {
    const twin = all.get(offset);
    const isSame = twin?.bytes === bytes && twin.value === value;
    if (!isSame && !isDead(block, offset, bytes)) return false;
  }
  return true;
}

function overlapping(cells: Cells, offset: number, bytes: number): [number, Cell][] {
  const found: [number, Cell][] = [];
  for (let start = Math.max(0, offset - WIDEST_CELL + 1); start < offset + bytes; start++) {
    const cell = cells.get(start);
    if (cell && start + cell.bytes > offset) found.push([start, cell]);
  }
  return found;
}
