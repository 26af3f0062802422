import type { Action, Answer, Launch, ThreadIdentity } from "../execution/action";
import type { Block, Memory, Site } from "../execution/memory";
import type { Model } from "../models/model";
import { findLoops } from "../program/control-flow";
import type { Instruction, Register } from "../program/instruction";
import { NeededRegisters } from "../program/needed-registers";
import {
  GLOBALS_END,
  type Func,
  type FunctionId,
  type Program,
  functionAt,
} from "../program/program";
import { instructionsOf, rewriteFunction, type Rewriter } from "../program/rewrite";
import type { Value } from "../program/value";
import { Lanes } from "./calls";
import { Interpreter } from "./interpreter";
import { LIMITS } from "./limits";
import type { LoopBounds } from "./loops";
import { cut, Frame, Machine, type Routine, type ThreadDescription } from "./machine";
import { QueuePairOwners } from "./queue-pair-owners";
import { Step, type Resumer } from "./step";
import { CLEAN } from "./taint";

/** A thread's tree of steps is dropped at this size and grows again, which keeps memory flat. */
const REMEMBERED_STEPS = 1500;

// A thread's key is its path from the first thread of its run, a digit for each spawn.
const KEY_BASE = 1024;
const KEYS_PER_RUN = 2 ** 44;

/** A program's functions under one model's mapping, each prepared when first called. */
export class Routines {
  private readonly routines = new Map<Func, Routine>();
  private needed: NeededRegisters | undefined;
  private readonly siteIds = new Map<Instruction, number>();

  constructor(
    readonly program: Program,
    private readonly translate: Rewriter,
  ) {}

  of(source: Func): Routine {
    let routine = this.routines.get(source);
    if (!routine) {
      const func = rewriteFunction(source, this.translate);
      this.routines.set(source, (routine = { func, loops: findLoops(func, this.readsOf(source)) }));
      // A site's number comes from the unmapped code, so that addresses agree between models.
      const base = this.program.functions.indexOf(source) * 2 ** 24;
      source.code.forEach((instruction, at) => {
        if (ALLOCATING.has(instruction.op)) this.siteIds.set(instruction, base + at + 1);
      });
    }
    return routine;
  }

  private readsOf(func: Func): ((instruction: Instruction) => Register[]) | undefined {
    if (this.program.language !== "assembly") return undefined;
    return (instruction) =>
      (this.needed ??= new NeededRegisters(this.program)).readBy(func, instruction);
  }

  siteId(instruction: Instruction): number {
    return this.siteIds.get(instruction)!;
  }
}

const ALLOCATING = new Set(["local", "malloc", "threadLocal", "putValue"]);

export interface RunnerOptions {
  routines: Routines;
  memory: Memory;
  /** Missing for conditions, which only read the final state. */
  model?: Model;
  bounds: LoopBounds;
  /** How many crashes have come before. */
  crashes: number;
  hasLooseUpdates: boolean;
}

/** Runs the threads of one run of a program: before any crash, or one recovery. */
export class Runner implements Resumer {
  readonly program: Program;
  readonly memory: Memory;
  readonly bounds: LoopBounds;
  readonly dependencies: Model["dependencies"];
  readonly keepsOrders: boolean;
  readonly hasRaces: boolean;
  readonly isX86: boolean;
  readonly hasTransactions: boolean;
  readonly isAssembly: boolean;
  readonly hasNodes: boolean;
  readonly hasFenceLocation: boolean;
  readonly lacksCoherence: boolean;
  readonly hasLooseUpdates: boolean;
  /** Set once any thread makes an indivisible step of several events. */
  hasGroups = false;
  /** Set once any thread pairs a read and a write that the search does not keep together. */
  hasLoosePairs = false;
  hasConditionalWrites = false;
  /** Set once any thread orders or hashes the addresses of allocations. */
  ranksAddresses = false;
  readonly queuePairOwners = new QueuePairOwners();
  /** By id. */
  readonly threads: ThreadIdentity[] = [];
  private readonly threadsByKey = new Map<Value, ThreadIdentity>();
  private readonly firstKey: number;
  private cachedLanes: Lanes | undefined;
  private cachedMayFree: boolean | undefined;
  /** By thread id: each step that has children, once for every child. */
  private readonly remembered: Step[][] = [];

  constructor(private readonly options: RunnerOptions) {
    const { routines, model } = options;
    this.program = routines.program;
    this.memory = options.memory;
    this.bounds = options.bounds;
    this.dependencies = model?.dependencies;
    this.keepsOrders = model?.architecture === undefined;
    this.hasRaces = model?.hasRaces === true;
    this.isX86 = model?.architecture === "x86";
    this.hasTransactions = model?.hasGlobalOrder === true && model.growth === undefined;
    this.isAssembly = this.program.architecture !== undefined;
    this.hasNodes = model?.hasNodes === true;
    this.hasFenceLocation = model?.hasFenceLocation === true;
    this.lacksCoherence = model?.lacksCoherence === true;
    this.hasLooseUpdates = options.hasLooseUpdates;
    this.firstKey = options.crashes * KEYS_PER_RUN;
  }

  get lanes(): Lanes {
    return (this.cachedLanes ??= new Lanes(this.program, this.options.crashes));
  }

