import type { Witness } from "../execution/execution";
import { Stop } from "../explore/budget";
import {
  explore,
  type Conclusion,
  type Cut,
  type ExploreOptions,
  type Visitor,
} from "../explore/explore";
import type { Evaluation, Leaf } from "../explore/leaf";
import type { Share } from "../explore/split";
import type { SurvivingMemory } from "../explore/surviving-memory";
import { speaksOfCrashes } from "../models/choice";
import type { Model } from "../models/model";
import type { Claim, FunctionId, Program, Question } from "../program/program";
import { CrashSurvey, type CrashSurveyOptions } from "./crash-survey";
import { reportErrors } from "./errors";
import { forbiddenOutcome, outcomeWitness } from "./forbidden-outcome";
import { afterCrash, describeCrash } from "./lost-write";
import { isAside, keyFor } from "./ignores";
import { breaksRobustness, notRobust } from "./not-robust";
import { ObjectSurvey } from "./objects/survey";
import { OutcomeSet } from "./outcomes";
import { StatusWatch } from "./process";
import type { Finding, Outcome } from "./result";
import { claimKey, faultKey, type Sink } from "./sink";

export const ROBUSTNESS = "robust";

export interface SurveyOptions extends ExploreOptions, Pick<CrashSurveyOptions, "orderedStates"> {
  /** How many more executions and crash states to visit once something has failed. */
  patience?: number;
  /** The key of the one failure that starts the count of `patience`. By default any does. */
  awaits?: string;
  /** Whether to keep an execution that answers a litmus test's question. */
  keepsAnswer?: boolean;
  /** Runs recovery on each crash state of each execution, though it has been run on the like. */
  repeatsRecovery?: boolean;
  /** Is shown each execution too. */
  observer?: Visitor;
}

/** All that one search shows, before any failure is traced to its cause. */
export class Survey implements Visitor {
  executions = 0;
  positive = 0;
  answer: Witness | undefined;
  cuts: Cut[] = [];
  isWhole = true;
  conclusion: Conclusion = { tasks: 0 };
  readonly outcomes: OutcomeSet;
  readonly status: StatusWatch;
  readonly crashes: CrashSurvey | undefined;
  readonly objects: ObjectSurvey | undefined;
  /** What failed with no crash, by `faultKey`, `claimKey` or `ROBUSTNESS`. */
  readonly failures = new Map<string, Finding>();
  /** The `allowed` claims that have been met. */
  readonly examples = new Map<Claim, Witness>();
  readonly flags = new Set<string>();
  readonly asksRobustness: boolean;
  private readonly conditionClaims: (Claim & { condition: FunctionId })[];
  private readonly results: Evaluation[] = [];
  private readonly tasks = new Map<string, number>();
  private task = -1;
  private visits = 0;
  private visitsSinceFailure = -1;
  private hasNewFailure = false;
  private secondLooks = 2_000;

  constructor(
    readonly program: Program,
    readonly model: Model,
    private readonly options: SurveyOptions,
  ) {
    this.outcomes = new OutcomeSet(program.observables);
    this.status = new StatusWatch(program);
    this.asksRobustness = !!model.hasNodes || program.claims.some(({ kind }) => kind === "robust");
    this.conditionClaims = program.claims.flatMap((claim) =>
      "condition" in claim && claim.kind !== "after crash" ? [claim] : [],
    );
    const mayScreen = (leaf: Leaf): boolean => this.mayScreen(leaf);
    if (model.hasPersistency || speaksOfCrashes(program)) {
      const afterState = (isNew: boolean): void => this.endVisit(isNew);
      const onRerun = (rerun: Leaf, memory: SurvivingMemory): void =>
        this.checkRobustness(rerun, (finding) => afterCrash(describeCrash(memory, finding)));
      this.crashes = new CrashSurvey(program, { ...options, afterState, onRerun, mayScreen });
    }
    if (program.library) {
      const hasFailed = (key: string): boolean => this.failures.has(key);
      const afterState = (): void => this.endOwnVisit();
      const hooks = { sink: this.sink, hasFailed, afterState, mayScreen };
      this.objects = new ObjectSurvey(program, model, { ...options, ...hooks });
    }
  }

  search(): this {
    this.cuts = explore(this.program, this.model, this, this.options);
    this.cuts.push(...(this.objects?.cuts ?? []));
    return this;
  }

  hasFailed(key: string): boolean {
    return this.failures.has(key) || this.crashes?.failures.has(key) === true;
  }

  get wasCutShort(): boolean {
    return this.cuts.some((cut) => cut.kind === "stopped" && cut.reason === "satisfied");
  }

  /** Not of those that are set aside. */
  get failureCount(): number {
    const keys = [...this.failures.keys(), ...(this.crashes?.failures.keys() ?? [])];
    return keys.filter((key) => !isAside(key)).length;
  }

  restart(): void {
    this.options.observer?.restart?.();
    this.objects?.restart();
    this.crashes?.restart();
    this.isWhole = true;
    this.executions = 0;
    this.positive = 0;
  }

  split({ isFirst }: Share): void {
    if (!isFirst) this.restart();
    this.isWhole = false;
  }

