import { Refusal } from "../../source/diagnostic";
import type { Directive } from "./statement";
import { spanOfTokens, splitAtCommas, type Token } from "./tokens";

const DATA: Record<string, string> = { b: ".byte", w: ".short", d: ".long", q: ".quad" };
const UNIT_BYTES: Record<string, number> = { b: 1, w: 2, d: 4, q: 8 };
const DEFINES = /^(d[bwdq]|res[bwdq]|times|equ)$/i;
const IGNORED = /^(global|extern|default|bits|cpu)$/;

export interface NasmLine {
  /** The `x` of `x dd 0`, which needs no colon. */
  label?: Token;
  directives: Directive[];
}

/** Respells a NASM directive in GNU's terms. Gives nothing for an instruction. */
export function nasmDirectives(
  line: readonly Token[],
  qualified: (token: Token) => Token,
): NasmLine | undefined {
  const span = spanOfTokens(line);
  const directive = (name: string, ...args: Token[][]): Directive => ({
    kind: "directive",
    span,
    name,
    args,
  });
  const number = (value: number): Token[] => [{ kind: "number", text: String(value), span }];

  const tokens = line[0].text === "[" && line.length > 2 ? line.slice(1, -1) : [...line];
  if (tokens[0].text === "%") {
    throw new Refusal("unsupported", `NASM's \`%${tokens[1]?.text ?? ""}\` is not supported`, span);
  }
  const isNamed = DEFINES.test(tokens[1]?.text ?? "") && !DEFINES.test(tokens[0].text);
  const label = isNamed ? tokens.shift() : undefined;
  const keyword = tokens[0].text.toLowerCase();
  const rest = tokens.slice(1).map(qualified);
  const unit = keyword.slice(-1);

  if (keyword === "equ") {
    return {
      directives: [label ? directive(".set", [qualified(label)], rest) : directive(".set", rest)],
    };
  }
  if (IGNORED.test(keyword)) return { directives: [] };
  if (keyword === "section" || keyword === "segment") {
    return { directives: [directive(".section", tokens.slice(1, 2))] };
  }
  if (keyword === "align" || keyword === "alignb") {
    return { directives: [directive(".balign", ...splitAtCommas(rest).slice(0, 1))] };
  }
  if (/^res[bwdq]$/.test(keyword)) {
    return { label, directives: [directive(".fill", rest, number(UNIT_BYTES[unit]))] };
  }
  if (/^d[bwdq]$/.test(keyword)) {
    const isText = (arg: Token[]): boolean =>
      unit === "b" && arg.length === 1 && ["string", "character"].includes(arg[0].kind);
    const directives = splitAtCommas(rest).map((arg) =>
      directive(isText(arg) ? ".ascii" : DATA[unit], arg),
    );
    return { label, directives };
  }
  if (keyword !== "times") return undefined;
  const at = rest.findIndex((token) => /^d[bwdq]$/i.test(token.text));
  if (at < 0) throw new Refusal("unsupported", "`times` is supported before data only", span);
  const bytes = number(UNIT_BYTES[rest[at].text[1].toLowerCase()]);
  return { label, directives: [directive(".fill", rest.slice(0, at), bytes, rest.slice(at + 1))] };
}
