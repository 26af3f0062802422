import { closest } from "../../source/suggest";

export const SUPPORTED_KEYWORDS = [
  "model",
  "thread",
  "init",
  "recovery",
  "node",
  "cacheline",
  "memtype",
  "transient",
  "observe",
  "mark",
  "connect",
  "unroll",
  "crashes",
  "arguments",
  "existing file",
  "allowed",
  "forbidden",
  "always",
  "after crash",
  "persists in order",
  "robust",
  "cost",
  "ignore",
  "restart",
  "memento",
  "point",
  "implements",
  "clients",
  "linearizable",
  "synchronizing",
  "causally linearizable",
  "refines",
  "robust library",
  "operation race free",
  "durably linearizable",
  "buffered durably linearizable",
  "detectable",
] as const;

export type SupportedKeyword = (typeof SUPPORTED_KEYWORDS)[number];

/** Words of Doxygen, JSDoc and ACSL that would pass for slips of ours. */
const FOREIGN_WORDS = ["note", "code", "remark", "remarks", "post", "const", "module", "pointer"];

/** The first one, two and three words of `text`, longest first. */
function openings(text: string): { words: string; length: number }[] {
  const match = /^([A-Za-z_][\w-]*)([ \t]+[A-Za-z_]\w*)?([ \t]+[A-Za-z_]\w*)?/.exec(text);
  const result = [];
  let typed = "";
  for (const part of match?.slice(1) ?? []) {
    if (!part) break;
    typed += part;
    result.unshift({ words: typed.toLowerCase().replace(/\s+/g, " "), length: typed.length });
  }
  return result;
}

export interface KeywordMatch {
  keyword: SupportedKeyword;
  /** Of the text that stands for it. */
  length: number;
}

/** The keyword that `text` starts with, in any case. */
export function leadingKeyword(text: string): KeywordMatch | undefined {
  for (const { words, length } of openings(text)) {
    const keyword = SUPPORTED_KEYWORDS.find((known) => known === words);
    if (keyword) return { keyword, length };
  }
  return undefined;
}

/** The keyword that the start of `text` is a slip for. */
export function nearKeyword(text: string): KeywordMatch | undefined {
  for (const { words, length } of openings(text)) {
    if (FOREIGN_WORDS.includes(words)) return undefined;
    const count = words.split(" ").length;
    const candidates = SUPPORTED_KEYWORDS.filter((known) => known.split(" ").length >= count);
    const nearest = closest(words, candidates);
    const keyword = candidates.find((known) => known === nearest);
    if (keyword) return { keyword, length };
  }
  return undefined;
}

/** A keyword of several words whose first is near `word`. */
export function keywordStartingLike(word: string): string | undefined {
  return SUPPORTED_KEYWORDS.find((keyword) => closest(word, [keyword.split(" ")[0]]));
}
