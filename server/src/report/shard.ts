// A shard's report says nothing that only all the shards together can know.
import { allFindings, areDividedAlike, byIgnoring, mergeShares, withoutShares } from "./merge";
import type { DiagnosticReport, FileReport, RunReport } from "./types";

export interface Shard {
  /** From 1. */
  index: number;
  count: number;
  /** Stands for the names of all the files that the shards divide. */
  inputs?: string;
}

/** A file of which one shard searched a share. `digest` stands for its text and the options. */
export interface ShardReport extends FileReport {
  share: {
    digest: string;
    /** For each run, what its share alone came to. */
    runs: {
      finished: boolean;
      proved?: boolean;
      claims: Standing[];
      robust: Standing;
      seen: RunReport["observation"];
    }[];
    withheld: DiagnosticReport[];
  };
}

type Standing = "unrefuted" | "refuted" | "open";

const standingOf = (verdict: boolean | null | undefined): Standing =>
  verdict === true ? "unrefuted" : verdict === false ? "refuted" : "open";

const verdictOf = (standing: Standing): boolean | null =>
  standing === "open" ? null : standing === "unrefuted";

const LONE_SHARD = "only a share of the executions was explored";

export function incomplete(message: string, note: string): DiagnosticReport {
  const start = { line: 0, character: 0 };
  const range = { start, end: start };
  const parts = { related: [], notes: [note], fixes: [] };
  return { code: "incomplete", severity: "warning", message, range, ...parts };
}

function undecided(run: RunReport): RunReport {
  return {
    ...run,
    complete: false,
    settled: undefined,
    claims: run.claims.map((claim) => {
      const isRefuted = claim.holds === false && claim.kind !== "allowed";
      return isRefuted ? claim : { ...claim, holds: null };
    }),
    robust: run.robust === true ? null : run.robust,
    observation: run.litmus && (run.observation === "sometimes" ? "sometimes" : null),
  };
}

const needsAllShards = ({ code }: DiagnosticReport): boolean =>
  code === "impossible-outcome" || code === "unused-ignore";

function withoutVerdict(report: FileReport, warning: DiagnosticReport): FileReport {
  const certain = allFindings(report).filter((diagnostic) => !needsAllShards(diagnostic));
  return { ...report, runs: report.runs.map(undecided), ...byIgnoring([...certain, warning]) };
}

export function asShard(report: FileReport, { index, count }: Shard, digest: string): ShardReport {
  const note = "join the JSON of all the shards with `fenceline merge`";
  const warning = incomplete(`${LONE_SHARD}: this is shard ${index} of ${count}`, note);
  const runs = report.runs.map(({ complete, settled, claims, robust, observation }) => ({
    finished: complete,
    proved: settled,
    claims: claims.map(({ holds }) => standingOf(holds)),
    robust: standingOf(robust),
    seen: observation,
  }));
  const share = { digest, runs, withheld: allFindings(report).filter(needsAllShards) };
  return { ...(report.runs.length > 0 ? withoutVerdict(report, warning) : report), share };
}

function restored({ share, ...report }: ShardReport): FileReport {
  const runs = report.runs.map((run, index): RunReport => {
    const { finished, proved, claims, robust, seen } = share.runs[index];
    return {
      ...run,
      complete: finished,
      settled: proved,
      claims: run.claims.map((claim, i) => ({ ...claim, holds: verdictOf(claims[i]) })),
      robust: run.robust === undefined ? undefined : verdictOf(robust),
      observation: seen,
    };
  });
  const own = allFindings(report).filter(({ message }) => !message.startsWith(LONE_SHARD));
  return { ...report, runs, ...byIgnoring([...own, ...share.withheld]) };
}

export function spellMissing(numbers: number[]): string {
  return [...numbers.slice(0, 20), ...(numbers.length > 20 ? ["…"] : [])].join(", ");
}

/** `missing` has the numbers of the shards that gave no report. */
export function mergeShards(shards: readonly ShardReport[], missing: number[]): FileReport {
  const parts = shards.map(restored);
  const merged = withoutShares(mergeShares(parts));
  if (merged.runs.length === 0 || (missing.length === 0 && areDividedAlike(parts))) return merged;
  const gap =
    missing.length > 0
      ? `shard ${spellMissing(missing)} is missing`
      : "the shards did not divide the search alike";
  const note = "run every shard, with the same release of Fenceline";
  return withoutVerdict(merged, incomplete(`not every execution was explored: ${gap}`, note));
}
