// The memory orders that are written in a C file, and the stronger ones that can replace them.
import { acquires } from "../../execution/action";
import type { Order } from "../../program/instruction";
import type { Edit } from "../../source/edit";
import { spanKey, textOf, type Span, encloses } from "../../source/source-file";
import { constantValue } from "../../syntax/c/constant";
import { ORDER_NAMES, signatureOf, type OrderKind } from "../../syntax/c/intrinsics";
import { withoutConversions, type Expression } from "../../syntax/c/tree";
import { walk, type Node } from "../../syntax/c/walk";
import type { Placed, Replacement, Strength, Strengthening } from "../language";
import { joinOrders, ORDER_PRICES } from "../prices";
import type { Outline } from "./outline";
import { type Type } from "../../syntax/c/types";
import { extras } from "../../syntax/cpp/types";

/** An order as it is written. */
interface Word {
  span: Span;
  order: Order;
  /** What comes before an order's name in this place, such as `memory_order_`. */
  prefix: string;
}

/** The order of an access or fence; with `failure`, the two of a compare-exchange. */
interface Site {
  success: Word;
  failure?: Word;
}

const ORDER_WORD =
  /\b(?:((?:std::)?memory_order(?:_|::)|)(relaxed|consume|acquire|release|acq_rel|seq_cst)|(__ATOMIC_)([A-Z_]+))\b/g;

const STRONGER: Record<OrderKind, Order[]> = {
  loadOrder: ["acquire", "seq_cst"],
  storeOrder: ["release", "seq_cst"],
  failureOrder: ["acquire", "seq_cst"],
  order: ["acquire", "release", "acq_rel", "seq_cst"],
};

/** Other uses of a macro or a parameter are made stronger too. */
const SHARED = 20;

function orderNamed(name: string): Order {
  return name === "consume" ? "acquire" : (name as Order);
}

function wordsIn({ file, start, end }: Span): Word[] {
  return [...file.text.slice(start, end).matchAll(ORDER_WORD)].map((match) => ({
    span: file.span(start + match.index, start + match.index + match[0].length),
    order: orderNamed(match[2] ?? match[4].toLowerCase()),
    prefix: match[1] ?? match[3],
  }));
}

function isClassOrder(type: Type): boolean {
  return extras(type).enumeration?.name === "std::memory_order";
}

function spellOrder({ prefix }: Word, order: Order): string {
  return prefix + (prefix === "__ATOMIC_" ? order.toUpperCase() : order);
}

/** The nodes of the statement at a place that have just that span. */
export function nodesAt(outline: Outline, span: Span): Node[] {
  const nodes: Node[] = [];
  const statement = outline.locate(span)?.statement;
  if (!statement) return nodes;
  walk(statement, (node) => {
    if (node.span.start === span.start && node.span.end === span.end) nodes.push(node);
  });
  return nodes;
}

export class Orders {
  private readonly bySite = new Map<string, Strengthening[]>();
  private readonly byPlace = new Map<string, Strengthening[]>();

  constructor(private readonly outline: Outline) {}

  strengtheningsOf({ event: { instruction }, frames }: Placed): Strengthening[] {
    if (!instruction || !("order" in instruction) || instruction.span.file.isLibrary) return [];
    if (instruction.order === "plain" || frames.length === 0) return [];
    const key = instruction.op + frames.map(spanKey).join();
    if (!this.byPlace.has(key)) this.byPlace.set(key, this.find(frames, instruction.op));
    return this.byPlace.get(key)!;
  }

  private find(frames: Span[], op: string): Strengthening[] {
    return nodesAt(this.outline, frames[frames.length - 1]).flatMap((node) => {
      if (node.kind !== "intrinsic") return [];
      const { parameters } = signatureOf(node.name);
      const first = parameters.findIndex((kind) => /order$/i.test(kind));
      const kind = parameters[first] as OrderKind | undefined;
      const wanted = op === "load" ? "loadOrder" : op === "store" ? "storeOrder" : "order";
      if (kind !== wanted || node.name.endsWith("_fence") !== (op === "fence")) return [];
      // An order that C++ implies has the span of the whole call.
      const [successes, failures] = node.args
        .slice(first)
        .map((order) =>
          encloses(order.span, node.span) && !order.span.fromMacro
            ? []
            : this.wordsFor(order, frames),
        );
      const sites = successes.map((success, index): Site => {
        const others = (failures ?? []).filter(({ span }) => span.start !== success.span.start);
        return { success, failure: others[index] ?? others[0] };
      });
      return sites.flatMap((site) => this.raise(site, kind, node.span));
    });
  }

