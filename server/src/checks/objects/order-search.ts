// The search for a legal order of some calls (Wing and Gong's, with Lowe's memory of failures).
import { isBuiltIn, type Call } from "./history";
import type { Link } from "./ordering";
import { fits, INITIAL_STATE, type Specifications, type SpecState, type Transition } from "./specs";

/** `dropped` is a pending call that took no effect; `lost`, one left out of a buffered era's cut. */
export interface Placement {
  call: Call;
  fate: "placed" | "dropped" | "lost";
  transition?: Transition;
  changesState?: boolean;
}

/** What stood in the way after the longest legal order. */
export interface DeadEnd {
  order: Placement[];
  /** The calls that could have come next, with what the specification would have them do. */
  next: { call: Call; transitions: Transition[] }[];
}

export interface Rules {
  /** Whether the first call publishes to the second. Missing where that is not asked. */
  publishes?: (from: Call, to: Call) => boolean;
  /** The calls that take no effect, and that the specification must hold up at the end too. */
  waiting?: readonly Call[];
  /** Lets each era before the last stop early. */
  buffer?: { lastEra: number; losing: number; isUpdate(call: Call): boolean };
  /** Turns down an order, so that the search goes on. */
  accepts?: (order: readonly Placement[]) => boolean;
}

export interface Workshop {
  specs: Specifications;
  spend(): void;
}

/** Each thread's calls, in order. */
export function lanesOf(calls: readonly Call[]): Call[][] {
  const lanes: Call[][] = [];
  calls.forEach((call, index) => {
    const previous = index > 0 ? calls[index - 1] : undefined;
    if (previous?.thread === call.thread && previous.era === call.era) lanes.at(-1)!.push(call);
    else lanes.push([call]);
  });
  return lanes;
}

/** The set-up comes before all threads, and each era before the next. */
export function stageOf({ era, isSetUp }: Call): number {
  return isSetUp ? -1 : era;
}

export class OrderSearch {
  deadEnd: DeadEnd = { order: [], next: [] };
  private readonly lanes: Call[][];
  private readonly counts: number[];
  private readonly objects: string[];
  private readonly states: SpecState[];
  private readonly done = new Set<Call>();
  private readonly order: Placement[] = [];
  private readonly failed = new Set<string>();
  private rejections = 0;
  private longest = -1;

  constructor(
    private readonly calls: readonly Call[],
    private readonly links: readonly Link[],
    private readonly rules: Rules,
    private readonly workshop: Workshop,
  ) {
    this.lanes = lanesOf(calls);
    this.counts = this.lanes.map(() => 0);
    this.objects = [...new Set([...calls, ...(rules.waiting ?? [])].map(({ object }) => object))];
    this.states = this.objects.map(() => INITIAL_STATE);
  }

  /** A legal order that contains program order and the links. It can be asked once. */
  find(): Placement[] | undefined {
    return this.extend() ? this.order : undefined;
  }

  private extend(): boolean {
    const { lanes, counts } = this;
    this.workshop.spend();
    if (this.order.length === this.calls.length) return this.conclude();
    const key = `${counts.join()}|${this.states.map((state) => state.key).join("|")}`;
    if (this.failed.has(key)) return false;
    const { rejections } = this;
    const heads = lanes.flatMap((lane, index) => lane.at(counts[index]) ?? []);
    const stage = Math.min(...heads.map(stageOf));
    const ready = heads.filter((call) => stageOf(call) === stage && this.isFree(call));
    for (const call of ready) if (this.place(call)) return true;
    if (this.rules.buffer && this.stopEra(stage)) return true;
    this.noteDeadEnd(ready);
    if (rejections === this.rejections) this.failed.add(key);
    return false;
  }

  private conclude(): boolean {
    const unblocked = this.rules.waiting?.filter((call) => this.transitionsOf(call).length > 0);
    if (unblocked?.length) {
      this.noteDeadEnd(unblocked);
      return false;
    }
    if (this.rules.accepts?.(this.order) ?? true) return true;
    this.rejections++;
    return false;
  }

  private isFree(call: Call): boolean {
    return this.links.every(([from, to]) => to !== call || this.done.has(from));
  }

  private transitionsOf(call: Call): Transition[] {
    return this.workshop.specs.step(this.states[this.objects.indexOf(call.object)], call);
  }

  private place(call: Call): boolean {
    const object = this.objects.indexOf(call.object);
    const before = this.states[object];
    for (const transition of this.transitionsOf(call)) {
      if (!fits(transition, call) || !this.isPublished(transition, call)) continue;
      this.states[object] = transition.state;
      const changesState = transition.state.key !== before.key;
      if (this.extendBy([{ call, fate: "placed", transition, changesState }])) return true;
    }
    this.states[object] = before;
    return !call.hasReturned && this.extendBy([{ call, fate: "dropped" }]);
  }

  private isPublished(transition: Transition, call: Call): boolean {
    const { publishes } = this.rules;
    if (!publishes || !call.hasReturned) return true;
    return sourcesOf(transition, call, this.calls).every((source) => publishes(source, call));
  }

  private stopEra(stage: number): boolean {
    const buffer = this.rules.buffer!;
    if (stage < 0 || stage === buffer.lastEra) return false;
    const rest = this.calls.filter((call) => stageOf(call) === stage && !this.done.has(call));
    const finished = rest.filter(({ hasReturned }) => hasReturned);
    if (finished.some(({ operation }) => isBuiltIn(operation, "sync"))) return false;
    if (finished.filter((call) => buffer.isUpdate(call)).length > buffer.losing) return false;
    return this.extendBy(rest.map((call) => ({ call, fate: "lost" })));
  }

  private extendBy(placements: Placement[]): boolean {
    const laneOf = ({ call }: Placement): number =>
      this.lanes.findIndex(([first]) => first.thread === call.thread && first.era === call.era);
    for (const placement of placements) {
      this.order.push(placement);
      this.done.add(placement.call);
      this.counts[laneOf(placement)]++;
    }
    if (this.extend()) return true;
    for (const placement of placements) {
      this.order.pop();
      this.done.delete(placement.call);
      this.counts[laneOf(placement)]--;
    }
    return false;
  }

  private noteDeadEnd(ready: readonly Call[]): void {
    if (this.order.length <= this.longest) return;
    this.longest = this.order.length;
    const next = ready.map((call) => ({ call, transitions: this.transitionsOf(call) }));
    this.deadEnd = { order: [...this.order], next };
  }
}

/** The calls that must publish to one that makes this transition. */
export function sourcesOf({ syncsFrom }: Transition, call: Call, calls: readonly Call[]): Call[] {
  return calls.filter((source) => source !== call && syncsFrom.includes(source.callId));
}
