import type { Answer, Request } from "../execution/action";
import { readBytes, type Location } from "../execution/memory";
import { Tag, type Access, type InstructionOf, type Order } from "../program/instruction";
import { extractBytes, insertBytes, wrap, wrapBytes, type Value } from "../program/value";
import { describeTarget, escape, requireOwnNode, resolve, type Target } from "./addressing";
import { fault, unsupported } from "./machine";
import { dependingOn, type Context, type Operation } from "./operation";
import { CLEAN, mix, taintOf, type Taint } from "./taint";
import { buffer } from "./transactions";
import { repeatsStore } from "./repeated-stores";

/** User addresses have 47 bits; a pointer's tag may use those above. */
const ADDRESS_BITS = 47;

/** A checked access, ready to be split into one event for each location. */
export interface Prepared extends Target {
  access: Access;
  locations: Location[];
  address: Taint;
  order: Order;
  /** The index of its first event, if it has several that make one indivisible step. */
  group: number | undefined;
}

export interface Loaded {
  value: Value;
  taint: Taint;
  /** Of its first read. */
  index: number;
}

export function prepare(
  context: Context,
  access: Access,
  verb: string,
  isAtomic = false,
): Prepared {
  const { runner, machine } = context;
  const { bytes } = access.type;
  const pointer = machine.frame.read(access.address);
  const target = resolve(context, pointer, bytes, verb);
  const isAligned = Number(pointer) % bytes === 0;
  const isIndivisible = isAtomic || access.order !== "plain";
  if (!isAligned && isIndivisible) {
    const what = describeTarget(target, access.text);
    throw fault("memory-error", `atomic access to ${what}, which is not aligned to ${bytes} bytes`);
  }
  // An acquire or release orders its neighbours even if no other thread can see it.
  if (target.isPrivate && runner.dependencies && access.tags) escape(target.block);
  const isSilent = target.isPrivate || target.block.global?.readOnly === true;
  if (!isSilent) requireOwnNode(context, target);
  const widest = isIndivisible ? bytes : 8;
  const locations = isSilent
    ? []
    : runner.memory.locationsOf(target.block, target.offset, bytes, widest);
  const isGroup = locations.length > 1 && isAligned && (bytes <= 8 || isIndivisible);
  if (isGroup) runner.hasGroups = true;
  if (isGroup && runner.lacksCoherence) {
    const what = describeTarget(target, access.text);
    throw unsupported(
      `${what} is accessed in several sizes, which \`wra\` does not define; use \`ra\``,
    );
  }
  return {
    block: target.block,
    offset: target.offset,
    bytes,
    isPrivate: target.isPrivate,
    access,
    locations,
    address: machine.frame.taint(access.address),
    order: runner.keepsOrders ? access.order : "plain",
    group: isGroup ? context.index : undefined,
  };
}

/** Reads the bytes. Where `isCopy`, those that were never written count as zero. */
export function* readFrom(
  context: Context,
  prepared: Prepared,
  request: Partial<Request>,
  isCopy = false,
): Operation<Loaded> {
  const { machine, runner, index } = context;
  const { block, offset, bytes, locations, address, order, group } = prepared;
  let value: Answer;
  let taint = address;
  if (prepared.isPrivate) {
    const cell = machine.privates.read(block, offset, bytes);
    value = cell?.value;
    taint = mix(taint, cell?.taint ?? CLEAN);
  } else if (locations.length === 0) {
    value = readBytes(block.initial!, offset, bytes);
  }
  for (const location of locations) {
    if (runner.dependencies) {
      const forwarded = machine.extras.written.get(location) ?? CLEAN;
      taint = mix(mix(taint, taintOf(context.index)), forwarded);
    }
    // `Object.assign` is several times as fast as a spread of objects that vary in shape.
    const read: Request = { kind: "read", location, order, group };
    const buffered = machine.extras.transaction?.writes.get(location);
    const part =
      buffered?.value ?? (yield Object.assign(read, dependingOn(context, address), request));
    if (locations.length === 1) value = part;
    else if (part !== undefined) {
      value = insertBytes(value ?? 0, part, location.offset - offset, location.bytes);
    }
  }
  if (value === undefined && !isCopy) {
    const what = describeTarget(prepared, prepared.access.text);
    throw fault("memory-error", `${what} is read before it has been written`, block);
  }
  return { value: wrap(value ?? 0, prepared.access.type), taint, index };
}

