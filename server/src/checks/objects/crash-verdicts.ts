// The claims about crashes: durable linearizability (Izraelevitz, Mendes and Scott, DISC 2016),
// its buffered form, and detectability (Friedman, Herlihy, Marathe and Petrank, PPoPP 2018).
import type { ObjectClaim } from "../../program/objects/library";
import { Refusal } from "../../source/diagnostic";
import { NOT_DETECTED } from "../../syntax/annotations/specifications";
import { keyOf, normalised, partsOf, type Call } from "./history";
import { findViolation, type Question, type Violation } from "./linearizability";
import { lanesOf, OrderSearch, type Rules } from "./order-search";
import type { Link } from "./ordering";
import type { Study } from "./study";

/** An object inside another is not read after a crash, so the client must leave it alone. */
export function outermostOf(calls: readonly Call[]): Call[] {
  const [outermost, ...inner] = partsOf(calls);
  const direct = inner.flat().find(({ outer, isSetUp }) => !outer && !isSetUp);
  if (!direct) return outermost;
  const { name, span } = direct.operation;
  const message = `across a crash, \`${name}\` cannot be checked both inside another operation and by itself`;
  throw new Refusal("unsupported", `${message}; list the outer calls in a \`clients\` line`, span);
}

/** The calls before one crash, at the crash state that is chosen. */
export interface CrashedCalls {
  study: Study;
  /** Those that the client made itself. */
  calls: Call[];
  /** Whether what has survived shows that the call had begun. */
  hasBegun(call: Call): boolean;
  /** Without this test, a violation may rest on links that the model or the crash rules out. */
  survivesWith?(links: readonly Link[], finished: readonly Call[]): boolean;
}

/** What a detector said of a call. */
export interface Report {
  subject: Call;
  question: Call;
}

export interface CrashViolation extends Violation {
  /** Where the history is legal but for what the detector said. */
  reports?: Report[];
}

const pending = (call: Call): Call => ({ ...call, hasReturned: false, result: undefined });

/** The claims, on the history that a crash state stands for when these calls had finished. */
export class Verdicts {
  private readonly later: Call[];
  private readonly reports: Report[];

  /** `calls` are those after the last crash. */
  constructor(
    private readonly eras: readonly CrashedCalls[],
    calls: readonly Call[],
    private readonly finished: ReadonlySet<Call>,
  ) {
    this.later = outermostOf(calls);
    const subjectOf = ({ args }: Call) => eras[0].calls.find(({ callId }) => callId === args[1]);
    this.reports = calls.flatMap((question) => {
      const isAsked =
        question.operation.meaning.kind === "detector" && question.marker.caller.depth === 0;
      return isAsked && question.hasReturned ? [{ question, subject: subjectOf(question)! }] : [];
    });
    const crowded = [...eras.slice(1).map((era) => era.calls), this.later].find(
      (own) => lanesOf(own).length > 1,
    );
    if (crowded) {
      const message = "calls from several threads of a recovery are not supported";
      throw new Refusal("unsupported", message, crowded[0].operation.span);
    }
  }

  violationOf(claim: ObjectClaim): CrashViolation | undefined {
    const before = this.eras.flatMap((era) => this.begun(era));
    const violation = this.violation(claim, before);
    return violation ?? (claim.kind === "detectable" ? this.misreport(claim, before) : undefined);
  }

  /** The calls of an era that had begun, with those that had not finished as pending. */
  private begun(era: CrashedCalls): Call[] {
    const isDone = (call: Call): boolean => call.isSetUp || this.finished.has(call);
    const isAsked = (call: Call): boolean => this.reports.some(({ subject }) => subject === call);
    return lanesOf(era.calls).flatMap((lane) => {
      const last = lane.findLastIndex(
        (call) => isDone(call) || era.hasBegun(call) || isAsked(call),
      );
      return lane.slice(0, last + 1).map((call) => (isDone(call) ? call : pending(call)));
    });
  }

