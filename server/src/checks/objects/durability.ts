// Crashes an execution in every way, and puts the claims about crashes to each history.
import type { Action } from "../../execution/action";
import { crashFactsOf } from "../../execution/crash-facts";
import { CrashStates } from "../../execution/crash-states";
import { topologicalOrder } from "../../execution/digraph";
import type { EventId } from "../../execution/execution";
import type { Leaf } from "../../explore/leaf";
import { SurvivingMemory, type Trail } from "../../explore/surviving-memory";
import { EVERY_PAIR } from "../../models/program-order";
import type { ObjectClaim } from "../../program/objects/library";
import { outermostOf, Verdicts, type CrashedCalls, type CrashViolation } from "./crash-verdicts";
import { Extension } from "./extension";
import type { Call } from "./history";
import { inspector, planFor, planKey, type Plan } from "./inspection";
import { lanesOf } from "./order-search";
import type { Link } from "./ordering";
import { Probe } from "./probe";
import type { Study } from "./study";

/** Whether a later store of the same thread waits for an event. */
export function awaitedByStore(order = EVERY_PAIR): (action: Action) => boolean {
  const store = new Probe({ kind: "write" });
  return (action) => action.kind === "read" || order.keeps(action, store);
}

/** An execution that ends in a crash. */
export class Era implements CrashedCalls {
  readonly memory: SurvivingMemory;
  readonly calls: Call[];
  readonly lanes: Call[][];
  /** For each call: its events, and those that a store right after its return would wait for. */
  private readonly events = new Map<Call, { own: EventId[]; awaited: EventId[] }>();

  constructor(
    readonly study: Study,
    trail?: Trail,
  ) {
    const { leaf, calls } = study.history;
    this.memory = new SurvivingMemory(leaf.crashSnapshot(), leaf.surviving, trail);
    this.calls = outermostOf(calls);
    this.lanes = lanesOf(this.calls.filter(({ isSetUp }) => !isSetUp));
    const { frozen } = study;
    const awaits = awaitedByStore(frozen.programOrder);
    for (const call of this.calls) {
      const earlier = frozen.eventsBetween({ ...call.invoked, eventCount: 0 }, call.returned);
      const awaited = earlier.filter((id) => awaits(frozen.actions[id]));
      this.events.set(call, { own: frozen.eventsOf(call), awaited: awaited.reverse() });
    }
  }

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
    const states = new CrashStates(crashFactsOf(execution));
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

export interface CrashVisitor {
  claims: readonly ObjectClaim[];
  isOpen(claim: ObjectClaim): boolean;
  inspect(crash: Omit<Crash, "finished">): void;
  fail(claim: ObjectClaim, crash: Crash, violation: CrashViolation): void;
}

/** Is told what was run on which surviving values. */
export interface Recorder {
  trail: Trail;
  note(inspection: Study): void;
}

export function planOf({ history }: Study, calls: Call[], claims: readonly ObjectClaim[]): Plan {
  const detects = claims.some(({ kind }) => kind === "detectable");
  return planFor(history.leaf.runner.program, calls, detects);
}

/** Crashes an execution in every way, inspects what is left, and judges the whole history. */
export function checkCrashes(
  study: Study,
  visitor: CrashVisitor,
  recorder?: Recorder,
  earlier: Era[] = [],
): void {
  const { leaf } = study.history;
  const { program } = leaf.runner;
  const era = new Era(study, recorder?.trail);
  const eras = [...earlier, era];
  const plan = planOf(
    study,
    eras.flatMap(({ calls }) => calls),
    visitor.claims,
  );
  const visit = (inspected: Leaf): void => {
    const inspection = study.bench.study(inspected);
    recorder?.note(inspection);
    visitor.inspect({ eras, inspection });
    judgeEachHistory(eras, inspection, visitor);
  };
  leaf.runAfterCrash(planKey(plan), () => inspector(program, plan)).explore(visit, era.memory);
  if (program.recovery === undefined || eras.length >= (program.crashes ?? 1)) return;
  const recover = (recovery: Leaf): void =>
    checkCrashes(study.bench.study(recovery), visitor, undefined, eras);
  leaf.runAfterCrash().explore(recover, era.memory);
}

/** Each thread has finished some first calls of its own, in every way that the state allows. */
function judgeEachHistory(eras: readonly Era[], inspection: Study, visitor: CrashVisitor): void {
  const finished = new Set<Call>();
  const verdicts = new Verdicts(eras, inspection.history.calls, finished);
  const judge = (): void => {
    inspection.bench.spend();
    for (const claim of visitor.claims) {
      const violation = visitor.isOpen(claim) && verdicts.violationOf(claim);
      if (violation) visitor.fail(claim, { eras, inspection, finished }, violation);
    }
  };
  const lanes = eras.flatMap((era) => era.lanes.map((lane) => ({ era, lane })));
  const choose = (index: number, count: number): void => {
    if (index === lanes.length) return judge();
    const { era, lane } = lanes[index];
    const call = lane.at(count);
    if (call?.hasReturned) {
      era.ifFinished(call, () => {
        finished.add(call);
        choose(index, count + 1);
        finished.delete(call);
      });
    }
    choose(index + 1, 0);
  };
  choose(0, 0);
}
