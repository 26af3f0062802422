// The flushes and fences that a C or `.fence` file can be given, priced by its own habits.
import type { Model } from "../../models/model";
import {
  constant,
  type FenceKind,
  type FlushKind,
  type Operation,
  type Order,
} from "../../program/instruction";
import { functionAt, type Func, type Program } from "../../program/program";
import { encloses, type Span } from "../../source/source-file";
import type { FunctionDefinition } from "../../syntax/c/tree";
import type { TranslationUnit } from "../../syntax/c/unit";
import { walk } from "../../syntax/c/walk";
import type { Code } from "../language";
import { distinctUnder, ONLY_FLUSH_USED, ORDER_PRICES, priceUnder, USED_ALREADY } from "../prices";
import { functionPointers } from "./libpmem2";

/** In `text`, a flush has `POINTER` for the address, and `SIZE` if it takes a length. */
export interface Form extends Code {
  /** The header to include for it. */
  header?: string;
  /** Of the user's own function: it cannot be called before its definition ends. */
  definedBy?: Span;
  /** Of a local pointer to a function: the only body in which it can be called. */
  within?: Span;
}

export function isInScope({ definedBy, within }: Form, span: Span): boolean {
  if (within && !encloses(within, span)) return false;
  return !definedBy || definedBy.file !== span.file || definedBy.end <= span.start;
}

export const POINTER = "<pointer>";
export const SIZE = "<size>";

export interface Dialect {
  /** Cheapest first. */
  fences: Form[];
  flushes: Form[];
}

const USERS_OWN = -50;
const NEEDS_A_HEADER = 60;
const FOREIGN = 30;

const FENCE_ORDERS: Order[] = ["acquire", "release", "acq_rel", "seq_cst"];
const ALL_INTRINSICS = ["immintrin.h", "x86intrin.h"];
const SSE2 = [...ALL_INTRINSICS, "emmintrin.h", "smmintrin.h", "nmmintrin.h"];

const fence = (kind: FenceKind, order?: Order): Operation => ({ op: "fence", kind, order });
const flush = (kind: FlushKind): Operation => ({ op: "flush", kind, address: constant(0) });

interface Offer extends Omit<Form, "price"> {
  /** Added to the price of its instructions. */
  style: number;
}

function offer(text: string, operation: Operation, style = 0, header?: string): Offer {
  return { text, operations: [operation], style, header };
}

function languageFences(spell: (order: Order) => string, style: number): Offer[] {
  return FENCE_ORDERS.map((order) =>
    offer(spell(order), fence("c11", order), style + Math.round(ORDER_PRICES[order] / 100)),
  );
}

function cppFences(includes: (headers: string[]) => boolean): Offer[] {
  const header = includes(["atomic"]) ? undefined : "atomic";
  const spell = (order: Order): string => `std::atomic_thread_fence(std::memory_order_${order})`;
  return languageFences(spell, 10).map((each) => ({ ...each, header }));
}

function shortIntrinsics(isArm: boolean): Offer[] {
  const x86 = isArm ? FOREIGN : 0;
  return [
    offer("sfence()", fence("sfence"), x86),
    offer("mfence()", fence("mfence")),
    offer("dmb_st()", fence("dmb.st")),
    offer("dmb_ld()", fence("dmb.ld")),
    offer("dmb()", fence("dmb.sy")),
    offer("dsb()", fence("dsb.sy")),
    offer(`clwb(${POINTER})`, flush("clwb"), x86),
    offer(`flushopt(${POINTER})`, flush("clflushopt"), x86 + 1),
    offer(`flush(${POINTER})`, flush("clflush"), x86),
    offer(`dc_cvap(${POINTER})`, flush("dc.cvap")),
  ];
}

