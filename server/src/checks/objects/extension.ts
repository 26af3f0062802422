// An execution with more events: the client's flags, by which the definitions speak of any model.
import type { Action, Place } from "../../execution/action";
import {
  INITIAL_THREAD,
  type Dependencies,
  type EventId,
  type Execution,
  type ExecutionEvent,
} from "../../execution/execution";
import type { Model } from "../../models/model";
import { EVERY_PAIR, type ProgramOrder } from "../../models/program-order";
import { constant, type Instruction, type Order } from "../../program/instruction";
import { generatedSpan } from "../../program/objects/lower";
import { I32 } from "../../program/value";
import type { Call, History, Point } from "./history";
import type { Link } from "./ordering";
import { Probe, programOrderOf } from "./probe";

/** A graph as data that outlives the search's visit. */
export class Frozen {
  readonly execution: Execution;
  readonly model: Model;
  /** Under a model with a global order. */
  readonly programOrder: ProgramOrder | undefined;
  /** For each event, those that take effect directly before it. */
  readonly order: EventId[][];
  readonly actions: Action[];
  /** For each event, its index in its thread, as a marker counts. */
  readonly indices: number[];

  constructor({ leaf }: History) {
    const { execution, originals } = leaf.snapshot();
    this.execution = execution;
    this.model = leaf.model;
    this.programOrder = programOrderOf(leaf);
    this.order = execution.persistence?.order ?? leaf.effectOrder();
    this.actions = originals.map(({ action }) => action);
    this.indices = originals.map(({ index }) => index);
  }

  eventsBetween(from: Point, to: Point): EventId[] {
    return this.execution.threads[from.thread].events.filter(
      (id) => this.indices[id] >= from.eventCount && this.indices[id] < to.eventCount,
    );
  }

  eventsOf({ invoked, returned }: Call): EventId[] {
    return this.eventsBetween(invoked, returned);
  }
}

/** Where the call is made, in the user's code. Our own clients have no such place. */
export function callSite({ marker }: Call): Partial<Place> {
  const spans = [];
  for (let frame: typeof marker.caller | undefined = marker.caller; frame; frame = frame.caller) {
    spans.push(frame.routine.func.code[frame.at].span);
  }
  const [span, ...callers] = spans.filter(({ file }) => !file.isLibrary);
  return { span, callers };
}

interface Addition {
  point: Point;
  /** -1 and 1 are just before and after the marker. */
  side: number;
  action: Action;
  id: EventId;
  followsReads: boolean;
}

export interface Extended {
  execution: Execution;
  order: EventId[][];
  /** By the ids of the frozen execution, and those that `Extension` gave out. */
  idOf: EventId[];
}

/** Lines that no program has. */
const FIRST_FLAG_LINE = -2;

export class Extension {
  private readonly events: ExecutionEvent[];
  private readonly locations: Execution["locations"];
  private readonly order: EventId[][];
  private readonly additions: Addition[] = [];

  constructor(private readonly base: Frozen) {
    this.events = [...base.execution.events];
    this.locations = [...base.execution.locations];
    this.order = base.order.map((before) => [...before]);
  }

  /** A release store after one call, read by an acquire load before the other. */
  link([from, to]: Link): [EventId, EventId] {
    const flag = this.newFlag("(client's flag)");
    const store = this.add(from, "returned", 1, "store", "release", flag);
    const load = this.add(to, "invoked", -1, "load", "acquire", flag);
    this.take(load, store);
    return [store, load];
  }

  /** Two instants, one after the other. A load stands for each, as it is never buffered. */
  sequence([from, to]: Link): [EventId, EventId] {
    const flag = this.newFlag("(clock)");
    const first = this.add(from, "returned", 1, "load", "relaxed", flag);
    const second = this.add(to, "invoked", -1, "load", "relaxed", flag);
    this.order[second].push(first);
    return [first, second];
  }

  /** A relaxed store at one marker, and a relaxed load at the other that misses it. */
  miss(from: Call, start: "invoked" | "returned", to: Call, end: typeof start): [EventId, EventId] {
    const flag = this.newFlag("(client's data)");
    const store = this.add(from, start, 0, "store", "relaxed", flag);
    const load = this.add(to, end, 0, "load", "relaxed", flag);
    if (this.base.programOrder) this.order[store].push(load);
    return [store, load];
  }

  /** A store to a persistent line of its own, made once the client has the call's result. */
  acknowledge(call: Call): EventId {
    const store = this.add(
      call,
      "returned",
      0,
      "store",
      "relaxed",
      this.newFlag(`(${call.operation.name} #${call.callId} returned)`),
    );
    this.additions.at(-1)!.followsReads = true;
    return store;
  }

  private push(event: Omit<ExecutionEvent, "id">): EventId {
    this.order.push([]);
    return this.events.push({ ...event, id: this.events.length }) - 1;
  }

