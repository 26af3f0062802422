import { Refusal } from "../../source/diagnostic";
import { requireAtMost } from "../../source/limits";
import type { SourceFile } from "../../source/source-file";
import { parseLitmus } from "../../syntax/litmus/parser";
import type { LitmusTest } from "../../syntax/litmus/test";
import { INT } from "../../syntax/litmus/types";
import { instructionSetOf } from "../asm/instruction-sets";
import type { Func, Loaded, LoadOptions, Program, Question } from "../program";
import type { Value } from "../value";
import { AsmThreads } from "./asm-threads";
import { CThreads } from "./c-threads";
import { FinalState } from "./final-state";
import { memoryTypesOf, SharedMemory } from "./memory";
import type { Threads } from "./threads";

const MAX_OBSERVABLES = 1_000;

export const loadLitmus: (source: SourceFile, options?: LoadOptions) => Loaded = (source) => {
  try {
    return { program: lowerTest(parseLitmus(source), source), diagnostics: [] };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return { diagnostics: [error.diagnostic] };
  }
};

function lowerTest(test: LitmusTest, source: SourceFile): Program {
  const { code, final } = test;
  const memory = new SharedMemory(code.dialect?.wordBytes ?? 8);
  for (const { location, type, length } of test.initializers) {
    if (location.kind === "global" && type)
      memory.locate(location.name, location.span, type, length);
  }
  const threads = code.dialect
    ? new AsmThreads(code.threads, code.dialect, memory)
    : new CThreads(code.threads, memory);
  declareUntyped(test, memory);

  const functions: Func[] = [];
  const state = new FinalState(test, threads, memory, functions);
  const initial = initialRegisters(test, threads, state);
  for (const { location } of final.locations) {
    const { length } =
      location.kind === "global" && location.index === undefined
        ? memory.locate(location.name, location.span)
        : {};
    if (length === undefined) state.show(location);
    else
      for (let index = 0; index < length; index++)
        state.show({ ...location, kind: "global", index });
  }
  const question: Question = {
    testName: test.name,
    quantifier: final.quantifier,
    span: final.span,
    text: state.print(final.proposition),
    condition: state.condition(final.proposition, final.span, true),
    filter: final.filter && state.condition(final.filter, final.span, false),
  };
  const observables = state.observables();
  requireAtMost(MAX_OBSERVABLES, "locations and registers in the final state", observables);
  const bodies = code.threads.map(({ number }, index) =>
    threads.lower(number, initial[index], state.exported[index]),
  );

  const widest = code.dialect ? Math.min(widestAccess(bodies), code.dialect.wordBytes) : 0;
  const globals = memory.toGlobals(test.initializers, (value) => state.valueOf(value), widest);
  const architecture = code.dialect && instructionSetOf(code.dialect.syntax).architecture;
  if (architecture === "x86") {
    const types = memoryTypesOf(test.headers);
    for (const global of globals) global.memoryType = types.get(global.name);
  }
  return {
    source,
    language: "litmus",
    architecture,
    hasNarrowAddresses: code.dialect?.wordBytes === 4,
    globals,
    functions,
    threads: bodies.map((body) => ({
      name: body.name,
      span: body.span,
      entry: functions.push(body) - 1,
    })),
    observables,
    claims: [],
    question,
    models: [],
  };
}

/** A location with no type is an `int`, or a pointer if it starts as an address. */
function declareUntyped({ initializers }: LitmusTest, memory: SharedMemory): void {
  for (const { location, values } of initializers) {
    if (location.kind !== "global") continue;
    const pointers = values.some((value) => value.kind !== "number") ? 1 : 0;
    memory.locate(
      location.name,
      location.span,
      { ...INT, pointers },
      values.length > 1 ? values.length : undefined,
    );
  }
}

function initialRegisters(
  test: LitmusTest,
  threads: Threads,
  state: FinalState,
): Map<string, Value>[] {
  const registers = test.code.threads.map(() => new Map<string, Value>());
  for (const { location, values } of test.initializers) {
    if (location.kind !== "register" || values.length === 0) continue;
    const { thread, name, span } = location;
    if (values.length > 1) throw new Refusal("unsupported", "vector registers cannot be set", span);
    test.code.threads.forEach(({ number }, index) => {
      if (thread !== undefined && thread !== number) return;
      const canonical = threads.canonical(number, name, span);
      if (canonical !== "xzr" && !(test.architecture === "RISCV" && canonical === "x0")) {
        registers[index].set(canonical, state.valueOf(values[0]));
      }
    });
  }
  return registers;
}

function widestAccess(bodies: readonly Func[]): number {
  const sizes = bodies.flatMap(({ code }) =>
    code.map((step) => ("address" in step && "type" in step ? step.type.bytes : 0)),
  );
  return sizes.reduce<number>((a, b) => Math.max(a, b), 0);
}
