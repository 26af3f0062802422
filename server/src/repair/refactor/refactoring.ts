import type { Fix } from "../../checks/result";
import type { Span } from "../../source/source-file";

export type RefactoringName = "mirror";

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

export function placeOf({ file, start }: Span): string {
  return `${file.path}:${file.position(start).line + 1}`;
}
