import {
  CACHE_LINE_BYTES,
  GLOBALS_END,
  type Global,
  type MemoryType,
  type Program,
} from "../program/program";
import { memberAt, type Shape } from "../program/shape";
import { fromBigInt, wrapBytes, type Value } from "../program/value";
import type { Span } from "../source/source-file";

/** The search has learnt something that it needed from the start, and must begin again. */
export class Restart extends Error {}

const WIDEST_LOCATION = 16;

/** What is known of all the blocks that one declaration or one `malloc` call makes. */
export class Site {
  /** Whether another thread or the network card has touched one of these locals. */
  escapes = false;
  /** No location spans one of these offsets, nor a multiple of `grain`. */
  readonly cuts = new Set<number>();
  grain = WIDEST_LOCATION;
  conflicts = 0;
  /** No location lies past this offset. Once a flush has relied on that, a change is a restart. */
  reach = 1024;
  isReachTrusted = false;

  constructor(readonly id: number) {}
}

export interface BlockDescription {
  kind: "global" | "heap" | "local" | "file" | "file entry";
  name: string;
  span: Span;
  site: Site;
  bytes: number;
  shape?: Shape;
  /** Missing where the bytes start out unwritten. Those past its end are zero. */
  initial?: Uint8Array;
  global?: Global;
  /** Of the heap of a process that restarts: a crash loses it. */
  isTransient?: boolean;
  /** Of a file entry. */
  path?: string;
  /** The key of the allocating thread, and how many blocks it had allocated before. */
  owner?: number;
  ordinal?: number;
}

/** One global, allocation or local in memory. */
export interface Block extends BlockDescription {
  address: number;
  locations: Map<number, Location>;
  /** The RDMA node, once known. */
  node?: number;
}

/** A run of bytes that every access touches whole or not at all. */
export class Location {
  readonly address: number;
  readonly cacheLine: number;
  readonly memoryType: MemoryType;
  /** Undefined if it starts out unwritten. */
  readonly initialValue: Value | undefined;
  /** In a `transient` field, and so zero after a crash. */
  readonly isInTransientField: boolean;

  constructor(
    readonly id: number,
    readonly block: Block,
    readonly offset: number,
    readonly bytes: number,
  ) {
    this.address = block.address + offset;
    this.cacheLine = cacheLineOf(block, offset);
    this.memoryType = block.global?.memoryType ?? "wb";
    const { shape } = block;
    this.isInTransientField =
      !!shape && !!memberAt(shapeOf(block, shape), offset, bytes).isTransient;
    this.initialValue = block.initial && readBytes(block.initial, offset, bytes);
  }
}

export function cacheLineOf(block: Block, offset: number): number {
  const start = block.global?.lineAddress ?? block.address;
  return Math.floor((start + offset) / CACHE_LINE_BYTES);
}

export function readBytes(data: Uint8Array, offset: number, bytes: number): Value {
  if (offset >= data.length) return 0;
  let value = 0n;
  for (let i = bytes - 1; i >= 0; i--) value = (value << 8n) | BigInt(data[offset + i] ?? 0);
  return wrapBytes(fromBigInt(value), bytes, true);
}

/** The part of a block that holds the given bytes, such as `.entries[1].value`. */
export function pathIn(block: Block, offset: number, bytes: number): string {
  const member = block.shape && memberAt(shapeOf(block, block.shape), offset, bytes);
  const rest = member?.offset ?? offset;
  return (member?.path ?? "") + (rest === 0 ? "" : `+${rest}`);
}

/** A heap block's shape is that of one element. */
export function shapeOf(block: Block, shape: Shape): Shape {
  const isArray = shape.bytes > 0 && block.bytes >= 2 * shape.bytes;
  return isArray ? { kind: "array", bytes: block.bytes, element: shape } : shape;
}

const PAGE_BYTES = 2 ** 16;

/** The pages that blocks hash to. 32-bit code has few, which lie just above the globals. */
const WIDE_PAGES = { first: 2 ** 17, count: 2 ** 30 };
const NARROW_PAGES = { first: 2 ** 15, count: 2 ** 14 };

/** After this many restarts over one site, its blocks are cut evenly, to spare further ones. */
const CONFLICTS_BEFORE_EVEN_CUTS = 4;

/** The sites of one program. They outlive a restart, which is how it makes progress. */
export class Sites {
  private readonly byKey = new Map<object, Site>();

  of(key: object, id: number): Site {
    let site = this.byKey.get(key);
    if (!site) this.byKey.set(key, (site = new Site(id)));
    return site;
  }
}

/**
 * Every block that any execution has allocated. An address is a hash of what names the block, so
 * it means the same in each execution, model and worker, and a stray pointer hits nothing.
 */
