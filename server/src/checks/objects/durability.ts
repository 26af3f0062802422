// The claims about crashes: durable linearizability (Izraelevitz, Mendes and Scott, DISC 2016),
// its buffered form, and detectability (Friedman, Herlihy, Marathe and Petrank, PPoPP 2018).
import { CrashStates } from "../../execution/crash-states";
import { topologicalOrder } from "../../execution/digraph";
import type { EventId } from "../../execution/execution";
import type { Leaf } from "../../explore/leaf";
import { SurvivingMemory } from "../../explore/surviving-memory";
import { EVERY_PAIR } from "../../models/program-order";
import type { ObjectClaim } from "../../program/objects/library";
import { Refusal } from "../../source/diagnostic";
import { NOT_DETECTED } from "../../syntax/annotations/specifications";
import { Extension } from "./extension";
import { keyOf, normalised, partsOf, type Call } from "./history";
import { inspector, planFor, planKey } from "./inspection";
import { findViolation, type Question, type Violation } from "./linearizability";
import { lanesOf, OrderSearch, type Rules } from "./order-search";
import type { Link } from "./ordering";
import { Probe } from "./probe";
import type { Study } from "./study";

/** An object inside another is not read after a crash, so the client must leave it alone. */
function outermostOf(calls: readonly Call[]): Call[] {
  const [outermost, ...inner] = partsOf(calls);
  const direct = inner.flat().find(({ outer, isSetUp }) => !outer && !isSetUp);
  if (!direct) return outermost;
  const { name, span } = direct.operation;
  const message = `across a crash, \`${name}\` cannot be checked both inside another operation and by itself`;
  throw new Refusal("unsupported", `${message}; list the outer calls in a \`clients\` line`, span);
}

/** An execution that ends in a crash. */
export class Era {
  readonly memory: SurvivingMemory;
  /** The calls that the client made itself. */
  readonly calls: Call[];
  readonly lanes: Call[][];
  /** For each call: its events, and those that a store right after its return would wait for. */
  private readonly events = new Map<Call, { own: EventId[]; awaited: EventId[] }>();

  constructor(readonly study: Study) {
    const { leaf, calls } = study.history;
    this.memory = new SurvivingMemory(leaf.crashSnapshot(), leaf.surviving);
    this.calls = outermostOf(calls);
    this.lanes = lanesOf(this.calls.filter(({ isSetUp }) => !isSetUp));
    const { frozen } = study;
    const { actions, programOrder = EVERY_PAIR } = frozen;
    const store = new Probe({ kind: "write" });
    for (const call of this.calls) {
      const earlier = frozen.eventsBetween({ ...call.invoked, eventCount: 0 }, call.returned);
      const awaited = earlier.filter(
        (id) => actions[id].kind === "read" || programOrder.keeps(actions[id], store),
      );
      this.events.set(call, { own: frozen.eventsOf(call), awaited: awaited.reverse() });
    }
  }

  /** Whether what has survived shows that the call had begun. */
  hasBegun(call: Call): boolean {
    return this.events.get(call)!.own.some((id) => this.memory.states.hasHappened(id));
  }

  /** Calls back while the crash comes after the call has finished, if it can. */
  ifFinished(call: Call, visit: () => void): void {
    const { states } = this.memory;
    let included = 0;
    let isPossible = true;
    for (const id of this.events.get(call)!.awaited) {
      if (!isPossible || states.hasHappened(id)) continue;
      isPossible = states.include(id);
      included++;
    }
    if (isPossible) visit();
    for (; included > 0; included--) states.undo();
  }

  /** Whether the same writes can survive with the client's flags in place. */
  survivesWith(links: readonly Link[], finished: readonly Call[]): boolean {
    const extension = new Extension(this.study.frozen);
    const flags = links.map((link) => extension.link(link)[1]);
    const receipts = finished.map((call) => extension.acknowledge(call));
    const { execution, order, idOf } = extension.build();
    if (!topologicalOrder(order)) return false;
    const states = new CrashStates(execution);
    return (
      this.memory.states.survivors.every((id) => states.choose(idOf[id])) &&
      [...receipts, ...flags].every((id) => states.include(idOf[id]))
    );
  }
}