/** Yields the writes. `recordWrite` must follow. */
export function* writeTo(
  context: Context,
  prepared: Prepared,
  value: Value,
  request: Partial<Request>,
): Operation {
  const { offset, locations, order, group } = prepared;
  const { pairedRead } = request;
  if (context.machine.extras.transaction) return;
  for (const [i, location] of locations.entries()) {
    const part = extractBytes(value, location.offset - offset, location.bytes);
    const write: Request = { kind: "write", location, value: part, order, group };
    Object.assign(write, request);
    if (pairedRead !== undefined) write.pairedRead = pairedRead + i;
    yield write;
  }
}

export function recordRead({ machine }: Context, prepared: Prepared): void {
  machine.addressWith(prepared.address);
  if (prepared.locations.length > 0) machine.reads++;
}

/** `isNoticed` is false for an update that stores the value it read, and for a repeated store. */
export function recordWrite(
  context: Context,
  prepared: Prepared,
  value: Value,
  taint: Taint,
  isNoticed = true,
): void {
  const { machine, runner } = context;
  const { block, offset, bytes, locations, address } = prepared;
  machine.addressWith(address);
  if (runner.dependencies && locations.length > 0) {
    const written = new Map(machine.extras.written);
    for (const location of locations) written.set(location, mix(address, taint));
    machine.change({ written });
  }
  if (machine.extras.transaction) {
    for (const part of locations)
      buffer(machine, part, extractBytes(value, part.offset - offset, part.bytes));
  }
  if (machine.privates.has(block)) {
    machine.privates.write(block, offset, { bytes, value: wrapBytes(value, bytes, true), taint });
    machine.privateWrites++;
  } else if (isNoticed) {
    machine.effects++;
  }
  if (!prepared.isPrivate && bytes >= 8) {
    for (let at = 0; at < bytes; at += 8) publish(context, extractBytes(value, at, 8));
  }
}

/** Once its address is out, a store to a heap block is one that others can notice. */
export function publish({ runner, machine }: Context, pointer: Value): void {
  const isPlain = typeof pointer === "number" && pointer >= 0 && pointer < 2 ** ADDRESS_BITS;
  const address = isPlain ? pointer : Number(BigInt.asUintN(ADDRESS_BITS, BigInt(pointer)));
  const block = runner.memory.blockNear(address);
  if (block?.site.escapes === false && block.kind === "local") return;
  if (block) machine.privates.remove(block);
}

export function* load(context: Context, instruction: InstructionOf<"load">): Operation {
  const prepared = prepare(context, instruction, "read");
  const { tags, copy } = instruction;
  const { value, taint } = yield* readFrom(context, prepared, { tags }, copy);
  recordRead(context, prepared);
  context.machine.frame.set(instruction.to, value, taint);
}

export function* store(context: Context, instruction: InstructionOf<"store">): Operation {
  const { frame } = context.machine;
  const prepared = prepare(context, instruction, "write");
  const value = frame.read(instruction.value);
  const taint = frame.taint(instruction.value);
  const request = { tags: instruction.tags, ...dependingOn(context, prepared.address, taint) };
  const { locations, order } = prepared;
  const isRepeated =
    order === "plain" && locations.length === 1 && repeatsStore(context, locations[0], value);
  yield* writeTo(context, prepared, value, request);
  const isRewrite = instruction.isRewrite && frame.read(instruction.isRewrite) !== 0;
  recordWrite(context, prepared, value, taint, !isRewrite && !isRepeated);
}

/** How an instruction's bits are shared between the read and the write of an update. */
export function updateTags({ runner }: Context, tags = 0): { read: number; write: number } {
  if (tags & Tag.Clock) {
    if (runner.hasTransactions) return { read: tags, write: tags };
    throw unsupported("`rdtscp` is modelled only under `sc` and the x86 models");
  }
  let read = tags & ~Tag.Release;
  if (tags & Tag.NoReturn) read &= ~Tag.Acquire;
  // A RISC-V AMO is one event, which its write stands for.
  const write = runner.dependencies === "riscv" ? tags : tags & Tag.Release;
  return { read: read | Tag.Update, write: write | Tag.Update };
}
