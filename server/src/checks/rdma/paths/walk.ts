import type { Place } from "../../../execution/action";
import type { Block } from "../../../execution/memory";
import type {
  Instruction,
  InstructionOf,
  Operand,
  Register,
  Target,
} from "../../../program/instruction";
import { functionAt, type Func } from "../../../program/program";
import { apply, wrap } from "../../../program/value";
import { junction, type Effect, type EffectKind, type Extent } from "../flow";
import * as accesses from "./accesses";
import { isKnown, UNKNOWN, type Datum, type KnownMemory } from "./known-memory";
import { Meetings } from "./meetings";
import { Path, Point } from "./path";
import { Unresolved } from "./sharing";
import type { World } from "./world";

const CALL_DEPTH = 200;
/** A `choose` with more values gives an unknown one. */
const CHOICES = 64;
/** What a fork or a meeting costs, in instructions. */
const COPY_COST = 20;

export interface Fuel {
  /** The instructions after which paths that meet are merged, and after which the walk gives up. */
  exact: number;
  most: number;
}

export interface Gap {
  reason: string;
  place: Place;
}

/** Follows every path of one thread, with the values that it cannot know left unknown. */
export class Walk {
  readonly entry: Effect;
  path: Path;
  /** The first place where a path had to be left. */
  gap: Gap | undefined;
  /** Whether the thread has just one path, with the same events in every execution. */
  isExact = true;
  mayFault = false;
  mayFailAssertion = false;
  steps = 0;
  /** The memory of each path that ran to its end. */
  readonly endings: KnownMemory[] = [];
  readonly threadLocals = new Map<number, Block>();
  private readonly pending: Path[] = [];
  private readonly meetings = new Meetings();

  /** `node` is missing for `init`. */
  constructor(
    readonly world: World,
    readonly index: number,
    readonly node: number | undefined,
    func: Func,
    memory: KnownMemory,
  ) {
    const start = new Point(func.span);
    this.entry = junction(start);
    this.path = new Path(memory, this.entry);
    this.enter(func, start, new Array<Datum>(func.parameterCount).fill(0));
  }

  run(fuel: Fuel): this {
    for (let path: Path | undefined = this.path; path; path = this.pending.pop()) {
      this.path = path;
      try {
        do {
          if (++this.steps > fuel.most) throw new Unresolved("the thread has too many paths");
        } while (this.meet(fuel) && this.execute());
      } catch (error) {
        if (!(error instanceof Unresolved)) throw error;
        this.gap ??= { reason: error.message, place: path.point.place };
      }
    }
    if (this.meetings.hasWidened) this.isExact = false;
    return this;
  }

  read(operand: Operand): Datum {
    const datum = this.peek(operand);
    if (datum === undefined) this.mayFault = true;
    return datum ?? UNKNOWN;
  }

  /** An operand that has to be known. */
  number(operand: Operand, what: string): number {
    const datum = this.read(operand);
    if (!isKnown(datum)) throw new Unresolved(`${what} here is known only at run time`);
    return Number(datum);
  }

  set(register: Register, datum: Datum): void {
    this.path.frame.registers[register] = datum;
  }

  emit(kind: EffectKind, extent?: Extent, queuePair = 0, path = this.path): void {
    const { point: origin, isApproximate } = path;
    const effect = { kind, extent, queuePair, origin, isApproximate, next: [] };
    path.last.next.push(effect);
    path.last = effect;
  }

  private peek(operand: Operand): Datum {
    return "constant" in operand ? operand.constant : this.path.frame.registers[operand.register];
  }

  /** False where the path joins one that has been followed. */
  private meet(fuel: Fuel): boolean {
    const { path } = this;
    const { routine, at } = path.frame;
    if (routine.incoming[at] < 2) return true;
    if (routine.func.span.file.isLibrary && !path.hasForkedInLibrary) return true;
    this.steps += COPY_COST + (path.memory.blockCount >> 2);
    return this.meetings.arrive(path, this.steps > fuel.exact);
  }

  private fork(at: Target): Path {
    this.isExact = false;
    this.steps += COPY_COST;
    const other = this.path.fork();
    other.frame.at = at;
    this.pending.push(other);
    return other;
  }

  /** One instruction. False where the path ends. */
  private execute(): boolean {
    const { frame } = this.path;
    const instruction = frame.routine.func.code.at(frame.at);
    if (!instruction) return this.leave([]);
    switch (instruction.op) {
      case "return":
        return this.leave(instruction.values);
      case "exitThread":
        return this.end();
      case "jump":
        frame.at = instruction.target;
        return true;
      case "branch": {
        const condition = this.read(instruction.condition);
        if (condition === UNKNOWN) this.fork(instruction.ifFalse);
        frame.at = condition === 0 ? instruction.ifFalse : instruction.ifTrue;
        return true;
      }
      case "call":
        this.call(instruction);
        return true;
      case "assume":
      case "assert": {
        const condition = this.read(instruction.condition);
        if (condition === UNKNOWN) this.isExact = false;
        if (instruction.op === "assume" && !condition) this.markStop();
        if (instruction.op === "assert" && !condition) this.mayFailAssertion = true;
        frame.at++;
        return condition !== 0;
      }
      case "choose":
        return this.choose(instruction);
      default:
        this.perform(instruction);
        frame.at++;
        return true;
    }
  }

