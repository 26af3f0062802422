// One step of one thread under SC, and what it does to the monitor's sets.
import { acquires, releases, type Action, type Answer, type Launch } from "../../execution/action";
import type { Model } from "../../models/model";
import type { Order } from "../../program/instruction";
import { apply, I64 } from "../../program/value";
import type { Facts } from "./facts";
import { bitOf, learn, type State, type ThreadView } from "./state";
import type { ThreadState, ThreadStates } from "./thread-states";

export interface Listener {
  /** The access could use a stale write, and so close a cycle that SC rules out. */
  alarm(access: Action, state: State): never;
  /** A race, a memory error or a failed assertion. */
  fault(state: State): void;
  /** The thread does what the monitor cannot follow. */
  giveUp(action: Action, why: string): never;
}

/** Fences commute with all that other threads do, so this many are taken with the step before. */
const FENCES_AT_ONCE = 8;

export class Transitions {
  private readonly hasOrders: boolean;

  constructor(
    model: Model,
    private readonly states: ThreadStates,
    private readonly facts: Facts,
    private readonly listener: Listener,
  ) {
    this.hasOrders = model.synchronisation === "release and acquire";
  }

  launch(state: State, { identity, first }: Launch, parent?: ThreadView): void {
    const { reach = 0n, current = state.everything } = parent ?? {};
    const at = this.states.of(first);
    const thread = { at, reach, current, acquired: current, released: state.everything };
    state.threads[identity.id] = thread;
    this.moveTo(state, thread, at, 0);
  }

  /** The states that the thread's next step can lead to. */
  from(before: State, id: number): State[] {
    const { at } = before.threads[id]!;
    const { kind, value, choices, target, halt } = at.step;
    if (halt || (kind === "join" && !hasFinished(before.threads.at(target)))) return [];
    if (kind === "choose") {
      return Array.from({ length: choices }, (_, offset) => {
        const state = before.successor();
        const next = this.states.after(at, apply("add", value!, offset, I64));
        this.moveTo(state, state.threads[id]!, next);
        return state;
      });
    }
    const state = before.successor();
    const next = this.perform(state, state.threads[id]!);
    if (next) this.moveTo(state, state.threads[id]!, next);
    return next ? [state] : [];
  }

  private moveTo(
    state: State,
    thread: ThreadView,
    next: ThreadState,
    allocations = thread.at.step.allocations,
  ): void {
    const { key } = next.step.machine.thread.identity;
    let announced = allocations;
    thread.at = next;
    for (let fences = 0; ; fences++) {
      const { step } = thread.at;
      while (announced < step.allocations) {
        state.announce(thread, this.facts.allocated(key, announced++));
      }
      if (step.kind !== "fence" || fences === FENCES_AT_ONCE) break;
      thread.at = this.fence(thread);
    }
    const { halt } = thread.at.step;
    if (halt?.reason === "fault") this.listener.fault(state);
    if (halt?.reason === "cut") this.listener.giveUp(thread.at.step, "a thread passes a limit");
    if (halt?.reason === "unsupported") this.listener.giveUp(thread.at.step, halt.message);
  }

  /** Gives where the thread comes to; undefined if it only waits. */
  private perform(state: State, thread: ThreadView): ThreadState | undefined {
    const { step } = thread.at;
    if (step.group >= 0 || step.pairedRead) {
      this.listener.giveUp(step, "one step is made of several accesses");
    }
    switch (step.kind) {
      case "read":
        return this.read(state, thread);
      case "write":
        this.requireNoStaleWrite(state, thread, step, (_, isFree) => isFree);
        this.write(state, thread, step);
        break;
      case "fence":
        return this.fence(thread);
      case "spawn":
        this.launch(state, step.launch!, thread);
        break;
      case "join": {
        const joined = state.threads[step.target]!;
        thread.reach |= joined.reach;
        learn(thread, ~joined.current);
        return this.states.after(thread.at, joined.at.step.previous!.value);
      }
      case "free": {
        const freed = this.facts.freed(step.block!);
        const unseen = thread.current & this.facts.neededToFree(step.block!);
        if (unseen || state.everything & freed) this.listener.fault(state);
        state.announce(thread, freed);
      }
    }
    return this.states.next(thread.at);
  }

  private fence(thread: ThreadView): ThreadState {
    const { order } = thread.at.step;
    if (acquires(order)) thread.current = thread.acquired;
    if (releases(order)) thread.released = thread.current;
    return this.states.next(thread.at);
  }

  /** A load, a failed compare-exchange, or a whole update. */
  private read(state: State, thread: ThreadView): ThreadState | undefined {
    const { at } = thread;
    const { step } = at;
    const location = step.location!;
    this.requireNoStaleWrite(state, thread, step, (value, isFree) => {
      const { halt, pairedRead } = this.states.after(at, value).step;
      if (halt?.reason === "assumption" || this.states.isIdle(at, value)) return false;
      return isFree || !pairedRead;
    });
    const cell = state.cellOf(location);
    const { value, message, writeReach } = cell;
    const next = this.states.after(at, value);
    const isUpdate = next.step.isAdjacent;
    const order = this.orderOf(isUpdate ? step.order : step.failureOrder);
    if (order !== "plain") thread.acquired &= message;
    if (acquires(order)) thread.current &= message;
    this.access(state, thread, step);
    if (isUpdate) {
      this.write(state, thread, next.step);
    } else {
      thread.reach |= writeReach;
      cell.accessReach |= thread.reach;
    }
    if (this.states.isIdle(at, value)) return undefined;
    return isUpdate ? this.states.next(next) : next;
  }

  private write(state: State, thread: ThreadView, write: Action): void {
    const location = write.location!;
    const cell = state.cellOf(location);
    const order = this.orderOf(write.order);
    state.announce(thread, this.facts.overwritten(location, cell.value, !write.isAdjacent));
    this.access(state, thread, write);
    let message = releases(order) ? thread.current : thread.released;
    if (order === "plain") message = state.everything;
    if (write.isAdjacent) message &= cell.message;
    cell.message = message & ~this.facts.allOverwritten(location);
    state.overwrite(thread, location, write.value);
  }

  private access(state: State, thread: ThreadView, access: Action): void {
    const { facts } = this;
    const location = access.location!;
    const own = facts.accessed(thread.at.step.machine.thread.identity.id, access);
    const others = facts.neededBy(access);
    if (thread.current & others || state.everything & facts.freed(location.block)) {
      this.listener.fault(state);
    }
    if (own) state.announce(thread, own);
    learn(thread, facts.allOverwritten(location));
  }

  /** If the latest write leads to the thread, to go before it would close a cycle. */
  private requireNoStaleWrite(
    state: State,
    thread: ThreadView,
    access: Action,
    isUsable: (value: Answer, isFree: boolean) => boolean,
  ): void {
    const location = access.location!;
    if (!(thread.reach & bitOf(location.id))) return;
    const stale = this.facts.readable(location, thread.current);
    if (stale.some(({ value, isFree }) => isUsable(value, isFree))) {
      this.listener.alarm(access, state);
    }
  }

  private orderOf(order: Order): Order {
    return this.hasOrders ? order : "acq_rel";
  }
}

export function hasFinished(thread: ThreadView | undefined): boolean {
  return thread?.at.step.halt?.reason === "finished";
}
