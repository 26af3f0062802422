// A few lines of C++ can double a class, a type or a pack again and again. docs/limits.md states
// the limits that stop them.
import type { Span } from "../../../source/source-file";
import { LimitExceeded } from "../../c/limits";
import { unsupported } from "../../c/problems";
import { innermost, type FunctionType, type RecordInfo } from "../../c/types";
import type { Argument, Bound, ClassInfo, Template } from "../entities";
import { partsOf } from "../types";

const MAX_INSTANCES = 1_000;
const MAX_PACK = 1_024;
const MAX_PARTS = 20_000;
const MAX_DEPTH = 256;

/** Counted through bases and members, with an array as one element. */
const sizes = new WeakMap<RecordInfo, { parts: number; depth: number }>();

const typeParts = new WeakMap<Argument, number>();

/** It stops only the code that uses the class. */
export function limitParts({ type, bases, members, span }: ClassInfo): void {
  const size = { parts: 1, depth: 1 };
  for (const { field } of [...bases, ...members]) {
    const inner = innermost(field.type);
    const own = inner.kind === "record" ? sizes.get(inner.record) : undefined;
    size.parts += own?.parts ?? 1;
    size.depth = Math.max(size.depth, 1 + (own?.depth ?? 0));
  }
  if (size.parts > MAX_PARTS) {
    throw unsupported(`this class has too many parts: the limit is ${MAX_PARTS}`, span);
  }
  if (size.depth > MAX_DEPTH) {
    throw unsupported(`its bases and members nest too deeply: the limit is ${MAX_DEPTH}`, span);
  }
  sizes.set(type.record, size);
}

function partsIn(argument: Argument): number {
  const parts = partsOf(argument);
  if (parts.length === 0) return 1;
  const count = typeParts.get(argument) ?? parts.reduce((sum, part) => sum + partsIn(part), 1);
  typeParts.set(argument, count);
  return count;
}

/** Its parameters may be pointers to functions, as may theirs. */
export function limitFunctionType(type: FunctionType): FunctionType {
  const span = type.parameters.at(0)?.span;
  if (span && partsIn(type) > MAX_PARTS) {
    throw unsupported(`this type has too many parts: the limit is ${MAX_PARTS}`, span);
  }
  return type;
}

export function limitInstances({ name, instances }: Template, at: Span): void {
  if (instances.size <= MAX_INSTANCES) return;
  throw new LimitExceeded(`\`${name}\` has too many instances`, MAX_INSTANCES, at);
}

export function limitPacks(bound: Bound[], at: Span): void {
  if (bound.some((each) => Array.isArray(each) && each.length > MAX_PACK)) {
    throw new LimitExceeded("a pack has too many elements", MAX_PACK, at);
  }
}
