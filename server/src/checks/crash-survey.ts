import { CrashSketch } from "../execution/crash-sketch";
import type { Witness } from "../execution/execution";
import { KnownStates } from "../explore/known-states";
import type { Evaluation, Leaf } from "../explore/leaf";
import type { SurvivingMemory } from "../explore/surviving-memory";
import { speaksOfCrashes } from "../models/choice";
import type { Claim, FunctionId, Program } from "../program/program";
import { Refusal } from "../source/diagnostic";
import { forEachStateBeforeRerun } from "./before-rerun";
import { reportErrors } from "./errors";
import { isAside } from "./ignores";
import { blamedWrite, describeCrash, sortFailure, type CrashFailure } from "./lost-write";
import { OutcomeSet } from "./outcomes";
import { forEachPersistedState, persistedState, stateKey } from "./persist-order";
import { ProcessWatch } from "./process";
import type { Finding } from "./result";
import { claimKey, faultKey, type Sink } from "./sink";
import { witnessOf } from "./witness";
import { describe, spellState } from "./words";

/** Of the crash states on which one thing goes wrong, this many are compared for plainness. */
const FAILURES_COMPARED = 200;

/** Once this many are not ignored, the file fails plainly enough: no more are looked into. */
const FAILURES_SORTED = 2_000;

/** The ways in which one claim, or one place in recovery, fails. */
export class CrashFailures {
  count = 0;
  /** The plainest for each write that can be blamed. */
  readonly byBlame = new Map<string, CrashFailure>();

  constructor(
    readonly claim: Claim | undefined,
    readonly task: number,
  ) {}

  add(failure: CrashFailure): void {
    const key = blamedWrite(failure);
    const rival = this.byBlame.get(key);
    if (!rival || obscurity(failure) < obscurity(rival)) this.byBlame.set(key, failure);
  }

  get plainest(): CrashFailure {
    return [...this.byBlame.values()].reduce((a, b) => (obscurity(b) < obscurity(a) ? b : a));
  }
}

/** One lost write is plainest, and then an early crash. */
function obscurity({ losses, witness }: CrashFailure): number {
  const { crash, execution } = witness;
  return (losses.length || Infinity) + crash!.happened.length / (execution.events.length + 1);
}

export interface CrashSurveyOptions {
  /** For `persists in order`: the states to compare with, or the set to collect them in. */
  orderedStates?: { known: Set<string>; isCollecting: boolean };
  /** Called after each crash state, with whether it brought a new failure. */
  afterState(isNewFailure: boolean): void;
  /** Whether an execution may be passed on the strength of the earlier ones. */
  mayScreen(leaf: Leaf): boolean;
  /** Under `restart`: is shown each run that follows a crash. */
  onRerun(rerun: Leaf, memory: SurvivingMemory): void;
}

/** The claims that are judged at one moment. Their conditions follow the observables' readers. */
interface Tests {
  claims: Claim[];
  conditions: FunctionId[];
}

/** Crashes each execution in every way that matters, and collects what goes wrong. */
export class CrashSurvey {
  readonly outcomes: OutcomeSet;
  readonly failures = new Map<string, CrashFailures>();
  /** Under `restart`: the `allowed` claims that a rerun has met. */
  readonly examples = new Map<Claim, Witness>();
  readonly process = new ProcessWatch();
  private readonly atEnd: Tests;
  private readonly beforeRerun: Tests;
  private readonly orderClaim: Claim | undefined;
  private readonly isIdle: boolean;
  private screen: { known: KnownStates; sketch: CrashSketch } | undefined;
  private hasNewFailure = false;
  private task = -1;

