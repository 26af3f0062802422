// What runs after a crash: recovery, the questions of `detectable`, and a reading of every object.
import { Builder, ZERO } from "../../program/c/builder";
import { constant, type Operand } from "../../program/instruction";
import type { LibraryOperation } from "../../program/objects/library";
import { emitCall, generatedSpan } from "../../program/objects/lower";
import type { Func, Program } from "../../program/program";
import { I64, type Value } from "../../program/value";
import { Refusal } from "../../source/diagnostic";
import type { SpecificationName } from "../../syntax/annotations/specifications";
import { byObject, isBuiltIn, type Call } from "./history";
import { lanesOf } from "./order-search";

/** The operations by which each kind of object can be read, the best first. */
const READERS: Record<SpecificationName, string[]> = {
  register: ["read", "cas"],
  counter: ["read", "add"],
  stack: ["pop"],
  queue: ["dequeue"],
  set: ["contains", "remove", "add"],
  map: ["get", "remove", "put"],
  lock: ["try_lock", "lock"],
  mcas: ["read"],
};

/** Room for whatever an out parameter points to. */
const OUT_BYTES = 64;

interface Reading {
  operation: LibraryOperation;
  instance: Value;
  /** For each call, its first argument. */
  keys: Value[];
}

export interface Plan {
  /** For each thread, the calls that may be its last begun. Empty unless `detectable` is claimed. */
  questions: { threadId: number; callIds: number[] }[];
  readings: Reading[];
  runsClients: boolean;
}

function readerOf(calls: Call[], operations: readonly LibraryOperation[]): LibraryOperation {
  const [{ operation: used }] = calls;
  const { spec } = used.meaning as { spec: SpecificationName };
  const fits = (name: string, candidate: LibraryOperation): boolean =>
    candidate.family === used.family &&
    isBuiltIn(candidate, name) &&
    (candidate.returns !== undefined || name === "lock") &&
    (candidate.object === undefined) === (used.object === undefined);
  const candidates = READERS[spec].flatMap((name) => operations.filter((each) => fits(name, each)));
  const takesObject = ({ passes }: LibraryOperation) =>
    passes.some(({ kind }) => kind === "object");
  // One that names its object without a parameter may be of another object.
  const reader =
    candidates.find((each) => each.object === undefined || takesObject(each)) ??
    candidates.find((each) => !each.hasDerivedObject && each.objectText === used.objectText);
  if (reader) return reader;
  const needed = `\`${spec}.${READERS[spec][0]}\`, with a parameter or a constant after any \`on\``;
  const message = `to read this object after a crash, a function must implement ${needed}`;
  throw new Refusal("unsupported", message, used.span);
}

function keysOf(calls: Call[], spec: SpecificationName): Value[] {
  const used = calls.filter(({ args }) => args.length > 0);
  if (spec === "stack" || spec === "queue") return [0, ...used.map(() => 0)];
  if (spec === "set" || spec === "map") return [...new Set(used.map(({ args }) => args[0]))].sort();
  if (spec !== "mcas") return [0];
  return [
    ...new Set(used.flatMap(({ args }) => args.filter((_, index) => index % 3 === 0))),
  ].sort();
}

/** `calls` are the outermost ones before the crashes. */
export function planFor(program: Program, calls: Call[], detects: boolean): Plan {
  const { operations } = program.library!;
  const readings = byObject(calls).flatMap((own): Reading[] => {
    const [{ operation, instance }] = own;
    if (operation.meaning.kind !== "built-in") return [];
    const keys = keysOf(own, operation.meaning.spec);
    return [{ operation: readerOf(own, operations), instance, keys }];
  });
  const asked = detects ? calls.filter(({ era, isSetUp }) => era === 0 && !isSetUp) : [];
  return {
    questions: lanesOf(asked).map((lane) => ({
      threadId: lane[0].threadId,
      callIds: lane.map(({ callId }) => callId),
    })),
    readings,
    runsClients: operations.some(({ meaning }) => meaning.kind === "user"),
  };
}

export function planKey({ questions, readings }: Plan): string {
  const asked = questions.map(({ threadId, callIds }) => `${threadId}:${callIds.join()}`);
  const read = readings.map(
    (each) => `${each.operation.func}:${each.instance}:${each.keys.join()}`,
  );
  return `${asked.join(" ")}|${read.join(" ")}`;
}

class Inspector {
  private readonly f = new Builder();
  private readonly span = generatedSpan();

  constructor(private readonly program: Program) {}

  build({ questions, readings, runsClients }: Plan): Func {
    const { f, span } = this;
    const { recovery, library } = this.program;
    if (recovery !== undefined) emitCall(f, recovery, [], span);
    const detector = library!.operations.find(({ meaning }) => meaning.kind === "detector")!;
    for (const { threadId, callIds } of questions) {
      const ask = (callId: number) => () => this.call(detector, 0, [threadId, callId]);
      this.oneOf([() => {}, ...callIds.map(ask)]);
    }
    const readers = readings.map(({ operation, instance, keys }) => ({
      waits: operation.isBlocking,
      read: () => keys.forEach((key) => this.call(operation, instance, [key])),
    }));
    for (const { waits, read } of readers) if (!waits) read();
    // Each of these may never end, so none comes after another.
    const clients = library!.clients.map(({ entry, sequences }) => () => {
      emitCall(f, entry, [this.choose(sequences)], span);
    });
    const waiting = readers.filter(({ waits }) => waits).map(({ read }) => read);
    this.oneOf([...waiting, ...(runsClients ? clients : [])]);
    const { registerCount } = f;
    const own = library!.operations[0].span;
    return { name: "recovery", span: own, parameterCount: 0, registerCount, code: f.finish() };
  }

  private choose(count: number): Operand {
    const high = constant(count - 1);
    return this.f.compute((to) => ({ op: "choose", to, low: ZERO, high }), this.span);
  }

  private oneOf(branches: (() => void)[]): void {
    const { f, span } = this;
    const choice = branches.length > 1 ? this.choose(branches.length) : ZERO;
    branches.forEach((branch, index) => {
      f.when(f.binary("eq", choice, constant(index), I64, span), span, branch);
    });
  }

  private call({ func, passes }: LibraryOperation, instance: Value, args: Value[]): void {
    const { f, span } = this;
    const operands = passes.map((pass): Operand => {
      if (pass.kind === "object") return constant(instance);
      if (pass.kind === "argument") return constant(args.at(pass.index) ?? 0);
      if (pass.kind === "unknown") return ZERO;
      const bytes = constant(OUT_BYTES);
      return f.compute((to) => ({ op: "local", to, name: "out", bytes, zeroed: true }), span);
    });
    emitCall(f, func, operands, span);
  }
}

export function inspector(program: Program, plan: Plan): Func {
  return new Inspector(program).build(plan);
}