  /** Where the value of an order argument is written. Inside a macro, there may be several. */
  private wordsFor(argument: Expression, frames: Span[]): Word[] {
    const { source, unit } = this.outline;
    const bare = withoutConversions(argument);
    const value = constantValue(bare);
    if (value === undefined) return this.wordsPassedFor(bare, frames);
    const { span } = argument;
    if (span.file !== source) return [];
    const order = orderNamed(ORDER_NAMES[Number(value)]);
    if (!span.fromMacro) {
      // A name of the user's own, or a number, gives way to the standard name.
      const hasNames = unit.includes.some(({ name }) => name === "stdatomic.h");
      const inC = unit.isSnippet ? "" : hasNames ? "memory_order_" : "__ATOMIC_";
      const usual = isClassOrder(bare.type) ? "std::memory_order_" : inC;
      return [{ span, order, prefix: wordsIn(span).at(0)?.prefix ?? usual }];
    }
    const spelling = bare.kind === "integer" ? bare.spelling : undefined;
    const written = spelling?.file === source ? wordsIn(spelling) : [];
    const words = written.length > 0 ? written : this.macroBodies(span).flatMap(wordsIn);
    // `#define RELAXED memory_order_relaxed` must stay what it says.
    const isAlias = ({ span: { start } }: Word): boolean =>
      /#\s*define\s+\w+\s+$/.test(source.text.slice(Math.max(0, start - 80), start));
    return words.filter((word) => word.order === order && !isAlias(word));
  }

  /** An order that is a parameter is written where the function is called. */
  private wordsPassedFor(argument: Expression, frames: Span[]): Word[] {
    if (argument.kind !== "read" || argument.operand.kind !== "variable") return [];
    const definition = this.outline.locate(argument.span)?.block.definition;
    const index = definition?.type.parameters.indexOf(argument.operand.variable) ?? -1;
    const callers = frames.slice(0, -1);
    if (index < 0 || callers.length === 0) return [];
    const call = nodesAt(this.outline, callers[callers.length - 1]).find((n) => n.kind === "call");
    const passed = call?.args.at(index);
    return passed ? this.wordsFor(passed, callers) : [];
  }

  /** The definitions in this file of the macro that is used at a span, and of those that it uses. */
  private macroBodies(use: Span): Span[] {
    const { source } = this.outline;
    const names = new Set(/^\w+/.exec(textOf(use)) ?? []);
    const bodies: Span[] = [];
    for (const name of names) {
      const directive = String.raw`^[ \t]*#[ \t]*define[ \t]+${name}\b((?:\\\r?\n|.)*)`;
      const match = [
        ...source.text.slice(0, use.start).matchAll(new RegExp(directive, "gm")),
      ].pop();
      if (!match) continue;
      const end = match.index + match[0].length;
      bodies.push(source.span(end - match[1].length, end));
      for (const [word] of match[1].matchAll(/\b[A-Za-z_]\w*/g)) names.add(word);
    }
    return bodies;
  }

  private raise(site: Site, kind: OrderKind, call: Span): Strengthening[] {
    const { success, failure } = site;
    const key = spanKey(success.span);
    const known = this.bySite.get(key);
    if (known) return known;
    const isShared = success.span.start < call.start || success.span.end > call.end;
    const above = (word: Word, orders: Order[]): Order[] => [
      ...new Set([word.order, ...orders.map((order) => joinOrders(word.order, order))]),
    ];
    const strengthenings: Strengthening[] = [];
    for (const order of above(success, STRONGER[kind])) {
      for (const failureOrder of failure ? above(failure, STRONGER.failureOrder) : [undefined]) {
        const rise =
          ORDER_PRICES[order] -
          ORDER_PRICES[success.order] +
          (failure ? (ORDER_PRICES[failureOrder!] - ORDER_PRICES[failure.order]) / 2 : 0);
        if (rise === 0 || !isValidPair(order, failureOrder)) continue;
        const strength = { order, failureOrder: failureOrder ?? impliedFailure(site, order, call) };
        strengthenings.push({ site, strength, price: rise + (isShared ? SHARED : 0) });
      }
    }
    this.bySite.set(key, strengthenings);
    return strengthenings;
  }
}

/** C11 asks that a failure be no stronger than a success. */
function isValidPair(order: Order, failure: Order | undefined): boolean {
  if (failure === undefined || !acquires(failure)) return true;
  return failure === "seq_cst" ? order === "seq_cst" : acquires(order);
}

/** A snippet's `cas` has one order, as C++'s may, and fails with its load half. */
function impliedFailure({ success }: Site, order: Order, call: Span): Order | undefined {
  const text = textOf(call);
  const hasOneOrder =
    success.prefix === "" ? text.startsWith("cas") : /[.>]compare_exchange_/.test(text);
  if (!hasOneOrder || !acquires(order)) return undefined;
  return order === "seq_cst" ? order : "acquire";
}

export function spellOrders(strengthenings: ReadonlyMap<object, Strength>): {
  edits: Edit[];
  replaced: Replacement[];
} {
  const raised = new Map<number, { word: Word; order: Order }>();
  const raise = (word: Word | undefined, order: Order | undefined): void => {
    if (!word || !order || order === word.order) return;
    const { start } = word.span;
    raised.set(start, { word, order: joinOrders(order, raised.get(start)?.order) });
  };
  for (const [site, { order, failureOrder }] of strengthenings) {
    raise((site as Site).success, order);
    raise((site as Site).failure, failureOrder);
  }
  const edits = [...raised.values()]
    .map(({ word, order }) => ({ span: word.span, newText: spellOrder(word, order) }))
    .sort((a, b) => a.span.start - b.span.start);
  return {
    edits,
    replaced: edits.map(({ span, newText }) => ({ from: textOf(span), to: newText })),
  };
}
