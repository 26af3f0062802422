import { Refusal } from "../../source/diagnostic";
import type { Span } from "../../source/source-file";
import { readTemplate, type TemplateOperand, type TemplateSyntax } from "../../syntax/asm/template";
import { registersSet } from "../control-flow";
import { constant, type Instruction, type Operand, type Register } from "../instruction";
import type { Architecture, Func } from "../program";
import { PROLOGUE } from "./emitter";
import type { Symbols } from "./evaluate";
import { instructionSetOf } from "./instruction-sets";
import { CODE_START, codeOf, Routine, withFlags } from "./routine";

/** Enough for a push or two, and for the `lock addl $0, -4(%rsp)` that stands for a fence. */
const STACK_BYTES = 512;

export interface InlineCode {
  template: string;
  syntax: TemplateSyntax;
  operands: readonly TemplateOperand[] | undefined;
  /** The values that registers start with, and those that must be set by the end, by name. */
  inputs: ReadonlyMap<string, Operand>;
  outputs: readonly string[];
  /** The first IR register that the C function is not using. */
  firstRegister: Register;
  span: Span;
}

const NO_SYMBOLS: Symbols = {
  valueOf(name, span) {
    throw new Refusal("unsupported", `it names \`${name}\`; pass that as an operand`, span);
  },
};

/** Gives code to splice into the C function, and the IR register of each output. */
export function lowerInlineCode(inline: InlineCode): { func: Func; outputs: Register[] } {
  const { syntax, inputs, span } = inline;
  const { architecture, stackPointer } = instructionSetOf(syntax);
  const code = codeOf(
    readTemplate(inline.template, inline.operands, syntax, span),
    CODE_START,
    span,
  );
  const routine = withFlags((flags) => {
    const attempt = new Routine(code, NO_SYMBOLS, { syntax, wordBytes: 8 }, flags, span);
    attempt.machine.registerCount = inline.firstRegister;
    attempt.lowerAll();
    return attempt;
  });
  const m = routine.machine;
  const outputs = inline.outputs.map((name) => m.registerOf(name));
  const written = new Set(m.instructions().flatMap(registersSet));
  for (const [name, index] of m.named) {
    if (inputs.has(name) || written.has(index) || name === stackPointer) continue;
    throw new Refusal(
      "unsupported",
      `nothing gives ${name.includes(" ") ? `the ${name}` : `\`${name}\``} a value`,
      span,
    );
  }

  const usesStack = m.named.has(stackPointer);
  m.beginChunk(PROLOGUE, span);
  for (const name of m.named.keys()) m.set(name, inputs.get(name) ?? 0);
  if (usesStack) {
    m.emit({
      op: "local",
      to: m.registerOf("stack"),
      name: "stack",
      bytes: constant(STACK_BYTES),
      zeroed: true,
    });
    m.set(stackPointer, m.offset(m.get("stack"), STACK_BYTES / 2));
  }
  m.beginChunk(routine.lastRank, span);
  m.place(routine.exit);
  if (usesStack) m.emit({ op: "endLocal", address: m.get("stack") });
  const func = m.finish("asm", span);
  return {
    func: { ...func, code: func.code.map((instruction) => asPartOfC(instruction, architecture)) },
    outputs,
  };
}

/** An access keeps to its own architecture, but a locked one is also C's `seq_cst` update. */
function asPartOfC(instruction: Instruction, architecture: Architecture): Instruction {
  if (!("order" in instruction) || instruction.op === "fence") return instruction;
  if (architecture === "x86" && instruction.op === "update")
    return { ...instruction, architecture, order: "seq_cst" };
  if (architecture === "x86" && instruction.op === "cas") {
    return { ...instruction, architecture, order: "seq_cst", failureOrder: "seq_cst" };
  }
  return { ...instruction, architecture };
}
