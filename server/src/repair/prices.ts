// What instructions cost. The figures only rank them; tens and units are left for matters of style.
import { acquires, releases } from "../execution/action";
import type { Model } from "../models/model";
import type { FenceKind, Operation, Order } from "../program/instruction";
import { SourceFile } from "../source/source-file";
import type { Code } from "./language";

export const ORDER_PRICES: Record<Order, number> = {
  plain: 0,
  relaxed: 0,
  acquire: 150,
  release: 150,
  acq_rel: 250,
  seq_cst: 500,
};

const LIGHT_FENCE = 400;
const FENCE_PRICES: Partial<Record<FenceKind, number>> = {
  "fence.r.rw": 500,
  "fence.rw.w": 500,
  "dmb.sy": 800,
  "fence.rw.rw": 1000,
  mfence: 1000,
  "dsb.sy": 1000,
};

const WRITE_BACK = 500;
/** It evicts the line, and so costs more than a write-back with its fence. */
const CLFLUSH = 1100;

export const USED_ALREADY = -40;
/** Brings `clflush` below a write-back and its fence, in a file that flushes in no other way. */
export const ONLY_FLUSH_USED = -700;
/** A name that fits only this run, as `table[3]` for `table[i]`: dearer than a flush in a loop. */
export const INCIDENTAL = 20_000;

function priceOfOne(operation: Operation): number {
  if (operation.op === "flush") return operation.kind === "clflush" ? CLFLUSH : WRITE_BACK;
  if (operation.op !== "fence") return 0;
  if (operation.kind !== "c11") return FENCE_PRICES[operation.kind] ?? LIGHT_FENCE;
  return LIGHT_FENCE + ORDER_PRICES[operation.order ?? "seq_cst"];
}

/** The operations as a model sees them. */
export function translated(operations: readonly Operation[], model: Model): Operation[] {
  const span = new SourceFile("", "").span(0, 0);
  return operations.flatMap((operation) => model.translate({ ...operation, span }));
}

/** The mean. Undefined if some model refuses the operations, or if they mean nothing under any. */
export function priceUnder(
  operations: readonly Operation[],
  models: readonly Model[],
): number | undefined {
  const forms = models.map((model) => translated(operations, model));
  if (forms.flat().some(({ op }) => op === "unsupported")) return undefined;
  const prices = forms.map((form) => form.reduce((sum, one) => sum + priceOfOne(one), 0));
  return Math.round(prices.reduce((a, b) => a + b) / prices.length) || undefined;
}

/** Of the codes that do the same under every model, the cheapest. */
export function distinctUnder<C extends Code>(codes: readonly C[], models: readonly Model[]): C[] {
  const spellOne = (operation: Operation): string => {
    if (operation.op === "flush") return operation.kind === "clflush" ? "clflush" : "write-back";
    if (operation.op !== "fence") return "";
    return operation.kind === "c11" ? operation.order! : operation.kind;
  };
  const byEffect = new Map<string, C>();
  for (const code of codes.toSorted((a, b) => a.price - b.price)) {
    const effect = models
      .map((model) => translated(code.operations, model).map(spellOne))
      .join(";");
    if (!byEffect.has(effect)) byEffect.set(effect, code);
  }
  return [...byEffect.values()];
}

/** The weakest order that is as strong as both. */
export function joinOrders(a: Order, b: Order = a): Order {
  if (a === "seq_cst" || b === "seq_cst") return "seq_cst";
  const isAcquire = acquires(a) || acquires(b);
  const isRelease = releases(a) || releases(b);
  if (isAcquire) return isRelease ? "acq_rel" : "acquire";
  return isRelease ? "release" : a;
}
