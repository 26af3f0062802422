// Lowers the operations of a library, and makes the threads of its `clients` lines.
import { Refusal } from "../../source/diagnostic";
import { SourceFile, type Span } from "../../source/source-file";
import type { Annotation } from "../../syntax/annotations/annotation";
import { isObjectKeyword } from "../../syntax/annotations/objects";
import type {
  ClientsDefinition,
  LibraryDefinition,
  OperationDefinition,
} from "../../syntax/c/objects/library";
import { reachableNodes } from "../../syntax/c/walk";
import { ZERO, type Builder } from "../c/builder";
import { Frame } from "../c/frame";
import type { Module } from "../c/module";
import { leavesOf } from "../c/representation";
import { constant, register, type Operand, type Register } from "../instruction";
import { functionAddress, type FunctionId, type Program } from "../program";
import { fromBigInt, I64 } from "../value";
import {
  CLIENT_LIMITS,
  type ClientBound,
  type ClientGroup,
  type LibraryOperation,
  type ObjectClaim,
} from "./library";

/** The place of code that we write. No message is put there. */
export function generatedSpan(): Span {
  return new SourceFile("clients", "", true).span(0, 0);
}

export function emitCall(f: Builder, id: FunctionId, args: Operand[], span: Span): void {
  const results: Register[] = [];
  f.emit({ op: "call", callee: constant(functionAddress(id)), args, results }, span);
}

function lowerOperation(module: Module, operation: OperationDefinition): LibraryOperation {
  const { definition, span, meaning, family, object, returns, empty, abstract } = operation;
  return {
    name: definition.name,
    span,
    func: module.idOf(definition),
    meaning:
      meaning.kind === "user" ? { kind: "user", func: module.idOf(meaning.definition) } : meaning,
    family,
    object: object && module.idOf(object),
    objectText: operation.objectText,
    hasDerivedObject: operation.hasDerivedObject === true,
    args: operation.args.map((argument) => module.idOf(argument)),
    returns: returns && module.idOf(returns),
    hasResult: meaning.kind === "built-in" ? !!returns : definition.type.returns.kind !== "void",
    empty: empty === undefined ? undefined : fromBigInt(empty),
    isBlocking: operation.isBlocking,
    passes: definition.type.parameters.flatMap(({ type }, index) =>
      leavesOf(type, span).map(() => operation.passes[index]),
    ),
    abstract: abstract && module.idOf(abstract),
  };
}

function tellsThreadsApart({ alternatives }: ClientsDefinition): boolean {
  return alternatives.some((alternative) =>
    [...reachableNodes(alternative)].some(
      (node) => node.kind === "intrinsic" && /_(thread|call)_id$/.test(node.name),
    ),
  );
}

function requireWithinLimits({ threads, calls, span }: ClientsDefinition, sequences: number): void {
  const counts = { threads, calls, sequences };
  for (const what of ["threads", "calls", "sequences"] as const) {
    if (counts[what] <= CLIENT_LIMITS[what]) continue;
    const message = `these clients have too many ${what}: the limit is ${CLIENT_LIMITS[what]}`;
    throw new Refusal("unsupported", message, span);
  }
}

/** The digits of the sequence's number, to the base of the alternatives, say what to run. */
function lowerClients(module: Module, line: ClientsDefinition): ClientGroup {
  const { span, threads, calls, alternatives } = line;
  const base = alternatives.length;
  requireWithinLimits(line, base ** calls);
  const at = generatedSpan();
  const f = new Frame(module);
  const sequence = register(f.variable());
  for (let place = calls - 1; place >= 0; place--) {
    const shifted = f.binary("div", sequence, constant(base ** place), I64, at);
    const digit = f.binary("rem", shifted, constant(base), I64, at);
    alternatives.forEach((alternative, index) => {
      const isChosen = f.binary("eq", digit, constant(index), I64, at);
      f.when(isChosen, at, () => emitCall(f, module.idOf(alternative), [], at));
    });
  }
  const entry = module.add(f.toFunction("client", span, 1));
  const areInterchangeable = !tellsThreadsApart(line);
  return { span, threads, calls, entry, sequences: base ** calls, areInterchangeable };
}

/**
 * The set-up chooses each client's sequence. Interchangeable threads get theirs in rising order,
 * which leaves one program of each class that differs only in the naming of threads.
 */
function addThreads(module: Module, program: Program, groups: ClientGroup[]): void {
  const at = generatedSpan();
  const f = new Frame(module);
  if (program.init !== undefined) emitCall(f, program.init, [], at);
  let slot = 0;
  for (const { span, threads, entry, sequences, areInterchangeable } of groups) {
    let low: Operand = ZERO;
    for (let index = 0; index < threads; index++, slot++) {
      const high = constant(sequences - 1);
      const value = f.compute((to) => ({ op: "choose", to, low, high }), at);
      f.emit({ op: "export", slot, value }, at);
      if (areInterchangeable) low = value;
      program.threads.push({ name: `client ${slot + 1}`, span, entry, sequenceSlot: slot });
    }
  }
  if (slot > 0) program.init = module.add(f.toFunction("init", groups[0].span));
}

/** Among several lines, one with a single thread is a role, such as the one producer: it stays so. */
function withBound(lines: ClientsDefinition[], bound?: ClientBound): ClientsDefinition[] {
  return lines.map((line) => {
    if (!bound || line.threads === 0) return line;
    const isRole = lines.length > 1 && line.threads === 1;
    return { ...line, calls: bound.calls, threads: isRole ? 1 : bound.threads };
  });
}

export function addLibrary(
  module: Module,
  program: Program,
  library: LibraryDefinition,
  bound?: ClientBound,
): void {
  const operations = library.operations.map((operation) => lowerOperation(module, operation));
  const clients = withBound(library.clients, bound).map((line) => lowerClients(module, line));
  addThreads(module, program, clients);
  program.library = { operations, clients };
}

/** To be called once the functions have been lowered. */
export function markOperations({ library, functions }: Program): void {
  library?.operations.forEach(({ func }, index) => (functions[func].operation = index));
}

export function objectClaimOf(annotation: Annotation): ObjectClaim | undefined {
  const { kind, span } = annotation;
  if (!isObjectKeyword(kind) || kind === "implements" || kind === "clients") return undefined;
  const claim: ObjectClaim = { kind, span, isOnObjects: true };
  if ("inRealTime" in annotation && annotation.inRealTime) {
    claim.kind = `${annotation.kind} in real time`;
  }
  if ("losing" in annotation) claim.losing = annotation.losing;
  return claim;
}
