// A file with no transactions says nothing of them by checking clean. So its clients are run once
// more, with all that each thread does as one transaction, and those must be serializable.
import { incomplete } from "../../../checks/incomplete";
import { Narrator } from "../../../checks/objects/describe";
import { partsOf, type Call } from "../../../checks/objects/history";
import { lanesOf, OrderSearch, type Placement } from "../../../checks/objects/order-search";
import { Bench, type Study } from "../../../checks/objects/study";
import type { Finding } from "../../../checks/result";
import type { Subject } from "../../../checks/subject";
import { Survey } from "../../../checks/survey";
import type { Visitor } from "../../../explore/explore";
import type { Leaf } from "../../../explore/leaf";
import type { Model } from "../../../models/model";
import type { Program } from "../../../program/program";
import { Refusal } from "../../../source/diagnostic";
import type { Edit } from "../../../source/edit";
import { encloses, textOf } from "../../../source/source-file";
import type { ClientsDefinition } from "../../../syntax/c/objects/library";
import type { TranslationUnit } from "../../../syntax/c/unit";
import { insertion } from "../../text";
import { reread } from "../../verify";
import { Inapplicable, requireClean } from "../refactoring";
import type { Code } from "./code";

const CIRCUMSTANCE = " with each thread as one transaction";

/** Its call, which is recorded like an operation's, tells whether the thread has committed. */
const ENDED = "__trial_ended";

const PRELUDE = `#include <medley.h>
static _Thread_local int __trial_parts;
static void __trial_nothing(int has_committed) {}
//@ implements __trial_nothing
static void ${ENDED}(int has_committed) {}
static int __trial_enter(int parts) { if (__trial_parts == 0) tx_begin(); return parts; }
static void __trial_leave(int *parts) { if (++__trial_parts == *parts) ${ENDED}(tx_end()); }
`;

/** Makes the rest of its block a part of the thread's transaction, which has so many in all. */
function opening(parts: number): string {
  return `__attribute__((cleanup(__trial_leave))) int __trial = __trial_enter(${parts}); `;
}

function wrapClients(unit: TranslationUnit, line: ClientsDefinition, calls: number): Edit[] {
  const { source } = unit;
  const spans = line.alternatives.map(({ body }) => body.span);
  if (spans.every((span) => encloses(line.span, span))) {
    return spans.map(({ start }) => insertion(source, start, opening(calls)));
  }
  const listed = `: ${spans.map((span) => opening(calls) + textOf(span)).join(" | ")}`;
  const isWritten = unit.annotations.some((each) => each.kind === "clients" && each.threads > 0);
  if (isWritten) return [insertion(source, line.span.end, listed)];
  const text = `\n//@ clients ${line.threads} x ${calls}${listed}\n`;
  return [insertion(source, source.text.length, text)];
}

function wrapThreads(code: Code, { loadOptions }: Subject): Edit[] {
  const { unit } = code;
  const lines = (unit.library?.clients ?? []).filter(({ threads }) => threads > 0);
  const spawned = code.spawned();
  const threads = spawned.length > 0 ? spawned : unit.threads.map(({ definition }) => definition);
  const bodies = [...new Set(threads)].map(({ body }) => body);
  const elsewhere = [...bodies, ...lines].find(({ span }) => span.file !== unit.source);
  if (elsewhere) throw new Inapplicable("its clients must be in the file itself", elsewhere.span);
  return [
    insertion(unit.source, 0, PRELUDE),
    ...bodies.map(({ span, isImplicit }) => {
      return insertion(unit.source, isImplicit ? span.start : span.start + 1, opening(1));
    }),
    ...lines.flatMap((line) => wrapClients(unit, line, loadOptions.clients?.calls ?? line.calls)),
  ];
}

/** Looks for an order of each execution's committed calls in which no transaction is split. */
class Serializability implements Visitor {
  /** The first execution that has none, in words. */
  counterexample: string | undefined;
  /** Transactions that all abort are serializable, and show nothing. */
  hasSeenCommit = false;
  private bench: Bench | undefined;

  constructor(private readonly program: Program) {}

  restart(): void {
    this.bench = undefined;
  }

  visit(leaf: Leaf): void {
    if (!leaf.isFinished || this.counterexample) return;
    const study = (this.bench ??= new Bench(leaf, this.program.library!)).study(leaf);
    this.counterexample = this.bench.unlessPassed(study.key, () => this.failureOf(study));
  }

  private failureOf(study: Study): string | undefined {
    const lanes = lanesOf(partsOf(study.history.calls)[0]);
    const isEnd = ({ operation }: Call): boolean => operation.name === ENDED;
    const hasAborted = (lane: Call[]): boolean => lane.some((call) => isEnd(call) && !call.args[0]);
    const kept = lanes.filter((lane) => !hasAborted(lane));
    this.hasSeenCommit ||= kept.some((lane) => lane.some(isEnd) && !lane.every(isEnd));
    const isSerial = (order: readonly Placement[]): boolean =>
      kept
        .filter((lane) => lane.some(isEnd))
        .every((lane) => {
          const first = order.findIndex(({ call }) => call === lane[0]);
          return order[first + lane.length - 1].call === lane.at(-1);
        });
    if (new OrderSearch(kept.flat(), [], { accepts: isSerial }, study.bench).find())
      return undefined;
    const narrator = new Narrator([study]);
    const told = lanes.map((lane) => {
      const outcomes = lane.filter((call) => !isEnd(call)).map((call) => narrator.outcome(call));
      const verb = !lane.some(isEnd) ? "runs" : hasAborted(lane) ? "aborts" : "commits";
      return `\`${narrator.thread(lane[0])}\` ${verb} ${outcomes.join(", ")}`;
    });
    return told.join("; ");
  }
}

function faultOf(program: Program, model: Model, { bounds }: Subject): Finding | undefined {
  const observer = new Serializability(program);
  const isCancelled = (): boolean => !!observer.counterexample || !!bounds.isCancelled?.();
  const options = { ...bounds, observer, isCancelled, patience: 0 };
  const { failures, cuts } = new Survey(program, model, options).search();
  if (observer.counterexample) {
    const reason = `transactions would not be serializable: ${observer.counterexample}`;
    throw new Inapplicable(`${reason}. Is every linearization point marked?`);
  }
  if (failures.size > 0) return [...failures.values()][0];
  if (cuts.length > 0) return incomplete(program, cuts[0], bounds.unroll ?? program.unroll);
  if (observer.hasSeenCommit) return undefined;
  const reason = `no operation would ever commit${CIRCUMSTANCE}`;
  throw new Inapplicable(
    `${reason}. Does a CAS with no mark change a word that a marked load read?`,
  );
}

export function tryTransactions(subject: Subject, code: Code, edits: readonly Edit[]): void {
  const { program, diagnostics, original } = reread(subject, [
    ...wrapThreads(code, subject),
    ...edits,
  ]);
  if (!program) return requireClean({ finding: diagnostics[0], original }, CIRCUMSTANCE);
  // The claims are about calls that take effect one by one.
  const unclaimed = { ...program, claims: [] };
  for (const model of subject.models) {
    let finding: Finding | undefined;
    try {
      finding = faultOf(unclaimed, model, subject);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      finding = error.diagnostic;
    }
    requireClean(finding && { finding, original }, CIRCUMSTANCE);
  }
}
