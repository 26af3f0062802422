import { Refusal } from "../../source/diagnostic";
import { SourceFile, type Span } from "../../source/source-file";
import { COMMENT_MARK, stripComments } from "./comments";
import { readFragment } from "./file";
import type { MachineRegister, Statement } from "./statement";

/** GNU inline assembly is written in one of these. */
export type TemplateSyntax = "att" | "aarch64" | "riscv";

/** What an operand's `%0` stands for. A memory operand's register holds its address. */
export type TemplateOperand = { name?: string } & (
  | { kind: "register"; register: string; bytes: number }
  | { kind: "memory"; register: string }
  | { kind: "constant"; value: number | bigint }
);

const MODIFIER_BYTES: Record<TemplateSyntax, Partial<Record<string, number>>> = {
  att: { b: 1, h: 1, w: 2, k: 4, q: 8 },
  aarch64: { "": 8, w: 4, x: 8 },
  riscv: { "": 8, z: 8 },
};

/** Reads a template, with no operands if the `asm` is of the basic form, in which `%` is plain. */
export function readTemplate(
  template: string,
  operands: readonly TemplateOperand[] | undefined,
  syntax: TemplateSyntax,
  span: Span,
): Statement[] {
  const placeholders = new Map<string, MachineRegister>();
  const placeholder = (register: MachineRegister): string => {
    const name = `operand${placeholders.size}`;
    placeholders.set(name, register);
    return `%${name}`;
  };
  const spell = (operand: TemplateOperand, modifier: string): string | undefined => {
    if (operand.kind === "constant") {
      return `${syntax === "att" && !/[cP]/.test(modifier) ? "$" : ""}${operand.value}`;
    }
    if (operand.kind === "memory" || modifier === "a") {
      if (modifier === "H") return undefined;
      const base = placeholder({ name: operand.register, bytes: 8 });
      return syntax === "aarch64" ? `[${base}]` : `(${base})`;
    }
    const bytes = MODIFIER_BYTES[syntax][modifier] ?? (modifier === "" ? operand.bytes : undefined);
    const kind = syntax === "att" && modifier === "h" ? "high" : undefined;
    return bytes === undefined ? undefined : placeholder({ name: operand.register, bytes, kind });
  };
  const substitute = (
    whole: string,
    escaped?: string,
    modifier = "",
    index = "",
    name = "",
  ): string => {
    if (escaped) return escaped === "=" ? "0" : escaped;
    const operand = name
      ? operands?.find((candidate) => candidate.name === name)
      : operands?.[Number(index)];
    const text = operand && spell(operand, modifier);
    if (text !== undefined) return text;
    throw new Refusal(
      "unsupported",
      `\`${whole}\` ${operand ? "is not supported" : "names no operand"}`,
      span,
    );
  };

  let text = template;
  if (operands) {
    // `{a|b}` gives AT&T's spelling and then Intel's.
    if (syntax === "att") text = text.replace(/(?<!%)\{([^{|}]*)(\|[^{}]*)?\}/g, "$1");
    text = text.replace(/%(?:([%={|}])|([A-Za-z]?)(?:(\d+)|\[(\w+)\]))/g, substitute);
  }
  const code = stripComments(new SourceFile("", text), {
    syntax,
    semicolons: false,
    isPreprocessed: false,
  });
  return readFragment(
    code.text.replaceAll(COMMENT_MARK, " "),
    { syntax, wordBytes: 8, placeholders },
    span,
  );
}
