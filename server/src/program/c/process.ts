// `main` as a process: its arguments, the files that it finds, and its restart after a crash.
import type { Span } from "../../source/source-file";
import { alignUp } from "../../syntax/c/layout";
import { unsupported } from "../../syntax/c/problems";
import {
  withoutConversions,
  type Expression,
  type FunctionDefinition,
  type Variable,
} from "../../syntax/c/tree";
import { unitsOf, type TranslationUnit } from "../../syntax/c/unit";
import { walk } from "../../syntax/c/walk";
import { constant } from "../instruction";
import { CACHE_LINE_BYTES, GLOBALS_START, type FunctionId, type Program } from "../program";
import { instructionsOf } from "../rewrite";
import type { Shape } from "../shape";
import type { Module } from "./module";
import { targetShape } from "./representation";

/** What a `main` that maps a file is given, unless the user says otherwise. */
const DEFAULT_ARGUMENTS = ["pool"];

function addConstant(program: Program, name: string, initial: Uint8Array, span: Span): number {
  const last = program.globals.at(-1);
  const end = last ? last.address + last.shape.bytes + CACHE_LINE_BYTES : GLOBALS_START;
  const address = alignUp(end, CACHE_LINE_BYTES);
  const element: Shape = { kind: "scalar", bytes: 1, signed: true };
  const shape: Shape = { kind: "array", bytes: initial.length, element };
  program.globals.push({ name, span, address, shape, initial, readOnly: true });
  return address;
}

/** Makes `main` begin by setting `argc`, `argv` and an empty environment. */
function passArguments(program: Program, main: FunctionId, words: string[]): void {
  const func = program.functions[main];
  const { span } = func;
  const pointers = ["program", ...words].map((word, index) =>
    BigInt(addConstant(program, `argv[${index}]`, new TextEncoder().encode(`${word}\0`), span)),
  );
  const table = new Uint8Array(BigUint64Array.from([...pointers, 0n]).buffer);
  const argv = addConstant(program, "argv", table, span);
  const values = [pointers.length, argv, argv + 8 * pointers.length].slice(0, func.parameterCount);
  const shift = (target: number): number => target + values.length;
  const code = func.code.map((instruction) => {
    if (instruction.op === "jump") return { ...instruction, target: shift(instruction.target) };
    if (instruction.op !== "branch") return instruction;
    return {
      ...instruction,
      ifTrue: shift(instruction.ifTrue),
      ifFalse: shift(instruction.ifFalse),
    };
  });
  code.unshift(...values.map((v, to) => ({ op: "move" as const, to, value: constant(v), span })));
  program.functions[main] = { ...func, code };
}

/** The type that the program gives to its mappings, if it gives them just one. */
function mappedShape(unit: TranslationUnit): Shape | undefined {
  const holders = new Set<Variable>();
  const isMapping = (expression: Expression): boolean => {
    const bare = withoutConversions(expression);
    if (bare.kind === "read")
      return bare.operand.kind === "variable" && holders.has(bare.operand.variable);
    const callee = bare.kind === "call" && bare.callee.kind === "address" && bare.callee.operand;
    return (
      !!callee &&
      callee.kind === "function" &&
      /^pmem(_map_file|2_map_get_address)$/.test(callee.symbol.name)
    );
  };
  const shapes = new Map<string, Shape>();
  for (const { body } of unitsOf(unit).flatMap(({ functions }) => functions)) {
    walk(body, (node) => {
      if (node.kind === "declaration") {
        const isHolder = ({ initializer = [] }: Variable): boolean =>
          initializer.some(({ value }) => isMapping(value));
        for (const variable of node.variables.filter(isHolder)) holders.add(variable);
      } else if (node.kind === "assign" && node.target.kind === "variable") {
        if (isMapping(node.value)) holders.add(node.target.variable);
      } else if (node.kind === "convert" && isMapping(node.operand)) {
        const shape = targetShape(node.type, node.span);
        if (shape && shape.bytes > 1) shapes.set(JSON.stringify(shape), shape);
      }
    });
  }
  return shapes.size === 1 ? [...shapes.values()][0] : undefined;
}

/** The functions of all the units with a `constructor` or `destructor` attribute, by priority. */
function runUnasked(unit: TranslationUnit, when: "runsFirst" | "runsLast"): FunctionDefinition[] {
  const symbols = unitsOf(unit).flatMap(({ scope }) =>
    [...scope.bindings.values()].filter((binding) => binding.kind === "function"),
  );
  const ordered = symbols
    .filter((symbol) => symbol[when] !== undefined)
    .sort((a, b) => a[when]! - b[when]!);
  return [...new Set(ordered.flatMap(({ definition }) => definition?.() ?? []))];
}

/**
 * Constructors start `main`, and so run again when it restarts. Where there is `init` code or no
 * `main`, they are given back to go before that. With no `main` the process never ends.
 */
export function arrangeConstructors(unit: TranslationUnit, module: Module): FunctionDefinition[] {
  const units = unitsOf(unit);
  const constructors = [
    ...runUnasked(unit, "runsFirst"),
    ...units.flatMap((each) => each.constructors ?? []),
  ];
  module.destructors = [
    ...units.toReversed().flatMap((each) => each.destructors ?? []),
    ...runUnasked(unit, "runsLast").reverse(),
  ];
  const isProcess = unit.threads.length === 1 && unit.threads[0].name === "main";
  if (isProcess) module.main = unit.threads[0].definition;
  if (!isProcess || unit.init.length > 0) return constructors;
  module.constructors = constructors;
  return [];
}

/** In a program that maps nothing, a file could only hold zeros, and is no reason to restart. */
function refuseReadsWithoutMapping(program: Program): void {
  if (instructionsOf(program).some((each) => each.op === "mapFile" && !each.ofRead)) return;
  const message = "reading a file is modelled only in a program that also maps one";
  for (const { code } of program.functions) {
    code.forEach(({ op, span }, at) => {
      if (op === "mapFile") code[at] = { op: "unsupported", message, span };
    });
  }
}

/**
 * With no recovery code of its own, a `main` that maps a file is its own recovery: it is run again,
 * and only the files and the marks have survived.
 */
export function setUpProcess(
  program: Program,
  unit: TranslationUnit,
  constructorInInit?: FunctionDefinition,
): void {
  refuseReadsWithoutMapping(program);
  const mappings = instructionsOf(program).filter((each) => each.op === "mapFile");
  const shape = mappings.length > 0 ? mappedShape(unit) : undefined;
  for (const mapping of mappings) mapping.shape = shape;
  const [thread] = program.threads;
  if (program.threads.length !== 1 || thread.name !== "main") return;
  if (program.functions[thread.entry].parameterCount > 0) {
    if (mappings.length > 0) program.arguments ??= DEFAULT_ARGUMENTS;
    passArguments(program, thread.entry, program.arguments ?? []);
  }
  if (mappings.length === 0 || program.recovery !== undefined) return;
  if (constructorInInit) {
    const message = "a constructor cannot be combined with `init` where `main` restarts";
    throw unsupported(message, constructorInInit.nameSpan);
  }
  program.recovery = thread.entry;
  program.restarts = true;
  for (const global of program.globals) global.transient = !global.ghost;
}
