// Follows a get or put along its thread's paths, to the polls that settle it.
import { analyse, readingOf } from "../checks/rdma/analysis";
import { startsTransfer, type Effect, type Flow } from "../checks/rdma/flow";
import { Pendings, propagate, type Pending } from "../checks/rdma/guaranteed-before";
import { attempt, type Study } from "./study";
import { Refusal } from "../source/diagnostic";

/** Steps along the paths of one thread, for one question. */
const STEPS = 1_000_000;

/** A loop that only posts is followed until so many requests are outstanding. */
const LONGEST_BACKLOG = 256;

export interface Request {
  flow: Flow;
  read: Effect;
  write: Effect;
  /** How many requests can be outstanding on its queue pair once it is posted, itself included. */
  backlogs: Set<number>;
}

export interface Requests {
  requests: Request[];
  /** The polls that some path reaches with nothing to complete. */
  starved: Effect[];
  /** Whether they are only those of the executions that a short search found. */
  isPartial: boolean;
}

/** Where an event comes to be before all that follows. */
export interface Fate {
  polls: Set<Effect>;
  /** The remote fences that order it before later requests, ahead of any such poll. */
  fences: Set<Effect>;
  /** Whether some path has no such poll. */
  mayStayOpen: boolean;
}

export function requestsOf(study: Study): Requests | undefined {
  const model = study.models.find(({ hasNodes }) => hasNodes);
  if (!model || study.program.threads.length === 0) return undefined;
  return study.remember("rdma requests", () => {
    const analysis = analyse(study.program, model);
    const isPartial = analysis.paths.gap !== undefined;
    const reading = isPartial
      ? attempt(() => readingOf(study.program, model, study.bounds()))
      : analysis;
    if (reading instanceof Refusal) return undefined;
    const starved = reading.judgement.unmatched.map(({ poll }) => poll);
    return { requests: reading.flows.flatMap(requestsIn), starved, isPartial };
  });
}

function requestsIn(flow: Flow): Request[] {
  const requests = new Map<Effect, Request>();
  propagate(flow, {
    follows: () => false,
    visit(read, _pending, backlog) {
      if (!startsTransfer(read)) return;
      const request = requests.get(read) ?? {
        flow,
        read,
        write: read.next[0],
        backlogs: new Set(),
      };
      request.backlogs.add((backlog[read.queuePair] ?? 0) + 1);
      requests.set(read, request);
    },
  });
  return [...requests.values()];
}

export class Fates {
  private readonly pendings = new Pendings();
  private steps = 0;

  /** Of the request's read or write. Undefined once too many paths have been followed. */
  of({ write, backlogs }: Request, event: Effect): Fate | undefined {
    const { queuePair } = event;
    const fate: Fate = { polls: new Set(), fences: new Set(), mayStayOpen: false };
    const seen = new Map<Effect, Map<Pending, Set<number>>>();
    const fronts = [...backlogs].map((count) => {
      return { at: write, count, pending: this.pendings.begin(event, { [queuePair]: count }) };
    });
    for (let front = fronts.pop(); front; front = fronts.pop()) {
      if (++this.steps > STEPS) return undefined;
      const { at, pending } = front;
      // Once it waits for a number of polls, what is posted after it makes no difference.
      const waits = pending.polls[queuePair];
      if (at.kind === "junction") {
        const byPending = seen.get(at) ?? new Map<Pending, Set<number>>();
        const counts = byPending.get(pending) ?? new Set<number>();
        const count = waits === undefined ? Math.min(front.count, LONGEST_BACKLOG) : 0;
        if (counts.has(count)) continue;
        seen.set(at, byPending.set(pending, counts.add(count)));
      }
      if (at.next.length === 0 || waits === Infinity) fate.mayStayOpen = true;
      for (const next of at.next) {
        const isOwn = next.queuePair === queuePair;
        const count =
          front.count + (isOwn ? Number(startsTransfer(next)) - Number(next.kind === "P") : 0);
        const left = this.pendings.after(pending, next, { [queuePair]: count });
        if (!left) fate.polls.add(next);
        else fronts.push({ at: next, count, pending: left });
        if (left?.phase === "fenced" && pending.phase === "posted") fate.fences.add(next);
      }
    }
    return fate;
  }
}