/** One way to crash, and what was then seen. Valid only during the visit. */
export interface Crash {
  eras: readonly Era[];
  inspection: Study;
  /** The calls that had finished. */
  finished: ReadonlySet<Call>;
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

export interface CrashVisitor {
  claims: readonly ObjectClaim[];
  isOpen(claim: ObjectClaim): boolean;
  inspect(crash: Omit<Crash, "finished">): void;
  fail(claim: ObjectClaim, crash: Crash, violation: CrashViolation): void;
}

/** Crashes an execution in every way, inspects what is left, and judges the whole history. */
export function checkCrashes(study: Study, visitor: CrashVisitor, earlier: Era[] = []): void {
  const { leaf } = study.history;
  const { program } = leaf.runner;
  const era = new Era(study);
  const eras = [...earlier, era];
  const detects = visitor.claims.some(({ kind }) => kind === "detectable");
  const plan = planFor(
    program,
    eras.flatMap(({ calls }) => calls),
    detects,
  );
  const visit = (inspected: Leaf): void => {
    const inspection = study.bench.study(inspected);
    visitor.inspect({ eras, inspection });
    new Verdicts(eras, inspection, visitor).run();
  };
  leaf.runAfterCrash(planKey(plan), () => inspector(program, plan)).explore(visit, era.memory);
  if (program.recovery === undefined || eras.length >= (program.crashes ?? 1)) return;
  const recover = (recovery: Leaf): void =>
    checkCrashes(study.bench.study(recovery), visitor, eras);
  leaf.runAfterCrash().explore(recover, era.memory);
}

const pending = (call: Call): Call => ({ ...call, hasReturned: false, result: undefined });

/** The claims, on each history that one crash state can stand for. */
class Verdicts {
  private readonly finished = new Set<Call>();
  private readonly later: Call[];
  private readonly reports: Report[];

  constructor(
    private readonly eras: readonly Era[],
    private readonly inspection: Study,
    private readonly visitor: CrashVisitor,
  ) {
    const { calls } = inspection.history;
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

  run(): void {
    const lanes = this.eras.flatMap((era) => era.lanes.map((lane) => ({ era, lane })));
    // Each thread has finished some first calls of its own, in every way that the state allows.
    const choose = (index: number, count: number): void => {
      if (index === lanes.length) return this.judge();
      const { era, lane } = lanes[index];
      const call = lane.at(count);
      if (call?.hasReturned) {
        era.ifFinished(call, () => {
          this.finished.add(call);
          choose(index, count + 1);
          this.finished.delete(call);
        });
      }
      choose(index + 1, 0);
    };
    choose(0, 0);
  }

  /** The calls of an era that had begun, with those that had not finished as pending. */
  private begun(era: Era): Call[] {
    const isDone = (call: Call): boolean => call.isSetUp || this.finished.has(call);
    const isAsked = (call: Call): boolean => this.reports.some(({ subject }) => subject === call);
    return lanesOf(era.calls).flatMap((lane) => {
      const last = lane.findLastIndex(
        (call) => isDone(call) || era.hasBegun(call) || isAsked(call),
      );
      return lane.slice(0, last + 1).map((call) => (isDone(call) ? call : pending(call)));
    });
  }

  private judge(): void {
    const { eras, inspection, finished, visitor } = this;
    inspection.bench.spend();
    const before = eras.flatMap((era) => this.begun(era));
    for (const claim of visitor.claims) {
      if (!visitor.isOpen(claim)) continue;
      let violation = this.violation(claim, before);
      if (!violation && claim.kind === "detectable") violation = this.misreport(claim, before);
      if (violation) visitor.fail(claim, { eras, inspection, finished }, violation);
    }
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
          (isQuick || era.survivesWith(links, finished)),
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
    const violation = suspected?.links.length ? ask(false) : suspected;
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
