// Judges a witness under a model with one global order. The witness brings the order of its own
// events, so all that is said here is what a fence, a flush or a stronger access adds to it.
import { isForcing } from "../../execution/crash-facts";
import { overwriterOf } from "../../execution/cycles";
import { ancestors, topologicalOrder } from "../../execution/digraph";
import type { Execution, Witness } from "../../execution/execution";
import { Tag } from "../../program/instruction";
import { racingPair, type Judge, type Step } from "./step";

const READ = 1;
const WRITE = 2;
const WRITE_BACK = 4;
const CLFLUSH = 8;
const RELEASE = 16;
const ACCESS = READ | WRITE;
const ALL = ACCESS | WRITE_BACK | CLFLUSH;
const CLASSES = [READ, WRITE, WRITE_BACK, CLFLUSH, RELEASE];

/** The classes that a step is in, those that it is kept after, and those kept after it. */
type Role = readonly [is: number, follows: number, precedes: number];

const SETS: Record<string, number> = { r: READ, w: WRITE, rw: ACCESS };

const FENCE_ROLES: Record<string, Role | undefined> = {
  mfence: [0, ALL, ALL],
  sfence: [0, ALL, ALL & ~READ],
  "dsb.sy": [0, ALL, ALL],
  "dsb.ld": [0, READ, ACCESS],
  "dsb.st": [0, WRITE, ACCESS],
  "dmb.sy": [0, ACCESS, ALL],
  "dmb.ld": [0, READ, ACCESS],
  "dmb.st": [0, WRITE, WRITE],
};

function riscvFenceRole(fence: string): Role {
  const [, before, after] = fence.split(".");
  return [0, SETS[before] ?? 0, SETS[after] ?? 0];
}

function x86Role({ kind, tags, event }: Step, { locations }: Execution): Role {
  if (tags & Tag.Update) return [ACCESS, ALL, ALL];
  const type = event?.location === undefined ? "wb" : locations[event.location].memoryType;
  if (kind === "read") return [READ, type === "uc" || type === "wc" ? ALL : 0, ALL];
  const isStrong = type === "uc" || (type === "wt" && !(tags & Tag.NonTemporal));
  return isStrong ? [WRITE, ALL, ALL & ~READ] : [WRITE, 0, 0];
}

function roleOf(step: Step, execution: Execution): Role {
  const { kind, tags } = step;
  if (kind === "fence") return FENCE_ROLES[step.fence!] ?? riscvFenceRole(step.fence!);
  if (kind === "flush") {
    return step.flush === "clflush"
      ? [CLFLUSH, ACCESS | CLFLUSH, WRITE | CLFLUSH]
      : [WRITE_BACK, 0, 0];
  }
  if (kind === "choose") return [0, 0, 0];
  if (kind !== "read" && kind !== "write" && kind !== "free")
    return [ACCESS, ALL & ~WRITE_BACK, ALL];
  if (execution.architecture === "x86") return x86Role(step, execution);
  const isAmo = execution.architecture === "riscv" && (tags & Tag.Update) !== 0;
  const own = isAmo ? ACCESS : kind === "read" ? READ : WRITE;
  const acquires = tags & Tag.Acquire;
  const releases = tags & Tag.Release;
  return [
    own | (releases ? RELEASE : 0),
    (releases ? ACCESS : 0) | (acquires ? RELEASE : 0),
    acquires || tags & Tag.AcquirePc ? ACCESS : 0,
  ];
}

/** A growing set of vertices that one vertex can stand for, which keeps the graph linear. */
class Gathering {
  private members: number[] = [];

  constructor(private readonly graph: number[][]) {}

  add(vertex: number): void {
    this.members.push(vertex);
  }

  /** Puts the members so far before a vertex. */
  precede(vertex: number): void {
    if (this.members.length > 1) this.members = [this.graph.push(this.members) - 1];
    if (this.members.length > 0) this.graph[vertex].push(this.members[0]);
  }
}

class ThreadOrder {
  private readonly earlier: Gathering[];
  private readonly holdingBack: Gathering[];
  private readonly byLine = new Map<number | undefined, Gathering>();

  constructor(private readonly graph: number[][]) {
    this.earlier = CLASSES.map(() => new Gathering(graph));
    this.holdingBack = CLASSES.map(() => new Gathering(graph));
  }

  add(vertex: number, { kind, cacheLine }: Step, [is, follows, precedes]: Role): void {
    CLASSES.forEach((bit, index) => {
      if (follows & bit) this.earlier[index].precede(vertex);
      if (is & bit) this.holdingBack[index].precede(vertex);
    });
    CLASSES.forEach((bit, index) => {
      if (is & bit) this.earlier[index].add(vertex);
      if (precedes & bit) this.holdingBack[index].add(vertex);
    });
    if (kind === "flush") this.byLine.get(cacheLine)?.precede(vertex);
    else if (cacheLine !== undefined) {
      if (!this.byLine.has(cacheLine)) this.byLine.set(cacheLine, new Gathering(this.graph));
      this.byLine.get(cacheLine)!.add(vertex);
    }
  }
}

/** Adds the instant at which each line is saved, as in execution/crash-states.ts. */
function addCrash({ execution, crash }: Witness, graph: number[][], forcing: number[][]): boolean {
  const { events, persistence } = execution;
  const cut = ancestors(graph, crash!.happened);
  const saved = new Map<number, number>();
  for (const survivor of crash!.survivors) {
    const line = events[survivor].cacheLine!;
    if (!saved.has(line)) saved.set(line, graph.push([]) - 1);
    graph[saved.get(line)!].push(survivor);
    const overwriter = overwriterOf(execution, survivor);
    if (overwriter === undefined) continue;
    if (persistence!.isInstant && cut.has(overwriter)) return false;
    graph[overwriter].push(saved.get(line)!);
  }
  for (const [vertex, line] of forcing) {
    if (cut.has(vertex) && saved.has(line)) graph[saved.get(line)!].push(vertex);
  }
  return true;
}

export function hardwareJudge(witness: Witness): Judge | undefined {
  const { execution, crash } = witness;
  const order = witness.order ?? execution.persistence?.order;
  if (!order) return undefined;
  const race = racingPair(witness);
  const alreadyForcing = execution.events
    .filter(({ id }) => crash && isForcing(execution, id))
    .map(({ id, cacheLine }) => [id, cacheLine!]);
  return (steps) => {
    const graph = order.map((before) => [...before]);
    const threads = execution.threads.map(() => new ThreadOrder(graph));
    const forcing = [...alreadyForcing];
    const fullUpdates = new Set<number | undefined>();
    for (const step of steps) {
      if (step.isFromTrial) continue;
      const { event, tags } = step;
      const vertex = event?.id ?? graph.push([]) - 1;
      const role = roleOf(step, execution);
      if (tags & Tag.Update && tags & Tag.Acquire) fullUpdates.add(vertex);
      const isFull = tags & Tag.Release && fullUpdates.has(event?.pairedRead);
      threads[step.thread].add(vertex, step, isFull ? [role[0], role[1], ACCESS] : role);
      if (!event && step.kind === "flush") forcing.push([vertex, step.cacheLine!]);
    }
    if (race && ancestors(graph, [race.from]).has(race.to)) return false;
    if (crash && !addCrash(witness, graph, forcing)) return false;
    return topologicalOrder(graph) !== undefined;
  };
}
