import type { Fix } from "../../checks/result";
import type { Subject } from "../../checks/subject";
import type { Edit } from "../../source/edit";
import type { Span } from "../../source/source-file";
import type { Annotation } from "../../syntax/annotations/annotation";
import type { Expression } from "../../syntax/c/tree";
import type { TranslationUnit } from "../../syntax/c/unit";
import type { Failure } from "../verify";

export type RefactoringName = "mirror" | "nbtc";

export interface Refactoring {
  title: string;
  /** Whether an editor should try it on the annotation's line. */
  isOfferedAt(annotation: Annotation): boolean;
  /** Throws `Inapplicable` unless it applies and its output checks clean. */
  checkedEdits(subject: Subject, unit: TranslationUnit): Edit[];
}

export type RefactoringResult =
  | { kind: "refactored"; fix: Fix }
  /** It does not apply, or its output does not check clean. */
  | { kind: "refused"; reason: string };

/** Says why a refactoring does not apply. */
export class Inapplicable extends Error {
  constructor(reason: string, at?: Span) {
    super(at ? `${reason} (${placeOf(at)})` : reason);
  }
}

function placeOf({ file, start }: Span): string {
  return `${file.path}:${file.position(start).line + 1}`;
}

export function claimsLinearizability({ kind }: Annotation): boolean {
  return kind === "synchronizing" || kind.endsWith("linearizable");
}

/** Those of the claims, which read cells as code does. `observe` takes no calls. */
export function conditionsOf({ expressions }: TranslationUnit): Expression[] {
  return [...expressions].flatMap(([{ kind }, each]) => (kind === "observe" ? [] : each));
}

/** `circumstance` says how the output was run, if not as it stands. */
export function requireClean(failure: Failure | undefined, circumstance = ""): void {
  if (!failure) return;
  const { code, message, span } = failure.finding;
  if (code === "incomplete") {
    const reason = `the result could not be verified${circumstance}, since ${message}`;
    throw new Inapplicable(`${reason}; try fewer threads or calls`);
  }
  const reason = `the result would not check clean${circumstance}: ${message}`;
  throw new Inapplicable(reason, failure.original(span));
}
