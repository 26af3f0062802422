import { Refusal, type Diagnostic } from "../../source/diagnostic";
import { spanKey, type Span } from "../../source/source-file";
import { LimitExceeded, LIMITS } from "./limits";
import { bareSpan } from "./token";

export function syntaxError(message: string, span: Span): Refusal {
  return new Refusal("syntax", message, span);
}

export function unsupported(message: string, span: Span): Refusal {
  return new Refusal("unsupported", message, span);
}

/** For a `catch` that can go on after a refusal: throws anything else again. */
export function recoverable(error: unknown): Refusal {
  if (error instanceof Refusal && !(error instanceof LimitExceeded)) return error;
  throw error;
}

/** The errors of one file: at most one at each place. */
export class Problems {
  readonly diagnostics: Diagnostic[] = [];
  private readonly places = new Set<string>();

  add(diagnostic: Diagnostic): void {
    const place = spanKey(diagnostic.span);
    if (this.places.has(place) || this.diagnostics.length >= LIMITS.errors) return;
    this.places.add(place);
    diagnostic.span = bareSpan(diagnostic.span);
    this.diagnostics.push(diagnostic);
  }

  syntax(message: string, span: Span): void {
    this.add({ code: "syntax", message, span });
  }

  get isFull(): boolean {
    return this.diagnostics.length >= LIMITS.errors;
  }

  /** Runs `step`, and reports its refusal if it has one. */
  attempt<T>(step: () => T): T | undefined {
    try {
      return step();
    } catch (error) {
      this.add(recoverable(error).diagnostic);
      return undefined;
    }
  }

  /** Runs the whole of a stage, which a limit may end. */
  guard<T>(start: Span, stage: () => T): T | undefined {
    try {
      return stage();
    } catch (error) {
      // Depth can also build up across macros, typedefs and operators, each within its limit.
      const isTooDeep = error instanceof RangeError && error.message.includes("call stack");
      const refusal = isTooDeep ? unsupported("the code is nested too deeply", start) : error;
      if (!(refusal instanceof Refusal)) throw error;
      this.add(refusal.diagnostic);
      return undefined;
    }
  }
}
