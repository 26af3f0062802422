import fc from "fast-check";
import {
  ARRAYS,
  nodeOf,
  type Language,
  type Order,
  type Place,
  type Program,
  type Statement,
  type Term,
  type Thread,
} from "./program";

type Kind = Exclude<Statement["kind"], "storeExclusive" | "get" | "put">;

/** What a family of random programs is made of. A repeated entry is drawn more often. */
export interface Vocabulary {
  language: Language;
  /** How often each kind is drawn. A `loadExclusive` brings its store along. */
  weights: Partial<Record<Kind, number>>;
  loads: Order[];
  stores: Order[];
  updates: Order[];
  /** The first is a full fence. */
  fences: string[];
  flushes?: (Statement & { kind: "flush" })["flush"][];
  memoryTypes?: Program["memoryTypes"][string][];
  /** Each thread is on the node of one array, and reaches the others by gets and puts. */
  hasNodes?: boolean;
  /** Programs half as long again, which is too long for the naive enumerator. */
  isLong?: boolean;
}

const MAX_ACCESSES = 9;
const ACCESSES = ["load", "store", "exchange", "add", "cas", "loadExclusive"];
const LAYOUTS = [
  ["x0", "y0"],
  ["x0", "y0"],
  ["x0", "y0", "x0"],
  ["x0", "y0", "z0"],
  ["x0", "y0", "x1"],
];

/** Every draft makes a valid statement, so fast-check can shrink drafts freely. */
function drafts({ weights }: Vocabulary, isEntangled = false) {
  const kinds = Object.entries(weights).flatMap(([kind, weight]) => Array(weight).fill(kind));
  const small = fc.nat(59);
  const unused = (times: number) => Array(isEntangled ? times : 3 * times).fill(undefined);
  return fc.record({
    kind: fc.constantFrom<Kind>(...kinds),
    cell: small,
    variety: small,
    index: fc.constantFrom<Term["use"]>(...unused(3), "idle", "idle", "parity"),
    value: fc.constantFrom<Term["use"]>(...unused(1), "idle", "add"),
    registerAge: fc.constantFrom(0, 0, 0, 1, 2),
    constant: fc.constantFrom(0, 0, 1, 1, 2),
    flag: fc.boolean(),
    /** How many of the following drafts it encloses. */
    reach: fc.nat(2),
  });
}

type Draft = ReturnType<typeof drafts> extends fc.Arbitrary<infer Value> ? Value : never;

const scaled = (length: number, { isLong }: Vocabulary) =>
  isLong ? Math.ceil(1.5 * length) : length;

const pick = <Item>(items: Item[], draw: number) => items[draw % items.length];

class Assembler {
  private accesses = 0;
  private children = 0;
  /** The node of each thread's latest get or put. */
  private readonly posted = new Map<Thread, number>();
  private readonly stored = new Map<string, number>();

  constructor(
    private readonly vocabulary: Vocabulary,
    private readonly layout: string[],
  ) {}

  thread(name: string, pending: Draft[], node?: number): Thread {
    const thread: Thread = { name, node, registers: 0, body: [] };
    thread.body = this.block([...pending], thread);
    return thread;
  }

