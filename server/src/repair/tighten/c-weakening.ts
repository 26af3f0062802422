// Weaker memory orders, and the halves of libpmem's calls, as C spells them.
import type { Edit } from "../../source/edit";
import { textOf, type Span, encloses, spanKey } from "../../source/source-file";
import { signatureOf, type OrderKind, type ParameterKind } from "../../syntax/c/intrinsics";
import type { ExpressionOf } from "../../syntax/c/tree";
import type { TranslationUnit } from "../../syntax/c/unit";
import { walk } from "../../syntax/c/walk";
import type { Weakening } from "./sites";

/** Each order, with those that ask for no more than it does, the weakest first. */
const AT_MOST = {
  relaxed: ["relaxed"],
  consume: ["relaxed", "consume"],
  acquire: ["relaxed", "acquire"],
  release: ["relaxed", "release"],
  acq_rel: ["relaxed", "acquire", "release", "acq_rel"],
  seq_cst: ["relaxed", "acquire", "release", "acq_rel", "seq_cst"],
} as const;

type Order = keyof typeof AT_MOST;

const INVALID: Record<OrderKind, Order[]> = {
  order: [],
  loadOrder: ["release", "acq_rel"],
  failureOrder: ["release", "acq_rel"],
  storeOrder: ["acquire", "acq_rel"],
};

const WRITTEN_ORDER =
  /^((?:std::)?memory_order(?:_|::)|__ATOMIC_|)(relaxed|consume|acquire|release|acq_rel|seq_cst)$/i;

/** The calls of <stdatomic.h> that are `seq_cst` by default, and have an `_explicit` twin. */
const IMPLICIT_CALL =
  /^atomic_(load|store|exchange|fetch_(add|sub|and|or|xor)|flag_(test_and_set|clear)|compare_exchange_(weak|strong))(?=\s*\([^]*\)$)/;

/** A method of `std::atomic`, whose order can be left out. */
const METHOD_CALL =
  /(\.|->)\s*(load|store|exchange|fetch_\w+|test|test_and_set|clear|compare_exchange_\w+)\s*\([^]*\)$/;

/** `isRemovable` tells the calls whose arguments can be dropped. */
export function cWeakenings(
  unit: TranslationUnit,
  isRemovable: (call: Span) => boolean,
): Weakening[] {
  const weakenings: Weakening[] = [];
  // The instances of a template share their text.
  const bodies = new Map(unit.functions.map(({ body }) => [spanKey(body.span), body]));
  for (const body of bodies.values()) {
    walk(body, (node) => {
      const { span } = node;
      if (span.file !== unit.source) return;
      if (node.kind === "intrinsic") weakenings.push({ span, options: weakerOrders(node) });
      if (node.kind === "call") weakenings.push({ span, options: halves(node, isRemovable(span)) });
    });
  }
  return weakenings.filter(({ options }) => options.length > 0);
}

function halves({ span, callee }: ExpressionOf<"call">, isRemovable: boolean): Edit[][] {
  const name = textOf(callee.span);
  const renamed = (newText: string): Edit[] => [{ span: callee.span, newText }];
  if (/^pmem_mem(cpy|move|set)_persist$/.test(name)) {
    return [renamed(name.replace("persist", "nodrain"))];
  }
  if (name !== "pmem_persist") return [];
  const drain = isRemovable ? [[{ span, newText: "pmem_drain()" }]] : [];
  return [renamed("pmem_flush"), ...drain];
}

function isOrderKind(kind: ParameterKind): kind is OrderKind {
  return kind in INVALID;
}

function weakerOrders({ name, args, span }: ExpressionOf<"intrinsic">): Edit[][] {
  const { parameters } = signatureOf(name);
  const all = parameters.filter(isOrderKind);
  if (all.length === 0 || name === "__atomic_signal_fence") return [];
  const implicit = IMPLICIT_CALL.exec(textOf(span));
  const at = (offset: number): Span => span.file.span(offset, offset);
  if (implicit) {
    return weakerThan(
      all,
      all.map(() => "seq_cst"),
    ).map((orders) => [
      { span: at(span.start + implicit[0].length), newText: "_explicit" },
      { span: at(span.end - 1), newText: orders.map((o) => `, memory_order_${o}`).join("") },
    ]);
  }
  const given = args.filter((_, index) => isOrderKind(parameters[index])).map((arg) => arg.span);
  // An order that a method implies has the span of the whole call.
  const isMethod = METHOD_CALL.test(textOf(span));
  const spans = given.filter((place) => !isMethod || !encloses(place, span));
  const kinds = all.slice(0, Math.max(1, spans.length));
  if (spans.length === 0) {
    const comma = /\(\s*\)$/.test(textOf(span)) ? "" : ", ";
    return weakerThan(kinds, ["seq_cst"]).map(([order]) => [
      { span: at(span.end - 1), newText: `${comma}std::memory_order_${order}` },
    ]);
  }
  const written = spans.map((place) => WRITTEN_ORDER.exec(textOf(place)));
  if (!written.every((match) => match !== null)) return [];
  const present = written.map((match) => match[2].toLowerCase() as Order);
  const respell = (order: Order, index: number): Edit[] => {
    const prefix = written[index][1];
    const newText = prefix + (prefix === "__ATOMIC_" ? order.toUpperCase() : order);
    return order === present[index] ? [] : [{ span: spans[index], newText }];
  };
  return (
    weakerThan(kinds, present)
      // A relaxed fence is no fence, and is removed instead.
      .filter(([order]) => name !== "__atomic_thread_fence" || order !== "relaxed")
      .map((orders) => orders.flatMap(respell))
  );
}

/** The valid orders of a call that has one, or of a compare-exchange that has two. */
function weakerThan(kinds: OrderKind[], present: Order[]): Order[][] {
  const [firsts, failures] = kinds.map((kind, index): Order[] =>
    AT_MOST[present[index]].filter((order) => !INVALID[kind].includes(order)),
  );
  // Compilers reject a failure order that is stronger than the order of success.
  const pairsWith = (success: Order): Order[][] =>
    failures
      .filter((failure) => (AT_MOST[success] as readonly Order[]).includes(failure))
      .map((failure) => [success, failure]);
  const all = kinds.length === 1 ? firsts.map((order) => [order]) : firsts.flatMap(pairsWith);
  return all.filter((orders) => orders.some((order, index) => order !== present[index]));
}
