// What is said of the claims about objects once the search is over.
import type { Witness } from "../../execution/execution";
import { isCrashClaimKind, spellBound, type ObjectClaim } from "../../program/objects/library";
import type { Claim, Program } from "../../program/program";
import { failureAt } from "../ignores";
import type { Finding, Verdict } from "../result";
import { claimKey } from "../sink";
import { impliesLinearizability, LINEARIZABILITY, objectClaimsOf } from "./survey";

/** The faults that SC, with every write persisting at once, can have too. */
const TRACEABLE = [
  "not-linearizable",
  "missing-sync",
  "not-causally-linearizable",
  "not-durable",
  "not-detectable",
];

/**
 * Lets a failure of plain linearizability stand for those of the stronger claims, and marks the
 * failures that no fence or flush can mend. `inIdealModel` searches again.
 */
export function traceObjectFailures(
  program: Program,
  findings: Map<string, Finding>,
  inIdealModel: (key: string) => Finding | undefined,
): void {
  const claims = objectClaimsOf(program);
  const covered = findings.has(LINEARIZABILITY) ? claims.filter(needsLinearizability) : [];
  for (const claim of covered) findings.delete(claimKey(claim));
  for (const [key, finding] of findings) {
    const ideal = TRACEABLE.includes(finding.code) ? inIdealModel(key) : undefined;
    if (!ideal) continue;
    const when = ideal.witness?.crash ? "if every write persists at once" : "under SC";
    const note = `this fails even ${when}, so the algorithm is wrong: no fence or flush can help`;
    findings.set(key, { ...ideal, notes: [...(ideal.notes ?? []), note], isInherent: true });
  }
}

function needsLinearizability(claim: ObjectClaim): boolean {
  return impliesLinearizability(claim) || claim.kind === "causally linearizable";
}

/** The failure, kept under another key, that this claim shares in. */
export function sharedFailure(
  program: Program,
  claim: Claim,
  findings: Map<string, Finding>,
): Finding | undefined {
  if (!("isOnObjects" in claim)) return undefined;
  if (needsLinearizability(claim)) return failureAt(findings, LINEARIZABILITY);
  if (claim.kind !== "refines") return undefined;
  // The libraries are swapped all at once, so their claims stand or fall together.
  return failureAt(findings, claimKey(program.claims.find(({ kind }) => kind === "refines")!));
}

/** A pass is evidence for these clients, and no proof for others. */
export function holdsWithinBound(
  { library, threads }: Program,
  { kind }: ObjectClaim,
  example: Witness | undefined,
): Verdict {
  const bound = spellBound(library!.clients);
  const hasOwnThreads = threads.some(({ sequenceSlot }) => sequenceSlot === undefined);
  const clients = [bound, hasOwnThreads ? "this file's threads" : ""].filter(Boolean).join(" and ");
  const showsOrder = /linearizable|synchronizing/.test(kind) || isCrashClaimKind(kind);
  return { kind: "holds", reason: `for ${clients}`, witness: showsOrder ? example : undefined };
}

export function notesOnClients({ library }: Program): string[] {
  const isReduced = library?.clients.some(
    ({ threads, sequences, areInterchangeable }) =>
      threads > 1 && sequences > 1 && areInterchangeable,
  );
  return isReduced ? ["the generated clients are explored up to renaming of threads"] : [];
}
