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
  awaits: (action: Action) => boolean;
  /** True only of an event that is ordered after all its thread's earlier ones. */
  followsAll?: (action: Action) => boolean;
}

/** What is kept of a sketch, to compare later ones with. */
export interface Outline {
  setUp: Action | undefined;
  words: number;
  upTo: Int32Array;
  /** By id: the action of each write and flush, and its place in coherence order. */
  actions: (Action | undefined)[];
  positions: number[];
}

function blankOutline(ids: number, words: number): Outline {
  return {
    setUp: undefined,
    words,
    upTo: new Int32Array(ids * words),
    actions: new Array<Action | undefined>(ids),
    positions: new Array<number>(ids).fill(0),
  };
}

/** Its value after a crash, if that is the same whatever was written. */
export function transientValue(location: Location): { value: Answer } | undefined {
  if (location.block.global?.transient) return { value: location.initialValue };
  return location.isInTransientField ? { value: 0 } : undefined;
}

function isSettled({ index, thread }: Event): boolean {
  return index < 0 || thread.identity.isSetUp;
}

function areAlike(a: Action, b: Action | undefined): boolean {
  if (a === b) return true;
  if (a.kind !== b?.kind || a.location !== b.location || a.cacheLine !== b.cacheLine) return false;
  return a.value === b.value && a.tags === b.tags;
}

/**
 * The crash states of a graph, with no snapshot. Reads and fences tell on those states only by the
 * order that passes through them, and the set-up only by the values that it leaves. So a sketch has
 * just the other writes and flushes, and two marks for each stretch.
 *
 * It is drawn again for each execution. A thread's nth member and the nth mark keep their ids, so
 * that two drawings can be compared.
 */
export class CrashSketch {
  states!: CrashStates;
  private graph!: Graph;
  private order!: FlatOrder;
  private stretches: readonly Stretch[] = [];
  private readonly facts: CrashFacts = {
    isInstant: false,
    words: 0,
    upTo: new Int32Array(0),
    start: [],
    isSetUp: [],
    locationOf: [],
    lineOf: [],
    coherence: [],
    forcing: [],
  };
  private readonly idsByThread: (EventId[] | undefined)[] = [];
  private readonly markIds: EventId[] = [];
  /** The ids from here on are of the writes that the locations start with. */
  private idCount = 0;
  /** The ids of this drawing's writes and flushes, and by id, their events. */
  private members: EventId[] = [];
  private readonly events: Event[] = [];
  private histories: History[] = [];
  private cacheLines: number[] = [];
  /** By vertex: the set of the members that it is or follows. */
  private pasts = new Int32Array(0);

  /**
   * `order` has each indivisible step as one vertex. Says whether all the set-up comes first: if
   * not, the drawing is of no use.
   */
  draw(graph: Graph, order: FlatOrder, isInstant: boolean, stretches: readonly Stretch[]): boolean {
    const { facts, markIds } = this;
    this.graph = graph;
    this.order = order;
    this.stretches = stretches;
    this.members = [];
    this.histories = [];
    this.cacheLines = [];
    facts.isInstant = isInstant;
    facts.coherence = [];
    facts.forcing = [];
    while (markIds.length < 2 * stretches.length) markIds.push(this.idCount++);
    for (const thread of graph.schedule) if (!thread.identity.isSetUp) this.addMembers(thread);
    this.addBases();
    this.clearSets();
    this.states = new CrashStates(facts);
    return this.findOrder();
  }

  /** The end of the set-up, which stands for all that it wrote. */
  get setUp(): Action | undefined {
    return this.graph.schedule.find(({ identity }) => identity.isSetUp)?.next;
  }

  /** Of the locations that have no `fixedValue`. */
  get written(): readonly History[] {
    return this.histories;
  }

  /** Has happened once any event of the stretch has. */
  beginningOf(stretch: number): EventId {
    return this.markIds[2 * stretch];
  }