  /** The history as the detector has it, if it was asked of just the last begun calls. */
  private misreport(claim: ObjectClaim, before: Call[]): CrashViolation | undefined {
    const { reports } = this;
    const lasts = lanesOf(before.filter(({ era, isSetUp }) => era === 0 && !isSetUp)).map(
      (lane) => lane.at(-1)!.id,
    );
    if (lasts.join() !== reports.map(({ subject }) => subject.id).join()) return undefined;
    const calls: Call[] = [];
    const shown: Call[] = [];
    for (const call of before) {
      const report = reports.find(({ subject }) => call.era === 0 && subject.id === call.id);
      const told = report && reportedCall(call, report.question);
      const isDenied = told?.result?.join() !== call.result?.join() || !told;
      if (report && call.hasReturned && isDenied) {
        const deadEnd = { order: [], next: [] };
        return { calls: [...before, ...this.later], links: [], deadEnd, reports: [report] };
      }
      if (!report || told) calls.push(told ?? call);
      shown.push(told ?? call);
    }
    const violation = this.violation(claim, calls, reports);
    return violation && { ...violation, calls: [...shown, ...this.later], reports };
  }

  private violation(
    claim: ObjectClaim,
    before: Call[],
    reports: Report[] = [],
  ): CrashViolation | undefined {
    const [era] = this.eras;
    const { study } = era;
    const { bench, quick } = study;
    const waiting = this.later.filter(({ isStuck }) => isStuck);
    const calls = [...before, ...this.later.filter(({ isStuck }) => !isStuck)];
    const isBuffered = claim.kind === "buffered durably linearizable";
    const buffer = isBuffered ? this.buffer(claim) : undefined;
    const rules: Rules = { waiting, buffer };
    // A flag from a call that had not finished would show that it had.
    const finished = era.calls.filter((call) => this.finished.has(call));
    const isFromFinished = ([from]: Link): boolean => finished.some(({ id }) => id === from.id);
    const ask = (isQuick: boolean): Violation | undefined => {
      const question: Question = {
        calls,
        tolerates: (links) =>
          links.every(isFromFinished) &&
          study.tolerates(links, isQuick) &&
          (isQuick || era.survivesWith!(links, finished)),
        isMonotone: isQuick,
        rules: () => rules,
      };
      return findViolation(question, bench);
    };
    const updates = buffer ? calls.map((call) => Number(buffer.isUpdate(call))).join("") : "";
    const history = `${calls.map(keyOf).join()} ${waiting.map(keyOf).join()} ${updates}`;
    const cut = `${reports.length > 0 ? finished.map(({ id }) => id).join() : ""} ${buffer?.losing}`;
    const ids = before.map(({ id }) => id).join();
    const key = `crash ${history} ${cut} ${ids}/${study.history.calls.length} ${quick.toleranceKey}`;
    const suspected = bench.unlessPassed(key, () => ask(true));
    const violation = suspected?.links.length && era.survivesWith ? ask(false) : suspected;
    return violation && { ...violation, calls: [...calls, ...waiting] };
  }

  /** An update is a call that changes the state, in a legal order of the execution with no crash. */
  private buffer({ losing }: ObjectClaim): NonNullable<Rules["buffer"]> {
    const lastEra = this.eras.length;
    if (losing === undefined) return { lastEra, losing: Infinity, isUpdate: () => false };
    const [era] = this.eras;
    const order = new OrderSearch(era.calls, [], {}, era.study.bench).find() ?? [];
    const readers = new Set(
      order.filter(({ changesState }) => !changesState).map(({ call }) => call),
    );
    return { lastEra, losing, isUpdate: (call) => call.hasReturned && !readers.has(call) };
  }
}

/** The call with the result that the detector gives it, or none if it says that it took no effect. */
function reportedCall(call: Call, question: Call): Call | undefined {
  const [reported] = question.result!;
  if (reported === NOT_DETECTED) return undefined;
  const { operation } = call;
  return {
    ...call,
    hasReturned: true,
    result: operation.hasResult ? [normalised(operation, reported)] : undefined,
  };
}
