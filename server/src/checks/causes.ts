import type { ExploreOptions } from "../explore/explore";
import { fullyFenced, idealModel } from "../models/built-in";
import type { Model } from "../models/model";
import type { Claim } from "../program/program";
import type { CrashFailures } from "./crash-survey";
import { impossibleInvariant } from "./forbidden-outcome";
import { afterCrash, blamedWrite, lostWrite } from "./lost-write";
import { traceObjectFailures } from "./objects/verdicts";
import type { Finding } from "./result";
import { claimKey } from "./sink";
import { Survey, type SurveyOptions } from "./survey";

/** Once the failure that it looks for is found, a search goes on this long for a plainer one. */
const PATIENCE = 200;

/**
 * Traces each failure to its cause by searching again under stronger models: what fails in the
 * ideal model is beyond any fence, and what fails with every fence in place lacks a flush.
 */
export class Causes {
  private readonly stronger = new Map<"ideal" | "fenced", Survey>();

  constructor(
    private readonly survey: Survey,
    private readonly options: ExploreOptions & Pick<SurveyOptions, "orderedStates">,
  ) {}

  /** Each failure so far as its finding, by the survey's key. */
  findings(): Map<string, Finding> {
    const { program, failures, crashes } = this.survey;
    const claimOf = (key: string): Claim | undefined =>
      program.claims.find((claim) => key.startsWith(claimKey(claim)));
    const findings = new Map<string, Finding>();
    for (const [key, finding] of failures) {
      const claim = finding.code === "forbidden-outcome" ? claimOf(key) : undefined;
      findings.set(key, claim ? this.ofOutcome(key, claim, finding) : finding);
    }
    for (const [key, failed] of crashes?.failures ?? [])
      findings.set(key, this.ofCrash(key, failed));
    traceObjectFailures(program, findings, (key) => this.under("ideal", key).failures.get(key));
    return findings;
  }

  private ofOutcome(key: string, claim: Claim, finding: Finding): Finding {
    const ideal = this.under("ideal", key).failures.get(key);
    return ideal ? impossibleInvariant(claim, ideal) : finding;
  }

  private ofCrash(key: string, failures: CrashFailures): Finding {
    const { program } = this.survey;
    const { name } = this.survey.model;
    const { claim } = failures;
    const isOrderClaim = claim?.kind === "persists in order";
    const ideal = isOrderClaim ? undefined : this.under("ideal", key).crashes?.failures.get(key);
    if (ideal) {
      const finding = afterCrash(ideal.plainest);
      if (claim) return impossibleInvariant(claim, finding);
      const note = "this fails even if every write persists at once, so no flush or fence can help";
      return { ...finding, notes: [...(finding.notes ?? []), note] };
    }
    const fenced = this.under("fenced", key).crashes?.failures.get(key)?.plainest;
    if (!fenced) return lostWrite("missing-persist-fence", failures.plainest, name, program);
    return lostWrite(
      "missing-flush",
      failures.byBlame.get(blamedWrite(fenced)) ?? fenced,
      name,
      program,
    );
  }

  private under(strength: "ideal" | "fenced", key: string): Survey {
    const { program, model } = this.survey;
    if (model.name === "sc") return this.survey;
    const known = this.stronger.get(strength);
    if (known && (known.hasFailed(key) || !known.wasCutShort)) return known;
    const stronger: Model = strength === "ideal" ? idealModel() : fullyFenced(model);
    const orderedStates = strength === "fenced" ? this.options.orderedStates : undefined;
    const options = { ...this.options, orderedStates, onProgress: undefined };
    const survey = new Survey(program, stronger, { ...options, awaits: key, patience: PATIENCE });
    this.stronger.set(strength, survey.search());
    return survey;
  }
}
