// What the instructions that touch memory or a queue pair do to a path.
import type { Block } from "../../../execution/memory";
import { LIMITS } from "../../../explore/limits";
import type { InstructionOf, Operand } from "../../../program/instruction";
import { apply, wrap } from "../../../program/value";
import type { Extent } from "../flow";
import { isKnown, UNKNOWN, type Datum } from "./known-memory";
import { Unresolved } from "./sharing";
import type { Walk } from "./walk";

const ZEROS = new Uint8Array(0);
const WORD_SIZES = [1, 2, 4, 8];

/** Whatever the search would refuse or fault on is left to it. */
function refuseUnless(condition: unknown): asserts condition {
  if (!condition) throw new Unresolved("a path may reach an error here");
}

function resolve(walk: Walk, pointer: Operand, bytes: number, writes: boolean): Extent {
  const address = walk.number(pointer, "an address");
  const block = walk.world.memory.blockNear(address);
  refuseUnless(block && walk.path.memory.isLive(block));
  const offset = address - block.address;
  refuseUnless(offset + bytes <= block.bytes && !(writes && block.global?.readOnly));
  if (block.kind === "local" && block.owner !== walk.index) {
    throw new Unresolved("this local belongs to another thread");
  }
  return { block, offset, bytes };
}

function requireOwnNode({ node }: Walk, { block }: Extent): void {
  if (node === undefined) return;
  block.node ??= node;
  refuseUnless(block.node === node);
}

/** Whether the access is an event. Those of `init` all come before the threads, and are none. */
function isEvent(walk: Walk, extent: Extent): boolean {
  if (walk.node === undefined || !walk.world.sharing.isShared(extent.block)) return false;
  requireOwnNode(walk, extent);
  return true;
}

function readShared({ world: { sharing }, path, index }: Walk, extent: Extent): Datum {
  const datum = path.memory.read(extent);
  if (!isKnown(datum)) return datum;
  if (!sharing.isOwn(extent, index)) return UNKNOWN;
  sharing.relyOn(extent, index);
  return datum;
}

function writeShared(
  { world: { sharing }, path, index }: Walk,
  extent: Extent,
  datum: Datum,
): void {
  sharing.noteWrite(extent, index);
  if (sharing.isOwn(extent, index)) {
    path.memory.write(extent, datum);
  } else if (path.memory.read(extent) === undefined) {
    path.memory.write(extent, UNKNOWN);
  }
}

function resolveAccess(
  walk: Walk,
  access: InstructionOf<"load" | "store" | "update" | "cas">,
): Extent {
  const { op, address, type, order } = access;
  const extent = resolve(walk, address, type.bytes, op !== "load");
  const isPlain = order === "plain" && (op === "load" || op === "store");
  refuseUnless(isPlain || (extent.block.address + extent.offset) % type.bytes === 0);
  return extent;
}

export function load(walk: Walk, instruction: InstructionOf<"load">): void {
  const extent = resolveAccess(walk, instruction);
  const isShared = isEvent(walk, extent);
  if (isShared) walk.emit("lR", extent);
  const datum = isShared ? readShared(walk, extent) : walk.path.memory.read(extent);
  if (datum === undefined && !instruction.copy) walk.mayFault = true;
  walk.set(instruction.to, isKnown(datum) ? wrap(datum, instruction.type) : UNKNOWN);
}

export function store(walk: Walk, instruction: InstructionOf<"store">): void {
  const extent = resolveAccess(walk, instruction);
  const datum = walk.read(instruction.value);
  if (!isEvent(walk, extent)) return walk.path.memory.write(extent, datum);
  walk.emit("lW", extent);
  writeShared(walk, extent, datum);
}

export function update(walk: Walk, instruction: InstructionOf<"update" | "cas">): void {
  const extent = resolveAccess(walk, instruction);
  const isShared = isEvent(walk, extent);
  const before = isShared ? readShared(walk, extent) : walk.path.memory.read(extent);
  if (before === undefined) walk.mayFault = true;
  const old = isKnown(before) ? wrap(before, instruction.type) : UNKNOWN;
  const stored =
    instruction.op === "cas" ? compare(walk, instruction, old) : combine(walk, instruction, old);
  walk.set(instruction.to, old);
  if (isShared) {
    walk.emit("CAS", extent);
    writeShared(walk, extent, stored);
  } else {
    walk.emit("F");
    walk.path.memory.write(extent, stored);
  }
}

function combine(
  walk: Walk,
  { operator, value, type }: InstructionOf<"update">,
  old: Datum,
): Datum {
  const operand = walk.read(value);
  if (!operator) return operand;
  if (operator === "div" || operator === "rem") walk.mayFault = true;
  return isKnown(old) && isKnown(operand)
    ? (apply(operator, old, operand, type) ?? UNKNOWN)
    : UNKNOWN;
}

