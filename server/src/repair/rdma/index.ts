// Repairs an RDMA program. A poll shifts all later ones, so edits do not simply add up, and each
// set of them is judged anew by the syntactic conditions. A search has the last word.
import type { Finding } from "../../checks/result";
import type { Subject } from "../../checks/subject";
import { readUnit } from "../../syntax/read-unit";
import { Outline } from "../c/outline";
import type { Effort, RepairResult } from "../search";
import { verify } from "../verify";
import { CHANGE, costOf, countOf, keyOf, type Change } from "./changes";
import { Moves, type Move } from "./moves";
import { hasEased, mayBeHarmless, problemsOf, type Problem } from "./problems";
import { spellRepair } from "./spell";

/** At first a problem that is left counts as this many changes, which heads straight for a repair. */
const HASTE = 4;

/** Texts read since the fewest problems were seen, and in all while looking for a cheaper repair. */
const TEXTS_WITHOUT_PROGRESS = 1_000;
const TEXTS_TO_IMPROVE = 300;

/** With more than these, a repair that cannot be ready in time is not begun. */
const FEW_PROBLEMS = 50;

/** While a search takes no longer than this, it is asked about texts that are not yet fenced. */
const QUICK_MILLISECONDS = 200;

/** A poll is dropped together with the moves that made room for it, up to this many in all. */
const LONGEST_RUN = 4;

/** What more polls or fences could change, even in a robust program. */
const OUR_DOING = ["syntax", "unsupported", "rdma-unmatched-poll", "memory-error"];

interface Draft {
  moves: readonly Move[];
  cost: number;
  problems: Problem[];
}

class OutOfTime extends Error {}

export function repairRdma(subject: Subject, effort: Effort): RepairResult {
  const { unit } = readUnit(subject.program.source, subject.loadOptions);
  return unit ? new RdmaRepair(subject, new Outline(unit)).run(effort) : { kind: "impossible" };
}

function keyOfAll(changes: readonly Change[]): string {
  return changes.map(keyOf).sort().join("\n");
}

class RdmaRepair {
  private readonly moves: Moves;
  private readonly problems = new Map<string, Problem[] | undefined>();
  private readonly verdicts = new Map<string, boolean>();
  private obstacle: Finding | undefined;
  private isSearchQuick = true;
  private deadline = Infinity;

  constructor(
    private readonly subject: Subject,
    private readonly outline: Outline,
  ) {
    this.moves = new Moves(outline, subject);
  }

  run({ toFind, toImprove }: Effort): RepairResult {
    const first = this.find(toFind, HASTE, Infinity);
    if (!first) {
      return this.isLate()
        ? { kind: "out of time" }
        : { kind: "impossible", obstacle: this.obstacle };
    }
    const cheaper = this.find(toImprove, 0, costOf(first));
    return { kind: "repaired", fix: spellRepair(this.outline, cheaper ?? first) };
  }

  /** A repair that costs less than `limit`. Once found, it is trimmed however long that takes. */
  private find(milliseconds: number, haste: number, limit: number): Change[] | undefined {
    const { deadline = Infinity } = this.subject.bounds;
    try {
      this.deadline = Math.min(Date.now() + milliseconds, deadline);
      const moves = this.bestFirst(haste, limit);
      if (!moves) return undefined;
      this.deadline = deadline;
      return this.withoutSpareParts(moves).flat();
    } catch (error) {
      if (error instanceof OutOfTime) return undefined;
      throw error;
    }
  }

  private isLate(): boolean {
    return Date.now() > this.deadline || this.subject.bounds.isCancelled?.() === true;
  }

  private get bounded(): Subject {
    if (this.isLate()) throw new OutOfTime();
    return { ...this.subject, bounds: { ...this.subject.bounds, deadline: this.deadline } };
  }

