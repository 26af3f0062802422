// The ways to mend one problem, after the paper's table. Each is tried on the text.
import type { Hazard } from "../../checks/rdma/conditions";
import { isRemote, type Effect, type Extent, type Flow } from "../../checks/rdma/flow";
import { remedyFor } from "../../checks/rdma/hazards";
import type { Subject } from "../../checks/subject";
import { sharedDepth } from "../../checks/trails";
import { pathIn } from "../../execution/memory";
import { encloses, textOf, type Span } from "../../source/source-file";
import { dialectOf } from "../c/dialect";
import { isWritten, lineage, type Entry, type Outline, type Point } from "../c/outline";
import { PRICES, type Change, type Queue, type Remote } from "./changes";
import { flagChanges } from "./flags";
import type { Problem } from "./problems";
import { isSelfContained, queuesAt } from "./scope";

export type Move = readonly Change[];

/** Where the count of polls differs by path, so many of the older requests are tried one by one. */
const OLDER_REQUESTS = 6;

const TYPES: Partial<Record<number, string>> = { 1: "char", 2: "short", 4: "int", 8: "long" };

const distinct = <Item>(items: readonly (Item | undefined)[]): Item[] =>
  [...new Set(items)].filter((item) => item !== undefined);

function remoteOf({ block, offset, bytes }: Extent): Remote {
  const type = TYPES[bytes]!;
  const path = pathIn(block, offset, bytes);
  const isNamed = !path.includes("+") && (path !== "" || block.bytes === bytes);
  const address = isNamed
    ? `&${block.name}${path}`
    : `(${type} *)((char *)&${block.name} + ${offset})`;
  return { type, address };
}

export class Moves {
  private readonly mfence: { text: string; header?: string } | undefined;

  constructor(
    private readonly outline: Outline,
    { program, models }: Subject,
  ) {
    this.mfence = dialectOf(outline.unit, program, models).fences.find(({ operations }) =>
      operations.some(
        (one) => one.op === "fence" && (one.kind === "mfence" || one.order === "seq_cst"),
      ),
    );
  }

  /** `hasInsertedPolls` where a starved poll may be our doing. */
  against(problem: Problem, hasInsertedPolls: boolean): Move[] {
    if (problem.kind === "hazard") return this.order(problem, problem.hazard);
    const { poll } = problem;
    const requests = this.requestsBefore(problem, poll, poll.queuePair);
    const signals = requests.slice(0, 1).flatMap((request) => this.signals(problem, request));
    const unsignalled = signals.map((signal) => [signal]);
    if (!hasInsertedPolls) return unsignalled;
    const trail = problem.trail(poll)!;
    const entries = distinct(trail.flatMap((span) => lineage(this.outline.locate(span))));
    const polls = entries.filter((entry) => this.onlyPolls(problem, entry, poll.queuePair));
    const fed = distinct(
      [...polls, this.outline.locate(trail.at(-1)!)].map((entry) => entry?.point),
    );
    const feeds = fed.flatMap((point) =>
      requests.slice(0, 1).flatMap((request) => this.scratchGets(problem.flow, point, request)),
    );
    const removals = polls.map((entry): Change => ({ kind: "removal", entry }));
    return [...removals, ...feeds].map((change): Move => [change]).concat(unsignalled);
  }

  private order(problem: Problem, hazard: Hazard): Move[] {
    const { earlier, later, flow } = hazard;
    const [from, to] = [problem.trail(earlier)!, problem.trail(later)!];
    const depth = sharedDepth(from, to);
    const before = this.pointsBefore(to.slice(depth), from);
    const between = distinct([...before, ...this.pointsAfter(from.slice(depth))]);
    const remedy = remedyFor(hazard);
    if (remedy === "mfence") return between.flatMap((point) => this.mfenceAt(point));
    const node = earlier.queuePair;
    if (remedy === "get and poll") {
      return between.flatMap((point) =>
        this.scratchGets(flow, point, earlier).flatMap((get) =>
          this.polling(problem, point, node, hazard.backlog + 1).map((polls) => [get, ...polls]),
        ),
      );
    }
    const fences = remedy === "rfence" ? this.remoteFences(flow, node, to, before) : [];
    const polls = between.flatMap((point) => this.polling(problem, point, node, hazard.polls!));
    const requests = this.requestsBefore(problem, later, node);
    const drains = requests
      .flatMap((request) => this.pointsAfter(problem.trail(request)!.slice(depth)))
      .flatMap((point) => this.polling(problem, point, node, 1));
    const signalled = distinct([earlier, requests.at(0)])
      .flatMap((request) => this.signals(problem, request))
      .flatMap((signal): Move[] => [[signal], ...polls.map((move) => [signal, ...move])]);
    return [...fences, ...polls, ...drains, ...signalled];
  }