  constructor(
    private readonly program: Program,
    private readonly options: CrashSurveyOptions,
  ) {
    this.outcomes = new OutcomeSet(program.observables.filter(({ isGlobal }) => isGlobal));
    this.orderClaim = program.claims.find(({ kind }) => kind === "persists in order");
    const reads = this.outcomes.observables.map(({ read }) => read);
    const testsOf = (claims: (Claim & { condition: FunctionId })[]): Tests => ({
      claims,
      conditions: [...reads, ...claims.map(({ condition }) => condition)],
    });
    const tested = program.claims.filter((claim) => "condition" in claim);
    const onCrashes = tested.filter(({ kind }) => kind === "after crash");
    const onOutcomes = tested.filter(({ kind }) => kind !== "after crash");
    this.atEnd = testsOf(program.rerunsThreads ? onOutcomes : onCrashes);
    this.beforeRerun = testsOf(program.rerunsThreads ? onCrashes : []);
    this.isIdle = reads.length === 0 && !speaksOfCrashes(program);
    for (const { condition, span } of onCrashes) {
      if (!program.functions[condition].code.some(({ op }) => op === "import")) continue;
      const message = "a thread's locals do not survive a crash; name globals, or use `mark`";
      throw new Refusal("unsupported", message, span);
    }
  }

  restart(): void {
    this.screen = undefined;
  }

  /** With `isKnownToRecovery`, recovery has been run on the like of each crash state. */
  visit(leaf: Leaf, isKnownToRecovery = false): void {
    this.process.see(leaf);
    if (this.isIdle) return this.outcomes.add(leaf, []);
    this.task = leaf.task;
    const { rerunsThreads } = leaf.runner.program;
    const asksMore = rerunsThreads || this.orderClaim || this.atEnd.conditions.length > 0;
    if (isKnownToRecovery && !asksMore) return;
    this.checkBeforeRerun(leaf);
    this.screen ??= { known: new KnownStates(() => leaf.spend()), sketch: new CrashSketch() };
    const { known, sketch } = this.screen;
    // `persists in order` asks which writes survived, and not just what values.
    const mayScreen = !this.orderClaim && !known.isGivenUp && this.options.mayScreen(leaf);
    const isDrawn = mayScreen && leaf.draw(sketch);
    if (isDrawn && known.covers(sketch)) return;
    const visit = (memory: SurvivingMemory, recovery: Leaf | undefined): void => {
      if (rerunsThreads) {
        this.options.onRerun(recovery!, memory);
        this.checkBeforeRerun(recovery!);
      }
      if (recovery) this.checkRecovery(memory, recovery);
      if (this.orderClaim) this.checkOrder(leaf, memory, recovery, this.orderClaim);
      this.endState();
      if (recovery?.isFinished === false) return;
      leaf.evaluateAfterCrash(this.atEnd.conditions, memory, recovery, (results) => {
        this.outcomes.add(leaf, results);
        this.checkClaims(this.atEnd, leaf, memory, recovery, results);
        this.endState();
      });
    };
    leaf.forEachCrash(visit, isDrawn ? known.record() : undefined);
  }

  private checkBeforeRerun(run: Leaf): void {
    const { claims, conditions } = this.beforeRerun;
    if (claims.length === 0 || run.crashes >= (run.runner.program.crashes ?? 1)) return;
    forEachStateBeforeRerun(run, (memory, recovery) => {
      run.evaluateAfterCrash(conditions, memory, recovery, (results) => {
        this.checkClaims(this.beforeRerun, run, memory, recovery, results);
        this.endState();
      });
    });
  }

  private endState(): void {
    const isNew = this.hasNewFailure;
    this.hasNewFailure = false;
    this.options.afterState(isNew);
  }

  /** Says whether more failures of this kind are still of use. */
  private fail(key: string, claim: Claim | undefined, make: () => CrashFailure): boolean {
    const count = this.failures.get(key)?.count ?? 0;
    if (!this.program.ignores || count >= FAILURES_SORTED) return this.keep(key, claim, make);
    const failure = make();
    this.keep(sortFailure(this.program, key, failure), claim, () => failure);
    return true;
  }

