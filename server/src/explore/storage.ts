// Allocating, freeing and flushing.
import type { Flushed } from "../execution/execution";
import { cacheLineOf, type Block, type BlockDescription } from "../execution/memory";
import type { Instruction, InstructionOf } from "../program/instruction";
import { CACHE_LINE_BYTES } from "../program/program";
import type { Value } from "../program/value";
import { NULL_PAGE } from "./addressing";
import { LIMITS } from "./limits";
import { cut, fault, unsupported } from "./machine";
import { dependingOn, type Context, type Operation } from "./operation";
import { CLEAN, type Taint } from "./taint";
import { fullFence, rollBack } from "./transactions";

const ZEROS = new Uint8Array(0);

/** A thread keeps a copy of an unshared heap block up to this size, to see if a loop changed it. */
const MIRRORED_BYTES = 1024;

/** Nor of more blocks than this, since each step of the thread has its own table of them. */
const MIRRORED_BLOCKS = 64;

type Allocation = Pick<BlockDescription, "kind" | "name" | "bytes" | "shape" | "initial">;

/** The block that the thread's next allocation gives. `claim` must follow. */
export function nextBlock(
  { runner, machine }: Context,
  instruction: Instruction,
  allocation: Allocation,
  variant?: string,
): Block {
  if (!(allocation.bytes >= 0 && allocation.bytes <= LIMITS.blockBytes)) {
    const { bytes } = allocation;
    const size = Number.isSafeInteger(bytes) ? `${bytes} bytes` : "a negative or vast size";
    throw unsupported(`an allocation of ${size} is past the limit of 1 GiB`);
  }
  const { blockCount, allocatedBytes } = runner.memory;
  if (blockCount >= LIMITS.blocks || allocatedBytes >= LIMITS.allocatedBytes) throw cut("memory");
  const site = runner.siteOf(instruction);
  const isUncounted = runner.bounds.runsOn && allocation.kind === "local" && !site.escapes;
  const { kind, name, bytes, shape, initial } = allocation;
  return runner.memory.allocate(
    {
      kind,
      name,
      bytes,
      shape,
      initial,
      owner: machine.thread.identity.key,
      ordinal: machine.allocations,
      site,
      span: instruction.span,
      isTransient: runner.program.restarts,
    },
    isUncounted ? `private ${machine.privateWrites}` : variant,
  );
}

function claim({ runner, machine }: Context, block: Block): void {
  const isPrivate = block.kind === "local" && !block.site.escapes;
  // A thread that runs on can come back to a state only if its private locals are not counted.
  if (!isPrivate || !runner.bounds.runsOn) machine.allocations++;
  const isMirrored = block.bytes <= MIRRORED_BYTES && machine.privates.size < MIRRORED_BLOCKS;
  if (isPrivate || isMirrored) machine.privates.add(block);
  machine.privateWrites++;
}

export function allocate(context: Context, instruction: InstructionOf<"local" | "malloc">): void {
  const { machine } = context;
  const { frame } = machine;
  const { shape, zeroed } = instruction;
  const isUntyped = instruction.op === "malloc" && (shape?.bytes ?? 1) === 1;
  if (isUntyped && context.runner.program.hasTransientFields) {
    throw unsupported(
      "with `transient` fields, an allocation must be assigned or cast to its type",
    );
  }
  const block = nextBlock(context, instruction, {
    kind: instruction.op === "local" ? "local" : "heap",
    name: instruction.op === "local" ? instruction.name : "heap",
    bytes: Number(frame.read(instruction.bytes)),
    shape,
    initial: zeroed ? ZEROS : undefined,
  });
  claim(context, block);
  if (instruction.op === "local") frame.locals = [...frame.locals, block];
  machine.branchOn(frame.taint(instruction.bytes));
  frame.set(instruction.to, block.address);
}

