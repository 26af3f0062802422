import { SourceFile, type Span } from "../source/source-file";
import type { Program } from "./program";

export interface Fingerprint {
  /** Equal for two programs that differ only in where and how their code is written. */
  text: string;
  /** Where it is written, in an order that agrees between such programs. */
  spans: Span[];
}

const isSpan = (value: unknown): value is Span =>
  typeof value === "object" && (value as Partial<Span> | null)?.file instanceof SourceFile;

export function fingerprintOf(program: Program): Fingerprint {
  const spans: Span[] = [];
  const text = JSON.stringify(program, (key, value: unknown) => {
    if (isSpan(value)) return value.file === program.source ? void spans.push(value) : value.start;
    if (value instanceof SourceFile || value === program.unit) return undefined;
    if (value instanceof Uint8Array) return value.join();
    if (value instanceof Map || value instanceof Set) return [...(value as Iterable<unknown>)];
    if (key === "text" && typeof value === "string") return value.replace(/\s/g, "");
    return typeof value === "bigint" ? `${value}n` : value;
  });
  return { text, spans };
}
