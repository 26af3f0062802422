import type { Answer, Bound, FaultCode, Halt, ThreadIdentity } from "../execution/action";
import type { Block, Location } from "../execution/memory";
import type { Loop } from "../program/control-flow";
import type { Operand, Register, Target } from "../program/instruction";
import type { Func } from "../program/program";
import type { Value } from "../program/value";
import type { Span } from "../source/source-file";
import type { Caller, Marker } from "./calls";
import type { LoopVisit } from "./loops";
import { PrivateMemory } from "./private-memory";
import type { Wait } from "./runtime";
import { CLEAN, mix, type Taint } from "./taint";
import type { Transaction } from "./transactions";

/** A function as the model's mapping left it, with its loops at their headers' indices. */
export interface Routine {
  func: Func;
  loops: readonly (Loop | undefined)[];
  /** By instruction. Worked out when first needed. */
  live?: Set<Register>[];
}

/** Ends the thread from inside an instruction. `span` is its place, if not that instruction. */
export class Halted extends Error {
  constructor(
    readonly halt: Halt,
    readonly span?: Span,
  ) {
    super(halt.reason);
  }
}

export function fault(code: FaultCode, message: string, block?: Block): Halted {
  return new Halted({ reason: "fault", code, message, block });
}

export function cut(bound: Bound, span?: Span): Halted {
  return new Halted({ reason: "cut", bound }, span);
}

export function unsupported(message: string): Halted {
  return new Halted({ reason: "unsupported", message });
}

/** Only the top frame of a machine is ever changed: a caller is copied when it is returned to. */
export class Frame {
  at: Target = 0;
  /** Its `local` blocks that are still live. */
  locals: readonly Block[] = [];
  visits: readonly (LoopVisit | undefined)[] = [];

  constructor(
    readonly routine: Routine,
    readonly registers: Answer[],
    /** Only where the model asks for dependencies. */
    readonly taints: Taint[] | undefined,
    readonly caller: Frame | undefined,
    readonly depth: number,
  ) {}

  copy(): Frame {
    const { routine, registers, taints, caller, depth } = this;
    const frame = new Frame(routine, registers.slice(), taints?.slice(), caller, depth);
    frame.at = this.at;
    frame.locals = this.locals;
    frame.visits = this.visits;
    return frame;
  }

  read(operand: Operand): Value {
    if ("constant" in operand) return operand.constant;
    const value = this.registers[operand.register];
    if (value !== undefined) return value;
    const name = this.routine.func.registerNames?.get(operand.register);
    const subject = name === undefined ? "a value" : `\`${name}\``;
    throw fault("memory-error", `${subject} is used before it has been set`);
  }

  taint(operand: Operand): Taint {
    return this.taints && "register" in operand ? this.taints[operand.register] : CLEAN;
  }

  set(register: Register, value: Answer, taint: Taint = CLEAN): void {
    this.registers[register] = value;
    if (this.taints) this.taints[register] = taint;
  }
}

export interface ThreadDescription {
  identity: ThreadIdentity;
  name: string;
  node?: number;
  /** By `pthread_create` or its like. Its locals end with it. */
  isCreated?: boolean;
}

/** What only some threads use. It is replaced, never changed, so copies share it. */
export interface Extras {
  spawnCount: number;
  exports: readonly Answer[];
  threadLocals: ReadonlyMap<number, Block>;
  /** The latest load-exclusive. */
  reservation?: { address: Value; index: number; value: Value };
  /** The gets and puts that no poll has completed, oldest first, by the index of their write. */
  posted: readonly { node: number; write: number }[];
  /** The latest look at a completion queue with nothing due. Each look makes a new object. */
  idlePoll?: { node: number };
  /** The reads that the branches so far, and the addresses so far, depend on. */
  control: Taint;
  addressed: Taint;
  /** What the thread's latest write to each location depends on. */
  written: ReadonlyMap<Location, Taint>;
  isContradicted: boolean;
  /** It went on after a spin iteration, only to look for faults, and so never finishes. */
  hasIdled?: boolean;
  lastMarker?: Marker;
  freshCount?: number;
  caller?: Caller;
  transaction?: Transaction;
  /** Its latest wait on a condition variable. */
  wait?: Wait;
  /** Called with the thread's result as it ends, and ends it. */
  atExit?: Func;
}

const NO_EXTRAS: Extras = {
  spawnCount: 0,
  exports: [],
  threadLocals: new Map(),
  posted: [],
  control: CLEAN,
  addressed: CLEAN,
  written: new Map(),
  isContradicted: false,
};

/** Spelt out, since a spread here took a twentieth of a search's time. */
function copyOf(extras: Extras): { [Key in keyof Required<Extras>]: Extras[Key] } {
  return {
    spawnCount: extras.spawnCount,
    exports: extras.exports,
    threadLocals: extras.threadLocals,
    reservation: extras.reservation,
    posted: extras.posted,
    idlePoll: extras.idlePoll,
    control: extras.control,
    addressed: extras.addressed,
    written: extras.written,
    isContradicted: extras.isContradicted,
    hasIdled: extras.hasIdled,
    lastMarker: extras.lastMarker,
    freshCount: extras.freshCount,
    caller: extras.caller,
    transaction: extras.transaction,
    wait: extras.wait,
    atExit: extras.atExit,
  };
}

/** The whole state of one thread between two instructions. */
export class Machine {
  eventCount = 0;
  allocations = 0;
  // Running counts, from which a loop tells what an iteration did.
  /** Steps that another thread could notice. */
  effects = 0;
  reads = 0;
  privateWrites = 0;
  failedUpdates = 0;
  /** Choices that could have gone the other way, such as a spurious failure. */
  freeChoices = 0;
  extras = NO_EXTRAS;

  constructor(
    readonly thread: ThreadDescription,
    public frame: Frame,
    /** Its locals, and a copy of what it has written to the heap blocks that it has not shared. */
    public privates = new PrivateMemory(),
  ) {}

  copy(): Machine {
    const machine = new Machine(this.thread, this.frame.copy(), this.privates.copy());
    machine.eventCount = this.eventCount;
    machine.allocations = this.allocations;
    machine.effects = this.effects;
    machine.reads = this.reads;
    machine.privateWrites = this.privateWrites;
    machine.failedUpdates = this.failedUpdates;
    machine.freeChoices = this.freeChoices;
    machine.extras = this.extras;
    return machine;
  }

  change(extras: Partial<Extras>): void {
    this.extras = Object.assign(copyOf(this.extras), extras);
  }

  /** Notes that what the thread does from here on depends on these reads. */
  branchOn(taint: Taint): void {
    if (taint !== CLEAN) this.change({ control: mix(this.extras.control, taint) });
  }

  addressWith(taint: Taint): void {
    if (taint !== CLEAN) this.change({ addressed: mix(this.extras.addressed, taint) });
  }
}