  private newFlag(name: string): number {
    const location = this.locations.length;
    const cacheLine = FIRST_FLAG_LINE - location;
    const access = { kind: "write", order: "plain", tags: 0, location, cacheLine } as const;
    const initial = this.push({
      ...access,
      thread: INITIAL_THREAD,
      value: 0,
      text: "0",
      callers: [],
    });
    const layout = { address: cacheLine, bytes: 4, cacheLine, memoryType: "wb" } as const;
    return this.locations.push({ name, ...layout, isGhost: true, coherence: [initial] }) - 1;
  }

  private take(load: EventId, store: EventId): void {
    Object.assign(this.events[load], { source: store, value: 1, text: "1" });
    this.order[load].push(store);
  }

  /** Gives the access. The model's mapping may put fences around it. */
  private add(
    call: Call,
    marker: "invoked" | "returned",
    side: number,
    op: "load" | "store",
    order: Order,
    location: number,
  ): EventId {
    const { model } = this.base;
    const point = call[marker];
    const { span, callers = [] } = callSite(call);
    const { coherence, cacheLine } = this.locations[location];
    const access = { address: constant(0), type: I32, order, span: generatedSpan() };
    const instruction: Instruction =
      op === "load" ? { ...access, op, to: 0 } : { ...access, op, value: constant(1) };
    let added = -1;
    for (const form of model.translate(instruction)) {
      const action = probeFor(form, model);
      const { order, tags, fence } = action;
      const common = { thread: point.thread, order, tags, span, callers };
      let id: EventId;
      if (fence) {
        id = this.push({ ...common, kind: "fence", fence });
      } else if (op === "store") {
        id = added = this.push({ ...common, kind: "write", location, cacheLine, ...holding(1) });
        coherence.push(id);
      } else {
        const source = coherence[0];
        id = added = this.push({
          ...common,
          kind: "read",
          location,
          cacheLine,
          source,
          ...holding(0),
        });
      }
      this.additions.push({ point, side, action, id, followsReads: false });
    }
    return added;
  }

  /** Numbers the events afresh, since ids rise along program order. */
  build(): Extended {
    const { execution } = this.base;
    const threads = execution.threads.map((thread, index) => ({
      ...thread,
      events: this.merge(thread.events, index),
    }));
    const initials = this.events.filter(({ thread }) => thread === INITIAL_THREAD);
    const oldIds = [...threads.flatMap(({ events }) => events), ...initials.map(({ id }) => id)];
    const idOf: EventId[] = [];
    oldIds.forEach((old, id) => (idOf[old] = id));
    const renumber = (ids: readonly EventId[]): EventId[] => ids.map((id) => idOf[id]);
    const order = oldIds.map((old) => renumber(this.order[old]));
    const extended: Execution = {
      architecture: execution.architecture,
      threads: threads.map((thread) => ({ ...thread, events: renumber(thread.events) })),
      events: oldIds.map((old) => renumbered(this.events[old], idOf)),
      locations: this.locations.map((each) => ({ ...each, coherence: renumber(each.coherence) })),
      persistence: execution.persistence && { ...execution.persistence, order },
    };
    return { execution: extended, order, idOf };
  }

  /** Puts a thread's additions among its events, and into the order of effect. */
  private merge(events: readonly EventId[], thread: number): EventId[] {
    const { actions, indices, programOrder = EVERY_PAIR } = this.base;
    const additions = this.additions
      .filter(({ point }) => point.thread === thread)
      .sort((a, b) => a.point.rank - b.point.rank || a.side - b.side);
    const items = [
      ...additions.map((addition) => ({ ...addition, at: addition.point.eventCount - 0.5 })),
      ...events.map((id) => ({ id, action: actions[id], at: indices[id], followsReads: false })),
    ].sort((a, b) => a.at - b.at);
    items.forEach((later, position) => {
      for (const earlier of items.slice(0, position)) {
        if (!(earlier.action instanceof Probe || later.action instanceof Probe)) continue;
        const isAwaited = later.followsReads && earlier.action.kind === "read";
        if (isAwaited || programOrder.keeps(earlier.action, later.action)) {
          this.order[later.id].push(earlier.id);
        }
      }
    });
    return items.map(({ id }) => id);
  }
}

const holding = (value: number) => ({ value, text: String(value) });

function probeFor(form: Instruction, { architecture }: Model): Probe {
  if (form.op === "fence") {
    const order = form.kind === "c11" ? form.order : undefined;
    return new Probe({ kind: "fence", fence: form.kind, order });
  }
  const { order, tags } = form as Instruction & { op: "load" | "store" };
  const kind = form.op === "load" ? "read" : "write";
  return new Probe({ kind, tags, order: architecture ? "plain" : order });
}

function renumbered(event: ExecutionEvent, idOf: readonly EventId[]): ExecutionEvent {
  const one = (id: EventId | undefined): EventId | undefined => (id === undefined ? id : idOf[id]);
  const { id, source, pairedRead, group } = event;
  const dependencies = event.dependencies && { ...event.dependencies };
  for (const kind of Object.keys(dependencies ?? {}) as (keyof Dependencies)[]) {
    dependencies![kind] = dependencies![kind].map((read) => idOf[read]);
  }
  const references = { source: one(source), pairedRead: one(pairedRead), group: one(group) };
  return { ...event, id: idOf[id], ...references, dependencies };
}
