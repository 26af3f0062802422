// Guaranteed-before, `gb`, as an automaton: what an event still lacks in order to precede the next.
import { joinsOf, startsTransfer, type Effect, type Flow } from "./flow";

/**
 * `fenced`: a remote fence has followed the get, or a get that follows the put.
 * `flushed`: a put has followed that fence too, whose read lands the get's write.
 * `drained`: a request made after the store has been polled, though no fence has come.
 */
export type Phase = "posted" | "fenced" | "flushed" | "drained";

/** An event that is not yet guaranteed to come before all that follows. */
export interface Pending {
  readonly effect: Effect;
  readonly phase: Phase;
  /** By node: after this many more polls of that queue pair, it is before everything. */
  readonly polls: Readonly<Partial<Record<number, number>>>;
}

/** By node, the gets and puts that have not been polled. Infinity is too many to tell. */
export type Backlog = Readonly<Partial<Record<number, number>>>;

export function isGuaranteedBefore({ effect, phase }: Pending, later: Effect): boolean {
  if (effect.kind === "lW") return later.kind !== "lR" || phase === "drained";
  if (later.queuePair !== effect.queuePair) return false;
  switch (effect.kind) {
    case "nrW":
      return later.kind !== "nlR" || phase === "fenced";
    case "nrR":
      return later.kind === "nlW" || phase === "fenced";
    case "nlW":
      return (
        later.kind === "nlW" || (later.kind === "nrR" ? phase === "flushed" : phase !== "posted")
      );
    default:
      return true;
  }
}

/** Makes one object for each state of an event, so that sets can hold them. */
export class Pendings {
  private readonly known = new Map<Effect, Map<string, Pending>>();

  /** Where no paths join, nothing is compared and that work can be spared. */
  constructor(private readonly areCompared = true) {}

  /** `backlog` counts the event's own operation. */
  begin(effect: Effect, backlog: Backlog): Pending {
    const { kind, queuePair } = effect;
    // A put's own poll does not say that it has landed.
    const polls = kind === "lW" || kind === "nrW" ? {} : { [queuePair]: backlog[queuePair] };
    return this.intern({ effect, phase: "posted", polls });
  }

  /** What is left of a pending event once `later` has passed; undefined if nothing. */
  after(pending: Pending, later: Effect, backlog: Backlog): Pending | undefined {
    const { effect, phase, polls } = pending;
    const { kind, queuePair } = later;
    const isStore = effect.kind === "lW";
    if (queuePair === 0) return isStore && (kind === "F" || kind === "CAS") ? undefined : pending;
    if (isStore ? phase === "drained" : queuePair !== effect.queuePair) return pending;
    const left = polls[queuePair];
    if (kind === "P") {
      if (left === undefined) return pending;
      if (left > 1)
        return this.intern({ effect, phase, polls: { ...polls, [queuePair]: left - 1 } });
      return isStore ? this.intern({ effect, phase: "drained", polls: {} }) : undefined;
    }
    if (left === undefined) {
      const follows = isStore ? startsTransfer(later) : kind === "nrR";
      if (!follows) return pending;
      return this.intern({ effect, phase, polls: { ...polls, [queuePair]: backlog[queuePair] } });
    }
    if (kind === "nF" && phase === "posted" && !isStore) {
      return this.intern({ effect, phase: "fenced", polls });
    }
    const flushes = kind === "nlR" && effect.kind === "nlW" && phase === "fenced";
    return flushes ? this.intern({ effect, phase: "flushed", polls }) : pending;
  }

  private intern(pending: Pending): Pending {
    if (!this.areCompared) return pending;
    let states = this.known.get(pending.effect);
    if (!states) this.known.set(pending.effect, (states = new Map<string, Pending>()));
    let key: string = pending.phase;
    for (const node in pending.polls) key += ` ${node}:${pending.polls[node]}`;
    const known = states.get(key);
    if (!known) states.set(key, pending);
    return known ?? pending;
  }
}

export interface Observer {
  /** Whether an access is worth following while it is pending. */
  follows(effect: Effect): boolean;
  /** Called for each effect, perhaps many times, with some of what can be pending before it. */
  visit(effect: Effect, pending: readonly Pending[], backlog: Backlog): void;
}

/** Backlogs told apart where paths join. Past it, as in a loop that never polls, they are endless. */
const BACKLOGS = 32;

