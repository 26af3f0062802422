// The causally consistent models: `wra`, `ra`, `sra` and `rc20`.
import { isHidden, type Action } from "../execution/action";
import { sees, type Event, type Graph } from "../execution/graph";
import { coherenceFloor } from "../execution/views";
import type { Instruction } from "../program/instruction";
import type { Rewriter } from "../program/rewrite";
import { languageMapping } from "./mappings";
import type { Checker, Model } from "./model";

/** The views decide coherence and the search decides atomicity, which is all of `ra` and `rc20`. */
class CoherentChecker implements Checker {
  floor(access: Event): number {
    return coherenceFloor(access);
  }

  before(event: Event): (other: Event) => boolean {
    return (other) => sees(event, event.hb, other);
  }

  forEachBefore(event: Event, _action: Action, visit: (before: Event) => void): void {
    if (isHidden(event.action)) return;
    let index = event.index - 1;
    while (index >= 0 && isHidden(event.thread.events[index]!.action)) index--;
    if (index >= 0) visit(event.thread.events[index]!);
    if (event.source) visit(event.source);
  }
}

/** Adds `acyclic(hb ∪ co)`. Nothing follows a new read in that, so only a write can close a cycle. */
class StrongChecker extends CoherentChecker {
  constructor(private readonly graph: Graph) {
    super();
  }

  override floor(access: Event): number {
    const { writes } = access.history;
    const coherent = coherenceFloor(access);
    let floor = writes.length - 1;
    if (access.kind !== "write" || coherent === floor) return coherent;
    const mark = this.markBefore(access);
    while (floor > coherent && writes[floor].mark !== mark) floor--;
    return floor;
  }

  private markBefore(write: Event): number {
    const mark = this.graph.newMark();
    const pending = [write];
    const reach = (event: Event | undefined): void => {
      if (event === undefined || event.index < 0 || event.mark === mark) return;
      event.mark = mark;
      pending.push(event);
    };
    for (let event = pending.pop(); event; event = pending.pop()) {
      if (event.index > 0) reach(event.thread.events[event.index - 1]);
      reach(event.source);
      const isPlaced = event.kind === "write" && event !== write;
      if (isPlaced) reach(event.history.writes[event.position - 1]);
    }
    return mark;
  }
}

/**
 * `wra` has no coherence order. Its writes are kept sorted by how many events happen before each,
 * which extends `hb` and follows from `po` and `rf` alone. So each graph is found once, and a read
 * can always take the last write, which is all that the search asks of that order.
 */
class WeakChecker extends CoherentChecker {
  override floor(): number {
    return 0;
  }

  accepts(access: Event): boolean {
    if (access.kind === "write") return true;
    return !isSuperseded(access.source!, (write) => sees(access, access.hb, write));
  }

  onlyPlace(write: Event): number | undefined {
    const { writes } = write.history;
    const taken = takenBy(write);
    if (taken && writes.some((other) => takenBy(other) === taken)) return undefined;
    const depth = causalDepth(write);
    return writes.findLastIndex((other) => {
      if (other.index < 0) return true;
      const lead = depth - causalDepth(other);
      return lead > 0 || (lead === 0 && other.thread.identity.key < write.thread.identity.key);
    });
  }
}

/** Whether a write happens before another to its location, among those that `counts`. */
export function isSuperseded(
  write: Event,
  counts: (later: Event) => boolean = () => true,
): boolean {
  const { writes } = write.history;
  for (let position = write.position + 1; position < writes.length; position++) {
    const later = writes[position];
    if (sees(later, later.hb, write) && counts(later)) return true;
  }
  return false;
}

/** The write that an update read. */
function takenBy(write: Event): Event | undefined {
  const read = write.index < 0 ? undefined : write.action.pairedRead;
  return read && write.thread.events[read.index]!.source;
}

function causalDepth({ hb, threadId, index }: Event): number {
  return hb.reduce((sum, count, thread) => (thread === threadId ? sum : sum + count), index);
}

function refuse(message: string, { span }: Instruction): Instruction[] {
  return [{ op: "unsupported", message, span }];
}

/** Every access already releases or acquires, so only a `seq_cst` fence has anything to add. */
function releaseAcquireMapping(name: string): Rewriter {
  const mapping = languageMapping(name);
  const isIdle = (step: Instruction): boolean =>
    step.op === "fence" && (step.order ?? "seq_cst") !== "seq_cst";
  return (instruction) =>
    instruction.op === "loadExclusive"
      ? refuse(`an exclusive pair has no meaning under \`${name}\``, instruction)
      : mapping(instruction).filter((step) => !isIdle(step));
}

function rc20Mapping(name: string): Rewriter {
  const mapping = languageMapping(name);
  const advice = "use `rc11`, or name a weaker order and add `seq_cst` fences";
  return (instruction) => {
    const orders = [
      "address" in instruction && "order" in instruction && instruction.order,
      instruction.op === "cas" && instruction.failureOrder,
    ];
    return orders.includes("seq_cst")
      ? refuse(`\`${name}\` has no \`seq_cst\` accesses; ${advice}`, instruction)
      : mapping(instruction);
  };
}

export function raModel(name: string): Model {
  return {
    name,
    translate: releaseAcquireMapping(name),
    synchronisation: "every read",
    hasFenceLocation: true,
    isMonitored: true,
    createChecker: () => new CoherentChecker(),
  };
}

export function sraModel(name: string): Model {
  return { ...raModel(name), createChecker: (graph) => new StrongChecker(graph) };
}

export function wraModel(name: string): Model {
  return {
    ...raModel(name),
    isMonitored: false,
    lacksCoherence: true,
    createChecker: () => new WeakChecker(),
  };
}

export function rc20Model(name: string): Model {
  return {
    ...raModel(name),
    translate: rc20Mapping(name),
    synchronisation: "release and acquire",
    hasShortReleases: true,
    hasRaces: true,
  };
}
