// The markers of calls to a library's operations. They are no events, and order nothing.
import type { Answer } from "../execution/action";
import type { InstructionOf } from "../program/instruction";
import type { Program } from "../program/program";
import { unsupported, type Frame, type Machine } from "./machine";
import type { Context } from "./operation";
import type { PrivateMemory } from "./private-memory";

/** An invocation, or with `invocation` set, its response. A thread's markers form a list. */
export interface Marker {
  previous: Marker | undefined;
  invocation: Marker | undefined;
  /** The invocation of the call that the thread is in after this marker. */
  open: Marker | undefined;
  /** An index into `Library.operations`. */
  operation: number;
  /** How many calls the thread has begun, this one included. */
  callCount: number;
  /** How many events the thread has made before it. */
  eventCount: number;
  /** The arguments, or the results. */
  values: readonly Answer[];
  /** What it takes to evaluate the annotation's expressions as of this moment. */
  privates: PrivateMemory;
  allocations: number;
  /** The frame that made the call. */
  caller: Frame;
}

/** Stands in for the thread while a specification or an annotation's expression runs. */
export interface Caller {
  threadId: number;
  callId: number;
  /** The arguments of `sync_from` so far. */
  syncsFrom: readonly number[];
}

/** The threads that a program with `main` may spawn and still number its calls. */
const SPAWNED_LANES = 16;

/** A thread's fresh values are the hundreds of its lane. */
const FRESH_PER_LANE = 100;

function mark(machine: Machine, own: Pick<Marker, "operation" | "values" | "invocation">): Marker {
  const { eventCount, allocations, frame, extras } = machine;
  const { lastMarker: previous } = extras;
  const marker: Marker = {
    operation: own.operation,
    values: own.values,
    invocation: own.invocation,
    previous,
    open: own.invocation?.previous?.open,
    callCount: (previous?.callCount ?? 0) + (own.invocation ? 0 : 1),
    eventCount,
    privates: machine.privates.copy(),
    allocations,
    caller: frame.caller!,
  };
  machine.change({ lastMarker: marker });
  return marker;
}

/** The machine has just entered the function of an operation. */
export function markInvocation(machine: Machine, operation: number): void {
  const { registers, routine, caller } = machine.frame;
  const { name, parameterCount } = routine.func;
  if (!caller) throw unsupported(`the operation \`${name}\` cannot be a thread by itself: call it`);
  const values = registers.slice(0, parameterCount);
  const marker = mark(machine, { operation, values, invocation: undefined });
  marker.open = marker;
}

/** The machine is about to leave the function of an operation. */
export function markResponse({ machine, index }: Context, values: Answer[]): void {
  const invocation = machine.extras.lastMarker!.open!;
  mark(machine, { operation: invocation.operation, values, invocation }).eventCount = index;
}

/** Each thread numbers its calls and fresh values in a lane of its own. */
export class Lanes {
  private readonly count: number;

  constructor(
    private readonly program: Program,
    private readonly crashes: number,
  ) {
    const spawns = program.functions.some(({ code }) => code.some(({ op }) => op === "spawn"));
    this.count = this.firstSpawned + (spawns ? SPAWNED_LANES : 0);
  }

  /** Before it come the declared threads, the set-up, and one for each recovery. */
  private get firstSpawned(): number {
    return this.program.threads.length + 1 + (this.program.crashes ?? 1);
  }

  of({ identity }: Machine["thread"]): number {
    const { threads } = this.program;
    if (identity.declared !== undefined) return identity.declared;
    return identity.id === 0 ? threads.length + this.crashes : this.firstSpawned + identity.id;
  }

  callId(lane: number, callCount: number): number {
    return (callCount - 1) * this.count + lane + 1;
  }

  hasRoomFor(lane: number): boolean {
    return lane < this.count;
  }
}

function clientValueOf({ runner, machine }: Context, name: string): number {
  const { caller, lastMarker, freshCount = 0 } = machine.extras;
  if (caller && name !== "fresh") return name === "call_id" ? caller.callId : caller.threadId;
  const { lanes } = runner;
  const lane = lanes.of(machine.thread);
  if (name === "thread_id") {
    const { declared, id } = machine.thread.identity;
    if (declared !== undefined || id === 0) return declared ?? 0;
    throw unsupported("a thread that was spawned has no `thread_id`");
  }
  if (caller) throw unsupported("`fresh` is for clients, not for a specification");
  if (!lanes.hasRoomFor(lane)) throw unsupported(`too many threads use \`${name}\``);
  if (name === "call_id") {
    return lanes.callId(lane, lastMarker?.open?.callCount ?? (lastMarker?.callCount ?? 0) + 1);
  }
  if (freshCount + 1 === FRESH_PER_LANE) {
    throw unsupported(`a thread has only ${FRESH_PER_LANE - 1} \`fresh\` values`);
  }
  machine.change({ freshCount: freshCount + 1 });
  return FRESH_PER_LANE * (lane + 1) + freshCount + 1;
}

export function clientValue(context: Context, { to, name }: InstructionOf<"clientValue">): void {
  context.machine.frame.set(to, clientValueOf(context, name));
}

export function syncFrom({ machine }: Context, { id }: InstructionOf<"syncFrom">): void {
  const { caller } = machine.extras;
  if (!caller) throw unsupported("`sync_from` means something only in a specification");
  const syncsFrom = [...caller.syncsFrom, Number(machine.frame.read(id))];
  machine.change({ caller: { ...caller, syncsFrom } });
}
