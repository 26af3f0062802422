import type { Fix } from "../../checks/result";
import type { Subject } from "../../checks/subject";
import { mirror } from "./mirror";
import { nbtc } from "./nbtc";
import {
  Inapplicable,
  type Refactoring,
  type RefactoringName,
  type RefactoringResult,
} from "./refactoring";

/** In the order in which they get an editor's time. NBTC takes none unless the file has marks. */
const REFACTORINGS: Record<RefactoringName, Refactoring> = { nbtc, mirror };

/** In milliseconds. The line's other code actions wait for this one. */
const LONGEST_FOR_AN_OFFER = 10_000;

const ONLY_C = "it rewrites only C and `.fence` files";

function attempt(refactoring: Refactoring, subject: Subject): RefactoringResult {
  const { unit } = subject.program;
  if (!unit) return { kind: "refused", reason: ONLY_C };
  try {
    const edits = refactoring.checkedEdits(subject, unit);
    return { kind: "refactored", fix: { title: refactoring.title, edits } };
  } catch (error) {
    if (!(error instanceof Inapplicable)) throw error;
    // C++ passes only where it could be C. Otherwise the reason would speak of our own headers.
    return { kind: "refused", reason: unit.isCpp ? ONLY_C : error.message };
  }
}

export function refactor(subject: Subject, name: RefactoringName): RefactoringResult {
  return attempt(REFACTORINGS[name], subject);
}

/** Each takes a search, and editors ask at every move, so only a few annotations have any. */
export function refactoringsOnLine(subject: Subject, line: number): Fix[] {
  const { source, unit } = subject.program;
  const onLine = (unit?.annotations ?? []).filter(
    ({ span }) => span.file === source && source.position(span.start).line === line,
  );
  const deadline = Math.min(subject.bounds.deadline ?? Infinity, Date.now() + LONGEST_FOR_AN_OFFER);
  const hurried = { ...subject, bounds: { ...subject.bounds, deadline } };
  return Object.values(REFACTORINGS)
    .filter((refactoring) => onLine.some((annotation) => refactoring.isOfferedAt(annotation)))
    .map((refactoring) => attempt(refactoring, hurried))
    .flatMap((result) => (result.kind === "refactored" ? [result.fix] : []));
}
