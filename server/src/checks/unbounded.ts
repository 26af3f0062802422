// Puts the monitor and a search together, where the search is cut by a loop.
import { Stop, type BudgetOptions } from "../explore/budget";
import type { Visitor } from "../explore/explore";
import type { Leaf } from "../explore/leaf";
import { monitor, type Ending, type Monitored } from "../explore/monitor/monitor";
import { hasKeys } from "../explore/monitor/thread-states";
import { speaksOfCrashes } from "../models/choice";
import type { Model } from "../models/model";
import type { Claim, Program } from "../program/program";
import { lineOf } from "../source/source-file";
import { impossibleOutcome } from "./forbidden-outcome";
import { OutcomeSet } from "./outcomes";
import type { Finding, Run, Verdict } from "./result";
import { grouped } from "../source/numbers";

const FOR_ALL_ITERATIONS = "proved for all iterations";

const DECIDED_KINDS = ["robust", "allowed", "forbidden", "always"];
const LOOP_BOUNDS = ["unroll", "rounds", "iterations", "events"];

/** How long the searches that confirm what the monitor saw may take, in all. */
const CONFIRMING_MILLISECONDS = 5_000;

export const isFailure = ({ code }: Finding): boolean =>
  code !== "incomplete" && code !== "impossible-outcome";

/** A search under another bound on loops, until a deadline. */
export type Deeper<Result> = (bounds: { unroll: number; deadline: number }) => Result | undefined;

export class UnboundedCheck implements Visitor {
  private result: Monitored | undefined;
  private readonly outcomes: OutcomeSet;
  /** The claims that some ending meets or breaks, with the least depth at which one does. */
  private readonly examples = new Map<Claim, number>();
  private hasFaultyCondition = false;

  static suits(program: Program, model: Model): boolean {
    // The monitor knows nothing of the runs that follow a crash.
    if (program.question || program.rerunsThreads) return false;
    return model.isMonitored === true && hasKeys(program);
  }

  constructor(
    private readonly program: Program,
    private readonly model: Model,
    private readonly options: BudgetOptions & { unroll?: number },
    /** How many more looks at the clock a search gets once its verdict is known. */
    private patience: number,
  ) {
    this.outcomes = new OutcomeSet(program.observables);
  }

  /** The first execution that a loop cuts sets the monitor off. */
  visit(leaf: Leaf): void {
    if (this.result || leaf.isFinished) return;
    const halts = leaf.stuckThreads().map(({ next }) => next!.halt);
    if (!halts.some((halt) => halt?.reason === "cut" && LOOP_BOUNDS.includes(halt.bound))) return;
    const { deadline = Infinity, isCancelled } = this.options;
    // Half of the time is kept for the search, whose findings come with their witnesses.
    const bounds = { deadline: (Date.now() + deadline) / 2, isCancelled };
    this.result = monitor(this.program, this.model, (ending) => this.visitEnding(ending), bounds);
  }

  /** Ends a search that may have no end, once its verdict is known. */
  watch(hasFailed = false): void {
    const isDecided = this.isSettled || (hasFailed && this.result !== undefined);
    if (isDecided && this.patience-- <= 0) throw new Stop(hasFailed ? "satisfied" : "hopeless");
  }

  /** Whether the monitor has decided all that a whole search would, and found no fault. */
  get isSettled(): boolean {
    const { program } = this;
    if (this.result?.kind !== "robust" || this.suspectDepth !== undefined) return false;
    if (this.hasFaultyCondition || speaksOfCrashes(program)) return false;
    return program.claims.every(({ kind }) => DECIDED_KINDS.includes(kind));
  }

  /** Looks for what the monitor saw with searches that go ever deeper into the loops. */
  confirm<Result>(search: Deeper<Result>): Result | undefined {
    const depth = this.suspectDepth;
    if (depth === undefined) return undefined;
    const limit = this.options.deadline ?? Infinity;
    const deadline = Math.min(Date.now() + CONFIRMING_MILLISECONDS, limit);
    const searched = this.options.unroll ?? this.program.unroll ?? 0;
    for (let unroll = searched + 1; unroll <= depth; unroll = Math.ceil(1.5 * unroll)) {
      const found = search({ unroll, deadline });
      if (found !== undefined || Date.now() > deadline) return found;
    }
    // The depth does not count the iterations that touch no memory.
    return search({ unroll: Infinity, deadline });
  }