function x86Intrinsics(includes: (headers: string[]) => boolean): Offer[] {
  const from = (headers: string[], text: string, operation: Operation, style = 0): Offer =>
    includes(headers)
      ? offer(text, operation, style)
      : offer(text, operation, style + NEEDS_A_HEADER, headers[0]);
  return [
    from([...SSE2, "xmmintrin.h"], "_mm_sfence()", fence("sfence")),
    from(SSE2, "_mm_mfence()", fence("mfence")),
    from(ALL_INTRINSICS, `_mm_clwb(${POINTER})`, flush("clwb")),
    from(ALL_INTRINSICS, `_mm_clflushopt(${POINTER})`, flush("clflushopt"), 1),
    from(SSE2, `_mm_clflush(${POINTER})`, flush("clflush")),
  ];
}

function armAssembly(): Offer[] {
  return [
    offer('__asm__ volatile("dsb sy" ::: "memory")', fence("dsb.sy")),
    offer(`__asm__ volatile("dc cvap, %0" :: "r"(${POINTER}) : "memory")`, flush("dc.cvap")),
  ];
}

function libpmem(): Offer[] {
  return [
    offer("pmem_drain()", fence("drain"), -1),
    offer(`pmem_flush(${POINTER}, ${SIZE})`, flush("writeback"), -1),
  ];
}

function libpmem2(unit: TranslationUnit): Offer[] {
  return functionPointers(unit).map(({ role, text, ...scope }) => ({
    text: role === "drain" ? `${text}()` : `${text}(${POINTER}, ${SIZE})`,
    operations: [
      ...(role === "drain" ? [] : [flush("writeback")]),
      ...(role === "flush" ? [] : [fence("drain")]),
    ],
    style: USERS_OWN,
    ...scope,
  }));
}

/** The flushes and fences of a function that does nothing else to memory; else undefined. */
function effectOf(func: Func, program: Program, callers: Func[] = []): Operation[] | undefined {
  const effect: Operation[] = [];
  for (const instruction of func.code) {
    if (instruction.op === "flush" || instruction.op === "fence") effect.push(instruction);
    else if (instruction.op === "call") {
      const { callee } = instruction;
      const target = "constant" in callee && functionAt(program, Number(callee.constant));
      const inner =
        target && !callers.includes(target) && effectOf(target, program, [...callers, func]);
      if (!inner) return undefined;
      effect.push(...inner);
    } else if (
      !/^(move|convert|binary|select|bytesInUse|jump|branch|iterate|return)$/.test(instruction.op)
    ) {
      return undefined;
    }
  }
  return effect;
}

/** Such as `persist(void *, size_t)` or `barrier(void)`, if the file has them and calls them. */
function ownFunction(definition: FunctionDefinition, program: Program): Offer[] {
  const { name, type, body } = definition;
  const func = program.functions.find((candidate) => candidate.name === name);
  const operations = func && effectOf(func, program);
  if (!operations?.length || type.returns.kind !== "void") return [];
  const shape = type.parameters
    .map(({ type }) => (type.kind === "pointer" ? `${type.target.kind} *` : type.kind))
    .join();
  const flushes = operations.some(({ op }) => op === "flush");
  const shapes = flushes ? ["void *", "void *,integer"] : [""];
  if (!shapes.includes(shape)) return [];
  const text = `${name}(${[POINTER, SIZE].slice(0, type.parameters.length).join(", ")})`;
  return [{ text, operations, style: USERS_OWN, definedBy: body.span }];
}

function namesCalled({ functions }: TranslationUnit): Set<string> {
  const names = new Set<string>();
  for (const { body } of functions) {
    walk(body, (node) => {
      if (node.kind === "intrinsic") names.add(node.written);
      if (node.kind === "function") names.add(node.symbol.name);
    });
  }
  if (names.has("pmem_persist")) names.add("pmem_flush").add("pmem_drain");
  return names;
}