  private keep(key: string, claim: Claim | undefined, make: () => CrashFailure): boolean {
    let failures = this.failures.get(key);
    if (!failures) {
      this.failures.set(key, (failures = new CrashFailures(claim, this.task)));
      this.hasNewFailure ||= !isAside(key);
    }
    // Comparing across tasks would make the choice depend on how they were shared out.
    if (failures.task !== this.task) failures.count = FAILURES_COMPARED;
    if (failures.count++ < FAILURES_COMPARED) failures.add(make());
    return failures.count < FAILURES_COMPARED;
  }

  private checkRecovery(memory: SurvivingMemory, recovery: Leaf): void {
    const sink: Sink = (key, make) => {
      this.fail(`recovery ${key}`, undefined, () => describeCrash(memory, make()));
    };
    reportErrors(recovery, sink);
    this.process.see(recovery);
    if (memory.hasFrees) reportFreedBeforeCrash(memory, recovery, sink);
  }

  private checkClaims(
    { claims }: Tests,
    leaf: Leaf,
    memory: SurvivingMemory,
    recovery: Leaf | undefined,
    results: readonly Evaluation[],
  ): void {
    claims.forEach((claim, index) => {
      const result = results[this.outcomes.observables.length + index];
      const describe = (): CrashFailure => {
        const state = this.outcomes.spell(leaf, results, claim.span);
        return describeCrash(memory, brokenClaim(claim, spellState(state), recovery), state);
      };
      const isFault = typeof result === "object";
      if (isFault) leaf.requireModelled(result);
      if (claim.kind === "allowed" && !isFault) {
        if (result !== 0 && !this.examples.has(claim)) this.examples.set(claim, describe().witness);
      } else if (isFault || (result !== 0) === (claim.kind === "forbidden")) {
        this.fail(claimKey(claim), claim, describe);
      }
    });
  }

  private checkOrder(
    leaf: Leaf,
    memory: SurvivingMemory,
    recovery: Leaf | undefined,
    claim: Claim,
  ): void {
    const { orderedStates } = this.options;
    if (!orderedStates) return;
    const key = claimKey(claim);
    if ((this.failures.get(key)?.count ?? 0) >= FAILURES_COMPARED) return;
    forEachPersistedState(leaf, memory, recovery !== undefined, () => {
      if (orderedStates.isCollecting) orderedStates.known.add(stateKey(memory));
      if (orderedStates.isCollecting || orderedStates.known.has(stateKey(memory))) return true;
      return this.fail(key, claim, () => {
        const state = persistedState(memory);
        return describeCrash(memory, brokenClaim(claim, spellState(state), recovery), state);
      });
    });
  }
}

const RECOVERY_ACCESSES_SHOWN = 8;

function brokenClaim({ span }: Claim, state: string, recovery: Leaf | undefined): Finding {
  const events = recovery?.snapshot().execution.events ?? [];
  const writes = events.filter(({ kind, thread }) => kind === "write" && thread >= 0);
  const seeds = (writes.length > 0 ? writes : events.filter(({ kind }) => kind === "read"))
    .slice(0, RECOVERY_ACCESSES_SHOWN)
    .map(({ id }) => id);
  const witness = recovery && witnessOf(recovery, seeds);
  return { code: "missing-flush", message: `memory can hold ${state}`, span, witness };
}

export function reportFreedBeforeCrash(memory: SurvivingMemory, recovery: Leaf, sink: Sink): void {
  const blocks = new Set<unknown>();
  for (const event of recovery.graph.liveEvents()) {
    const block = event.action.location?.block ?? event.action.block;
    if (block?.kind !== "heap" || blocks.has(block)) continue;
    blocks.add(block);
    memory.ifFreed(block, (crashed, free) => {
      const { span } = event.action.place;
      sink(faultKey("memory-error", span), () => {
        const snapshot = recovery.snapshot();
        const id = snapshot.idOf(event);
        const freedAt = crashed.snapshot.execution.events[free].span!;
        return {
          code: "memory-error",
          message: `the ${describe(snapshot.execution, id)} can reach memory freed before the crash`,
          span,
          related: [{ span: freedAt, message: "freed here, which is durable at once" }],
          witness: witnessOf(recovery, [id]),
        };
      });
    });
  }
}
