// Reads the calls of an execution off its threads' markers.
import type { Answer } from "../../execution/action";
import { sees, type GraphThread } from "../../execution/graph";
import { readBytes, type Location } from "../../execution/memory";
import type { Marker } from "../../explore/calls";
import type { Leaf } from "../../explore/leaf";
import type { Step } from "../../explore/step";
import type { LibraryOperation } from "../../program/objects/library";
import type { FunctionId } from "../../program/program";
import { I64, wrap, type Value } from "../../program/value";
import { Refusal } from "../../source/diagnostic";
import { EMPTY, signatureOf } from "../../syntax/annotations/specifications";
import { waitsForEver } from "../deadlock";
import { refuseHalt, type AtomicRunner } from "./atomic-run";

const MOST_MCAS_WORDS = 64;

/** A marker in its thread. `rank` counts the thread's markers. */
export interface Point {
  thread: number;
  rank: number;
  eventCount: number;
}

/** What an invocation means to the specification. */
interface Request {
  /** Tells the objects apart. */
  object: string;
  instance: Value;
  args: readonly Value[];
  /** Of an `mcas` operation: what each of its cells started as. */
  initial?: readonly Value[];
  key: string;
}

export interface Call extends Request {
  /** An index into `History.calls`. */
  id: number;
  era: number;
  /** An index into `History.threads`. */
  thread: number;
  callId: number;
  threadId: number;
  operation: LibraryOperation;
  marker: Marker;
  invoked: Point;
  /** Of a call that is pending, the end of its thread. */
  returned: Point;
  /** Whether the client has seen it return. Otherwise it may be dropped, or have any result. */
  hasReturned: boolean;
  /** Missing where any will do. */
  result: readonly Value[] | undefined;
  /** Its thread waits in it for ever. */
  isStuck: boolean;
  isSetUp: boolean;
  outer: Call | undefined;
}

export interface History {
  leaf: Leaf;
  /** In the order of a snapshot's. */
  threads: GraphThread[];
  /** Each thread's in the order of their invocations. */
  calls: Call[];
}

export function lastMarkerOf({ next }: GraphThread): Marker | undefined {
  return (next as Step).machine.extras.lastMarker;
}

export function isBuiltIn({ meaning }: LibraryOperation, ...names: string[]): boolean {
  return meaning.kind === "built-in" && names.includes(meaning.operation);
}

/** Tells apart the calls that a specification or a search for an order can. */
export function keyOf({ era, thread, key, hasReturned, result, isStuck }: Call): string {
  return `${era}.${thread}:${key}${hasReturned ? "=" : isStuck ? "!" : "?"}${result?.join() ?? ""}`;
}

/** Where the marker of a call stands, and who made it. */
interface Site {
  leaf: Leaf;
  thread: GraphThread;
  marker: Marker;
  callId: number;
  threadId: number;
}

/** Whether a value that was taken from shared memory would be the same here. */
type Premise = (site: Site) => boolean;

interface Remembered<T> {
  value: T;
  premises: Premise[];
}

export class HistoryReader {
  /** Executions share their markers, and what was worked out holds while its premises do. */
  private readonly requests = new WeakMap<Marker, Remembered<Request>>();
  private readonly results = new WeakMap<Marker, Remembered<readonly Value[] | undefined>>();
  private readonly keys = new Map<string, string>();
  private premises: Premise[] = [];

  constructor(
    private readonly operations: readonly LibraryOperation[],
    private readonly runner: AtomicRunner,
  ) {}

  read(leaf: Leaf): History {
    const threads = leaf.graph.schedule.filter(({ next }) => next !== undefined);
    const calls: Call[] = [];
    threads.forEach((thread, index) => this.readThread(leaf, thread, index, calls));
    return { leaf, threads, calls };
  }