  private perform(instruction: Instruction): void {
    switch (instruction.op) {
      case "move":
        return this.set(instruction.to, this.read(instruction.value));
      case "convert": {
        const datum = this.read(instruction.value);
        return this.set(instruction.to, isKnown(datum) ? wrap(datum, instruction.type) : datum);
      }
      case "binary":
        return this.compute(instruction);
      case "select": {
        const condition = this.read(instruction.condition);
        const [yes, no] = [this.read(instruction.ifTrue), this.read(instruction.ifFalse)];
        if (condition === UNKNOWN) return this.set(instruction.to, yes === no ? yes : UNKNOWN);
        return this.set(instruction.to, condition === 0 ? no : yes);
      }
      case "iterate":
      case "export":
        return;
      case "idlePoll":
        return this.emit("idle", undefined, accesses.queuePairOf(this, instruction.node));
      case "self":
      case "unset":
        return this.set(instruction.to, UNKNOWN);
      case "fence":
        return instruction.kind === "mfence" ? this.emit("F") : undefined;
      case "local":
      case "malloc":
        return accesses.allocate(this, instruction);
      case "threadLocal":
        return accesses.threadLocal(this, instruction);
      case "endLocal":
        return this.endLocal(instruction);
      case "free":
        return accesses.free(this, instruction);
      case "load":
        return accesses.load(this, instruction);
      case "store":
        return accesses.store(this, instruction);
      case "update":
      case "cas":
        return accesses.update(this, instruction);
      case "get":
      case "put":
      case "putValue":
        return accesses.transfer(this, instruction);
      case "connection":
        return accesses.useConnection(this, instruction);
      case "poll":
      case "rfence": {
        const kind = instruction.op === "poll" ? "P" : "nF";
        return this.emit(kind, undefined, accesses.queuePairOf(this, instruction.node));
      }
      case "spawn":
      case "join":
        throw new Unresolved("threads are started here, not by annotations");
      default:
        throw new Unresolved("a path may reach what is not modelled here");
    }
  }

  private compute({ to, operator, left, right, type }: InstructionOf<"binary">): void {
    const [a, b] = [this.read(left), this.read(right)];
    const divides = operator === "div" || operator === "rem";
    if (divides && !(isKnown(b) && wrap(b, type) !== 0)) this.mayFailAssertion = true;
    this.set(to, isKnown(a) && isKnown(b) ? (apply(operator, a, b, type) ?? UNKNOWN) : UNKNOWN);
  }

  private endLocal({ address }: InstructionOf<"endLocal">): void {
    const { frame } = this.path;
    const pointer = this.peek(address);
    const ended = frame.locals.filter((block) => block.address === pointer);
    accesses.endLocals(this, ended);
    frame.locals = frame.locals.filter((block) => block.address !== pointer);
  }

  private choose({ to, low, high, span }: InstructionOf<"choose">): boolean {
    const { frame } = this.path;
    const [first, last] = [this.read(low), this.read(high)];
    const isFew = typeof first === "number" && typeof last === "number" && last - first < CHOICES;
    if (isFew && last < first) return false;
    for (let value = Number(first) + 1; isFew && value <= last; value++) {
      const other = this.fork(frame.at + 1);
      other.frame.registers[to] = value;
      // verbs.h chooses how many completions to leave behind, the last choice being all of them.
      if (span.file.isLibrary && value === last) this.emit("retry", undefined, 0, other);
    }
    if (!isFew) this.isExact = false;
    this.set(to, isFew ? first : UNKNOWN);
    frame.at++;
    return true;
  }

  private call({ callee, args }: InstructionOf<"call">): void {
    const func = functionAt(this.world.program, this.number(callee, "the function called"));
    if (!func) throw new Unresolved("a path may reach an error here");
    const { frame, point } = this.path;
    if (frame.depth >= CALL_DEPTH) throw new Unresolved("this recursion has no evident end");
    const data = args.slice(0, func.parameterCount).map((argument) => this.read(argument));
    this.enter(func, point, data);
  }

  private enter(func: Func, call: Point, args: readonly Datum[]): void {
    const { path } = this;
    const caller = call.call ? path.frame : undefined;
    const registers = new Array<Datum>(func.registerCount).fill(undefined);
    args.forEach((datum, register) => (registers[register] = datum));
    const routine = this.world.routineOf(func);
    const depth = caller ? caller.depth + 1 : 0;
    path.frame = { routine, call, at: 0, registers, locals: [], caller, depth, owner: path.token };
  }

  private end(): false {
    this.endings.push(this.path.memory);
    return this.markStop();
  }

  /** Shows in the flow that a path can stop here, even where another goes on. */
  private markStop(): false {
    this.path.last.next.push(junction(this.path.point));
    return false;
  }

  private leave(values: readonly Operand[]): boolean {
    const { path } = this;
    const { caller, locals } = path.frame;
    if (!caller) return this.end();
    accesses.endLocals(this, locals);
    const data = values.map((value) => this.peek(value));
    const frame = (path.frame = path.own(caller));
    const { results } = frame.routine.func.code[frame.at++] as InstructionOf<"call">;
    results.forEach((register, index) => this.set(register, data[index]));
    if (!frame.routine.func.span.file.isLibrary) path.hasForkedInLibrary = false;
    return true;
  }
}
