import type { Fix } from "../../checks/result";
import type { Subject } from "../../checks/subject";
import { claimsLinearizability, makeDurableWithMirror } from "./mirror";
import type { RefactoringName, RefactoringResult } from "./refactoring";

const REFACTORINGS: Record<RefactoringName, (subject: Subject) => RefactoringResult> = {
  mirror: makeDurableWithMirror,
};

/** In milliseconds. The line's other code actions wait for this one. */
const LONGEST_FOR_AN_OFFER = 10_000;

export function refactor(subject: Subject, name: RefactoringName): RefactoringResult {
  return REFACTORINGS[name](subject);
}

/** Each takes a search, and editors ask at every move, so only an object's claim has any. */
export function refactoringsOnLine(subject: Subject, line: number): Fix[] {
  const { source, unit } = subject.program;
  const claims = unit?.annotations.filter(claimsLinearizability) ?? [];
  if (!claims.some(({ span }) => span.file === source && source.position(span.start).line === line))
    return [];
  const deadline = Math.min(subject.bounds.deadline ?? Infinity, Date.now() + LONGEST_FOR_AN_OFFER);
  const hurried = { ...subject, bounds: { ...subject.bounds, deadline } };
  const results = Object.values(REFACTORINGS).map((refactoring) => refactoring(hurried));
  return results.flatMap((result) => (result.kind === "refactored" ? [result.fix] : []));
}
