// One execution of a witness, with every part of a repair laid where it would take effect.
import { causalOrder } from "../../execution/cycles";
import { topologicalOrder } from "../../execution/digraph";
import type { ExecutionEvent, Witness } from "../../execution/execution";
import type { Model } from "../../models/model";
import { Tag, type Instruction, type Operation } from "../../program/instruction";
import type { Span } from "../../source/source-file";
import { groupBy } from "../group-by";
import type { Flush, Language, Placed, Point, Strength, Strengthening } from "../language";
import { joinStrengths, SLOTS, type Catalogue, type Insertion, type Part } from "../parts";
import { translated } from "../prices";
import type { Step } from "./step";
import { Losses, stockFences, type Stop } from "./stock";
import { Window } from "./window";

export interface Setting<P extends Point> {
  language: Language<P>;
  catalogue: Catalogue<P>;
  /** All that the file is checked under. */
  models: readonly Model[];
}

type Item<P extends Point> =
  { part: Insertion<P>; steps: Step[] } | { step: Step; strengthenings: readonly Strengthening[] };

const ACQUIRES = Tag.Acquire | Tag.AcquirePc;

function stepOf(event: ExecutionEvent, isFromTrial: boolean): Step {
  const { thread, kind, order, tags, fence, flush, cacheLine } = event;
  return { thread, kind, order, tags, fence, flush, cacheLine, event, isFromTrial };
}

function addedSteps(operations: readonly Operation[], thread: number, lines: number[]): Step[] {
  const common = { thread, order: "plain", tags: 0 } as const;
  return operations.flatMap((operation): Step[] => {
    if (operation.op === "fence") {
      const order = operation.kind === "c11" ? (operation.order ?? "seq_cst") : "plain";
      return [{ ...common, kind: "fence", fence: operation.kind, order }];
    }
    if (operation.op !== "flush") return [];
    return lines.map((cacheLine) => ({
      ...common,
      kind: "flush",
      flush: operation.kind,
      cacheLine,
    }));
  });
}

/** Undefined for an event of inserted code. The start and end of a thread are in no function. */
function place(
  event: ExecutionEvent,
  original: (span: Span) => Span | undefined,
): Placed | undefined {
  const { kind, span, callers } = event;
  if (kind === "start" || kind === "end" || !span) return { event, frames: [] };
  const frames = [span, ...callers].reverse().map(original);
  return frames.every((frame) => frame !== undefined) ? { event, frames } : undefined;
}

export class Trace<P extends Point> {
  readonly parts = new Set<Part<P>>();
  private readonly items: Item<P>[] = [];
  private readonly translations = new Map<readonly Operation[], Operation[]>();
  /** The reads that have a write paired with them. */
  private readonly writtenBy = new Set<number | undefined>();

  constructor(
    readonly witness: Witness,
    private readonly model: Model,
    original: (span: Span) => Span | undefined,
    { language, catalogue, models }: Setting<P>,
  ) {
    const { execution } = witness;
    const { events } = execution;
    const threads = execution.threads.map((thread) =>
      thread.events.flatMap((id) => place(events[id], original) ?? []),
    );
    const window = new Window(witness);
    const stops = threads
      .flatMap((thread) => stopsOf(thread, language.route(thread)))
      .filter(({ previous, next }) => window.holds((previous ?? next).id, next.id));
    const accesses = model.hasPersistency ? threads.flat() : [];
    const losses = new Losses(execution, window, accesses, language);
    stockFences(catalogue, language, stops, models);
    losses.stock(catalogue, stops, events);

    const placed = new Map(threads.flat().map((each) => [each.event.id, each]));
    const stopsBefore = groupBy(stops, ({ next }) => next.id);
    /** For each thread, what the flushes that are named from pointers would cover just now. */
    const inScope = threads.map(() => new Map<string, { flush: Flush<P>; from: ExecutionEvent }>());
    for (const id of topologicalOrder(causalOrder(execution)) ?? events.keys()) {
      const event = events[id];
      if (event.thread < 0) continue;
      const names = inScope[event.thread];
      for (const { point } of stopsBefore.get(id) ?? []) {
        const linesOf = (code: Flush<P>): number[] => {
          const { first, last } =
            (code.isFixed ? code : names.get(code.text)?.flush)?.lines ?? NOWHERE;
          return [...losses.lines.keys()].filter((line) => first <= line && line <= last);
        };
        this.addInsertions(catalogue.at(point), event.thread, linesOf);
      }
      const own = placed.get(id);
      const offered = own && window.holds(id, id) ? language.strengtheningsOf(own) : [];
      const strengthenings = offered.filter(({ strength }) => isModelled(event, strength, models));
      for (const strengthening of strengthenings) this.parts.add(strengthening);
      this.items.push({ step: stepOf(event, !own), strengthenings });
      this.writtenBy.add(event.pairedRead);
      for (const [text, { flush, from }] of names) {
        const isAgain = from.instruction === event.instruction && from.kind === event.kind;
        const { first, last } = flush.lines;
        if (isAgain && (event.cacheLine! < first || event.cacheLine! > last)) names.delete(text);
      }
      for (const flush of losses.flushes.get(id) ?? []) {
        if (!flush.isFixed) names.set(flush.text, { flush, from: event });
      }
    }
  }

