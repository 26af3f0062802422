import type { Dialect, Syntax } from "./statement";

/** What only one syntax writes, at the start of a statement or anywhere in it. */
const SIGNS: [Exclude<Syntax, "nasm">, RegExp][] = [
  ["att", /%([re]?([a-d]x|[sd]i|[sbi]p)|r\d+[dwb]?|[a-d][lh]|xmm\d+)\b|^[a-z ]+\s\$/],
  [
    "aarch64",
    /^\.arch\s+armv|^(adrp?|mrs|dmb|dsb|isb|dc|yield|cbn?z|tbn?z|bl|b\.\w\w|(ld|st)(a?x?r[bh]?|lx?r[bh]?|p))\b|^\w+\s+([wx]\d+\s*,\s*#|w\d+\s*,)|\[\s*(x\d+|sp)\b/,
  ],
  [
    "riscv",
    /^\.(option|attribute)\b|^([ls][bhwd]u?(\.\w+)?|li|l?la|lui|mv|addiw?|fence(\.\w+)?|(amo\w+|lr|sc)\.[\w.]+|b(eq|ne)z|jalr?|jr)(\s|$)/,
  ],
  [
    "intel",
    /^\.intel_syntax|(^|[^%\w])([re]([a-d]x|[sd]i|[sbi]p)|[dq]word|ptr)\b|^(mov|clflush\w*|clwb)\s+\[/,
  ],
  ["att", /^([lms]fence|clflush\w*|clwb|lock|pause|retq|mov[lq])\b/],
];

const NASM =
  /^[ \t]*(\[?(section|segment|global|bits|default)\s|\w+:?\s+(d[bwdq]|res[bwdq]|equ|times)\s)/im;

const ENOUGH_STATEMENTS = 10_000;
const MOST_STATEMENTS = 500_000;

/** The syntax that most statements are in, if any shows one. */
export function detectSyntax(text: string): Exclude<Syntax, "nasm"> | undefined {
  const votes = new Map<Exclude<Syntax, "nasm">, number>();
  const code = text
    .toLowerCase()
    .replace(/\/\*[^]*?(\*\/|$)|\/\/.*|^[ \t]*[#;].*|#[ @].*|;@.*|"[^"\r\n]*"/gm, "");
  let statements = 0;
  for (const [line] of code.matchAll(/[^\r\n;]+/g)) {
    if (++statements > (votes.size > 0 ? ENOUGH_STATEMENTS : MOST_STATEMENTS)) break;
    const statement = line.slice(0, 200).replace(/^(\s*[\w.$]+:)*\s*/, "");
    if (/^\.(?!arch|option|attribute|intel_)/.test(statement)) continue;
    const syntax = SIGNS.find(([, sign]) => sign.test(statement))?.[0];
    if (syntax) votes.set(syntax, (votes.get(syntax) ?? 0) + 1);
  }
  const best = [...votes].sort((a, b) => b[1] - a[1]).at(0)?.[0];
  // Fences and flushes are spelled alike in both of x86's.
  return best === "att" && votes.has("intel") && !/%\w|\s\$/.test(code) ? "intel" : best;
}

export function detectDialect(text: string): Dialect {
  let syntax: Syntax = detectSyntax(text) ?? "att";
  if (syntax === "aarch64") return { syntax, wordBytes: 8 };
  if (syntax === "riscv")
    return { syntax, wordBytes: /^[ \t]*\.attribute.*"rv32/m.test(text) ? 4 : 8 };
  // The directive takes effect where it stands.
  if (/^[ \t]*\.intel_syntax/m.test(text)) syntax = "att";
  else if (NASM.test(text)) syntax = "nasm";
  const is32 =
    /^[ \t]*(\.code32|\[?bits\s+32)/im.test(text) ||
    (/\besp\b|\b(push|pop)(l\b|\s+%?e)/i.test(text) && !/\br([a-d]x|[sd]i|[sbi]p)\b/i.test(text));
  return { syntax, wordBytes: is32 ? 4 : 8 };
}
