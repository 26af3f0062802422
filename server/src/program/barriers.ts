// The places at which the user asks for a fence or a flush, and the program without one of them.
import { spanKey, textOf, type Span } from "../source/source-file";
import { findLoops } from "./control-flow";
import { constant, type Instruction } from "./instruction";
import { functionAddress, functionAt, type Func, type Program } from "./program";
import { instructionsOf, rewriteFunction, rewriteProgram } from "./rewrite";

/** An instruction, an intrinsic, a macro or a call that flushes, fences or does both. */
export interface Barrier {
  span: Span;
  flushes: boolean;
  fences: boolean;
  /** False where it does more than that, as a copy that persists does. */
  isPure: boolean;
}

type Effects = Omit<Barrier, "span">;

const NO_EFFECT: Effects = { flushes: false, fences: false, isPure: true };

/** What a helper may do besides its fences and flushes, and still be no more than a barrier. */
const HARMLESS = new Set<Instruction["op"]>([
  "move",
  "convert",
  "binary",
  "select",
  "bytesInUse",
  "jump",
  "branch",
  "iterate",
  "local",
  "endLocal",
  "unsupported",
]);

/** Compilers write a full x86 fence as a locked update of the stack that changes nothing. */
function isStackFence(instruction: Instruction): boolean {
  if (instruction.op !== "update" || !["or", "add"].includes(instruction.operator ?? "")) {
    return false;
  }
  const { value, span } = instruction;
  return "constant" in value && value.constant === 0 && /^lock\b.*\b[er]sp\b/is.test(textOf(span));
}

export function calleeOf(program: Program, instruction: Instruction): Func | undefined {
  if (instruction.op !== "call" || !("constant" in instruction.callee)) return undefined;
  return functionAt(program, Number(instruction.callee.constant));
}

function combine(parts: Effects[]): Effects {
  return {
    flushes: parts.some(({ flushes }) => flushes),
    fences: parts.some(({ fences }) => fences),
    isPure: parts.every(({ isPure }) => isPure),
  };
}

function effectsIn(program: Program): (instruction: Instruction) => Effects {
  const known = new Map<Func, Effects>();
  const effectsOf = (instruction: Instruction): Effects => {
    const { op } = instruction;
    if (op === "flush") return { ...NO_EFFECT, flushes: true };
    if (op === "fence" || isStackFence(instruction)) return { ...NO_EFFECT, fences: true };
    const callee = calleeOf(program, instruction);
    const isPlainLoad = instruction.op === "load" && instruction.order === "plain";
    if (!callee) return { ...NO_EFFECT, isPure: HARMLESS.has(op) || isPlainLoad };
    if (!known.has(callee)) {
      // A function that reaches itself is no mere barrier.
      known.set(callee, { ...NO_EFFECT, isPure: false });
      known.set(callee, effectsOfBody(callee));
    }
    const effects = known.get(callee)!;
    // The user's own function has barriers of its own to ask about, unless it is nothing else.
    const isOpaque = effects.isPure || callee.span.file.isLibrary;
    return isOpaque ? effects : { ...NO_EFFECT, isPure: false };
  };
  const effectsOfBody = (func: Func): Effects => {
    const body = func.code.filter(({ op }) => op !== "return");
    const effects = combine(body.map(effectsOf));
    // A loop that reads memory may be waiting for another thread.
    const mayWait = body.some(({ op }) => op === "load") && findLoops(func).some(Boolean);
    return { ...effects, isPure: effects.isPure && !mayWait };
  };
  return effectsOf;
}

/** Those of the checked file, in the order of its text. */
export function barriersOf(program: Program): Barrier[] {
  const effectsOf = effectsIn(program);
  const bySpan = new Map<string, Barrier>();
  for (const instruction of instructionsOf(program)) {
    const { span } = instruction;
    if (span.file !== program.source) continue;
    const key = spanKey(span);
    bySpan.set(key, { ...combine([bySpan.get(key) ?? NO_EFFECT, effectsOf(instruction)]), span });
  }
  return [...bySpan.values()]
    .filter(({ flushes, fences }) => flushes || fences)
    .sort((a, b) => a.span.start - b.span.start);
}

/** The program in which a barrier neither flushes nor fences, and does all else as before. */
export function withoutBarrier(program: Program, { span }: Barrier): Program {
  const effectsOf = effectsIn(program);
  const copies: Func[] = [];
  const addresses = new Map<Func, number>();
  const copyOf = (func: Func): number => {
    if (!addresses.has(func)) {
      const index = copies.push(func) - 1;
      addresses.set(func, functionAddress(program.functions.length + index));
      copies[index] = rewriteFunction(func, (instruction) => strip({ ...instruction }));
    }
    return addresses.get(func)!;
  };
  const strip = (instruction: Instruction): Instruction[] => {
    const { flushes, fences } = effectsOf(instruction);
    if (!flushes && !fences) return [instruction];
    if (instruction.op === "call") {
      return [{ ...instruction, callee: constant(copyOf(calleeOf(program, instruction)!)) }];
    }
    if (instruction.op !== "update") return [];
    return [{ op: "move", to: instruction.to, value: constant(0), span: instruction.span }];
  };
  const key = spanKey(span);
  const { functions } = rewriteProgram(program, (instruction) =>
    spanKey(instruction.span) === key ? strip(instruction) : [instruction],
  );
  return { ...program, functions: [...functions, ...copies] };
}