  private readThread(leaf: Leaf, thread: GraphThread, index: number, calls: Call[]): void {
    const markers: Marker[] = [];
    for (let marker = lastMarkerOf(thread); marker; marker = marker.previous) markers.push(marker);
    if (markers.length === 0) return;
    const { lanes } = leaf.runner;
    const lane = lanes.of(thread.launch!);
    if (!lanes.hasRoomFor(lane)) {
      const message = "too many spawned threads call this library";
      throw new Refusal("unsupported", message, this.operations[markers[0].operation].span);
    }
    const threadId = thread.identity.declared ?? 0;
    const end = { thread: index, rank: markers.length, eventCount: thread.cursor };
    let open: Call | undefined;
    markers.reverse().forEach((marker, rank) => {
      const point = { thread: index, rank, eventCount: marker.eventCount };
      if (marker.invocation) {
        const call = open!;
        call.returned = point;
        call.hasReturned = true;
        call.result = this.resultOf({ leaf, thread, marker, callId: call.callId, threadId });
        open = call.outer;
        return;
      }
      const callId = lanes.callId(lane, marker.callCount);
      const request = this.requestOf({ leaf, thread, marker, callId, threadId });
      open = {
        object: request.object,
        instance: request.instance,
        args: request.args,
        initial: request.initial,
        key: request.key,
        id: calls.length,
        era: leaf.crashes,
        thread: index,
        callId,
        threadId,
        operation: this.operations[marker.operation],
        marker,
        invoked: point,
        returned: end,
        hasReturned: false,
        result: undefined,
        isStuck: false,
        isSetUp: thread.identity.isSetUp,
        outer: open,
      };
      calls.push(open);
    });
    for (; open; open = open.outer) open.isStuck = waitsForEver(thread);
  }

  private remembering<T>(cache: WeakMap<Marker, Remembered<T>>, site: Site, compute: () => T): T {
    const known = cache.get(site.marker);
    if (known?.premises.every((holds) => holds(site))) return known.value;
    const premises = (this.premises = []);
    const value = compute();
    cache.set(site.marker, { value, premises });
    return value;
  }

  private relyingOn<T extends Answer>(site: Site, look: (site: Site) => T): T {
    const value = look(site);
    this.premises.push(isStill(look, value));
    return value;
  }

  private requestOf(site: Site): Request {
    const { marker, callId } = site;
    return this.remembering(this.requests, site, () => {
      const operation = this.operations[marker.operation];
      const { object, family, meaning } = operation;
      const instance = object === undefined ? 0 : this.evaluate(object, site, [0]);
      const args = this.argumentsOf(operation, site);
      const isMcas = meaning.kind === "built-in" && meaning.spec === "mcas";
      const addresses = isMcas ? args.filter((_, index) => index % 3 === 0) : undefined;
      const initial = addresses?.map((address) => this.relyingOn(site, initialValueAt(address)));
      const key = this.keyFor([marker.operation, callId, instance, ...args, ...(initial ?? [])]);
      return { object: `${family} ${instance}`, instance, args, initial, key };
    });
  }

  /** Short, since each execution's key is spelt from those of its calls. */
  private keyFor(values: readonly Value[]): string {
    const { keys } = this;
    const spelt = values.join();
    if (!keys.has(spelt)) keys.set(spelt, keys.size.toString(36));
    return keys.get(spelt)!;
  }

  /** Those of an `mcas` are the address, the old value and the new one of each word in turn. */
  private argumentsOf(operation: LibraryOperation, site: Site): Value[] {
    const { meaning, args, span } = operation;
    if (meaning.kind !== "built-in") return site.marker.values.map((value) => value ?? 0);
    if (meaning.operation !== "mcas") return args.map((id) => this.evaluate(id, site, [0]));
    const [countId, ...word] = args;
    const length = Number(this.evaluate(countId, site, [0]));
    if (length < 0 || length > MOST_MCAS_WORDS) {
      const message = `an \`mcas\` of ${length} words is past the limit of ${MOST_MCAS_WORDS}`;
      throw new Refusal("unsupported", message, span);
    }
    return Array.from({ length }, (_, i) => word.map((id) => this.evaluate(id, site, [i]))).flat();
  }

  private resultOf(site: Site): readonly Value[] | undefined {
    const { marker } = site;
    return this.remembering(this.results, site, () => {
      const operation = this.operations[marker.operation];
      const { returns, meaning, span } = operation;
      if (returns !== undefined) {
        return [normalised(operation, this.evaluate(returns, site, marker.values))];
      }
      if (meaning.kind === "built-in") return undefined;
      if (meaning.kind === "user" && marker.values.length > 1) {
        throw new Refusal("unsupported", "a specification cannot return a struct", span);
      }
      return marker.values.length === 0 ? undefined : marker.values.map((value) => value ?? 0);
    });
  }

