import type { Witness } from "../execution/execution";
import type { Evaluation, Leaf } from "../explore/leaf";
import type { SurvivingMemory } from "../explore/surviving-memory";
import { speaksOfCrashes } from "../models/choice";
import type { Claim, FunctionId, Program } from "../program/program";
import { Refusal } from "../source/diagnostic";
import { reportErrors } from "./errors";
import { blamedWrite, describeCrash, type CrashFailure } from "./lost-write";
import { OutcomeSet } from "./outcomes";
import { forEachPersistedState, persistedState, stateKey } from "./persist-order";
import { ProcessWatch } from "./process";
import type { Finding } from "./result";
import { claimKey, faultKey, type Sink } from "./sink";
import { witnessOf } from "./witness";
import { describe, spellState } from "./words";

/** Of the crash states on which one thing goes wrong, this many are compared for plainness. */
const FAILURES_COMPARED = 200;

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
}

/** Crashes each execution in every way that matters, and collects what goes wrong. */
export class CrashSurvey {
  readonly outcomes: OutcomeSet;
  readonly failures = new Map<string, CrashFailures>();
  /** Under `restart`: the `allowed` claims that a rerun has met. */
  readonly examples = new Map<Claim, Witness>();
  readonly process = new ProcessWatch();
  private readonly claims: (Claim & { condition: FunctionId })[];
  private readonly orderClaim: Claim | undefined;
  private readonly conditions: FunctionId[];
  private readonly isIdle: boolean;
  private hasNewFailure = false;
  private task = -1;

  constructor(
    program: Program,
    private readonly options: CrashSurveyOptions,
  ) {
    this.outcomes = new OutcomeSet(program.observables.filter(({ isGlobal }) => isGlobal));
    this.claims = program.claims.flatMap((claim) =>
      "condition" in claim && (claim.kind === "after crash" || program.rerunsThreads)
        ? [claim]
        : [],
    );
    this.orderClaim = program.claims.find(({ kind }) => kind === "persists in order");
    const reads = this.outcomes.observables.map(({ read }) => read);
    this.conditions = [...reads, ...this.claims.map(({ condition }) => condition)];
    this.isIdle = reads.length === 0 && !speaksOfCrashes(program);
    for (const { kind, condition, span } of this.claims) {
      if (kind !== "after crash") continue;
      if (!program.functions[condition].code.some(({ op }) => op === "import")) continue;
      const message = "a thread's locals do not survive a crash; name globals, or use `mark`";
      throw new Refusal("unsupported", message, span);
    }
  }

  visit(leaf: Leaf): void {
    this.process.see(leaf);
    if (this.isIdle) return this.outcomes.add(leaf, []);
    this.task = leaf.task;
    leaf.forEachCrash((memory, recovery) => {
      if (recovery) this.checkRecovery(memory, recovery);
      if (this.orderClaim) this.checkOrder(leaf, memory, recovery, this.orderClaim);
      this.endState();
      if (recovery?.isFinished === false) return;
      leaf.evaluateAfterCrash(this.conditions, memory, recovery, (results) => {
        this.outcomes.add(leaf, results);
        this.checkClaims(leaf, memory, recovery, results);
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
    let failures = this.failures.get(key);
    if (!failures) {
      this.failures.set(key, (failures = new CrashFailures(claim, this.task)));
      this.hasNewFailure = true;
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
    leaf: Leaf,
    memory: SurvivingMemory,
    recovery: Leaf | undefined,
    results: readonly Evaluation[],
  ): void {
    this.claims.forEach((claim, index) => {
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
