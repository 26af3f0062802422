import type { Answer } from "../execution/action";
import { crashFactsOf } from "../execution/crash-facts";
import { transientValue } from "../execution/crash-sketch";
import { CrashStates } from "../execution/crash-states";
import { INITIAL_THREAD, type EventId } from "../execution/execution";
import type { Block, Location } from "../execution/memory";
import type { Snapshot } from "../execution/snapshot";

/** One value that a location may hold after the crash. */
export interface Survival {
  value: Answer;
  /** The write that left it, if the crashed run touched the location. */
  write?: EventId;
  /** Where the value dates from before an earlier crash: how it survived that one. */
  earlier?: Survival;
}

/** Follows the choices as they are made and taken back. */
export interface Trail {
  enter(location: Location, value: Answer): void;
  leave(): void;
}

/** Memory after a crash of one execution. Each location's value is chosen when it is first read. */
export class SurvivingMemory {
  readonly states: CrashStates;
  /** By `Location.id`. A long recovery chooses and undoes millions of times, too often for a map. */
  private readonly byLocation: (Survival | undefined)[] = [];
  /** A choice that only repeats an earlier one leaves undefined. */
  private readonly undoLog: (Location | undefined)[] = [];
  /** By write, so that each is made once. */
  private readonly survivals: Survival[];
  private readonly frees = new Map<Block, EventId>();

  constructor(
    readonly snapshot: Snapshot,
    /** What the crashed run itself started from, if it was a recovery. */
    readonly before?: SurvivingMemory,
    private readonly trail?: Trail,
  ) {
    this.states = new CrashStates(crashFactsOf(snapshot.execution));
    this.survivals = new Array<Survival>(snapshot.originals.length);
    snapshot.originals.forEach((event, id) => {
      if (event.kind === "free") this.frees.set(event.action.block!, id);
    });
  }

  /** In the order in which they were chosen. */
  get chosen(): Map<Location, Survival> {
    const locations = this.undoLog.filter((location) => location !== undefined);
    return new Map(locations.map((location) => [location, this.byLocation[location.id]!]));
  }

  /** Oldest first, and never none. */
  options(location: Location): Survival[] {
    const known = this.byLocation[location.id];
    if (known) return [known];
    const transient = transientValue(location);
    if (transient) return [transient];
    const index = this.snapshot.find(location);
    if (index === undefined) return this.inherited(location, undefined);
    const { events } = this.snapshot.execution;
    const options: Survival[] = [];
    for (const write of this.states.candidates(index)) {
      const { thread, value } = events[write];
      if (thread === INITIAL_THREAD) options.push(...this.inherited(location, write));
      else options.push((this.survivals[write] ??= { value, write }));
    }
    return options;
  }

  private inherited(location: Location, write: EventId | undefined): Survival[] {
    if (!this.before) return [{ value: location.initialValue, write }];
    return this.before
      .options(location)
      .map((earlier) => ({ value: earlier.value, write, earlier }));
  }

  choose(location: Location, survival: Survival): void {
    const { byLocation } = this;
    while (byLocation.length <= location.id) byLocation.push(undefined);
    const isNew = byLocation[location.id] === undefined;
    this.undoLog.push(isNew ? location : undefined);
    if (!isNew) return;
    byLocation[location.id] = survival;
    this.trail?.enter(location, survival.value);
    if (survival.write !== undefined) this.states.choose(survival.write);
    if (survival.earlier) this.before!.choose(location, survival.earlier);
  }

  undo(): void {
    const location = this.undoLog.pop();
    if (!location) return;
    const survival = this.byLocation[location.id]!;
    this.byLocation[location.id] = undefined;
    this.trail?.leave();
    if (survival.write !== undefined) this.states.undo();
    if (survival.earlier) this.before!.undo();
  }

  get hasFrees(): boolean {
    return this.frees.size > 0 || this.before?.hasFrees === true;
  }

  /** Calls back while the block's `free`, which is durable at once, has come before a crash. */
  ifFreed(block: Block, visit: (memory: SurvivingMemory, free: EventId) => void): void {
    const free = this.frees.get(block);
    if (free === undefined) return this.before?.ifFreed(block, visit);
    if (this.states.include(free)) visit(this, free);
    this.states.undo();
  }
}
