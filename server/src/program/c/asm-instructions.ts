// GNU inline assembly with instructions in it: binds its operands and splices in its code.
import type { Span } from "../../source/source-file";
import { detectSyntax } from "../../syntax/asm/dialect";
import type { TemplateOperand, TemplateSyntax } from "../../syntax/asm/template";
import { constantValue } from "../../syntax/c/constant";
import { needsMemory } from "../../syntax/c/parse/inline-asm";
import { recoverable, unsupported } from "../../syntax/c/problems";
import { type AsmOperand, type InlineAsm, isLvalue } from "../../syntax/c/tree";
import { isScalar } from "../../syntax/c/types";
import { type InlineCode, lowerInlineCode } from "../asm/inline";
import { type Operand, register } from "../instruction";
import type { Func } from "../program";
import { I32, type IntType } from "../value";
import { placeOf, value } from "./expressions";
import type { Frame } from "./frame";
import { addressOf, type Place, read, write } from "./places";
import { intTypeOf } from "./representation";

const X86_CONSTRAINTS: Partial<Record<string, string>> = {
  a: "rax",
  b: "rbx",
  c: "rcx",
  d: "rdx",
  S: "rsi",
  D: "rdi",
};

/** An operand once its C expression has been evaluated. */
type Evaluated = AsmOperand &
  (
    | { kind: "memory"; address: Operand }
    | { kind: "constant"; value: bigint }
    /** An output has a `place`; an input, or an output marked `+`, is `given` a value. */
    | { kind: "register"; type: IntType; given?: Operand; place?: Place }
  );

function evaluate(f: Frame, operand: AsmOperand, isOutput: boolean, span: Span): Evaluated {
  const { constraint, expression } = operand;
  if (needsMemory(constraint) && !constraint.includes("@")) {
    if (!isLvalue(expression))
      throw unsupported("an operand in memory must be an object", expression.span);
    return {
      ...operand,
      kind: "memory",
      address: f.snapshot(addressOf(f, placeOf(f, expression), span), span),
    };
  }
  const known = /^[ineI-P]+$/.test(constraint) ? constantValue(expression) : undefined;
  if (known !== undefined) return { ...operand, kind: "constant", value: known };
  const type = isScalar(expression.type) ? intTypeOf(expression.type, span) : undefined;
  if (!type || type.bytes > 8 || /^[=+&]*[xvwfty]$/.test(constraint)) {
    throw unsupported("an operand of inline assembly must fit a general register", expression.span);
  }
  if (!isOutput)
    return { ...operand, kind: "register", type, given: f.snapshot(value(f, expression), span) };
  const place = placeOf(f, expression);
  const given = constraint.includes("+") ? f.snapshot(read(f, place, span)[0], span) : undefined;
  return { ...operand, kind: "register", type, given, place };
}

/** An input may share the register of an output, by its number or its name. */
function registerName(
  all: readonly Evaluated[],
  index: number,
  syntax: TemplateSyntax,
  mayTie = true,
): string {
  const letters = all[index].constraint.replace(/[=+&%]/g, "");
  const tied = all.findIndex(
    ({ name }, other) => letters === String(other) || letters === `[${name}]`,
  );
  if (tied >= 0 && mayTie) return registerName(all, tied, syntax, false);
  return (syntax === "att" ? X86_CONSTRAINTS[letters[0]] : undefined) ?? `%${index}`;
}

function bind(
  f: Frame,
  asm: InlineAsm,
  all: readonly Evaluated[],
  syntax: TemplateSyntax,
  span: Span,
): InlineCode {
  let { template } = asm;
  const inputs = new Map<string, Operand>();
  const outputs: string[] = [];
  const operands = all.map((operand, index): TemplateOperand => {
    const { name, constraint } = operand;
    if (operand.kind === "constant") return { kind: "constant", name, value: operand.value };
    if (operand.kind === "memory") {
      inputs.set(`%${index}`, operand.address);
      return { kind: "memory", name, register: `%${index}` };
    }
    const { given, type, place } = operand;
    const held = registerName(all, index, syntax);
    // RISC-V keeps 32-bit values sign-extended, unsigned ones too.
    if (given)
      inputs.set(
        held,
        syntax === "riscv" && type.bytes === 4 ? f.convert(given, type, I32, span) : given,
      );
    if (place) outputs.push(held);
    const flag = /^=@cc(\w+)$/.exec(constraint)?.[1];
    if (flag)
      template += syntax === "att" ? `\nset${flag} %b${index}` : `\ncset %w${index}, ${flag}`;
    return { kind: "register", name, register: held, bytes: type.bytes };
  });
  return {
    template,
    syntax,
    operands: asm.isBasic ? undefined : operands,
    inputs,
    outputs,
    firstRegister: f.registerCount,
    span,
  };
}

function splice(f: Frame, { code, registerCount }: Func, span: Span): void {
  f.registerCount = registerCount;
  const labels = Array.from({ length: code.length + 1 }, () => f.label());
  code.forEach((instruction, at) => {
    f.place(labels[at]);
    if (instruction.op === "jump") f.jump(labels[instruction.target], span);
    else if (instruction.op !== "branch") f.emit(instruction, span);
    else
      f.branch(
        instruction.condition,
        labels[instruction.ifTrue],
        labels[instruction.ifFalse],
        span,
      );
  });
  f.place(labels[code.length]);
}

/** Nothing says which machine the C is for, so it is the likeliest one that can run the template. */
function lowerForSomeMachine(
  template: string,
  lower: (syntax: TemplateSyntax) => ReturnType<typeof lowerInlineCode>,
  span: Span,
): ReturnType<typeof lowerInlineCode> {
  const shown = detectSyntax(template);
  const candidates = shown && shown !== "intel" ? [shown] : (["att", "aarch64", "riscv"] as const);
  const reasons: string[] = [];
  for (const syntax of candidates) {
    try {
      return lower(syntax);
    } catch (error) {
      reasons.push(recoverable(error).message);
    }
  }
  throw unsupported(`this inline assembly is not supported: ${reasons[0]}`, span);
}

export function lowerInstructions(f: Frame, asm: InlineAsm, span: Span): void {
  if (asm.labels.length > 0) throw unsupported("`asm goto` is not supported", span);
  const all = [...asm.outputs, ...asm.inputs].map((operand, index) =>
    evaluate(f, operand, index < asm.outputs.length, span),
  );
  const { func, outputs } = lowerForSomeMachine(
    asm.template,
    (syntax) => lowerInlineCode(bind(f, asm, all, syntax, span)),
    span,
  );
  splice(f, func, span);
  for (const operand of all) {
    if (operand.kind !== "register" || !operand.place) continue;
    const [held] = outputs.splice(0, 1);
    const result = f.compute(
      (to) => ({ op: "convert", to, value: register(held), type: operand.type }),
      span,
    );
    write(f, operand.place, [result], span);
  }
}