function compare(walk: Walk, instruction: InstructionOf<"cas">, old: Datum): Datum {
  const [expected, desired] = [walk.read(instruction.expected), walk.read(instruction.desired)];
  // It counts as a write even where it will fail, which only a search can set right.
  walk.isExact = false;
  if (!isKnown(old) || !isKnown(expected)) {
    walk.set(instruction.succeeded, UNKNOWN);
    return UNKNOWN;
  }
  const succeeds = old === wrap(expected, instruction.type);
  walk.set(instruction.succeeded, Number(succeeds));
  return succeeds ? desired : old;
}

export function queuePairOf(walk: Walk, node: Operand): number {
  const number = walk.number(node, "a node");
  refuseUnless(walk.node !== undefined && number !== walk.node && number >= 1);
  return number;
}

export function transfer(walk: Walk, instruction: InstructionOf<"get" | "put" | "putValue">): void {
  const { sharing } = walk.world;
  const { memory } = walk.path;
  const isGet = instruction.op === "get";
  const bytes = walk.number(instruction.bytes, "a length");
  const remote = resolve(walk, instruction.remote, bytes, !isGet);
  const node = remote.block.global?.node;
  refuseUnless(WORD_SIZES.includes(bytes) && node !== undefined);
  refuseUnless(queuePairOf(walk, instruction.node ?? { constant: node }) === node);
  let local: Extent | undefined;
  if (instruction.op === "putValue") {
    walk.read(instruction.value);
  } else {
    local = resolve(walk, instruction.local, bytes, isGet);
    requireOwnNode(walk, local);
    sharing.expose(local.block, walk.index);
    if (isGet) memory.write(local, UNKNOWN);
    else if (memory.read(local) === undefined) walk.mayFault = true;
  }
  walk.emit(isGet ? "nrR" : "nlR", isGet ? remote : local, node);
  walk.emit(isGet ? "nlW" : "nrW", isGet ? local : remote, node);
  sharing.noteWrite(isGet ? local! : remote);
}

export function useConnection(walk: Walk, instruction: InstructionOf<"connection">): void {
  const { memory, queuePairOwners } = walk.world;
  const connection = memory.blockNear(walk.number(instruction.handle, "a queue"))?.global
    ?.connection;
  refuseUnless(connection && queuePairOwners.claim(connection, walk.index) === undefined);
  queuePairOf(walk, { constant: connection.node });
  walk.set(instruction.to, Number(connection[instruction.property]));
}

/** A local has one block for each depth of calls, as on a real stack. */
export function allocate(walk: Walk, instruction: InstructionOf<"local" | "malloc">): void {
  const { path } = walk;
  const { shape, zeroed, span } = instruction;
  const bytes = walk.number(instruction.bytes, "a size");
  refuseUnless(bytes >= 0 && bytes <= LIMITS.blockBytes);
  const common = { bytes, shape, span, initial: zeroed ? ZEROS : undefined, owner: walk.index };
  const block = walk.world.allocate(
    instruction,
    instruction.op === "local"
      ? { ...common, kind: "local", name: instruction.name, ordinal: path.frame.depth }
      : { ...common, kind: "heap", name: "heap", ordinal: path.allocations++ },
  );
  if (path.memory.isLive(block)) throw new Unresolved("this allocates again and again");
  path.memory.add(block);
  if (block.kind === "local") path.frame.locals = [...path.frame.locals, block];
  walk.set(instruction.to, block.address);
}

export function threadLocal(walk: Walk, instruction: InstructionOf<"threadLocal">): void {
  let block = walk.threadLocals.get(instruction.global);
  if (!block) {
    const global = walk.world.program.globals[instruction.global];
    const { name, span, shape, initial } = global;
    const description = { name, span, shape, initial, bytes: shape.bytes, owner: walk.index };
    block = walk.world.allocate(shape, {
      ...description,
      kind: "local",
      ordinal: instruction.global,
    });
    walk.threadLocals.set(instruction.global, block);
  }
  if (!walk.path.memory.isLive(block)) walk.path.memory.add(block);
  walk.set(instruction.to, block.address);
}

export function endLocals(walk: Walk, blocks: readonly Block[]): void {
  for (const block of blocks) {
    if (walk.world.sharing.isShared(block)) release(walk, block);
    walk.path.memory.remove(block);
  }
}

export function free(walk: Walk, { address }: InstructionOf<"free">): void {
  // Whether others are done with the block is for a search to say.
  walk.mayFault = true;
  const pointer = walk.read(address);
  const block = isKnown(pointer) ? walk.world.memory.blockNear(pointer) : undefined;
  if (block) release(walk, block);
}

function release(walk: Walk, block: Block): void {
  walk.emit("release", { block, offset: 0, bytes: block.bytes });
}
