import type { Refusal } from "../../../source/diagnostic";
import { recoverable } from "../problems";
import { siteOf } from "../token";
import type { Parser } from "./parser";

function skipsParentheses(p: Parser): boolean {
  const start = p.position;
  for (let depth = 0; !p.atEnd;) {
    const { text } = p.advance();
    if (text === "(") depth++;
    if (text === ")" && --depth === 0) return true;
  }
  p.problems.syntax("this `(` is never closed", siteOf(p.tokens[start]));
  p.seek(start);
  return false;
}

/** Moves past the statement or declaration at the cursor. After a syntax error only braces pair up. */
function skipConstruct(p: Parser, faultAt: number, isWellFormed: boolean): void {
  const start = p.position;
  let braces = 0;
  let forSemicolons = 0;
  let openDos = 0;
  let isBody = false;
  while (!p.atEnd && !p.problems.isFull) {
    if (p.at("}") && braces === 0) {
      if (p.position === start) p.advance();
      return;
    }
    const previous = p.position > start ? p.peek(-1).text : "";
    if (isWellFormed && p.at("(") && skipsParentheses(p)) {
      forSemicolons = 0;
      continue;
    }
    const { text } = p.advance();
    if (text === "{" && braces++ === 0) isBody = /^(\)|else|do|)$/.test(previous);
    if (text === "}") braces--;
    if (braces > 0) continue;
    if (text === "for") forSemicolons = 2;
    if (text === "do") openDos++;
    const closesBody =
      text === "}" && (isBody || p.token.startsLine) && !/^[;,).]$/.test(p.token.text);
    const ends = text === ";" ? forSemicolons-- <= 0 : closesBody;
    if (!ends || p.at("else") || p.position < faultAt) continue;
    if (openDos-- <= 0 || !p.at("while")) return;
  }
}

/**
 * Skips the construct at `start`, whose parsing threw `error`. A syntax error is reported. What is
 * merely unsupported is left to the caller, since it matters only if a thread gets there.
 */
export function recover(p: Parser, start: number, error: unknown): Refusal {
  const refusal = recoverable(error);
  if (refusal.diagnostic.code === "syntax") p.problems.add(refusal.diagnostic);
  const faultAt = p.position;
  p.seek(start);
  skipConstruct(p, faultAt, refusal.diagnostic.code === "unsupported");
  if (p.problems.isFull) p.seek(p.tokens.length);
  p.lengths = [];
  let switches = 0;
  for (let position = start; position < p.position; position++) {
    const { kind, text } = p.tokens[position];
    if (kind === "name") p.unknown.excuse(text, refusal);
    if (position > start) p.marks.delete(position);
    if (text === "switch") switches++;
    const losesLabel = switches === 0 && (text === "case" || text === "default");
    if (losesLabel && p.function?.switch) p.function.switch.refusal = refusal;
  }
  return refusal;
}

/** Moves from `start` to the `,` or `;` that ends an initialiser. */
export function skipInitializer(p: Parser, start: number): void {
  p.seek(start);
  for (let depth = 0; !p.atEnd && !p.at(";"); p.advance()) {
    if (/^[([{]$/.test(p.token.text)) depth++;
    if (/^[)\]}]$/.test(p.token.text)) depth--;
    if (p.at(",") && depth <= 0) return;
  }
}