  /** Before the statement at each depth of calls, and before those around it that lack `from`. */
  private pointsBefore(trail: readonly Span[], from: readonly Span[]): Point[] {
    const points = trail.flatMap((span) => {
      const [own, ...outer] = lineage(this.outline.locate(span));
      const apart = outer.filter(({ statement }) => !from.some((s) => encloses(statement.span, s)));
      return own ? [own, ...apart].map(({ point }) => point) : [];
    });
    return distinct(points);
  }

  private pointsAfter(trail: readonly Span[]): Point[] {
    return distinct(trail.map((span) => this.outline.after(span)));
  }

  /** The user's latest gets and puts on a queue pair, one for each place, the nearest first. */
  private requestsBefore({ flow, trail }: Problem, effect: Effect, node: number): Effect[] {
    const requests = new Map<string, Effect>();
    for (
      let at = flow.effects.indexOf(effect) - 1;
      at >= 0 && requests.size < OLDER_REQUESTS;
      at--
    ) {
      const request = flow.effects[at];
      const spans = request.queuePair === node && isRemote(request) ? trail(request) : undefined;
      const isOwnRead = request.origin === effect.origin && request.next.includes(effect);
      if (spans && !isOwnRead) requests.set(spans.map(({ start }) => start).join(), request);
    }
    return [...requests.values()];
  }

  private mfenceAt(point: Point): Move[] {
    if (!this.mfence) return [];
    const { text, header } = this.mfence;
    return [
      [{ kind: "statement", point, text: `${text};`, name: text, price: PRICES.mfence, header }],
    ];
  }

  private remoteFences(flow: Flow, node: number, trail: Span[], points: Point[]): Move[] {
    if (flow.connections.has(node)) {
      return flagChanges(this.outline, trail, "IBV_SEND_FENCE").map((change) => [change]);
    }
    const name = `rfence(${node})`;
    return points.map((point) => [
      { kind: "statement", point, text: `${name};`, name, price: PRICES.rfence },
    ]);
  }

  private signals({ flow, trail }: Problem, request: Effect): Change[] {
    if (flow.connections.get(request.queuePair)?.signalsAll !== false) return [];
    return flagChanges(this.outline, trail(request)!, "IBV_SEND_SIGNALED");
  }

  /** Undefined stands for the short intrinsics. */
  private queues(flow: Flow, point: Point, node: number): (Queue | undefined)[] {
    const connection = flow.connections.get(node);
    return connection ? queuesAt(this.outline, point.entry, connection) : [undefined];
  }

  private scratchGets(flow: Flow, point: Point, { queuePair: node, extent }: Effect): Change[] {
    const remote = remoteOf(extent!);
    return this.queues(flow, point, node).map((queue) => ({
      kind: "scratch",
      point,
      node,
      queue,
      remote,
    }));
  }

  /** One poll for each request; or just one, since a completion can stand for several. */
  private polling(problem: Problem, point: Point, node: number, requests: number): Move[] {
    const spellings = this.queues(problem.flow, point, node).map((queue): Change => ({
      kind: "poll",
      point,
      node,
      queue,
    }));
    const own = this.ownPoll(problem, point, node);
    if (own) spellings.unshift({ kind: "poll", point, node, own });
    const counts = distinct([requests < Infinity ? requests : 1, 1]);
    return counts.flatMap((count) => spellings.map((poll) => new Array<Change>(count).fill(poll)));
  }

  /** A call of the user's own helper that waits for a completion, from the same function. */
  private ownPoll(problem: Problem, { entry }: Point, node: number): string | undefined {
    for (const effect of problem.flow.effects) {
      if (effect.kind !== "P" || effect.queuePair !== node) continue;
      const calls = problem.trail(effect)?.slice(0, -1) ?? [];
      const call = calls
        .map((span) => this.outline.locate(span))
        .find((other) => other?.block.definition === entry.block.definition);
      const isCall = call?.statement.kind === "expression" && this.onlyPolls(problem, call, node);
      if (isCall) return textOf(call.statement.span);
    }
    return undefined;
  }

  /** Whether the statement does nothing but poll that queue pair, and so can be moved. */
  private onlyPolls({ flow, trail }: Problem, entry: Entry, node: number): boolean {
    const { kind, span } = entry.statement;
    if (kind !== "expression" && kind !== "loop") return false;
    if (!entry.point || !isWritten(span) || !isSelfContained(entry)) return false;
    const isHarmless = (effect: Effect): boolean =>
      effect.queuePair === 0
        ? ["junction", "retry", "lR", "release"].includes(effect.kind)
        : effect.queuePair === node && ["P", "idle"].includes(effect.kind);
    const isInside = (effect: Effect): boolean =>
      trail(effect)?.some((step) => encloses(span, step)) === true;
    return flow.effects.every((effect) => isHarmless(effect) || !isInside(effect));
  }
}
