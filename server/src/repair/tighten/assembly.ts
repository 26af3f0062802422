// Takes flushes and fences out of assembly, and weakens barriers, acquires and releases.
import type { Subject } from "../../checks/subject";
import type { Barrier } from "../../program/barriers";
import type { Program } from "../../program/program";
import type { Edit } from "../../source/edit";
import { spanKey, textOf, type Span } from "../../source/source-file";
import { readAssembly } from "../../syntax/asm/file";
import { erase } from "./erase";
import type { Sites, Weakening } from "./sites";

/** The start of an instruction, and what it may become, the weakest first. */
type Rule = [pattern: RegExp, replacements: string[]];

const LSE = "cas|casp|swp|ld(?:add|clr|eor|set|[su]max|[su]min)";

const ARM_RULES: Rule[] = [
  [/^ldap?r([bh]?)\b/i, ["ldr$1"]],
  [/^ldapur(\w*)\b/i, ["ldur$1"]],
  [/^stl(u?r[bh]?)\b/i, ["st$1"]],
  [/^ldax(r[bh]?|p)\b/i, ["ldx$1"]],
  [/^stlx(r[bh]?|p)\b/i, ["stx$1"]],
  [new RegExp(`^(${LSE})al([bh]?)\\b`, "i"), ["$1$2", "$1a$2", "$1l$2"]],
  [new RegExp(`^(${LSE})[al]([bh]?)\\b`, "i"), ["$1$2"]],
  [/^(st(?:add|clr|eor|set|[su]max|[su]min))l([bh]?)\b/i, ["$1$2"]],
  [/^(dmb\s+)(ish|osh)\b/i, ["$1$2ld", "$1$2st"]],
  [/^(dmb\s+)sy\b/i, ["$1ld", "$1st"]],
];

const RISCV_RULES: Rule[] = [
  // The manual advises against `lr.rl` and `sc.aq`.
  [/^(lr\.[wd])\.aq\.?rl\b/i, ["$1", "$1.aq"]],
  [/^(sc\.[wd])\.aq\.?rl\b/i, ["$1", "$1.rl"]],
  [/^(amo\w+\.[bhwdq])\.aq\.?rl\b/i, ["$1", "$1.aq", "$1.rl"]],
  [/^((?:amo\w+|lr|sc)\.[bhwdq])\.(?:aq|rl)\b/i, ["$1"]],
];

/** Devices are not modelled, so a fence that names them stays as it is. */
const RISCV_FENCE = /^(fence)(\s+)(rw|r|w)(\s*,\s*)(rw|r|w)$/i;

function weakerRiscvFences(text: string): string[] {
  const match = RISCV_FENCE.exec(text);
  if (!match) return [];
  const [, mnemonic, gap, before, comma, after] = match;
  const subsets = (set: string): string[] => (set.length === 2 ? [...set, set] : [set]);
  return subsets(before)
    .flatMap((first) => subsets(after).map((second) => mnemonic + gap + first + comma + second))
    .filter((fence) => fence !== text)
    .sort((a, b) => a.length - b.length);
}

function weakerSpellings(text: string, { architecture }: Program): string[] {
  if (/^(call|bl|jal)\s+pmem_persist\b/.test(text)) {
    return ["pmem_flush", "pmem_drain"].map((half) => text.replace("pmem_persist", half));
  }
  const rules = { aarch64: ARM_RULES, riscv: RISCV_RULES, x86: [] }[architecture!];
  const [pattern, replacements] = rules.find(([start]) => start.test(text)) ?? [];
  if (!pattern || !replacements) return architecture === "riscv" ? weakerRiscvFences(text) : [];
  const isUpperCase = /^[A-Z]/.test(text);
  return replacements.map((replacement) =>
    text.replace(pattern, isUpperCase ? replacement.toUpperCase() : replacement),
  );
}

/** Keeps the operands in their column, where spaces align them. */
function aligned(before: string, after: string): string {
  const column = /^\S+ {2,}/.exec(before)?.[0].length;
  return column ? after.replace(/^(\S+) +/, (_, name: string) => `${name} `.padEnd(column)) : after;
}

const SEPARATOR = /^[ \t]*;[ \t]*$/;

/** With the `;` that parts it from a neighbour on its line. Any other `;` may start a comment. */
function withSeparator({ file, start, end }: Span, previous?: Span, next?: Span): Span {
  const { line, character } = file.position(end);
  const rest = file.lineText(line).slice(character);
  const following = next && SEPARATOR.test(file.text.slice(end, next.start));
  if (following || SEPARATOR.test(rest)) return file.span(start, end + rest.indexOf(";") + 1);
  const preceding = previous && SEPARATOR.test(file.text.slice(previous.end, start));
  return file.span(preceding ? previous.end : start, end);
}

export function assemblySites(
  { program, loadOptions }: Subject,
  barriers: readonly Barrier[],
): Sites {
  const { source } = program;
  const { statements } = readAssembly(source, loadOptions);
  // The code of annotations is not among these, and so stays as it is.
  const extents = new Map<string, Span>();
  const weakenings: Weakening[] = [];
  statements.forEach(({ kind, span }, index) => {
    if (kind !== "instruction" || span.file !== source) return;
    const [previous, next] = [index - 1, index + 1].map((at) => statements[at]?.span);
    extents.set(spanKey(span), withSeparator(span, previous, next));
    const text = textOf(span);
    const respell = (weaker: string): Edit[] => [{ span, newText: aligned(text, weaker) }];
    const options = weakerSpellings(text, program).map(respell);
    if (options.length > 0) weakenings.push({ span, options });
  });
  return {
    removable: barriers.filter(({ span }) => extents.has(spanKey(span))),
    weakenings,
    remove: (chosen) => erase(chosen.map(({ span }) => extents.get(spanKey(span))!)),
  };
}
