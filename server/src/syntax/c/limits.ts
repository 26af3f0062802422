import { Refusal } from "../../source/diagnostic";
import type { Span } from "../../source/source-file";

/** docs/limits.md states each of these. */
export const LIMITS = {
  /** Of a file and all that it includes, as is the next. */
  characters: 16_000_000,
  tokens: 2_000_000,
  /** Tokens that macros read as arguments or write as results. */
  expandedTokens: 2_000_000,
  /** Of one token made by `#` or `##`. */
  madeTokenLength: 65_536,
  includeDepth: 100,
  includes: 10_000,
  /** Brackets, blocks and macro calls inside one another. */
  nesting: 256,
  /** Operators in a row, or `else if` branches. */
  chain: 1024,
  objectBytes: 2 ** 28,
  initializers: 1_000_000,
  /** Scalars in a struct that is copied whole, or in one `observe` item. */
  copiedScalars: 4096,
  errors: 50,
} as const;

/** Unlike other refusals, no parser recovers from it. */
export class LimitExceeded extends Refusal {
  constructor(what: string, limit: number, span: Span) {
    super("unsupported", `${what}: the limit is ${limit}`, span);
  }
}