  private evaluate(id: FunctionId, site: Site, extra: readonly Answer[]): Value {
    const { thread, marker, callId, threadId } = site;
    const { privates, allocations, invocation = marker } = marker;
    const circumstances = { thread: thread.launch!, privates, allocations, callId, threadId };
    let step = this.runner.start(id, [...invocation.values, ...extra], circumstances);
    while (step.kind !== "end") {
      if (step.halt) refuseHalt(step, "this annotation");
      if (step.kind === "write" || step.kind === "choose") {
        const message = "an annotation's expression may only read";
        throw new Refusal("unsupported", message, step.place.span);
      }
      step = step.next(step.location && this.relyingOn(site, this.lookAt(step.location)));
    }
    return wrap(step.value!, I64);
  }

  private lookAt(location: Location): (site: Site) => Answer {
    return (site) => this.valueSeen(site, location);
  }

  /** With no event to do it: the latest value that the thread has accessed, or that has led to it. */
  private valueSeen({ leaf, thread, marker }: Site, location: Location): Answer {
    for (let index = marker.eventCount - 1; index >= 0; index--) {
      const own = thread.events[index];
      if (own?.action.location === location) return own.value;
    }
    const last = marker.eventCount > 0 ? thread.events[marker.eventCount - 1] : undefined;
    const { writes } = leaf.graph.historyOf(location);
    const seen = writes.findLast(
      (write) =>
        write.index < 0 ||
        write.thread.identity.isSetUp ||
        (last && (sees(last, last.porf, write) || sees(last, last.hb, write))),
    )!;
    // Where views are not kept, the value is known only if no other thread has a say in it.
    const isKnown = seen.history.isResolved && (!leaf.model.growth || seen === writes.at(-1));
    if (isKnown) return seen.value;
    const message = `\`${leaf.names().location(location)}\` is shared, and this call has not read it`;
    throw new Refusal("unsupported", message, this.operations[marker.operation].span);
  }
}

function isStill(look: (site: Site) => Answer, value: Answer): Premise {
  return (site) => look(site) === value;
}

/** What the set-up left in a cell. After a crash, only the first era's answer is of use. */
function initialValueAt(address: Value): (site: Site) => Value {
  return ({ leaf: { graph, runner } }) => {
    const block = runner.memory.blockNear(address);
    if (!block) return 0;
    const offset = Number(address) - block.address;
    const location = block.locations.get(offset);
    if (!location) return readBytes(block.initial ?? new Uint8Array(), offset, 8);
    const { writes } = graph.historyOf(location);
    const write = writes.findLast(({ index, thread }) => index >= 0 && thread.identity.isSetUp);
    return write?.value ?? location.initialValue ?? 0;
  };
}

/** A result as the specification gives it. */
export function normalised({ meaning, empty }: LibraryOperation, value: Value): Value {
  if (value === empty) return EMPTY;
  const result = meaning.kind === "built-in" && signatureOf(meaning.spec, meaning.operation).result;
  return result === "truth" ? Number(value !== 0) : value;
}

function isSpecified({ operation: { meaning } }: Call): boolean {
  return meaning.kind === "built-in" || meaning.kind === "user";
}

/** Whether it is only a step of a call on the same object, or of a detector. */
function isHelper({ object, outer }: Call): boolean {
  for (let call = outer; call; call = call.outer) {
    if (call.object === object || call.operation.meaning.kind === "detector") return true;
  }
  return false;
}

/** The calls that the specifications speak of. */
export function specifiedCalls(calls: readonly Call[]): Call[] {
  return calls.filter((call) => {
    const isMcasSetUp = call.isSetUp && call.initial !== undefined;
    return isSpecified(call) && !isHelper(call) && !isMcasSetUp;
  });
}

export function byObject(calls: readonly Call[]): Call[][] {
  const objects = new Set(calls.map(({ object }) => object));
  return [...objects].map((object) => calls.filter((call) => call.object === object));
}

/** One order covers all objects, but for those used inside a call, which get one each. */
export function partsOf(calls: readonly Call[]): Call[][] {
  const specified = specifiedCalls(calls);
  const inner = new Set(specified.filter(({ outer }) => outer).map(({ object }) => object));
  if (inner.size === 0) return [specified];
  const outermost = specified.filter(({ object }) => !inner.has(object));
  return [outermost, ...byObject(specified.filter(({ object }) => inner.has(object)))];
}
