// Follows the paths through a function whose arguments are unknown, and through all that it calls.
import type { Model } from "../../models/model";
import { registersSet } from "../../program/control-flow";
import { Tag, type Instruction, type InstructionOf, type Operand } from "../../program/instruction";
import { functionAt, type Func, type Program } from "../../program/program";
import type { Span } from "../../source/source-file";
import { afterFence, afterFlush, afterWrite, type Flush, type Pending } from "./pending";
import type { Region, Routines } from "./routines";
import { areRelated, constantOf, keyOf, known, plus, termOfKind, Unknowns, type Sum } from "./sums";

// Past these limits paths are dropped, which can only lose advice.
const STEPS = 50_000;
const CALL_DEPTH = 16;
/** Paths that reach one branch, or return from one call, with the same writes at risk. */
const LIKE_PATHS = 4;

/** By name, the argument that gives the size. The first is always the destination. */
const LIBRARY_WRITES: Record<string, number | undefined> = {
  memcpy: 2,
  memmove: 2,
  memset: 2,
  strncpy: 2,
  bzero: 1,
  strcpy: undefined,
  strcat: undefined,
};

/** What outlives a call. Its parts are replaced, never changed. */
export interface World {
  pending: readonly Pending[];
  memory: ReadonlyMap<string, Sum>;
  /** The conditions that the path has decided. */
  facts: ReadonlyMap<string, boolean>;
}

export interface Ending {
  world: World;
  values: Sum[];
}

interface Path {
  at: number;
  world: World;
  registers: Sum[];
  /** For each loop that the path is in, how often it has come to the header. */
  passes: Map<Region, number>;
}

interface Call {
  func: Func;
  /** The user's calls that led here, innermost first. */
  callers: readonly Span[];
  depth: number;
  /** Inside the user's own `persist(start, bytes)`. */
  range?: { address: Sum; bytes: Sum };
}

export interface Watcher {
  flushes(flush: Flush): void;
  covers(write: Pending): void;
  writes(write: Pending, earlier: readonly Pending[]): void;
}

const fork = (path: Path): Path => ({
  ...path,
  registers: [...path.registers],
  passes: new Map(path.passes),
});

function riskKey({ pending }: World): string {
  return pending.map(({ frames, flush }) => `${frames[0].start}${flush ? "f" : ""}`).join();
}

function weight({ world }: Ending): number {
  return world.pending.reduce((sum, { flush }) => sum + (flush ? 1 : 2), 0);
}

/** Counts a key, and says whether it has been seen too often. */
function isRepeated(seen: Map<string, number>, key: string): boolean {
  seen.set(key, (seen.get(key) ?? 0) + 1);
  return seen.get(key)! > LIKE_PATHS;
}

export class Walk {
  private readonly unknowns = new Unknowns();
  /** For a comparison with zero: what it tests, and its result where that is not zero. */
  private readonly zeroTests = new Map<string, { tested: Sum; ifNonZero: boolean }>();
  private steps = 0;

  constructor(
    private readonly program: Program,
    private readonly model: Model,
    private readonly routines: Routines,
    private readonly watcher: Watcher,
  ) {}

  endingsOf(func: Func): Ending[] {
    const args = Array.from({ length: func.parameterCount }, () => this.unknowns.fresh());
    const world = { pending: [], memory: new Map(), facts: new Map() };
    return this.run({ func, callers: [], depth: 0 }, args, world);
  }

