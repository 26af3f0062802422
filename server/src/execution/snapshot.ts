import type { Architecture } from "../program/program";
import { isHidden, type Action } from "./action";
import {
  INITIAL_THREAD,
  type Dependencies,
  type EventId,
  type EventKind,
  type Execution,
  type ExecutionEvent,
  type ExecutionThread,
} from "./execution";
import { sourceOf, type Event, type Graph, type GraphThread, type History } from "./graph";
import type { Location } from "./memory";
import type { Names } from "./names";

/** The graph as plain data, with the way from its events and locations to their copies. */
export class Snapshot {
  readonly execution: Execution;
  /** The graph's events, by their id in the copy. Valid until the graph changes. */
  readonly originals: Event[] = [];
  private readonly ids = new Map<Event, EventId>();
  private readonly locationIds = new Map<Location, number>();

  constructor(
    graph: Graph,
    readonly names: Names,
    architecture: Architecture | undefined,
    private readonly hasDependencies: boolean,
  ) {
    this.execution = { architecture, threads: [], events: [], locations: [] };
    const threads = graph.schedule.filter((thread) => thread.next !== undefined);
    const members = threads.map((thread) => thread.events.filter(isShown));
    for (const event of members.flat()) this.number(event);
    threads.forEach((thread, index) => this.addThread(thread, members[index]));
    numberNamesakes(this.execution.threads);
    this.nameFlushes();
  }

  idOf(event: Event): EventId {
    return this.ids.get(event)!;
  }

  /** The index of a location that the execution accesses. */
  find(location: Location): number | undefined {
    return this.locationIds.get(location);
  }

  private number(event: Event): EventId {
    this.ids.set(event, this.originals.length);
    return this.originals.push(event) - 1;
  }

  private addThread(thread: GraphThread, events: Event[]): void {
    const { name, node } = thread.launch!;
    const index = this.execution.threads.length;
    const ids = events.map((event) => this.idOf(event));
    this.execution.threads.push({ name, node, isSetUp: thread.identity.isSetUp, events: ids });
    for (const event of events) this.execution.events[this.idOf(event)] = this.copy(event, index);
  }

  private copy(event: Event, thread: number): ExecutionEvent {
    const { action, order, value } = event;
    const { tags, fence, flush, queuePair, instruction } = action;
    const sibling = (index: number | undefined): EventId | undefined => {
      const other = index === undefined ? undefined : event.thread.events[index];
      return other && this.ids.get(other);
    };
    const source = sourceOf(event);
    const location = action.location && this.locationId(event.history);
    return {
      id: this.idOf(event),
      thread,
      kind: event.kind as EventKind,
      order,
      tags,
      fence,
      flush,
      flushed: action.flushed,
      location,
      cacheLine: action.cacheLine < 0 ? undefined : action.cacheLine,
      value,
      text: this.textOf(event),
      source: source ? this.ids.get(source) : sibling(action.polled),
      pairedRead: sibling(action.pairedRead?.index),
      group: sibling(action.group),
      queuePair,
      dependencies: this.hasDependencies ? this.dependenciesOf(action, event.thread) : undefined,
      instruction,
      ...action.place,
    };
  }

  private textOf({ action, kind, value, source }: Event): string | undefined {
    const { location, instruction, block, launch } = action;
    if (location) {
      const isSigned = instruction && "type" in instruction ? instruction.type.signed : true;
      return this.names.value(value, location, isSigned);
    }
    if (block) return this.names.block(block);
    if (kind === "join") return source?.thread.launch?.name;
    return kind === "choose" ? String(value) : launch?.name;
  }

  private dependenciesOf({ dependencies }: Action, thread: GraphThread): Dependencies {
    const accesses = (indices: readonly number[]): EventId[] =>
      indices.flatMap((index) => {
        const event = thread.events[index];
        return event?.action.location ? [this.idOf(event)] : [];
      });
    return {
      address: accesses(dependencies.address),
      data: accesses(dependencies.data),
      control: accesses(dependencies.control),
      pickAddress: accesses(dependencies.pickAddress),
      pickData: accesses(dependencies.pickData),
      pickControl: accesses(dependencies.pickControl),
    };
  }

  private locationId({ location, writes }: History): number {
    let id = this.locationIds.get(location);
    if (id !== undefined) return id;
    id = this.execution.locations.length;
    this.locationIds.set(location, id);
    const { address, bytes, cacheLine, memoryType, block } = location;
    const [initial] = writes;
    const isKnown = initial.history.isResolved;
    const initialId = this.number(initial);
    this.execution.events[initialId] = {
      id: initialId,
      thread: INITIAL_THREAD,
      kind: "write",
      order: "plain",
      tags: 0,
      location: id,
      cacheLine,
      value: isKnown ? initial.value : undefined,
      text: isKnown ? this.names.value(initial.value, location) : "what survived",
      callers: [],
    };
    this.execution.locations.push({
      name: this.names.location(location),
      address,
      bytes,
      cacheLine,
      memoryType,
      node: block.node,
      isTransient:
        location.isInTransientField ||
        block.kind === "local" ||
        !!block.isTransient ||
        !!block.global?.transient,
      object: { kind: block.kind, address: block.address, bytes: block.bytes },
      isGhost: block.global?.ghost === true,
      coherence: writes.map((write) => this.idOf(write)),
    });
    return id;
  }

  /** A flush is named after what was last written on its line, which is what it is for. */
  private nameFlushes(): void {
    const { events, locations } = this.execution;
    const written = new Map<number | undefined, string>();
    for (const { cacheLine, name } of locations) written.set(cacheLine, name);
    for (const event of events) {
      if (event.kind === "flush") event.text = written.get(event.cacheLine) ?? event.text;
      else if (event.kind === "write") {
        written.set(event.cacheLine, locations[event.location!].name);
      }
    }
  }
}

function isShown(event: Event | undefined): event is Event {
  return event !== undefined && event.kind !== "skip" && !isHidden(event.action);
}

function numberNamesakes(threads: ExecutionThread[]): void {
  const names = threads.map((thread) => thread.name);
  threads.forEach((thread, index) => {
    if (names.indexOf(thread.name) === names.lastIndexOf(thread.name)) return;
    const ordinal = names.slice(0, index + 1).filter((name) => name === thread.name).length;
    thread.name += ` #${ordinal}`;
  });
}
