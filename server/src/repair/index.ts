import type { Finding } from "../checks/result";
import type { Subject } from "../checks/subject";
import { AssemblyLanguage } from "./asm/language";
import { BarrierRemedies } from "./barriers";
import { CLanguage } from "./c/language";
import type { Language, Point } from "./language";
import { repairRdma } from "./rdma";
import { searchRepair, type Effort, type RepairResult } from "./search";
import { isFault } from "./verify";

/** A check only offers a repair, so it allows a multiple of what its own search took, up to this. */
const LONGEST_IN_A_CHECK = 20_000;

export function effortFor(command: "check" | "fix", searchMilliseconds: number): Effort {
  if (command === "fix") {
    return { toFind: Infinity, toImprove: Math.max(10_000, 50 * searchMilliseconds) };
  }
  const scaled = Math.min(20 * searchMilliseconds, LONGEST_IN_A_CHECK);
  return { toFind: Math.max(3000, scaled), toImprove: Math.max(1000, scaled / 2) };
}

/** The faults that no edit of ours removes, whatever their witness. */
const HOPELESS = ["syntax", "unsupported", "impossible-invariant", "not-replayable"];

function obstacleAmong(findings: readonly Finding[]): Finding | undefined {
  const faults = findings.filter(isFault);
  const isUndecided = faults.every(({ code }) => code === "incomplete");
  return isUndecided
    ? faults.at(0)
    : faults.find(({ code, isInherent }) => isInherent ?? HOPELESS.includes(code));
}

export function mayBeRepaired(findings: readonly Finding[]): boolean {
  return findings.some(isFault) && !obstacleAmong(findings);
}

/** `findings` are the subject's own, of which one at least is a fault. */
export function findRepair(
  subject: Subject,
  findings: readonly Finding[],
  effort: Effort,
): RepairResult {
  const { program, models } = subject;
  const obstacle = obstacleAmong(findings);
  if (obstacle || program.language === "litmus") return { kind: "impossible", obstacle };
  const language: Language<Point> =
    program.language === "assembly" ? new AssemblyLanguage(subject) : new CLanguage(subject);
  if (models.some(({ hasNodes }) => hasNodes)) return repairRdma(subject, effort);
  return searchRepair(subject, new BarrierRemedies(language, models), effort);
}

/** Why there is no repair, for `fix` to say. */
export function reasonFor(result: Exclude<RepairResult, { kind: "repaired" }>): string {
  if (result.kind === "out of time") return "time ran out before a repair could be verified";
  const { obstacle } = result;
  if (!obstacle) return "no flush, fence or stronger order makes it check clean";
  if (obstacle.isInherent) return `the algorithm is wrong, even under SC: ${obstacle.message}`;
  if (obstacle.code === "incomplete") return `no repair can be verified, since ${obstacle.message}`;
  return `no flush, fence or stronger order in this file mends this: ${obstacle.message}`;
}

/** A repair leaves no fault, so it is the fix of each. */
export function attachRepair(findings: readonly Finding[], result: RepairResult): void {
  if (result.kind !== "repaired") return;
  for (const finding of findings) {
    if (isFault(finding) && finding.code !== "incomplete") finding.fixes = [result.fix];
  }
}
