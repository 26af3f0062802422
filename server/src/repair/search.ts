// Finds a repair greedily, then looks for a cheaper one. Each failure on the way becomes a
// requirement, and the cheapest set that meets them all is a lower bound on every repair.
import type { Finding, Fix } from "../checks/result";
import type { Subject } from "../checks/subject";
import type { Candidate, Remedies, Requirement } from "./candidate";
import { cheapestHittingSet, costOf, isUnmet } from "./hitting-set";
import { verify } from "./verify";

/** In milliseconds. The subject's own deadline, and cancelling, end the search at any stage. */
export interface Effort {
  /** For finding some repair. */
  toFind: number;
  /** From then on, for finding the cheapest. */
  toImprove: number;
}

export type RepairResult =
  | { kind: "repaired"; fix: Fix }
  /** `obstacle` is what no candidate removes. Its spans are of an edited text. */
  | { kind: "impossible"; obstacle?: Finding }
  | { kind: "out of time" };

class OutOfTime extends Error {}

/** The subject must not check clean as it is. */
export function searchRepair<C extends Candidate>(
  subject: Subject,
  remedies: Remedies<C>,
  effort: Effort,
): RepairResult {
  return new RepairSearch(subject, remedies).run(effort);
}

class RepairSearch<C extends Candidate> {
  private readonly requirements: Requirement<C>[] = [];
  /** Whether each text that has been tried checks clean, by its edits. */
  private readonly verdicts = new Map<string, boolean>();
  private latest: Finding | undefined;
  private obstacle: Finding | undefined;
  private deadline = Infinity;

  constructor(
    private readonly subject: Subject,
    private readonly remedies: Remedies<C>,
  ) {}

  run({ toFind, toImprove }: Effort): RepairResult {
    const found = this.within(toFind, () => this.greedy() ?? this.cheaperThan(undefined));
    if (!found) {
      return this.isLate()
        ? { kind: "out of time" }
        : { kind: "impossible", obstacle: this.obstacle };
    }
    const first = this.within(Infinity, () => this.withoutSpareParts(found));
    if (!first) return { kind: "out of time" };
    const cheaper = this.within(toImprove, () => this.cheaperThan(first));
    const best = cheaper && this.within(Infinity, () => this.withoutSpareParts(cheaper));
    return { kind: "repaired", fix: this.remedies.spell(best ?? first) };
  }

  private within(milliseconds: number, stage: () => C[] | undefined): C[] | undefined {
    this.deadline = Math.min(Date.now() + milliseconds, this.subject.bounds.deadline ?? Infinity);
    try {
      return stage();
    } catch (error) {
      if (error instanceof OutOfTime) return undefined;
      throw error;
    }
  }

  private readonly isLate = (): boolean =>
    Date.now() > this.deadline || this.subject.bounds.isCancelled?.() === true;

  /** Takes the cheapest way to meet each requirement as it turns up, and never looks back. */
  private greedy(): C[] | undefined {
    const chosen = new Set<C>();
    const harmful = new Set<C>();
    for (;;) {
      const unmet = this.requirements.findLast((requirement) => isUnmet(requirement, chosen));
      if (!unmet) {
        const suggested = this.isLate() ? undefined : this.remedies.memory?.suggest([...chosen]);
        if (suggested) for (const candidate of suggested) chosen.add(candidate);
        else if (this.passes([...chosen])) return [...chosen];
        continue;
      }
      const options = unmet.oneOf.filter((candidate) => !harmful.has(candidate));
      if (options.length > 0) {
        chosen.add(options.reduce((a, b) => (costOf([b]) < costOf([a]) ? b : a)));
        continue;
      }
      if (unmet.given.length !== 1) return undefined;
      harmful.add(unmet.given[0]);
      chosen.delete(unmet.given[0]);
    }
  }

  private cheaperThan(rival: readonly C[] | undefined): C[] | undefined {
    const limit = rival ? costOf(rival) : Infinity;
    for (;;) {
      const chosen = cheapestHittingSet(this.requirements, this.isLate);
      if (!chosen || costOf(chosen) >= limit) return undefined;
      if (this.passes(chosen)) return chosen;
    }
  }

  /** The failures met here are the plainest of all, since each lacks just one part. */
  private withoutSpareParts(repair: readonly C[]): C[] {
    let kept = [...repair];
    for (let before: C[] | undefined; before !== kept;) {
      before = kept;
      for (const candidate of before.toSorted((a, b) => costOf([b]) - costOf([a]))) {
        const rest = kept.filter((other) => other !== candidate);
        const lighter = (candidate.lighter ?? []) as readonly C[];
        const trials = [rest, ...lighter.map((part) => [...new Set([...rest, part])])];
        kept = trials.find((trial) => this.checksClean(trial)) ?? kept;
      }
    }
    return kept;
  }

  /** Where it does not, there is a new requirement, or a failure from which to foresee one. */
  private passes(chosen: readonly C[]): boolean {
    if (this.isLate()) throw new OutOfTime();
    const foreseen = this.remedies.memory?.foresee(chosen);
    if (foreseen) this.require(foreseen, chosen);
    return !foreseen && this.checksClean(chosen, true);
  }

  private checksClean(chosen: readonly C[], needsReason = false): boolean {
    const { edits } = this.remedies.spell(chosen);
    const key = JSON.stringify(edits.map(({ span, newText }) => [span.start, span.end, newText]));
    const verdict = this.verdicts.get(key);
    if (verdict === true || (verdict === false && !needsReason)) return verdict;
    const bounds = { ...this.subject.bounds, deadline: this.deadline };
    const failure = verify({ ...this.subject, bounds }, edits);
    if (failure?.finding.code === "incomplete" && this.isLate()) throw new OutOfTime();
    this.verdicts.set(key, !failure);
    if (!failure) return true;
    this.latest = failure.finding;
    const isKept = verdict === undefined && this.remedies.memory?.keep(failure, chosen);
    if (!isKept) this.require(this.remedies.against(failure, chosen), chosen);
    return false;
  }

  private require(requirement: Requirement<C>, chosen: readonly C[]): void {
    if (!isUnmet(requirement, new Set(chosen))) {
      throw new Error("a failed repair meets the requirement that was drawn from it");
    }
    this.requirements.push(requirement);
    const isDeadEnd = requirement.oneOf.length === 0 && requirement.given.length === 0;
    if (isDeadEnd) this.obstacle ??= this.latest;
  }
}