  private run(call: Call, args: Sum[], world: World): Ending[] {
    const { code } = this.routines.of(call.func);
    const endings: Ending[] = [];
    const seen = new Map<string, number>();
    const paths = this.moveTo(call, { at: -1, world, registers: [...args], passes: new Map() }, 0);
    for (let path = paths.pop(); path && this.steps++ < STEPS; path = paths.pop()) {
      const instruction = code.at(path.at) ?? { op: "return", values: [], span: call.func.span };
      if (instruction.op === "return") {
        const values = instruction.values.map((value) => this.read(path, value));
        const key = `${values.map(constantOf).join()} ${riskKey(path.world)}`;
        if (!isRepeated(seen, key)) endings.push({ world: path.world, values });
      } else if (instruction.op === "branch") {
        const key = `${path.at} ${[...path.passes.values()].join()} ${riskKey(path.world)}`;
        if (!isRepeated(seen, key)) paths.push(...this.branch(call, path, instruction));
      } else if (instruction.op === "jump") {
        paths.push(...this.moveTo(call, path, instruction.target));
      } else {
        const next = this.execute(call, path, instruction);
        paths.push(...next.flatMap((each) => this.moveTo(call, each, each.at + 1)));
      }
    }
    return endings;
  }

  /**
   * A loop is run once from an unknown iteration, and left during its second pass. So a loop that
   * flushes is never skipped, while an early exit is still seen.
   */
  private moveTo(call: Call, path: Path, target: number): Path[] {
    for (const loop of this.routines.of(call.func).loops) {
      const passes = path.passes.get(loop) ?? 0;
      if (passes > 0 && (target < loop.header || target > loop.end)) {
        if (passes === 1) return [];
        path.passes.delete(loop);
      } else if (target === loop.header) {
        if (passes === 2) return [];
        path.passes.set(loop, passes + 1);
        this.loosen(path, loop, passes === 0);
      }
    }
    path.at = target;
    return [path];
  }

  /** A flag that the first pass has set to a constant keeps it. */
  private loosen({ registers }: Path, loop: Region, isFirst: boolean): void {
    for (const register of loop.carried) {
      const value = registers[register] ?? known(0);
      if (!isFirst && constantOf(value) !== undefined) continue;
      registers[register] = plus(value, this.unknowns.fresh("stride", loop));
    }
  }

  private branch(call: Call, path: Path, instruction: InstructionOf<"branch">): Path[] {
    const condition = this.read(path, instruction.condition);
    const { tested, ifNonZero } = this.testOf(condition);
    const isNonZero = this.decide(path, tested);
    return (isNonZero === undefined ? [true, false] : [isNonZero]).flatMap((answer) => {
      const next = fork(path);
      next.world = { ...path.world, facts: new Map(path.world.facts).set(keyOf(tested), answer) };
      return this.moveTo(
        call,
        next,
        answer === ifNonZero ? instruction.ifTrue : instruction.ifFalse,
      );
    });
  }

  private testOf(condition: Sum): { tested: Sum; ifNonZero: boolean } {
    return this.zeroTests.get(keyOf(condition)) ?? { tested: condition, ifNonZero: true };
  }

  private decide({ world, passes }: Path, tested: Sum): boolean | undefined {
    if (tested.terms.size === 0) return tested.constant !== 0;
    // What a finished loop has counted up is not zero, since the loop has run.
    const isCount = [...tested.terms.keys()].every(
      ({ kind, loop }) => kind === "stride" && !passes.has(loop as Region),
    );
    const isObject = termOfKind(tested, "global") ?? termOfKind(tested, "local");
    const isAddress = tested.terms.size === 1 && isObject !== undefined;
    return (isCount && tested.constant > 0) || isAddress || world.facts.get(keyOf(tested));
  }

  private read({ registers }: Path, operand: Operand): Sum {
    if ("register" in operand) return (registers[operand.register] ??= this.unknowns.fresh());
    const value = Number(operand.constant);
    const global = this.program.globals.find(
      ({ address, shape }) => address <= value && value <= address + shape.bytes,
    );
    if (!global) return known(operand.constant);
    const kind = global.transient || global.ghost ? "local" : "global";
    const start = this.unknowns.named(`global ${global.address}`, kind);
    return plus(start, known(value - global.address));
  }