  conclude(conclusion: Conclusion): void {
    this.conclusion = conclusion;
  }

  taskOf(key: string): number | undefined {
    return this.tasks.get(key) ?? this.crashes?.failures.get(key)?.task;
  }

  visit(leaf: Leaf): void {
    const { question } = this.program;
    this.task = leaf.task;
    this.visits++;
    const isFiltered = leaf.isFinished && question?.filter !== undefined;
    if (isFiltered && this.test(leaf, question.filter!) !== true) return;
    this.options.observer?.visit(leaf);
    reportErrors(leaf, this.sink, this.objects?.excusesWaiting);
    this.checkRobustness(leaf);
    if (leaf.isFinished) this.visitFinished(leaf);
    this.objects?.visit(leaf);
    this.endOwnVisit();
    this.crashes?.visit(leaf, this.objects?.hasKnownStates);
  }

  /**
   * A failure is worded and counted by its execution, so after one no state is left out. And to
   * remember states is wasted on a program with only one execution.
   */
  private mayScreen(leaf: Leaf): boolean {
    const hasFailure = this.failures.size > 0 || !!this.crashes?.failures.size;
    return !hasFailure && this.visits > 1 && leaf.canSketch && !this.options.repeatsRecovery;
  }

  private endOwnVisit(): void {
    const isNew = this.hasNewFailure;
    this.hasNewFailure = false;
    this.endVisit(isNew);
  }

  /** A fault that is known may yet turn up on an ignored line too. */
  private wants(key: string): boolean {
    if (!this.failures.has(key)) return true;
    return this.program.ignores !== undefined && !isAside(key) && this.secondLooks-- > 0;
  }

  private readonly sink: Sink = (fault, make) => {
    if (!this.wants(fault)) return;
    const finding = make();
    const key = keyFor(this.program, fault, finding);
    if (this.failures.has(key)) return;
    this.failures.set(key, finding);
    this.tasks.set(key, this.task);
    this.hasNewFailure ||= !isAside(key);
  };

  private endVisit(isNewFailure: boolean): void {
    const { awaits, patience = Infinity } = this.options;
    const startsCount = isNewFailure && (awaits === undefined || this.hasFailed(awaits));
    if (startsCount || this.visitsSinceFailure >= 0) this.visitsSinceFailure++;
    if (this.visitsSinceFailure >= patience) throw new Stop("satisfied");
  }

  private checkRobustness(leaf: Leaf, inContext?: (finding: Finding) => Finding): void {
    if (!this.asksRobustness || !this.wants(ROBUSTNESS) || !breaksRobustness(leaf)) return;
    const claim = this.program.claims.find(({ kind }) => kind === "robust");
    this.sink(ROBUSTNESS, () => {
      const finding = notRobust(leaf, claim);
      return inContext?.(finding) ?? finding;
    });
  }

  private visitFinished(leaf: Leaf): void {
    const { outcomes, results, program } = this;
    this.executions++;
    this.status.see(leaf);
    for (let i = 0; i < program.observables.length; i++) {
      results[i] = leaf.evaluate(program.observables[i].read);
    }
    outcomes.add(leaf, results);
    for (const claim of this.conditionClaims) this.checkClaim(leaf, claim);
    if (program.question) this.ask(leaf, program.question);
    const flags = this.model.statement?.flags(leaf.snapshot().execution);
    if (flags) for (const flag of flags) this.flags.add(flag);
  }

  private checkClaim(leaf: Leaf, claim: Claim & { condition: FunctionId }): void {
    const isTrue = this.test(leaf, claim.condition);
    if (isTrue !== (claim.kind !== "always") || this.examples.has(claim)) return;
    const state = (): Outcome => this.outcomes.spell(leaf, this.results, claim.span);
    if (claim.kind === "allowed") this.examples.set(claim, outcomeWitness(leaf, state()));
    else this.sink(claimKey(claim), () => forbiddenOutcome(leaf, claim, state()));
  }

  private ask(leaf: Leaf, question: Question): void {
    const isTrue = this.test(leaf, question.condition) === true;
    if (isTrue) this.positive++;
    const isTelling = isTrue !== (question.quantifier === "forall");
    if (!isTelling || !this.options.keepsAnswer) return;
    this.answer ??= outcomeWitness(leaf, this.outcomes.spell(leaf, this.results));
  }

  /** Undefined, with an error reported, where the condition itself faults. */
  private test(leaf: Leaf, condition: FunctionId): boolean | undefined {
    const result = leaf.evaluate(condition);
    if (typeof result !== "object") return result !== 0;
    const { message } = leaf.requireModelled(result);
    const claim = this.conditionClaims.find((candidate) => candidate.condition === condition);
    const { span } = result.place;
    this.sink(claim ? claimKey(claim) : faultKey("memory-error", span), () => ({
      code: "memory-error",
      message: `the condition cannot be evaluated: ${message}`,
      span,
      summary: "The condition cannot be evaluated at the end of this execution.",
      witness: outcomeWitness(leaf, {}),
    }));
    return undefined;
  }
}
