// Makes C++'s tokens of the C preprocessor's.
import { siteOf, type Token } from "../c/token";
import { canonical } from "./keywords";

const JOINED = new Set(["::", ".*", "->*", "<=>"]);

/** The first halves of `>>`, which is two tokens so that it can close two templates. */
const shifts = new WeakSet<Token>();

export function startsShift(token: Token): boolean {
  return shifts.has(token);
}

/** Our C headers are read by the C parser, whichever language includes them. */
function isOfCLibrary(token: Token): boolean {
  const { isLibrary, path } = siteOf(token).file;
  return isLibrary && path.endsWith(".h>") && !path.startsWith("<c++/");
}

export interface Retokenized {
  tokens: Token[];
  cLibrary: Token[];
  /** For each old position, and the one past the end, the new one. */
  positions: number[];
}

export function retokenize(given: readonly Token[]): Retokenized {
  const result: Retokenized = { tokens: [], cLibrary: [], positions: [] };
  const { tokens } = result;
  // The colons that part the operands of `asm` stay apart.
  let asmDepth: number | undefined;
  for (const token of given) {
    result.positions.push(tokens.length);
    if (isOfCLibrary(token)) {
      result.cLibrary.push(token);
      continue;
    }
    const text = token.kind === "name" ? canonical(token.text) : token.text;
    if (text === "asm") asmDepth = 0;
    else if (asmDepth !== undefined && text === "(") asmDepth++;
    else if (asmDepth !== undefined && text === ")" && --asmDepth === 0) asmDepth = undefined;
    const last = tokens.at(-1);
    const touches = last?.kind === "punctuator" && last.end === token.start && asmDepth !== 1;
    if (touches && JOINED.has(last.text + text)) {
      tokens[tokens.length - 1] = { ...last, text: last.text + text, end: token.end };
    } else if (text === ">>") {
      const first = { ...token, text: ">", end: token.end - 1 };
      shifts.add(first);
      tokens.push(first, { ...token, text: ">", start: token.end - 1, followsSpace: false });
    } else if (text === token.text) {
      tokens.push(token);
    } else {
      tokens.push({ ...token, text, kind: /^\w/.test(text) ? "name" : "punctuator" });
    }
  }
  result.positions.push(tokens.length);
  return result;
}