  judge(searched: Run, search: Deeper<Run>): Run {
    const { result } = this;
    if (!result || searched.complete) return searched;
    const run = searched.findings.some(isFailure) ? searched : this.deepened(searched, search);
    if (result.kind === "robust") return this.proved(run, result.states);
    if (run.findings.some(isFailure)) return run;
    const place = result.span ? `line ${lineOf(result.span)}: ` : "";
    const why =
      result.kind === "alarm"
        ? "this access may take a stale value, though no search showed a fault of it"
        : result.why;
    const note = `nothing fails up to the bound, but there is no proof for all iterations (${place}${why})`;
    return { ...run, notes: [...run.notes, note] };
  }

  private get suspectDepth(): number | undefined {
    const { result } = this;
    if (result?.kind !== "robust") return result?.kind === "alarm" ? result.depth : undefined;
    const broken = [...this.examples].filter(([{ kind }]) => kind !== "allowed");
    return result.faultDepth ?? broken.at(0)?.[1];
  }

  private visitEnding(ending: Ending): void {
    const { observables, claims } = this.program;
    const results = observables.map(({ read }) => ending.evaluate(read));
    this.outcomes.add(ending, results);
    for (const claim of claims) {
      if (!("condition" in claim) || !DECIDED_KINDS.includes(claim.kind)) continue;
      const value = ending.evaluate(claim.condition);
      if (typeof value === "object") this.hasFaultyCondition = true;
      else if ((value !== 0) === (claim.kind !== "always") && !this.examples.has(claim)) {
        this.examples.set(claim, ending.depth);
      }
    }
  }

  private deepened(run: Run, search: Deeper<Run>): Run {
    const deeper = this.confirm((bounds) => {
      const found = search(bounds);
      const note = "this was found by going on past the bound on loops";
      const failures = found?.findings.filter(isFailure) ?? [];
      for (const failure of failures) failure.notes = [...(failure.notes ?? []), note];
      return failures.length > 0 ? found : undefined;
    });
    if (!deeper) return run;
    return {
      ...run,
      robust: deeper.robust === false ? false : run.robust,
      claims: run.claims.map((entry, index) =>
        deeper.claims[index].verdict.kind === "fails" ? deeper.claims[index] : entry,
      ),
      findings: [...deeper.findings.filter(isFailure), ...run.findings],
    };
  }

  private proved(run: Run, states: number): Run {
    const claims = run.claims.map(({ claim, verdict }) => ({
      claim,
      verdict: verdict.kind === "incomplete" ? (this.verdictOf(claim) ?? verdict) : verdict,
    }));
    const failed = claims.flatMap(({ verdict }) =>
      verdict.kind === "fails" ? [verdict.finding] : [],
    );
    const settled = this.isSettled && !run.findings.some(isFailure);
    const kept = run.findings.filter(({ code }) => !(settled && code === "incomplete"));
    const count = grouped(states);
    const notes = [`robust, ${FOR_ALL_ITERATIONS} by a search of all ${count} states`];
    const { outcomes } = this.outcomes;
    if (outcomes.length === 0 && claims.some(({ claim }) => "condition" in claim)) {
      notes.push("no execution finishes, so there is no outcome for a claim to speak of");
    }
    return {
      ...run,
      settled: settled || undefined,
      provedStates: states,
      outcomes,
      robust: run.robust === null ? true : run.robust,
      claims,
      notes: [...run.notes, ...notes],
      findings: [...new Set([...kept, ...failed])],
    };
  }

  /** A claim that the monitor saw broken stays undecided until a search has the witness. */
  private verdictOf(claim: Claim): Verdict | undefined {
    const holds: Verdict = { kind: "holds", reason: FOR_ALL_ITERATIONS };
    if (claim.kind === "robust") return holds;
    if (this.hasFaultyCondition || !DECIDED_KINDS.includes(claim.kind)) return undefined;
    if (claim.kind !== "allowed") return this.examples.has(claim) ? undefined : holds;
    if (this.examples.has(claim)) return { kind: "holds", reason: "met past the bound on loops" };
    return { kind: "fails", finding: impossibleOutcome(claim, this.model.name) };
  }
}
