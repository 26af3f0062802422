// Enters in the catalogue the fences and flushes that one execution gives a reason to consider.
import type { EventId, Execution, ExecutionEvent } from "../../execution/execution";
import type { Model } from "../../models/model";
import { groupBy } from "../group-by";
import type { Code, Flush, Language, Placed, Point } from "../language";
import type { Catalogue } from "../parts";
import { translated } from "../prices";
import type { Window } from "./window";

/** A point, as a thread passed it. */
export interface Stop<P extends Point> {
  point: P;
  previous: ExecutionEvent | undefined;
  next: ExecutionEvent;
  /** How many other points lie between it and `previous`, and between it and `next`. */
  sincePrevious: number;
  untilNext: number;
}

/** How many places to consider for flushes: in all, and at least for each lost line. */
const FLUSH_STOPS = 80;
const FLUSH_STOPS_PER_LINE = 4;

const FARTHEST = 4;

type Anchor = "after a read" | "before a write" | "after a flush" | "after a write";

function anchorOf({ operations }: Code, model: Model): Anchor {
  const last = translated(operations, model).at(-1);
  const kind = last?.op !== "fence" ? "" : last.kind === "c11" ? last.order! : last.kind;
  if (/^(acquire|dmb\.ld|fence\.r\.)/.test(kind)) return "after a read";
  if (/^(release|dmb\.st|fence\.r?w\.w)/.test(kind)) return "before a write";
  return /^(sfence|dsb)/.test(kind) ? "after a flush" : "after a write";
}

/** How far a fence is from where one would look for it. */
function misplacement(anchor: Anchor, stop: Stop<Point>): number {
  const { previous, next, sincePrevious, untilNext } = stop;
  const event = anchor === "before a write" ? next : previous;
  const distance = Math.min(event === next ? untilNext : sincePrevious, FARTHEST);
  const isAtomic =
    !!event?.instruction && "order" in event.instruction && event.instruction.order !== "plain";
  const fits = !!event && anchor.endsWith(event.kind);
  return distance + (fits ? (isAtomic || event.kind === "flush" ? 0 : FARTHEST) : 2 * FARTHEST);
}

export function stockFences<P extends Point>(
  catalogue: Catalogue<P>,
  language: Language<P>,
  stops: readonly Stop<P>[],
  models: readonly Model[],
): void {
  const anchors = new Map<Code, Anchor>();
  const hasFlushes = models.some(({ hasPersistency }) => hasPersistency);
  for (const stop of stops) {
    if (catalogue.at(stop.point).length > 0) continue;
    for (const code of language.fencesAt(stop.point)) {
      const anchor = anchors.get(code) ?? anchorOf(code, models[0]);
      anchors.set(code, anchor);
      const distance = misplacement(anchor, stop);
      catalogue.add(stop.point, "behind", code, distance);
      const isLight = anchor === "after a read" || anchor === "before a write";
      if (hasFlushes && !isLight) catalogue.add(stop.point, "ahead", code, distance + 1);
    }
  }
}

function spread<T>(items: readonly T[], count: number): readonly T[] {
  if (items.length <= count) return items;
  return [...items.slice(0, Math.ceil(count / 2)), ...items.slice(-Math.floor(count / 2))];
}

/** The cache lines on which a crash lost a write that SC with instant persistence would keep. */
export class Losses<P extends Point> {
  /** For each such line, its lost writes. */
  readonly lines: Map<number, EventId[]>;
  /** The flushes that each access to one of them has a name for. */
  readonly flushes = new Map<EventId, Flush<P>[]>();

  constructor(
    { events, locations }: Execution,
    private readonly window: Window,
    placed: readonly Placed[],
    language: Language<P>,
  ) {
    const canBeFlushed = (id: EventId): boolean => {
      const { isGhost, isTransient } = locations[events[id].location!];
      return !isGhost && !isTransient;
    };
    this.lines = groupBy(window.lost.filter(canBeFlushed), (id) => events[id].cacheLine!);
    const written = groupBy(
      locations.filter(({ coherence }) => coherence.length > 1),
      ({ cacheLine }) => cacheLine,
    );
    for (const access of placed) {
      const { id, location: index, cacheLine } = access.event;
      if (index === undefined || !this.lines.has(cacheLine!)) continue;
      const neighbours = written.get(cacheLine!) ?? [];
      this.flushes.set(
        id,
        language.flushesOf({ ...access, location: locations[index], neighbours }),
      );
    }
  }

  /** Where the stops are many, only those near a lost write or near the crash are taken. */
  stock(
    catalogue: Catalogue<P>,
    stops: readonly Stop<P>[],
    events: readonly ExecutionEvent[],
  ): void {
    const quota = Math.max(FLUSH_STOPS_PER_LINE, Math.floor(FLUSH_STOPS / this.lines.size));
    const accessesByLine = groupBy(this.flushes.keys(), (id) => events[id].cacheLine);
    for (const [line, lost] of this.lines) {
      const future = this.window.from(lost);
      const later = stops.filter(({ previous }) => previous && future.has(previous.id));
      const adjacent = later.filter(
        ({ previous, sincePrevious }) => previous!.cacheLine === line && sincePrevious < FARTHEST,
      );
      const others = stops.length <= quota ? stops : spread(later, quota);
      const chosen = [...spread(adjacent, quota), ...others];
      const accesses = (accessesByLine.get(line) ?? []).map((id) => events[id]);
      for (const stop of new Set(chosen)) this.stockAt(catalogue, stop, accesses, events[lost[0]]);
    }
  }

  private stockAt(
    catalogue: Catalogue<P>,
    stop: Stop<P>,
    accesses: readonly ExecutionEvent[],
    lost: ExecutionEvent,
  ): void {
    const { point, next, previous, sincePrevious } = stop;
    const earlier = accesses.filter(({ thread, id }) => thread === next.thread && id < next.id);
    const nearest = earlier.findLast(({ kind }) => kind === "write") ?? earlier.at(-1) ?? lost;
    const isAdjacent = nearest === previous && nearest.kind === "write";
    const distance = Math.min(sincePrevious, FARTHEST) + (isAdjacent ? 0 : 2 * FARTHEST);
    // Any one global on a line is as good a name for it as another.
    for (const access of new Set([nearest, ...earlier.slice(-FLUSH_STOPS_PER_LINE)])) {
      for (const flush of this.flushes.get(access.id) ?? []) {
        const isOffered = flush.isFixed ? access === nearest : access.thread === next.thread;
        if (isOffered && flush.isValidAt(point)) catalogue.add(point, "flush", flush, distance);
      }
    }
  }
}
