import { pathIn, Restart, type Block, type Location } from "../execution/memory";
import type { Value } from "../program/value";
import { fault, unsupported } from "./machine";
import type { Context } from "./operation";

/** Addresses below this are a null pointer, perhaps with a field's offset added. */
export const NULL_PAGE = 4096;

export interface Target {
  block: Block;
  offset: number;
  bytes: number;
  /** True where the access needs no event. */
  isPrivate: boolean;
}

export function describeBlock(block: Block): string {
  return block.kind === "heap" ? `a block of ${block.bytes} bytes` : `\`${block.name}\``;
}

export function describeTarget({ block, offset, bytes }: Target, text?: string): string {
  if (block.kind !== "heap") return `\`${block.name}${pathIn(block, offset, bytes)}\``;
  return text === undefined ? "allocated memory" : `\`${text}\``;
}

/** Makes the block's declaration a shared one from now on, which takes a new search. */
export function escape(block: Block): never {
  block.site.escapes = true;
  throw new Restart();
}

/** Finds what an access touches, or faults. `verb` is "read" or "write". */
export function resolve(context: Context, address: Value, bytes: number, verb: string): Target {
  const { runner, machine } = context;
  const block = runner.memory.blockNear(address);
  if (!block) {
    const isNull = address >= 0 && address < NULL_PAGE;
    const pointer = isNull ? "a null pointer" : `the invalid pointer 0x${address.toString(16)}`;
    throw fault("memory-error", `${verb} through ${pointer}`);
  }
  const offset = Number(address) - block.address;
  if (offset + bytes > block.bytes) {
    const where = `${bytes} bytes at offset ${offset} of ${describeBlock(block)}`;
    throw fault("memory-error", `${verb} out of bounds: ${where}`, block);
  }
  if (verb === "write" && block.global?.readOnly) {
    throw fault("memory-error", `write to the constant ${describeBlock(block)}`, block);
  }
  if (block.kind === "heap" && block.isTransient && runner.isFromEarlierRun(block)) {
    throw fault("memory-error", `${verb} of heap memory that was lost in the crash`, block);
  }
  if (block.kind !== "local") return { block, offset, bytes, isPrivate: false };
  if (runner.isFromEarlierRun(block)) {
    throw fault("memory-error", `${verb} of the local \`${block.name}\`, lost in the crash`, block);
  }
  if (block.site.escapes) return { block, offset, bytes, isPrivate: false };
  if (block.owner !== machine.thread.identity.key) escape(block);
  if (!machine.privates.has(block)) {
    throw fault("memory-error", `${verb} of \`${block.name}\` after its lifetime has ended`, block);
  }
  return { block, offset, bytes, isPrivate: true };
}

export function locationsOf({ runner }: Context, { block, offset, bytes }: Target): Location[] {
  return runner.memory.locationsOf(block, offset, bytes);
}

/** Under RDMA a thread reaches only its own node's memory. Memory with no node gets the thread's. */
export function requireOwnNode({ runner, machine }: Context, target: Target): void {
  const { node } = machine.thread;
  if (node === undefined || !runner.hasNodes) return;
  target.block.node ??= node;
  if (target.block.node === node) return;
  const where = `${describeTarget(target)} is on node ${target.block.node}`;
  throw unsupported(`${where}, but this thread is on node ${node}; reach it with a get or put`);
}