/** Pending events looked at, for one thread. */
const WORK = 30_000_000;

interface Front {
  effect: Effect;
  backlog: Backlog;
  pending: Pending[];
}

interface Inbox {
  backlog: Backlog;
  seen: Set<Pending>;
  /** Missing once it has been passed on. */
  fresh?: Pending[];
}

/**
 * Carries the pending events along every path of a flow. Given the backlog, each moves on its own,
 * so paths that join can pool them without loss. False if that took too long to finish.
 */
export function propagate({ effects }: Flow, observer: Observer): boolean {
  const joins = joinsOf(effects);
  const inboxes = new Map(joins.map((effect) => [effect, new Map<string, Inbox>()]));
  const pendings = new Pendings(joins.length > 0);
  let work = 0;

  const carry = (first: Front): void => {
    const fronts = [first];
    for (let front = fronts.pop(); front && work < WORK; front = fronts.pop()) {
      work += front.pending.length + 1;
      const passed = pass(front, pendings, observer);
      for (const effect of passed ? front.effect.next : []) {
        const inbox = inboxes.get(effect);
        if (inbox) deliver(inbox, passed!);
        else fronts.push({ ...passed!, effect });
      }
    }
  };

  carry({ effect: effects[0], backlog: {}, pending: [] });
  for (let isBusy = true; isBusy && work < WORK;) {
    isBusy = false;
    for (const [effect, byBacklog] of inboxes) {
      for (const inbox of byBacklog.values()) {
        const { backlog, fresh } = inbox;
        if (!fresh) continue;
        inbox.fresh = undefined;
        isBusy = true;
        carry({ effect, backlog, pending: fresh });
      }
    }
  }
  return work < WORK;
}

/** Undefined where the path ends, at a poll with nothing to complete. */
function pass(front: Front, pendings: Pendings, observer: Observer): Front | undefined {
  const { effect } = front;
  const { kind, queuePair } = effect;
  if (kind === "junction" || kind === "retry") return front;
  observer.visit(effect, front.pending, front.backlog);
  if (kind === "lR" || kind === "release" || kind === "idle") return front;
  let { backlog } = front;
  if (kind === "P" || startsTransfer(effect)) {
    const count = (backlog[queuePair] ?? 0) + (kind === "P" ? -1 : 1);
    if (count < 0) return undefined;
    backlog = { ...backlog, [queuePair]: count || undefined };
  }
  const isFollowed = kind !== "CAS" && effect.extent !== undefined && observer.follows(effect);
  const pending: Pending[] = [];
  for (const earlier of front.pending) {
    if (isFollowed && repeats(effect, earlier.effect)) continue;
    const left = pendings.after(earlier, effect, backlog);
    if (left) pending.push(left);
  }
  if (isFollowed) pending.push(pendings.begin(effect, backlog));
  return { effect, backlog, pending };
}

/** Whatever the earlier of two such events is not before, the later is not before either. */
function repeats({ kind, queuePair, extent }: Effect, earlier: Effect): boolean {
  if (kind !== earlier.kind || queuePair !== earlier.queuePair) return false;
  const { block, offset, bytes } = earlier.extent!;
  return extent!.block === block && extent!.offset === offset && extent!.bytes === bytes;
}

function deliver(byBacklog: Map<string, Inbox>, front: Front): void {
  let { backlog } = front;
  if (byBacklog.size >= BACKLOGS && !byBacklog.has(JSON.stringify(backlog))) {
    const [first] = byBacklog.values();
    backlog = saturated(backlog, first.backlog);
  }
  // Infinity is spelled `null`, and an empty queue is left out.
  const key = JSON.stringify(backlog);
  let inbox = byBacklog.get(key);
  if (!inbox) byBacklog.set(key, (inbox = { backlog, seen: new Set(), fresh: [] }));
  for (const pending of front.pending) {
    if (inbox.seen.has(pending)) continue;
    inbox.seen.add(pending);
    (inbox.fresh ??= []).push(pending);
  }
}

function saturated(backlog: Backlog, usual: Backlog): Backlog {
  const counts = Object.entries(backlog).map(([node, count]): [string, number | undefined] => [
    node,
    count === undefined || count === usual[Number(node)] ? count : Infinity,
  ]);
  return Object.fromEntries(counts);
}
