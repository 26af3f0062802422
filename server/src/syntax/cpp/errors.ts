import { Refusal } from "../../source/diagnostic";
import type { Span } from "../../source/source-file";
import { recoverable, unsupported } from "../c/problems";

/** An error that substitution must not hide, since it may be a gap of ours and not the code's. */
export class HardError extends Refusal {
  constructor(message: string, span: Span) {
    super("syntax", message, span);
  }
}

export function harden(error: unknown): Refusal {
  const refusal = recoverable(error);
  const { code, message, span } = refusal.diagnostic;
  return code === "syntax" && !(refusal instanceof HardError)
    ? new HardError(message, span)
    : refusal;
}

export function notSupported(what: string, span: Span): Refusal {
  return unsupported(`${what} is not supported`, span);
}

/** The result, or undefined if the code is ill-formed: substitution failure is not an error. */
export function ifWellFormed<T>(build: () => T): T | undefined {
  try {
    return build();
  } catch (error) {
    const refusal = recoverable(error);
    if (refusal.diagnostic.code !== "syntax" || refusal instanceof HardError) throw error;
    return undefined;
  }
}

/** Computes at the first call. Later ones give the same result, or the same refusal. */
export function once<T>(compute: () => T, onCycle: () => Refusal): () => T {
  let outcome: { value: T } | { refusal: Refusal } | undefined;
  let isRunning = false;
  return () => {
    if (!outcome) {
      if (isRunning) throw onCycle();
      isRunning = true;
      try {
        outcome = { value: compute() };
      } catch (error) {
        outcome = { refusal: harden(error) };
      }
    }
    if ("refusal" in outcome) throw outcome.refusal;
    return outcome.value;
  };
}