export class Memory {
  private readonly globals: Block[];
  private readonly pages = new Map<number, Block>();
  private readonly allocated = new Map<string, Block>();
  private readonly range: typeof WIDE_PAGES;
  private readonly divisions = new Set<string>();
  private locationCount = 0;
  /** Set once the search has been split among several searchers. */
  isShared = false;
  hasMappedFile = false;
  allocatedBytes = 0;

  constructor(
    program: Program,
    readonly sites: Sites,
  ) {
    this.range = program.hasNarrowAddresses ? NARROW_PAGES : WIDE_PAGES;
    this.globals = program.globals
      .map((global, index): Block => {
        const { name, span, shape, initial, address, node } = global;
        const site = sites.of(global, -index);
        const common = { name, span, shape, initial, address, node, global, site };
        return { kind: "global", bytes: shape.bytes, locations: new Map(), ...common };
      })
      .sort((a, b) => a.address - b.address || a.bytes - b.bytes);
  }

  get blockCount(): number {
    return this.allocated.size;
  }

  /** `variant` tells apart blocks that differ only in their contents. */
  allocate(description: BlockDescription, variant = ""): Block {
    const { owner, ordinal, site, bytes } = description;
    const key = `${owner}:${ordinal}:${site.id}:${bytes}:${variant}`;
    let block = this.allocated.get(key);
    if (!block) {
      const pageCount = Math.floor(bytes / PAGE_BYTES) + 1;
      const first = this.freePages(this.range.first + (hash(key) % this.range.count), pageCount);
      block = { address: first * PAGE_BYTES, locations: new Map(), ...description };
      for (let i = 0; i < pageCount; i++) this.pages.set(first + i, block);
      this.allocated.set(key, block);
      this.allocatedBytes += bytes;
    }
    return block;
  }

  private freePages(from: number, count: number): number {
    let first = from;
    for (let page = first; page < first + count; page++) {
      if (this.pages.has(page)) first = page + 1;
    }
    return first;
  }

  /** The block that starts at `address` or closely before it. The address may lie past its end. */
  blockNear(address: Value): Block | undefined {
    if (typeof address !== "number") return undefined;
    if (address >= GLOBALS_END) return this.pages.get(Math.floor(address / PAGE_BYTES));
    let low = -1;
    let high = this.globals.length - 1;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.globals[middle].address <= address) low = middle;
      else high = middle - 1;
    }
    const block = low < 0 ? undefined : this.globals[low];
    return block && address < block.address + block.bytes + PAGE_BYTES ? block : undefined;
  }

  /** The locations that make up some bytes. Restarts if that cuts a location already in use. */
  locationsOf(block: Block, offset: number, bytes: number, widest = 8): Location[] {
    const whole = block.locations.get(offset);
    if (whole?.bytes === bytes && bytes <= widest) return [whole];
    const { site } = block;
    const grain = Math.min(site.grain, widest);
    const end = offset + bytes;
    site.cuts.add(offset).add(end);
    const locations: Location[] = [];
    for (let start = offset; start < end;) {
      let stop = start + 1;
      while (!site.cuts.has(stop) && (block.address + stop) % grain !== 0) stop++;
      site.cuts.add(stop);
      locations.push(this.location(block, start, stop - start));
      start = stop;
    }
    if (locations.length > 1)
      this.noteDivision(`${block.address + offset}:${bytes}:${locations.length}`);
    return locations;
  }

  /**
   * How an access is divided depends on what was explored before it. So once searchers have parted
   * ways, one that divides an access anew can no longer count on the others' having the same tree.
   */
  private noteDivision(key: string): void {
    if (this.isShared && !this.divisions.has(key)) throw new Restart();
    this.divisions.add(key);
  }

  private location(block: Block, offset: number, bytes: number): Location {
    const existing = block.locations.get(offset);
    if (existing?.bytes === bytes) return existing;
    for (let start = offset - WIDEST_LOCATION + 1; start < offset + bytes; start++) {
      const other = block.locations.get(start);
      if (!other || start + other.bytes <= offset) continue;
      if (++block.site.conflicts >= CONFLICTS_BEFORE_EVEN_CUTS) {
        block.site.grain = Math.min(block.site.grain, bytes & -bytes);
      }
      throw new Restart();
    }
    extendReach(block.site, offset + bytes);
    const location = new Location(this.locationCount++, block, offset, bytes);
    block.locations.set(offset, location);
    return location;
  }
}

function extendReach(site: Site, end: number): void {
  if (end <= site.reach) return;
  while (site.reach < end) site.reach *= 2;
  if (!site.isReachTrusted) return;
  site.isReachTrusted = false;
  throw new Restart();
}

/** FNV-1a. */
function hash(text: string): number {
  let state = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) state = Math.imul(state ^ text.charCodeAt(i), 0x01000193);
  return (state ^ (state >>> 15)) >>> 0;
}