  /** Mends the first problem of the most promising draft in each way, until one checks clean. */
  private bestFirst(haste: number, limit: number): readonly Move[] | undefined {
    const started = Date.now();
    const problems = this.problemsWith([]) ?? [];
    // Each problem takes at least one more reading of the text.
    const needed = problems.length * (Date.now() - started);
    if (problems.length > FEW_PROBLEMS && started + needed > this.deadline) {
      this.deadline = 0;
      throw new OutOfTime();
    }
    const open: Draft[] = [{ moves: [], cost: 0, problems }];
    const seen = new Set<string>();
    const rank = (draft: Draft): number => draft.cost + haste * CHANGE * weightOf(draft.problems);
    let fewest = Infinity;
    let allowance = TEXTS_TO_IMPROVE;
    for (let draft = open.shift(); draft && seen.size < allowance; draft = open.shift()) {
      const changes = draft.moves.flat();
      const isWorthAsking =
        draft.problems.length === 0 || (changes.length > 0 && this.isSearchQuick);
      if (isWorthAsking && this.checksClean(changes)) return draft.moves;
      if (this.obstacle) return undefined;
      if (haste > 0 && weightOf(draft.problems) < fewest) {
        fewest = weightOf(draft.problems);
        allowance = seen.size + TEXTS_WITHOUT_PROGRESS;
      }
      open.push(...this.successors(draft, limit, seen, haste > 0));
      open.sort((a, b) => rank(a) - rank(b));
    }
    return undefined;
  }

  private successors(draft: Draft, limit: number, seen: Set<string>, isHasty: boolean): Draft[] {
    const changes = draft.moves.flat();
    const problem = draft.problems.at(0);
    const drafts: Draft[] = [];
    const started = Date.now();
    const mayRemove = countOf(changes, "poll") > countOf(changes, "removal");
    for (const move of problem ? this.moves.against(problem, countOf(changes, "poll") > 0) : []) {
      const all = [...changes, ...move];
      const [cost, key] = [costOf(all), keyOfAll(all)];
      if (cost >= limit || seen.has(key) || (move[0].kind === "removal" && !mayRemove)) continue;
      seen.add(key);
      const problems = this.problemsWith(all);
      if (!problems || !hasEased(problem!, problems)) continue;
      drafts.push({ moves: [...draft.moves, move], cost, problems });
      // A large file is slow to read, so there the first move that gets on will do.
      const getsOn = weightOf(problems) < weightOf(draft.problems);
      if (isHasty && getsOn && Date.now() - started > QUICK_MILLISECONDS) break;
    }
    return drafts;
  }

  private withoutSpareParts(repair: readonly Move[]): readonly Move[] {
    let kept = repair;
    for (let at = 0; at < kept.length; at++) {
      const lighter = lighterAt(kept, at).find((trial) => this.checksClean(trial.flat()));
      if (lighter) [kept, at] = [lighter, -1];
    }
    return kept;
  }

  private problemsWith(changes: readonly Change[]): Problem[] | undefined {
    const key = keyOfAll(changes);
    if (!this.problems.has(key)) {
      this.problems.set(key, problemsOf(this.bounded, spellRepair(this.outline, changes).edits));
    }
    return this.problems.get(key);
  }

  private checksClean(changes: readonly Change[]): boolean {
    const problems = this.problemsWith(changes);
    if (!problems?.every(mayBeHarmless)) return false;
    if (countOf(changes, "removal") > countOf(changes, "poll")) return false;
    const key = keyOfAll(changes);
    if (!this.verdicts.has(key))
      this.verdicts.set(key, this.search(changes, problems.length === 0));
    return this.verdicts.get(key)!;
  }

  private search(changes: readonly Change[], isFenced: boolean): boolean {
    const started = Date.now();
    const finding = verify(this.bounded, spellRepair(this.outline, changes).edits)?.finding;
    if (finding?.code === "incomplete" && this.isLate()) throw new OutOfTime();
    if (Date.now() - started > QUICK_MILLISECONDS) this.isSearchQuick = false;
    const isLasting = finding && (changes.length === 0 || !OUR_DOING.includes(finding.code));
    if (isFenced && isLasting) this.obstacle ??= finding;
    return !finding;
  }
}

/** A starved poll is mostly mended by taking it out, which is no further change. */
function weightOf(problems: readonly Problem[]): number {
  return problems.reduce((sum, { kind }) => sum + (kind === "starved" ? 0.1 : 1), 0);
}

/** The repair less a run of moves from this one, or less one change of it. */
function lighterAt(moves: readonly Move[], at: number): Move[][] {
  const longest = Math.min(LONGEST_RUN, moves.length - at);
  const runs = Array.from({ length: longest }, (_, extra) => moves.toSpliced(at, extra + 1));
  const parts = moves[at].map((_, index) => moves.with(at, moves[at].toSpliced(index, 1)));
  return [...runs, ...(moves[at].length > 1 ? parts : [])];
}