  private compute(path: Path, { operator, left, right, type }: InstructionOf<"binary">): Sum {
    const [a, b] = [this.read(path, left), this.read(path, right)];
    const result = this.unknowns.apply(operator, a, b, type);
    // Every loop is taken to run, so what it counts up to is not zero.
    const isBound = operator === "lt" || operator === "ge";
    if (isBound && termOfKind(a, "stride") && !termOfKind(b, "stride")) {
      path.world = { ...path.world, facts: new Map(path.world.facts).set(keyOf(b), true) };
    }
    const isEquality = operator === "eq" || operator === "ne";
    if (result.terms.size > 0 && (isEquality || (operator === "gt" && constantOf(b) === 0))) {
      const { tested, ifNonZero } = this.testOf(plus(a, b, -1));
      this.zeroTests.set(keyOf(result), { tested, ifNonZero: ifNonZero !== (operator === "eq") });
    }
    return result;
  }

  private execute(call: Call, path: Path, instruction: Instruction): Path[] {
    const { registers, world } = path;
    const read = (operand: Operand): Sum => this.read(path, operand);
    const frames = instruction.span.file.isLibrary
      ? call.callers
      : [instruction.span, ...call.callers];
    switch (instruction.op) {
      case "move":
      case "convert":
        registers[instruction.to] = read(instruction.value);
        break;
      case "binary":
        registers[instruction.to] = this.compute(path, instruction);
        break;
      case "local":
      case "threadLocal":
      case "malloc":
        registers[instruction.to] = this.unknowns.fresh(
          instruction.op === "malloc" ? "heap" : "local",
        );
        break;
      case "load": {
        const address = read(instruction.address);
        registers[instruction.to] =
          world.memory.get(keyOf(address)) ?? this.unknowns.of("load", [address]);
        break;
      }
      case "store":
        if (!instruction.span.file.isLibrary || /_mm/.test(call.func.name)) {
          path.world = this.store(
            world,
            instruction,
            read(instruction.address),
            read(instruction.value),
            frames,
          );
        }
        break;
      case "update":
      case "cas":
        return this.update(path, instruction, frames);
      case "flush":
        path.world = this.flush(world, call, read(instruction.address), frames);
        if (instruction.kind === "clflush") path.world = this.complete(path.world, frames);
        break;
      case "fence":
        if (/^(sfence|mfence|dsb\.sy)$/.test(instruction.kind)) {
          path.world = { ...world, pending: afterFence(world.pending) };
        }
        break;
      case "free":
        path.world = forget(world, [read(instruction.address)]);
        break;
      case "call":
        return this.call(call, path, instruction, frames);
      case "assert":
      case "assume":
        return constantOf(read(instruction.condition)) === 0 ? [] : [path];
      case "unsupported":
      case "exitThread":
        return [];
      default:
        for (const register of registersSet(instruction))
          registers[register] = this.unknowns.fresh();
    }
    return [path];
  }

  private store(
    world: World,
    { type, text, tags = 0, span }: InstructionOf<"store" | "update" | "cas">,
    address: Sum,
    value: Sum,
    frames: readonly Span[],
  ): World {
    const memory = new Map(world.memory).set(keyOf(address), value);
    const flush = tags & Tag.NonTemporal ? frames : undefined;
    const name = span.file.isLibrary ? undefined : text;
    const write = { address, bytes: type.bytes, value, frames, text: name, flush, misses: [] };
    return this.write({ ...world, memory }, write);
  }

  private write(world: World, write: Pending): World {
    if (termOfKind(write.address, "local")) return world;
    this.watcher.writes(write, world.pending);
    return { ...world, pending: afterWrite(world.pending, write) };
  }