  /** Comes after all that the stretch awaits. */
  endOf(stretch: number): EventId {
    return this.markIds[2 * stretch + 1];
  }

  /** In coherence order. Undefined if every crash leaves the location with its `fixedValue`. */
  writesTo(location: Location): EventId[] | undefined {
    const history = this.graph.historyOf(location);
    if (isSettled(history.last) || transientValue(location)) return undefined;
    return this.facts.coherence[this.histories.indexOf(history)];
  }

  fixedValue(location: Location): Answer {
    return (transientValue(location) ?? this.graph.historyOf(location).last).value;
  }

  valueOf(write: EventId): Answer {
    return this.events[write].value;
  }

  /** Writes over `spare` if that has the right size. */
  outline(spare?: Outline): Outline {
    const { idCount } = this;
    const { words, upTo } = this.facts;
    const fits = spare?.words === words && spare.actions.length === idCount;
    const outline = fits ? spare : blankOutline(idCount, words);
    outline.setUp = this.setUp;
    outline.actions.fill(undefined);
    for (const id of this.members) {
      outline.actions[id] = this.events[id].action;
      outline.positions[id] = this.positionOf(id);
    }
    for (let i = 0; i < idCount * words; i++) outline.upTo[i] = upTo[i];
    return outline;
  }

  /**
   * Each crash state that an earlier drawing, of the same stretches, lacks comes after one of these.
   * Undefined if the two cannot be compared.
   *
   * A state depends only on what has happened before the crash. Where each member of that is the
   * same in both drawings, and follows the same others, both have the state.
   */
  departuresFrom(earlier: Outline): EventId[] | undefined {
    const { states, facts, events } = this;
    if (earlier.setUp !== this.setUp || earlier.words !== facts.words) return undefined;
    const changed: EventId[] = [];
    for (const id of this.members) {
      const isSame =
        areAlike(events[id].action, earlier.actions.at(id)) &&
        this.positionOf(id) === earlier.positions[id] &&
        this.hasSamePast(id, earlier);
      if (isSame || changed.some((first) => states.precedes(first, id))) continue;
      changed.push(id);
    }
    for (let stretch = 0; stretch < this.stretches.length; stretch++) {
      const end = this.endOf(stretch);
      if (this.hasSamePast(end, earlier)) continue;
      if (!changed.some((first) => states.precedes(first, end))) changed.push(end);
    }
    // None follows one that is ahead of it in the list, so this drops no pair that form one step.
    return changed.filter((id) => !changed.some((a) => a !== id && states.precedes(a, id)));
  }

  private positionOf(id: EventId): number {
    const { kind, position } = this.events[id];
    return kind === "write" ? position : 0;
  }

  private hasSamePast(id: EventId, earlier: Outline): boolean {
    const { words, upTo } = this.facts;
    for (let i = id * words; i < (id + 1) * words; i++) {
      if (upTo[i] !== earlier.upTo[i]) return false;
    }
    return true;
  }

  private addMembers(thread: GraphThread): void {
    const { facts, histories } = this;
    const ids = (this.idsByThread[thread.identity.id] ??= []);
    let count = 0;
    for (let index = 0, length = this.order.lengthOf(thread); index < length; index++) {
      const event = thread.events[index];
      if (event?.kind !== "write" && event?.kind !== "flush") continue;
      const { tags, location, cacheLine } = event.action;
      const isForcing = event.kind === "flush" || isWrittenThrough(tags, location!.memoryType);
      const canSurvive = event.kind === "write" && !transientValue(location!);
      if (!isForcing && !canSurvive) continue;
      if (count === ids.length) ids.push(this.idCount++);
      const id = ids[count++];
      let place = canSurvive ? histories.indexOf(event.history) : -1;
      if (canSurvive && place < 0) {
        place = histories.push(event.history) - 1;
        facts.coherence.push(new Array<EventId>(event.history.writes.length).fill(-1));
      }
      if (canSurvive) facts.coherence[place][event.position] = id;
      this.describe(id, event, place, cacheLine);
      if (isForcing) facts.forcing[facts.lineOf[id]].push(id);
      this.members.push(id);
    }
  }