  private block(pending: Draft[], thread: Thread): Statement[] {
    const body: Statement[] = [];
    while (pending.length > 0 && this.accesses < scaled(MAX_ACCESSES, this.vocabulary)) {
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
    if (ACCESSES.includes(kind)) this.accesses++;

    const isRemote = thread.node !== undefined && nodeOf(place.array) !== thread.node;
    if (isRemote && ACCESSES.includes(kind)) {
      const local = { array: ARRAYS[thread.node! - 1], index: { constant: Number(flag) } };
      const transfer = kind === "load" ? "get" : "put";
      const isValue = transfer === "put" && reach > 0;
      if (!isValue) this.accesses++;
      this.posted.set(thread, nodeOf(place.array));
      return [{ kind: transfer, place, local: isValue ? undefined : local, value: freshValue() }];
    }

    switch (kind) {
      case "poll":
      case "rfence":
        return this.posted.has(thread) ? [{ kind, node: this.posted.get(thread)! }] : [];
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
      case "spin": {
        const isLock = reach === 0;
        const attempt: Draft = { ...draft, kind: isLock ? "cas" : "load", reach: 1 };
        const body = this.statements(attempt, pending, thread);
        const result = { register: thread.registers - 1, equals: isLock || flag, constant };
        return [{ kind, condition: result, body }];
      }
      case "if":
        return hasRegister ? [{ kind, condition, body: enclosed() }] : [];
      case "fork": {
        const child = this.thread(`child${this.children++}`, pending.splice(0, 1 + (variety % 2)));
        return [{ kind, child, body: enclosed(Number(reach === 2)), joins: flag }];
      }
    }
  }
}

/** Draws drafts of the given kinds, and of those in `boost`, with many dependencies. */
const entangled =
  (vocabulary: Vocabulary) =>
  (kinds: string[], boost: Vocabulary["weights"] = {}) => {
    const kept = Object.entries(vocabulary.weights).filter(([kind]) => kinds.includes(kind));
    return drafts({ ...vocabulary, weights: { ...Object.fromEntries(kept), ...boost } }, true);
  };

function scattered(vocabulary: Vocabulary) {
  const threads = (count: number, maxLength: number) =>
    fc.array(
      fc.array(drafts(vocabulary), {
        minLength: scaled(1, vocabulary),
        maxLength: scaled(maxLength, vocabulary),
        size: "max",
      }),
      {
        minLength: count,
        maxLength: count,
      },
    );
  return fc.record({
    layout: fc.constantFrom(...LAYOUTS),
    threads: fc.oneof(
      { arbitrary: threads(2, 6), weight: 3 },
      { arbitrary: threads(3, 4), weight: 3 },
      { arbitrary: threads(4, 2), weight: 1 },
    ),
  });
}

/**
 * Each thread ends on the cell that the next begins with, as in a litmus test. Some execution then
 * has a cycle through all of them, and what lies between a thread's two ends decides its fate.
 */
function ring(vocabulary: Vocabulary, size: number, longestMiddle: number) {
  const { weights } = vocabulary;
  const only = entangled(vocabulary);
  const middle = fc.oneof(
    fc.tuple(only([], { fence: 1 })),
    fc.array(only(Object.keys(weights), { load: 5, store: 5 }), {
      maxLength: scaled(longestMiddle, vocabulary),
    }),
  );
  const thread = fc.tuple(only(ACCESSES, { load: 20 }), middle, only(ACCESSES));
  return fc.array(thread, { minLength: size, maxLength: size }).map((threads) => ({
    layout: ["x0", "y0", "z0"],
    threads: threads.map(([first, between, last], index) => [
      { ...first, cell: index },
      ...between,
      { ...last, cell: (index + 1) % size },
    ]),
  }));
}

/**
 * A ring of one free thread and one that only watches, by two stores with a full fence between.
 * Whether the free thread's ends stay in order then always shows, however long the chain of reasons.
 */
function watched(vocabulary: Vocabulary) {
  const only = entangled(vocabulary);
  // A link tends to stay on the cell of the one before it, where it can be forwarded a value.
  const link = fc.tuple(
    only(Object.keys(vocabulary.weights)),
    fc.constantFrom(undefined, undefined, undefined, 2, 2, 1),
  );
  const parts = fc.tuple(
    only(ACCESSES, { load: 20 }),
    fc.array(link, { minLength: 1, maxLength: scaled(4, vocabulary), size: "max" }),
    only(ACCESSES),
  );
  return parts.map(([first, links, last]) => {
    let cell = 0;
    const chain = links.map(([draft, move]) => ({ ...draft, cell: (cell = move ?? cell) }));
    const bare = { ...first, variety: 0, index: undefined, value: undefined, reach: 1 };
    const watcher: Draft[] = [
      { ...bare, kind: "store", cell: 1 },
      { ...bare, kind: "fence" },
      { ...bare, kind: "store", cell: 0 },
    ];
    const free = [{ ...first, cell: 0 }, ...chain, { ...last, cell: 1 }];
    return { layout: ["x0", "y0", "z0"], threads: [free, watcher] };
  });
}

export function programs(vocabulary: Vocabulary): fc.Arbitrary<Program> {
  const memoryType = fc.constantFrom(...(vocabulary.memoryTypes ?? ["wb" as const]));
  const outline = fc.oneof(
    { arbitrary: scattered(vocabulary), weight: 2 },
    { arbitrary: watched(vocabulary), weight: 4 },
    { arbitrary: ring(vocabulary, 2, 4), weight: 2 },
    { arbitrary: ring(vocabulary, 3, 2), weight: 1 },
  );
  return fc
    .tuple(outline, fc.record({ x: memoryType, y: memoryType, z: memoryType }))
    .map(([{ layout, threads }, memoryTypes]) => {
      const assembler = new Assembler(vocabulary, layout);
      return {
        language: vocabulary.language,
        threads: threads.map((pending, index) =>
          assembler.thread(`P${index}`, pending, vocabulary.hasNodes ? 1 + (index % 3) : undefined),
        ),
        memoryTypes,
      };
    });
}
