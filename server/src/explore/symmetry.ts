import type { Action, Answer } from "../execution/action";
import type { Event, Graph, GraphThread } from "../execution/graph";
import { Restart } from "../execution/memory";
import type { Func, Program } from "../program/program";
import { instructionsOf } from "../program/rewrite";

/** The program tells its like threads apart after all, so the search restarts without symmetry. */
export class Asymmetry extends Restart {}

/**
 * Symmetry reduction, after Spore (Kokologiannakis, Marmanis and Vafeiadis, PLDI 2024).
 *
 * While two threads with the same code have had the same answers, swapping them maps executions
 * to executions. So the later thread may be held to go second: its next event comes after the
 * earlier thread's, both in the order of growth and in `(rf ∪ co ∪ fr)⁺`.
 */
export class Symmetry {
  /** Whether any two threads have been found alike. */
  isUsed = false;
  /** For each declared thread, the nearest earlier one that is like it. */
  private readonly declaredTwins: number[];
  private readonly checkedJoins = new WeakSet<Action>();
  private readonly results = new Map<Func | undefined, Answer>();

  constructor(
    private readonly graph: Graph,
    program: Program,
    /** Whether the model itself rules out cycles of `po ∪ rf ∪ co`, on which this relies. */
    private readonly ordersWrites: boolean,
  ) {
    if (instructionsOf(program).some(({ op }) => op === "clientValue")) {
      throw new Asymmetry("`fresh`, `thread_id` and `call_id` tell the threads apart");
    }
    const codes = program.threads.map(({ entry, node }) => codeOf(program.functions[entry], node));
    this.declaredTwins = codes.map((code, index) =>
      code === undefined ? -1 : codes.slice(0, index).lastIndexOf(code),
    );
  }

  /** The like thread that was started just before this one. */
  private twinOf({ identity, spawn, launch }: GraphThread): GraphThread | undefined {
    const { graph } = this;
    if (identity.declared !== undefined) {
      const declared = this.declaredTwins[identity.declared];
      const twin = graph.schedule.find((thread) => thread.identity.declared === declared);
      // Generated clients are alike only if they run the same sequence.
      return twin?.launch?.args[0] === launch?.args[0] ? twin : undefined;
    }
    const other = spawn?.action.previous?.launch;
    if (!other || !launch || other.func !== launch.func) return undefined;
    const isAlike = other.args.every((argument, i) => argument === launch.args[i]);
    return isAlike ? graph.threads[other.identity.id] : undefined;
  }

  /** The thread's twin, if the two have been alike before the event at `index`. */
  private twinUpTo(thread: GraphThread, index: number): GraphThread | undefined {
    const twin = this.twinOf(thread);
    if (!twin) return undefined;
    this.isUsed = true;
    for (let i = 0; i < index; i++) {
      if (!areAlike(thread.events[i]!, twin.events[i])) return undefined;
    }
    return twin;
  }

  /** Whether the thread must let its twin take their common next step first. */
  holdsBack(thread: GraphThread): boolean {
    const twin = this.twinUpTo(thread, thread.cursor);
    return twin !== undefined && twin.cursor === thread.cursor && twin.next?.halt === undefined;
  }

  /** The twin's event that this one must follow. */
  counterpartOf({ thread, index, kind }: Event): Event | undefined {
    const counterpart = this.twinUpTo(thread, index)?.events[index];
    return counterpart?.kind === kind && counterpart.after ? counterpart : undefined;
  }

  /** What the event's prefix takes in: its counterpart, with its write if that is an update's read. */
  causeOf(event: Event): Event | undefined {
    const counterpart = this.counterpartOf(event);
    const write = counterpart?.thread.events[counterpart.index + 1];
    return write?.action.isAdjacent && write.after ? write : counterpart;
  }

  floor(access: Event): number {
    const counterpart = this.counterpartOf(access);
    if (counterpart?.history !== access.history) return 0;
    return access.kind === "write" ? counterpart.position : counterpart.source!.position;
  }

  requireOrdered({ position, history }: Event): void {
    if (!this.isUsed || this.ordersWrites || position === history.writes.length - 1) return;
    throw new Asymmetry("the model lets some of its writes be ordered against causality");
  }

  /** Like threads stay alike to their parent only if it waits for all of them before it goes on. */
  requireJoinedTogether(join: Action): void {
    if (join.previous?.kind === "join" || this.checkedJoins.has(join)) return;
    this.checkedJoins.add(join);
    const joined = new Set<number>();
    for (let next = join; next.kind === "join"; next = next.next(0)) joined.add(next.target);
    for (const thread of this.graph.schedule) {
      const twin = thread.next && this.twinOf(thread);
      if (!twin || joined.has(twin.identity.id) === joined.has(thread.identity.id)) continue;
      throw new Asymmetry("like threads are not all joined together");
    }
  }

  requireSameResult({ source, value }: Event): void {
    const { func } = source!.thread.launch!;
    if (!this.results.has(func)) this.results.set(func, value);
    if (this.results.get(func) === value) return;
    const hasTwins = this.graph.schedule.some(
      (thread) => thread.next && thread.launch!.func === func && this.twinOf(thread),
    );
    if (hasTwins) throw new Asymmetry("like threads return different values");
  }
}

/** Equal for threads that do the same. One whose locals are reported is like no other. */
function codeOf({ code }: Func, node: number | undefined): string | undefined {
  if (code.some(({ op }) => op === "export")) return undefined;
  return JSON.stringify([node, code], (key, value: unknown) => {
    if (key === "span" || key === "text") return undefined;
    return typeof value === "bigint" ? `${value}n` : value;
  });
}

function areAlike(event: Event, other: Event | undefined): boolean {
  if (other?.kind !== event.kind || event.kind === "spawn") return false;
  if (event.kind === "choose") return event.value === other.value;
  const location = event.action.location;
  if (!location) return true;
  // With no other write made yet, nobody else can know of a thread's own block.
  if (location.block.owner === event.thread.identity.key) return true;
  return event.kind === "read" && event.source === other.source;
}
