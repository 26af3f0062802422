import fc from "fast-check";
import type { Language, Order, Place, Program, Statement, Term, Thread } from "./program";

type Kind = Exclude<Statement["kind"], "storeExclusive">;

/** What a family of random programs is made of. A repeated entry is drawn more often. */
export interface Vocabulary {
  language: Language;
  /** How often each kind is drawn. A `loadExclusive` brings its store along. */
  weights: Partial<Record<Kind, number>>;
  loads: Order[];
  stores: Order[];
  updates: Order[];
  fences: string[];
  flushes?: (Statement & { kind: "flush" })["flush"][];
  memoryTypes?: Program["memoryTypes"][string][];
}

/** The naive enumerator is exponential in this. */
const MAX_ACCESSES = 8;
const LAYOUTS = [
  ["x0", "y0"],
  ["x0", "y0"],
  ["x0", "y0", "x0"],
  ["x0", "y0", "z0"],
  ["x0", "y0", "x1"],
];

/** Every draft makes a valid statement, so fast-check can shrink drafts freely. */
function drafts({ weights }: Vocabulary) {
  const kinds = Object.entries(weights).flatMap(([kind, weight]) => Array(weight).fill(kind));
  const small = fc.nat(59);
  return fc.record({
    kind: fc.constantFrom<Kind>(...kinds),
    cell: small,
    variety: small,
    index: fc.constantFrom<Term["use"]>(...Array(7).fill(undefined), "idle", "idle", "parity"),
    value: fc.constantFrom<Term["use"]>(undefined, undefined, undefined, "idle", "add"),
    registerAge: fc.constantFrom(0, 0, 0, 1, 2),
    constant: fc.constantFrom(0, 0, 1, 1, 2),
    flag: fc.boolean(),
    /** How many of the following drafts it encloses. */
    reach: fc.nat(2),
  });
}

type Draft = ReturnType<typeof drafts> extends fc.Arbitrary<infer Value> ? Value : never;

const pick = <Item>(items: Item[], draw: number) => items[draw % items.length];

class Assembler {
  private accesses = 0;
  private children = 0;
  private readonly stored = new Map<string, number>();

  constructor(
    private readonly vocabulary: Vocabulary,
    private readonly layout: string[],
  ) {}

  thread(name: string, pending: Draft[]): Thread {
    const thread: Thread = { name, registers: 0, body: [] };
    thread.body = this.block([...pending], thread);
    return thread;
  }

  private block(pending: Draft[], thread: Thread): Statement[] {
    const body: Statement[] = [];
    while (pending.length > 0 && this.accesses < MAX_ACCESSES) {
      body.push(...this.statements(pending.shift()!, pending, thread));
    }
    return body;
  }

  private statements(draft: Draft, pending: Draft[], thread: Thread): Statement[] {
    const { loads, stores, updates, fences, flushes = [], language } = this.vocabulary;
    const { kind, variety, constant, flag, reach } = draft;
    const hasRegister = thread.registers > 0;
    const register = Math.max(0, thread.registers - 1 - draft.registerAge);
    const term = (constant: number, use: Term["use"]): Term =>
      use && hasRegister ? { constant, register, use } : { constant };
    const condition = { register, equals: flag, constant };
    const cell = pick(this.layout, draft.cell);
    const place: Place = { array: cell[0], index: term(Number(cell[1]), draft.index) };
    const freshValue = () => {
      this.stored.set(cell, (this.stored.get(cell) ?? 0) + 1);
      return term(this.stored.get(cell)!, draft.value);
    };
    const enclosed = (count = reach) => this.block(pending.splice(0, count), thread);
    if (["load", "store", "exchange", "add", "cas", "loadExclusive"].includes(kind))
      this.accesses++;

    switch (kind) {
      case "load":
        return [{ kind, place, order: pick(loads, variety), to: thread.registers++ }];
      case "store":
        return [{ kind, place, order: pick(stores, variety), value: freshValue() }];
      case "exchange":
      case "add": {
        const to = language !== "c" && reach === 0 ? undefined : thread.registers++;
        return [{ kind, place, order: pick(updates, variety), value: freshValue(), to }];
      }
      case "cas": {
        const expected = term(constant, reach === 0 ? "idle" : undefined);
        const order = pick(updates, variety);
        return [{ kind, place, order, expected, value: freshValue(), to: thread.registers++ }];
      }
      case "loadExclusive": {
        const order = pick(updates, variety);
        const load: Statement = { kind, place, order, to: thread.registers++ };
        const between = enclosed(Number(reach === 2));
        const value = {
          ...freshValue(),
          ...(draft.value && { register: load.to, use: draft.value }),
        };
        const to = thread.registers++;
        return [load, ...between, { kind: "storeExclusive", place, order, value, to }];
      }
      case "fence":
        return [{ kind, fence: pick(fences, variety) }];
      case "flush":
        return [{ kind, flush: pick(flushes, variety), place }];
      case "choose":
        return [{ kind, to: thread.registers++ }];
      case "select": {
        if (!hasRegister) return [];
        const ifTrue: Term = { constant: 0, register: variety % thread.registers, use: "add" };
        return [{ kind, condition, ifTrue, ifFalse: { constant }, to: thread.registers++ }];
      }
      case "assume":
        return hasRegister ? [{ kind, condition }] : [];
      case "if":
        return hasRegister ? [{ kind, condition, body: enclosed() }] : [];
      case "fork": {
        const child = this.thread(`child${this.children++}`, pending.splice(0, 1 + (variety % 2)));
        return [{ kind, child, body: enclosed(Number(reach === 2)), joins: flag }];
      }
    }
  }
}

export function programs(vocabulary: Vocabulary): fc.Arbitrary<Program> {
  const thread = (maxLength: number) =>
    fc.array(drafts(vocabulary), { minLength: 1, maxLength, size: "max" });
  const memoryType = fc.constantFrom(...(vocabulary.memoryTypes ?? ["wb" as const]));
  return fc
    .record({
      layout: fc.constantFrom(...LAYOUTS),
      threads: fc.oneof(
        { arbitrary: fc.array(thread(6), { minLength: 2, maxLength: 2 }), weight: 3 },
        { arbitrary: fc.array(thread(4), { minLength: 3, maxLength: 3 }), weight: 3 },
        { arbitrary: fc.array(thread(2), { minLength: 4, maxLength: 4 }), weight: 1 },
      ),
      memoryTypes: fc.record({ x: memoryType, y: memoryType, z: memoryType }),
    })
    .map(({ layout, threads, memoryTypes }) => {
      const assembler = new Assembler(vocabulary, layout);
      return {
        language: vocabulary.language,
        threads: threads.map((pending, index) => assembler.thread(`P${index}`, pending)),
        memoryTypes,
      };
    });
}
