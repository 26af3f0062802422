import type { Action, Answer } from "./action";
import { isWrittenThrough, setBit, type CrashFacts } from "./crash-facts";
import { CrashStates } from "./crash-states";
import type { EventId } from "./execution";
import type { FlatOrder } from "./flat-order";
import type { Event, Graph, GraphThread, History } from "./graph";
import type { Location } from "./memory";

/** Some events of one thread, such as those of a call: from index `from` up to `to`. */
export interface Stretch {
  thread: GraphThread;
  from: number;
  to: number;
  /** Whether an event of the thread before `to` must have happened for the stretch to be over. */
  awaits(action: Action): boolean;
}

/** Its value after a crash, if that is the same whatever was written. */
export function transientValue(location: Location): { value: Answer } | undefined {
  if (location.block.global?.transient) return { value: location.initialValue };
  return location.isInTransientField ? { value: 0 } : undefined;
}

function isSettled({ index, thread }: Event): boolean {
  return index < 0 || thread.identity.isSetUp;
}

/**
 * The crash states of a graph, with no snapshot. Reads and fences tell on those states only by the
 * order that passes through them, and the set-up only by the values that it leaves. So a sketch has
 * just the other writes and flushes, and two marks for each stretch.
 */
export class CrashSketch {
  /** Whether all the set-up comes first. If not, the sketch is of no use. */
  readonly isFaithful: boolean;
  readonly states: CrashStates;
  private readonly facts: CrashFacts;
  /** By id. A mark has none, and what a location starts with may be no event of a thread. */
  private readonly members: (Event | undefined)[] = [];
  private readonly histories: History[] = [];
  private readonly cacheLines: number[] = [];
  private readonly ids: Int32Array;

  /** `order` has each indivisible step as one vertex. */
  constructor(
    private readonly graph: Graph,
    private readonly order: FlatOrder,
    isInstant: boolean,
    stretches: readonly Stretch[],
    /** Counts a step of work on its states, so that it can be stopped. */
    readonly spend: () => void,
  ) {
    this.ids = new Int32Array(graph.size);
    this.facts = {
      isInstant,
      words: 0,
      upTo: this.ids,
      start: [],
      isSetUp: [],
      locationOf: [],
      lineOf: [],
      coherence: [],
      forcing: [],
    };
    for (let mark = 0; mark < 2 * stretches.length; mark++) this.add(undefined, -1, -1);
    for (const { identity, events } of graph.schedule) {
      if (!identity.isSetUp) for (const event of events) if (event) this.consider(event);
    }
    for (const [location, history] of this.histories.entries()) {
      const later = history.writes.filter((write) => !isSettled(write));
      const base = history.writes[later[0].position - 1];
      const first = this.add(base, location, this.lineAt(history.location.cacheLine));
      this.facts.coherence.push([first, ...later.map(({ stamp }) => this.ids[stamp])]);
    }
    this.isFaithful = this.findOrder(stretches);
    this.states = new CrashStates(this.facts);
  }

  /** Has happened once any event of the stretch has. */
  beginningOf(stretch: number): EventId {
    return 2 * stretch;
  }

  /** Comes after all that the stretch awaits. */
  endOf(stretch: number): EventId {
    return 2 * stretch + 1;
  }

  /** In coherence order. Undefined if every crash leaves the location with its `fixedValue`. */
  writesTo(location: Location): EventId[] | undefined {
    const { last } = this.graph.historyOf(location);
    if (isSettled(last) || transientValue(location)) return undefined;
    return this.facts.coherence[this.facts.locationOf[this.ids[last.stamp]]];
  }

  fixedValue(location: Location): Answer {
    return (transientValue(location) ?? this.graph.historyOf(location).last).value;
  }

  valueOf(write: EventId): Answer {
    return this.members[write]!.value;
  }

  /** Appends numbers that, with `writesTo` and the values, tell it from every other sketch. */
  describe(numbers: number[]): void {
    const { upTo, lineOf, forcing } = this.facts;
    numbers.push(lineOf.length, forcing.length);
    for (const line of lineOf) numbers.push(line);
    for (const ids of forcing) numbers.push(ids.length, ...ids);
    for (const bits of upTo) numbers.push(bits & 0xffff, bits >>> 16);
  }

  get size(): number {
    return this.members.length;
  }

  private consider(event: Event): void {
    const { kind, action, history } = event;
    if (kind !== "write" && kind !== "flush") return;
    const { tags, location, cacheLine } = action;
    const isForcing = kind === "flush" || isWrittenThrough(tags, location!.memoryType);
    const canSurvive = kind === "write" && !transientValue(location!);
    if (!isForcing && !canSurvive) return;
    let index = canSurvive ? this.histories.indexOf(history) : -1;
    if (canSurvive && index < 0) index = this.histories.push(history) - 1;
    const line = this.lineAt(cacheLine);
    const id = (this.ids[event.stamp] = this.add(event, index, line));
    if (isForcing) this.facts.forcing[line].push(id);
  }

  private add(event: Event | undefined, location: number, line: number): EventId {
    this.facts.isSetUp.push(event !== undefined && isSettled(event));
    this.facts.locationOf.push(location);
    this.facts.lineOf.push(line);
    return this.members.push(event) - 1;
  }

  private lineAt(cacheLine: number): number {
    const line = this.cacheLines.indexOf(cacheLine);
    if (line >= 0) return line;
    this.cacheLines.push(cacheLine);
    return this.facts.forcing.push([]) - 1;
  }

  /** Fills in the sets of `facts`, and says whether nothing comes before the set-up. */
  private findOrder(stretches: readonly Stretch[]): boolean {
    const { graph, order, members, facts } = this;
    const words = (facts.words = (members.length + 31) >> 5);
    const upTo = (facts.upTo = new Int32Array(members.length * words));
    const pasts = new Int32Array(graph.size * words);
    const pastOf = ({ stamp }: Event): number => order.headOf(stamp) * words;
    const addPast = (id: EventId, event: Event): void => {
      const from = pastOf(event);
      for (let i = 0; i < words; i++) upTo[id * words + i] |= pasts[from + i];
    };
    for (let i = 0; i < words; i++) facts.start.push(0);
    members.forEach((event, id) => {
      if (facts.isSetUp[id]) setBit(facts.start, 0, id);
      else if (event) setBit(pasts, pastOf(event), id);
    });
    stretches.forEach(({ thread, from, to }, stretch) => {
      for (let index = from; index < to; index++) {
        const event = thread.events[index]!;
        if (event.kind !== "skip") setBit(pasts, pastOf(event), this.beginningOf(stretch));
      }
    });
    order.spreadBits(pasts, words);
    members.forEach((event, id) => {
      if (event && !facts.isSetUp[id]) addPast(id, event);
    });
    stretches.forEach((stretch, index) => {
      for (let at = 0; at < stretch.to; at++) {
        const event = stretch.thread.events[at]!;
        if (stretch.awaits(event.action)) addPast(this.endOf(index), event);
      }
    });
    const hasPast = (event: Event | undefined): boolean => {
      for (let i = 0; event && i < words; i++) if (pasts[pastOf(event) + i] !== 0) return true;
      return false;
    };
    return !graph.schedule.some(({ identity, events }) => identity.isSetUp && events.some(hasPast));
  }
}