  /** On x86 a locked instruction waits for the flushes before it. */
  private update(
    path: Path,
    instruction: InstructionOf<"update" | "cas">,
    frames: readonly Span[],
  ): Path[] {
    const { world, registers } = path;
    const isLocked = this.model.architecture === "x86";
    if (isLocked) path.world = { ...world, pending: afterFence(world.pending) };
    const isCas = instruction.op === "cas";
    const failed = fork(path);
    const address = this.read(path, instruction.address);
    const value = isCas ? this.read(path, instruction.desired) : this.unknowns.fresh();
    registers[instruction.to] = isCas
      ? this.read(path, instruction.expected)
      : this.unknowns.fresh();
    if (!instruction.span.file.isLibrary) {
      path.world = this.store(path.world, instruction, address, value, frames);
    }
    if (!isCas) return [path];
    registers[instruction.succeeded] = known(1);
    failed.registers[instruction.succeeded] = known(0);
    failed.registers[instruction.to] = this.unknowns.fresh();
    return [failed, path];
  }

  private flush(world: World, { range }: Call, at: Sum, frames: readonly Span[]): World {
    const isInRange = range && areRelated(range.address, at) && termOfKind(at, "stride");
    return this.flushRange(world, isInRange ? range : { address: at }, frames);
  }

  private flushRange(
    world: World,
    range: Pick<Flush, "address" | "bytes">,
    frames: readonly Span[],
  ): World {
    const word =
      world.memory.get(keyOf(range.address)) ?? this.unknowns.of("load", [range.address]);
    const flush = { ...range, word, frames };
    this.watcher.flushes(flush);
    const pending = afterFlush(world.pending, flush, (write) => this.watcher.covers(write));
    return { ...world, pending };
  }

  /** `clflush` waits for itself, and for no other flush. */
  private complete(world: World, frames: readonly Span[]): World {
    return { ...world, pending: world.pending.filter(({ flush }) => flush !== frames) };
  }

  private call(
    caller: Call,
    path: Path,
    instruction: InstructionOf<"call">,
    frames: readonly Span[],
  ): Path[] {
    const args = instruction.args.map((argument) => this.read(path, argument));
    const func = functionAt(this.program, constantOf(this.read(path, instruction.callee)) ?? 0);
    const call = func && { func, callers: frames, depth: caller.depth + 1, range: caller.range };
    const endings =
      call && call.depth <= CALL_DEPTH ? this.enter(call, args, path.world) : undefined;
    // What cannot be followed may persist whatever it is given, and drain.
    const unseen = forget({ ...path.world, pending: afterFence(path.world.pending) }, args);
    return (endings ?? [{ world: unseen, values: [] }]).map(({ world, values }) => {
      const next = { ...fork(path), world };
      instruction.results.forEach(
        (to, i) => (next.registers[to] = values[i] ?? this.unknowns.fresh()),
      );
      return next;
    });
  }

  private enter(call: Call, args: Sum[], world: World): Ending[] {
    const { func, callers: frames } = call;
    const [address, bytes] = args;
    if (func.span.file.isLibrary) {
      if (func.name === "__flush_range") {
        return [{ world: this.flushRange(world, { address, bytes }, frames), values: [] }];
      }
      if (Object.hasOwn(LIBRARY_WRITES, func.name)) {
        const size = constantOf(args[LIBRARY_WRITES[func.name] ?? args.length]);
        const write = { address, bytes: size, frames, misses: [] };
        return [{ world: size === 0 ? world : this.write(world, write), values: [address] }];
      }
      if (!this.routines.matters(func))
        return [{ world, values: [this.unknowns.of(func.name, args)] }];
    }
    const range = this.routines.takesRange(func) ? { address, bytes } : call.range;
    const endings = this.run({ ...call, range }, args, world);
    // A helper's own conditions, such as an empty range, are no reason to doubt that it works.
    if (!this.routines.isBarrier(func) && !func.span.file.isLibrary) return endings;
    const least = Math.min(...endings.map(weight));
    return endings.filter((ending) => weight(ending) === least);
  }
}

function forget(world: World, pointers: readonly Sum[]): World {
  const isKept = ({ address }: Pending): boolean => !pointers.some((p) => areRelated(p, address));
  return { ...world, pending: world.pending.filter(isKept) };
}
