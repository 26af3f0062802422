// Puts the syntactic conditions and a search together.
import { Stop } from "../../explore/budget";
import type { Model } from "../../models/model";
import type { Program } from "../../program/program";
import { instructionsOf } from "../../program/rewrite";
import { severityOf } from "../../source/diagnostic";
import { lineOf, spanKey } from "../../source/source-file";
import type { Finding, Run } from "../result";
import { analyse, Reading, type Analysis } from "./analysis";
import { ExecutedPaths } from "./executed-paths";

const BY_THE_THEOREM = "by the theorem";

/** A search that can decide nothing more only counts executions. It gets this long, if it is small. */
const COUNTING_MILLISECONDS = 500;
const COUNTED_EFFECTS = 2_000;

/** With no claim to decide, a search is given up if it has done this little after this long. */
const HOPELESS_MILLISECONDS = 2_000;
const HOPELESS_FRACTION = 1e-9;

export class RdmaCheck {
  /** Where the code alone leaves the conditions in doubt, the search's paths are kept here. */
  readonly executed: ExecutedPaths | undefined;
  /** Whether the user asks something that only a search can answer. */
  readonly hasQuestions: boolean;
  private readonly analysis: Analysis;
  private readonly started: number;
  private hasLeftOff = false;

  constructor(
    private readonly program: Program,
    private readonly model: Model,
    isExhaustive = false,
  ) {
    const analysis = (this.analysis = analyse(program, model));
    const { gap, mayFailAssertion } = analysis.paths;
    this.executed = analysis.isFinal ? undefined : new ExecutedPaths();
    this.hasQuestions =
      isExhaustive ||
      program.observables.length > 0 ||
      program.recovery !== undefined ||
      program.claims.some(({ kind }) => kind !== "robust" || !analysis.provesRobust) ||
      mayFailAssertion ||
      (gap !== undefined && instructionsOf(program).some(({ op }) => op === "assert"));
    this.started = Date.now();
  }

  earlyFindings(): Finding[] {
    return [...this.analysis.unmatchedPolls, ...this.analysis.findings()];
  }

  /** A fault that no search can take back. */
  certainFault(): Finding | undefined {
    const warnings = this.executed ? [] : this.analysis.findings();
    return (
      this.analysis.unmatchedPolls.at(0) ?? warnings.find(({ code }) => code === "rdma-local-race")
    );
  }

  /** Ends a search that is not worth waiting for. */
  watch(fraction: () => number): void {
    if (this.hasQuestions) return;
    const elapsed = Date.now() - this.started;
    if (this.analysis.provesFaultless) {
      const size = this.analysis.flows.reduce((sum, { effects }) => sum + effects.length, 0);
      this.hasLeftOff = size > COUNTED_EFFECTS || elapsed > COUNTING_MILLISECONDS;
      if (this.hasLeftOff) throw new Stop("hopeless");
    } else if (elapsed > HOPELESS_MILLISECONDS && fraction() < HOPELESS_FRACTION) {
      throw new Stop("hopeless");
    }
  }

  /** Whether the search's being cut leaves nothing undecided. */
  get isSettled(): boolean {
    return this.hasLeftOff;
  }

  /** The warning that is left by a search that found no error. */
  firstWarning(isComplete: boolean): Finding | undefined {
    const findings = this.findings(isComplete, isComplete);
    return findings.find((finding) => severityOf(finding) === "warning");
  }

  conclude(run: Run): Run {
    const { provesRobust } = this.analysis;
    // The proof starts from the initial memory, which a rerun does not.
    const isProved = provesRobust && run.robust !== false && !this.program.rerunsThreads;
    const findings = [...run.findings, ...this.findings(run.complete, run.robust === true)];
    const isMet = run.findings.some(({ code }) => code === "rdma-unmatched-poll");
    if (!isMet && !run.complete) findings.push(...this.analysis.unmatchedPolls);
    const concluded = { ...run, findings, notes: [...run.notes, ...this.notes(run, isProved)] };
    if (!isProved) return concluded;
    return {
      ...concluded,
      robust: true,
      settled: this.isSettled || undefined,
      claims: run.claims.map((entry) =>
        entry.claim.kind === "robust"
          ? { ...entry, verdict: { kind: "holds", reason: BY_THE_THEOREM } }
          : entry,
      ),
      findings: findings.filter(({ code }) => !(this.isSettled && code === "incomplete")),
    };
  }

  /** A whole search has taken every path that there is, so it overrules the code alone. */
  private findings(isComplete: boolean, isRobust: boolean): Finding[] {
    const { executed, model } = this;
    const isOverruled = executed !== undefined && isComplete && !executed.isFull;
    const found = executed ? new Reading(executed.flows(), model).findings() : [];
    const all = isOverruled ? found : [...this.analysis.findings(), ...found];
    const distinct = new Map(all.map((each) => [`${each.code} ${spanKey(each.span)}`, each]));
    return [...distinct.values()].map((finding) =>
      isRobust && finding.code === "rdma-unfenced" ? lowered(finding) : finding,
    );
  }

  private notes({ complete }: Run, isProved: boolean): string[] {
    const { gap } = this.analysis;
    if (gap) {
      const which = this.executed?.isFull ? "the first executions" : "the executions found";
      const why = `line ${lineOf(gap.place.span)}: ${gap.reason}`;
      return [`the syntactic conditions were checked only on ${which} (${why})`];
    }
    if (!isProved) return [];
    const scope = complete ? "" : ", in the executions that were not explored too";
    const notes = [`robust ${BY_THE_THEOREM}: it is free of local races and fenced${scope}`];
    if (this.isSettled) notes.push("nothing was left for the search to decide, so it was left off");
    return notes;
  }
}

function lowered(finding: Finding): Finding {
  const note = "every execution is sequentially consistent all the same, as the search has shown";
  return { ...finding, severity: "information", notes: [...(finding.notes ?? []), note] };
}
