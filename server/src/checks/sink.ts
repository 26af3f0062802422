import type { Claim } from "../program/program";
import type { Code } from "../source/diagnostic";
import { spanKey, type Span } from "../source/source-file";
import type { Finding } from "./result";

/** Takes a fault. `make` is called only if the fault is new, since a witness is costly. */
export type Sink = (key: string, make: () => Finding) => void;

/** One message for each code and place, however many executions show it. */
export function faultKey(code: Code, span: Span): string {
  return `${code} ${spanKey(span)}`;
}

export function claimKey({ span }: Claim): string {
  return `claim ${spanKey(span)}`;
}