  /** Whether any code of the program, in this run or another, can free a heap block. */
  get mayFree(): boolean {
    return (this.cachedMayFree ??= instructionsOf(this.program).some(({ op }) => op === "free"));
  }

  /** The threads that no other spawns. */
  launchProgram(): Launch[] {
    const { init, threads, functions } = this.program;
    if (init === undefined) return threads.map((_, index) => this.launchDeclared(index));
    const identity = this.identity(this.firstKey + 0.5, { isSetUp: true, startsThreads: true });
    return [this.launch({ identity, name: "init" }, functions[init], [], false)];
  }

  launchDeclared(index: number, exports: readonly Answer[] = []): Launch {
    const {
      name,
      entry,
      sequenceSlot,
      node = this.hasNodes ? 1 : undefined,
    } = this.program.threads[index];
    const identity = this.identity(this.firstKey + index + 1, { declared: index });
    const isSpawned = this.program.init !== undefined || this.options.crashes > 0;
    const args = sequenceSlot === undefined ? [] : [exports[sequenceSlot]!];
    return this.launch({ identity, name, node }, this.program.functions[entry], args, isSpawned);
  }

  launchRecovery(): Launch {
    const { recovery, rerunsThreads, functions } = this.program;
    if (!rerunsThreads) return this.launchAlone(recovery!, "recovery");
    const identity = this.identity(this.firstKey + 0.5, { startsThreads: true });
    return this.launch({ identity, name: "recovery" }, functions[recovery!], [], false);
  }

  /** Recovery code, or a condition. */
  launchAlone(entry: FunctionId | Func, name: string): Launch {
    const identity = this.identity(this.firstKey + 1, {});
    const func = typeof entry === "number" ? this.program.functions[entry] : entry;
    return this.launch({ identity, name }, func, [], false);
  }

  launchChild(parent: ThreadDescription, ordinal: number, func: Func, args: Value[]): Launch {
    const { key, startsThreads } = parent.identity;
    const path = (startsThreads ? KEY_BASE - 1 : key - this.firstKey) * KEY_BASE + ordinal;
    const isPastLimit = ordinal >= LIMITS.threads || this.threads.length > LIMITS.threads;
    if (isPastLimit || path >= KEYS_PER_RUN) throw cut("threads");
    const identity = this.identity(this.firstKey + path, {});
    // A `std::thread` starts in our code, which has the name of the user's lambda or pointer type.
    const isByPointer = func.span.file.isLibrary && func.name.endsWith("*");
    const { name } = (isByPointer && functionAt(this.program, Number(args[0]))) || func;
    const thread = { identity, name, node: parent.node, isCreated: true };
    return this.launch(thread, func, args, true);
  }

  noteRanking(a: Value, b: Value): void {
    if (this.ranksAddresses || (a < GLOBALS_END && b < GLOBALS_END)) return;
    const [first, second] = [a, b].map((address) => this.memory.blockNear(address));
    this.ranksAddresses = first !== second && (first?.owner ?? second?.owner) !== undefined;
  }

  threadWithKey(key: Value): ThreadIdentity | undefined {
    return this.threadsByKey.get(key);
  }

  isFromEarlierRun({ owner }: Block): boolean {
    return this.options.model !== undefined && owner !== undefined && owner < this.firstKey;
  }

  siteOf(instruction: Instruction): Site {
    return this.memory.sites.of(instruction, this.options.routines.siteId(instruction));
  }

  newFrame(func: Func, caller?: Frame): Frame {
    const registers = new Array<Answer>(func.registerCount).fill(undefined);
    const taints = this.dependencies && registers.map(() => CLEAN);
    const depth = caller ? caller.depth + 1 : 0;
    return new Frame(this.options.routines.of(func), registers, taints, caller, depth);
  }

  resume(step: Step, answer: Answer): Step {
    const remembered = (this.remembered[step.machine.thread.identity.id] ??= []);
    if (remembered.length >= REMEMBERED_STEPS + 4 * step.index) {
      for (const parent of remembered.splice(0)) parent.forgetChildren();
    }
    const machine = step.machine.copy();
    if (step.kind !== "start") {
      return new Interpreter(this, machine, step, [...step.answers, answer]).run(false);
    }
    machine.eventCount = 1;
    return new Interpreter(this, machine, step, []).run(true);
  }

  remember(step: Step): void {
    this.remembered[step.machine.thread.identity.id].push(step);
  }

  private identity(key: number, role: Partial<ThreadIdentity>): ThreadIdentity {
    let identity = this.threadsByKey.get(key);
    if (!identity) {
      const { isSetUp = false, startsThreads, declared } = role;
      identity = { id: this.threads.length, key, isSetUp, startsThreads, declared };
      this.threads.push(identity);
      this.threadsByKey.set(key, identity);
    }
    return identity;
  }

  private launch(thread: ThreadDescription, func: Func, args: Value[], isSpawned: boolean): Launch {
    const frame = this.newFrame(func);
    for (let i = 0; i < func.parameterCount; i++) frame.set(i, args.at(i) ?? 0);
    const machine = new Machine(thread, frame);
    const first: Action = isSpawned
      ? new Step({ kind: "start" }, undefined, this, machine, [])
      : new Interpreter(this, machine, undefined, []).run(true);
    return { identity: thread.identity, name: thread.name, node: thread.node, func, args, first };
  }
}