function offersFor(unit: TranslationUnit, models: readonly Model[], called: Set<string>): Offer[] {
  const includes = (headers: string[]): boolean =>
    unit.includes.some(({ name }) => headers.includes(name));
  const architectures = models.map(({ architecture }) => architecture);
  // A hardware fence would change the default model of a file that is checked as C.
  const isHardware = models.some(({ architecture, statement }) => architecture ?? statement);
  const isArm = !architectures.includes("x86") && architectures.includes("aarch64");
  const offers = includes(["libpmem.h"]) ? libpmem() : [];
  const usesIntrinsics = [...called].some((name) => name.startsWith("_mm"));
  if (unit.isSnippet) {
    const usesOrders = ["load", "store", "xchg", "cas", "fetch_add"].some((n) => called.has(n));
    offers.push(...languageFences((order) => `fence(${order})`, usesOrders ? 10 : 50));
    if (isHardware) offers.push(...shortIntrinsics(isArm));
    if (isHardware && usesIntrinsics) offers.push(...x86Intrinsics(includes));
    return offers;
  }
  const needsOwnFlush = offers.length === 0;
  const spellFence = includes(["stdatomic.h"])
    ? (order: Order) => `atomic_thread_fence(memory_order_${order})`
    : (order: Order) => `__atomic_thread_fence(__ATOMIC_${order.toUpperCase()})`;
  offers.push(...(unit.isCpp ? cppFences(includes) : languageFences(spellFence, 10)));
  if (isHardware && (usesIntrinsics || (needsOwnFlush && architectures.includes("x86")))) {
    offers.push(...x86Intrinsics(includes));
  } else if (needsOwnFlush && isArm && models.some(({ hasPersistency }) => hasPersistency)) {
    offers.push(...armAssembly());
  }
  return offers;
}

export function dialectOf(
  unit: TranslationUnit,
  program: Program,
  models: readonly Model[],
): Dialect {
  const called = namesCalled(unit);
  const nameOf = ({ text }: Offer): string => text.slice(0, text.indexOf("("));
  const isUsed = (each: Offer): boolean =>
    called.has(nameOf(each)) || called.has(`__${nameOf(each)}`);
  const isHidden = (each: Offer): boolean => {
    const declaration = unit.scope.bindings.get(nameOf(each));
    return (
      declaration !== undefined && (declaration.kind !== "function" || !!declaration.definition)
    );
  };
  const offers = [
    ...offersFor(unit, models, called).filter((each) => !isHidden(each)),
    ...libpmem2(unit),
    ...unit.functions.flatMap((definition) => ownFunction(definition, program)).filter(isUsed),
  ];
  const isFlush = ({ text }: Offer | Form): boolean => text.includes(POINTER);
  const isClflush = ({ operations }: Offer): boolean =>
    operations.some((one) => one.op === "flush" && one.kind === "clflush");
  const onlyEvicts = offers.filter(isFlush).filter(isUsed).every(isClflush);
  const forms = offers.flatMap((each): Form[] => {
    const price = priceUnder(each.operations, models);
    if (price === undefined) return [];
    const habit = onlyEvicts && isClflush(each) ? ONLY_FLUSH_USED : USED_ALREADY;
    return [{ ...each, price: price + each.style + (isUsed(each) ? habit : 0) }];
  });
  // The user's own functions cannot be called everywhere, so they displace nothing.
  const choose = (all: Form[]): Form[] =>
    [
      ...all.filter(({ definedBy }) => definedBy),
      ...distinctUnder(
        all.filter(({ definedBy }) => !definedBy),
        models,
      ),
    ].sort((a, b) => a.price - b.price);
  const flushes = models.some(({ hasPersistency }) => hasPersistency) ? forms.filter(isFlush) : [];
  return {
    fences: choose(forms.filter((form) => !isFlush(form))),
    flushes: [true, false].flatMap((isRanged) =>
      choose(flushes.filter(({ text }) => text.includes(SIZE) === isRanged)),
    ),
  };
}

/** A flush of an object, such as `pmem_flush(&x, sizeof(x))`. */
export function spellFlush({ text }: Form, pointer: string, size: string): string {
  return text.replace(POINTER, () => pointer).replace(SIZE, () => size);
}

/** The calls as statements, with `pmem_persist` for a `pmem_flush` and the drain after it. */
export function spellCalls(calls: readonly string[]): string[] {
  return calls.flatMap((call, index) => {
    const isPair = (at: number): boolean =>
      calls[at]?.startsWith("pmem_flush(") && calls[at + 1] === "pmem_drain()";
    if (isPair(index - 1)) return [];
    return [isPair(index) ? call.replace("pmem_flush", "pmem_persist") : call];
  });
}