export function threadLocal(context: Context, instruction: InstructionOf<"threadLocal">): void {
  const { runner, machine } = context;
  let block = machine.extras.threadLocals.get(instruction.global);
  if (!block) {
    const { name, shape, initial } = runner.program.globals[instruction.global];
    const allocation = { kind: "local", name, shape, initial, bytes: shape.bytes } as const;
    block = nextBlock(context, instruction, allocation);
    claim(context, block);
    const threadLocals = new Map(machine.extras.threadLocals).set(instruction.global, block);
    machine.change({ threadLocals });
  }
  machine.frame.set(instruction.to, block.address);
}

/** Ends blocks. Only those that other threads may know of need an event. */
export function* release(context: Context, blocks: readonly Block[], address: Taint): Operation {
  const { machine } = context;
  const shared = blocks.filter((block) => block.kind === "heap" || block.site.escapes);
  for (const block of shared) yield { kind: "free", block, ...dependingOn(context, address) };
  if (shared.some((block) => !machine.privates.has(block))) machine.effects++;
  for (const block of blocks) machine.privates.remove(block);
  machine.privateWrites++;
  machine.addressWith(address);
}

export function* endLocal(context: Context, { address }: InstructionOf<"endLocal">): Operation {
  const { frame } = context.machine;
  // A `goto` may have skipped the declaration.
  const pointer = "register" in address ? frame.registers[address.register] : address.constant;
  const ended = frame.locals.filter((block) => block.address === pointer);
  yield* release(context, ended, CLEAN);
  frame.locals = frame.locals.filter((block) => block.address !== pointer);
}

export function heapBlockAt({ runner }: Context, address: Value): Block {
  const block = runner.memory.blockNear(address);
  if (block?.isTransient && runner.isFromEarlierRun(block)) {
    throw fault("memory-error", "`free` of heap memory that was lost in the crash", block);
  }
  if (block?.kind === "heap" && block.address === address) return block;
  throw fault("memory-error", "`free` of a pointer that `malloc` did not return", block);
}

export function* free(context: Context, instruction: InstructionOf<"free">): Operation {
  const { frame } = context.machine;
  const address = frame.read(instruction.address);
  const taint = frame.taint(instruction.address);
  if (address !== 0) yield* release(context, [heapBlockAt(context, address)], taint);
  context.machine.branchOn(taint);
}

function askedOf({ runner, machine }: Context, instruction: InstructionOf<"flush">): Flushed {
  const { frame, privates } = machine;
  const address = Number(frame.read(instruction.start ?? instruction.address));
  const bytes = instruction.bytes && Number(frame.read(instruction.bytes));
  const block = runner.memory.blockNear(address);
  if (block?.kind !== "local" || !privates.has(block)) return { address, bytes };
  return { address, bytes, localValue: privates.read(block, address - block.address, 8)?.value };
}

/** `wbinvd`. It promises nothing about a line that only other threads have written. */
export function* flushAll(context: Context): Operation {
  const { runner, machine, previous } = context;
  if (!runner.hasTransactions) {
    throw unsupported("`wbinvd` is modelled only under `sc` and the x86 models");
  }
  if (machine.extras.transaction) return rollBack(context, 0);
  const lines = new Set<number>();
  for (let action = previous; action; action = action.previous) {
    if (action.kind === "write") lines.add(action.cacheLine);
  }
  yield fullFence(context);
  for (const cacheLine of lines) yield { kind: "flush", flush: "clflush", cacheLine };
  yield fullFence(context);
}

export function* flush(context: Context, instruction: InstructionOf<"flush">): Operation {
  if (context.machine.extras.transaction) return rollBack(context, 0);
  const { frame } = context.machine;
  const address = frame.read(instruction.address);
  if (typeof address !== "number" || address < NULL_PAGE) {
    throw fault("memory-error", `flush of ${address === 0 ? "a null" : "an invalid"} pointer`);
  }
  const block = context.runner.memory.blockNear(address);
  const cacheLine = block
    ? cacheLineOf(block, address - block.address)
    : Math.floor(address / CACHE_LINE_BYTES);
  const taint = frame.taint(instruction.address);
  const flushed = askedOf(context, instruction);
  yield {
    kind: "flush",
    flush: instruction.kind,
    flushed,
    cacheLine,
    ...dependingOn(context, taint),
  };
  context.machine.addressWith(taint);
}