  private addInsertions(
    insertions: Insertion<P>[],
    thread: number,
    linesOf: (flush: Flush<P>) => number[],
  ): void {
    for (const slot of SLOTS) {
      for (const part of insertions.filter((insertion) => insertion.slot === slot)) {
        const lines = slot === "flush" ? linesOf(part.code as Flush<P>) : [];
        const steps = addedSteps(this.translate(part.code.operations), thread, lines);
        if (steps.length === 0) continue;
        this.parts.add(part);
        this.items.push({ part, steps });
      }
    }
  }

  private translate(operations: readonly Operation[]): Operation[] {
    if (!this.translations.has(operations)) {
      this.translations.set(operations, translated(operations, this.model));
    }
    return this.translations.get(operations)!;
  }

  /** The execution as it would be with the parts. */
  stepsWith(parts: ReadonlySet<Part<P>>): Step[] {
    const steps: Step[] = [];
    for (const item of this.items) {
      if ("part" in item) {
        if (parts.has(item.part)) steps.push(...item.steps);
        continue;
      }
      let strength: Strength | undefined;
      for (const strengthening of item.strengthenings) {
        if (parts.has(strengthening)) strength = joinStrengths(strengthening.strength, strength);
      }
      if (strength) steps.push(...this.strengthened(item.step, strength));
      else steps.push(item.step);
    }
    return steps;
  }

  /** The access, and the fences that the model's mapping puts around it. */
  private strengthened(step: Step, strength: Strength): Step[] {
    const { thread, kind } = step;
    const { id, instruction, pairedRead } = step.event!;
    const raised = { ...instruction, ...joinStrengths(strength, instruction as Strength) };
    if (kind === "fence") {
      const fence: Operation = { op: "fence", kind: "c11", order: raised.order };
      return [step, ...addedSteps(translated([fence], this.model), thread, [])];
    }
    const forms = this.model.translate(raised as Instruction);
    const index = forms.findIndex(({ op }) => op === instruction!.op);
    const access = forms[index] as Strength;
    const hasWrite = this.writtenBy.has(id);
    const hasFailed = instruction!.op === "cas" && kind === "read" && !hasWrite;
    const armMask = kind === "read" ? ACQUIRES : Tag.Release;
    const { architecture } = this.witness.execution;
    const tags = step.tags | ((access.tags ?? 0) & (architecture === "aarch64" ? armMask : -1));
    const order = architecture ? step.order : hasFailed ? access.failureOrder! : access.order!;
    return [
      ...addedSteps(pairedRead === undefined ? forms.slice(0, index) : [], thread, []),
      { ...step, tags, order },
      ...addedSteps(hasWrite ? [] : forms.slice(index + 1), thread, []),
    ];
  }
}

/** `rc20`, for one, has no `seq_cst` access. */
function isModelled(event: ExecutionEvent, strength: Strength, models: readonly Model[]): boolean {
  const { instruction } = event;
  const raised = { ...instruction, ...joinStrengths(strength, instruction as Strength) };
  return models.every((model) =>
    model.translate(raised as Instruction).every(({ op }) => op !== "unsupported"),
  );
}

const NOWHERE = { first: 0, last: -1 };

function stopsOf<P extends Point>(thread: readonly Placed[], route: P[][]): Stop<P>[] {
  return route.flatMap((points, index) =>
    points.map((point, position) => ({
      point,
      previous: thread[index - 1]?.event,
      next: thread[index].event,
      sincePrevious: position,
      untilNext: points.length - 1 - position,
    })),
  );
}