  /** Puts the latest settled write at the head of each location's list, in place of them all. */
  private addBases(): void {
    const { coherence } = this.facts;
    this.histories.forEach(({ writes, location }, place) => {
      const position = coherence[place].lastIndexOf(-1);
      if (position > 0) coherence[place] = coherence[place].slice(position);
      coherence[place][0] = this.idCount + place;
      this.describe(this.idCount + place, writes[position], place, location.cacheLine);
    });
  }

  private describe(id: EventId, event: Event, location: number, cacheLine: number): void {
    const { facts, cacheLines } = this;
    let line = cacheLines.indexOf(cacheLine);
    if (line < 0) {
      line = cacheLines.push(cacheLine) - 1;
      facts.forcing.push([]);
    }
    while (this.events.length <= id) {
      this.events.push(event);
      facts.isSetUp.push(false);
      facts.locationOf.push(0);
      facts.lineOf.push(0);
    }
    this.events[id] = event;
    facts.isSetUp[id] = id >= this.idCount;
    facts.locationOf[id] = location;
    facts.lineOf[id] = line;
  }

  private clearSets(): void {
    const { facts, idCount, order } = this;
    const size = idCount + this.histories.length;
    const words = (facts.words = Math.max(facts.words, (size + 31) >> 5));
    if (facts.upTo.length < size * words) facts.upTo = new Int32Array(32 * words * words);
    if (this.pasts.length < order.size * words) this.pasts = new Int32Array(2 * order.size * words);
    facts.upTo.fill(0, 0, size * words);
    this.pasts.fill(0, 0, order.size * words);
    facts.start = new Array<number>(words).fill(0);
    for (let id = idCount; id < size; id++) setBit(facts.start, 0, id);
  }

  /** Fills in the sets of `facts`, and says whether nothing comes before the set-up. */
  private findOrder(): boolean {
    const { order, members, events, stretches, pasts } = this;
    const { words } = this.facts;
    for (const id of members) setBit(pasts, order.headOf(order.vertexOf(events[id])) * words, id);
    stretches.forEach(({ thread, from, to }, stretch) => {
      const first = order.firstOf(thread);
      const beginning = this.beginningOf(stretch);
      for (let index = from; index < to; index++) {
        if (thread.events[index]!.kind === "skip") continue;
        setBit(pasts, order.headOf(first + index) * words, beginning);
      }
    });
    order.spreadBits(pasts, words);
    for (const id of members) this.addPast(id, order.vertexOf(events[id]));
    stretches.forEach((_, stretch) => this.findEnd(stretch));
    return this.graph.schedule.every((each) => !each.identity.isSetUp || this.comesFirst(each));
  }

  private findEnd(stretch: number): void {
    const { thread, to, awaits, followsAll } = this.stretches[stretch];
    const first = this.order.firstOf(thread);
    for (let index = to - 1; index >= 0; index--) {
      const { action } = thread.events[index]!;
      if (!awaits(action)) continue;
      this.addPast(this.endOf(stretch), first + index);
      if (followsAll?.(action)) return;
    }
  }

  private addPast(id: EventId, vertex: number): void {
    const { upTo, words } = this.facts;
    const from = this.order.headOf(vertex) * words;
    for (let i = 0; i < words; i++) upTo[id * words + i] |= this.pasts[from + i];
  }

  private comesFirst(thread: GraphThread): boolean {
    const { order, pasts } = this;
    const { words } = this.facts;
    const from = order.firstOf(thread) * words;
    for (let i = from, end = from + order.lengthOf(thread) * words; i < end; i++) {
      if (pasts[i] !== 0) return false;
    }
    return true;
  }
}
