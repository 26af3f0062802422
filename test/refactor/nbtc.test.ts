import * as fs from "node:fs";
import * as path from "node:path";
import { describe, expect, test } from "vitest";
import { createService } from "../../server/src/service";
import { project } from "../cli/support";
import { codesOf } from "../support/check";

const read = (name) => fs.readFileSync(path.join(import.meta.dirname, name), "utf8");
const nbtc = (text, path = "test.fence") => createService().refactor({ path, text }, "nbtc");

function refactored(text, path) {
  const result = nbtc(text, path);
  expect(result.reason).toBeUndefined();
  return result.text;
}

const MARK = "/*@ point linearization */";

const counter = (add, declaration = "long total;", clients = "//@ thread a: add(1); add(2);") =>
  `${declaration}
//@ implements counter.add
long add(long n) { ${add} }
${clients}
//@ linearizable
`;
const ADD = `for (;;) {
  long old = load(&total, acquire);
  ${MARK} if (cas(&total, old, old + n, acq_rel) == old) return old;
}`;
const COUNTER = counter(ADD);

/** The structure, with a transaction that moves an item between two instances, and one that seeks it. */
const withMoves = (text, { setUp, take, give, look, isTaken }) => `#include <medley.h>
${text.replace(/^\/\/@ (implements|thread|init).*\n/gm, "")}
int holders = 1;
int atomic_move(void) { return __fenceline_choose(0, 1) ? -1 : (holders *= 2) != 0; }
int atomic_look(void) {
  if (__fenceline_choose(0, 1)) return -1;
  int seen = holders;
  if (${isTaken}) holders = 0;
  return seen;
}
//@ implements atomic_move
int move(void) {
  tx_begin();
  int item = ${take};
  if (item == 42) ${give};
  return tx_end() ? item == 42 : -1;
}
//@ implements atomic_look
int look(void) {
  tx_begin();
  int second = ${look(1)} == 42, first = ${look(0)} == 42;
  return tx_end() ? first | second << 1 : -1;
}
//@ init: ${setUp};
//@ thread a: int moved = move();
//@ thread b: int seen = look();
//@ allowed: a.moved == 1 && b.seen == 2
`;

describe("Make transactional (NBTC)", () => {
  test("the hash table passes, with its links retyped and its unlinking put off", () => {
    const text = refactored(read("hash-table.fence"));
    expect(text).toContain("struct position { node_word *link; struct node *node, *next; };");
    expect(text).toMatch(
      /discard_cleanup\(void \*saved\) \{[^}]*nbtc_retire\(at.node\);\s+else find/,
    );
    expect(text).toContain("nbtc_malloc(sizeof *node)");
    expect(text).toContain("nbtc_free(node)");
  });

  test("the queue passes, with the swing of its tail put off", () => {
    const text = refactored(read("michael-scott-queue.c"), "queue.c");
    expect(text).toContain(
      "nbtc_add_cleanup_with(enqueue_cleanup, struct enqueue_locals, q, last, node);",
    );
    expect(text).toContain("nbtc_load_linearizing(&first->next)");
  });

  test.each([
    [
      "hash-table.fence",
      {
        setUp: "insert(&tables[0], 1, 42)",
        take: "discard(&tables[0], 1)",
        give: "insert(&tables[1], 1, item)",
        look: (index) => `lookup(&tables[${index}], 1)`,
        isTaken: 0,
      },
    ],
    [
      "michael-scott-queue.c",
      {
        setUp: "queue_init(&queues[0]); queue_init(&queues[1]); enqueue(&queues[0], 42)",
        take: "dequeue(&queues[0])",
        give: "enqueue(&queues[1], item)",
        look: (index) => `dequeue(&queues[${index}])`,
        isTaken: 1,
      },
    ],
  ])("a move between two of %s is atomic only after it", (path, client) => {
    const text = withMoves(read(path), client);
    expect(codesOf(text, { path, advice: false })).toContain("not-linearizable");
    expect(codesOf(refactored(text, path), { path, advice: false })).toEqual([]);
  });

  test("takes a stack with the default clients, and a CAS behind a macro", () => {
    const document = {
      path: "stack.fence",
      text: `#define CAS(at, from, to) __sync_bool_compare_and_swap(at, from, to)
        typedef struct node { int value; struct node *next; } node_t;
        node_t *volatile top;
        //@ implements stack.push
        void push(int value) {
          node_t *node = malloc(sizeof(node_t));
          node->value = value;
          do node->next = top; while (${MARK} !CAS(&top, node->next, node));
        }
        //@ implements stack.pop returns result ? *out : empty
        bool pop(int *out) {
          for (;;) {
            ${MARK} node_t *first = top;
            if (!first) return false;
            ${MARK} if (!CAS(&top, first, first->next)) continue;
            *out = first->value;
            free(first);
            return true;
          }
        }
        //@ model tso
        //@ linearizable`,
    };
    const clients = { threads: 2, calls: 1 };
    const { text, reason } = createService().refactor(document, "nbtc", { clients });
    expect(reason).toBeUndefined();
    expect(text).toContain("nbtc_try_cas(&top, node->next, node, NBTC_LINEARIZES)");
    expect(text).toContain("nbtc_retire(first);");
  });

  test("moves an initial value, starts the operation, and keeps the line ends", () => {
    const text = `static long total = 0, step = 1;
//@ implements counter.add
long add(long n) {
  long old = total;
  cas(&step, 0, 1, relaxed);
  //@ point linearization
  while (!__atomic_compare_exchange_n(&total, &old, old + n * step, 0, seq_cst, seq_cst));
  return old;
}
//@ clients 1 x 2: add(1) | add(2)
//@ linearizable
`;
    expect(refactored(text.replaceAll("\n", "\r\n")).split("\r\n")).toEqual([
      "#include <medley.h>",
      "",
      "static nbtc(long) total;",
      "static nbtc(long) step;",
      "//@ init: nbtc_init(&step, 1);",
      "//@ implements counter.add",
      "long add(long n) {",
      "  nbtc_operation();",
      "  long old = nbtc_load(&total);",
      "  nbtc_cas(&step, 0, 1, NBTC_HELPS);",
      "  //@ point linearization",
      "  while (!nbtc_compare_exchange(&total, &old, old + n * nbtc_load(&step), NBTC_LINEARIZES));",
      "  return old;",
      "}",
      "//@ clients 1 x 2: add(1) | add(2)",
      "//@ linearizable",
      "",
    ]);
  });

  test("follows pointers to words through results, parameters, prototypes and heap arrays", () => {
    const text = refactored(
      counter(
        `long spare = 0, *slot = slot_of(1), old;
        do old = *slot; while (!swap(slot, old, old + n + spare));
        return old;`,
        `long *slots;
        static bool swap(long *, long, long);
        static long *slot_of(int i) { return &slots[i]; }
        static bool swap(long *at, long from, long to) { return ${MARK} cas(at, from, to, acq_rel) == from; }
        //@ init: slots = calloc(2, sizeof *slots);`,
      ),
    );
    expect(text).toContain("long spare = 0; long_word *slot = slot_of(1); long old;");
    expect(text).toContain("static long_word *slot_of(int i)");
    expect(text).toContain("static bool swap(long_word *at, long, long);");
    expect(text).toContain("old = nbtc_load(slot);");
  });

  test("holds back a publication, and what comes between it and the linearization", () => {
    const add = `long old = load(&total, acquire);
      /*@ point publication */ cas(&intent, 0, n, acq_rel);
      cas(&steps, 0, 1, acq_rel);
      ${MARK} cas(&total, old, old + n, acq_rel);
      return old;`;
    const text = refactored(counter(add, "long total, intent, steps;"));
    const aborted = text
      .replace(/\/\/@ (implements|linearizable).*/g, "")
      .replace(
        "add(1); add(2);",
        "tx_begin(); add(1); tx_abort(); assert(!nbtc_load(&intent) && !nbtc_load(&steps));",
      );
    expect(text).toContain("nbtc_cas(&intent, 0, n, NBTC_PUBLISHES)");
    expect(codesOf(aborted)).toEqual([]);
    expect(codesOf(aborted.replace("NBTC_PUBLISHES", "NBTC_HELPS"))).toEqual(["assertion"]);
  });

  describe("finds the cleanup", () => {
    const CAS = `${MARK} cas(&total, old, old + n, acq_rel)`;
    const COUNT = "fetch_add(&calls, 1, relaxed);";
    const STATE = "long total, calls;";
    test.each([
      ["after a `do`", `do old = total; while (${CAS} != old); ${COUNT}`],
      ["after a `goto`", `again: old = total; if (${CAS} != old) goto again; ${COUNT}`],
      [
        "under a flag",
        `for (bool done = 0; !done;) { old = total; done = ${CAS} == old; if (done) ${COUNT} }`,
      ],
      [
        "under the old value",
        `for (;;) { old = total; long seen = ${CAS}; if (old == seen) { ${COUNT} break; } }`,
      ],
      [
        "with what it declares",
        `do old = total; while (${CAS} != old); long k = ${COUNT} assert(k < 2);`,
      ],
    ])("%s", (_, code) => {
      const text = refactored(counter(`long old; ${code} return old;`, STATE));
      expect(text).toMatch(/add_cleanup\(void \*saved\) \{[^}]*fetch_add/);
    });

    test("after a call that linearizes", () => {
      const helper = `${STATE} bool try_add(long old, long n) { return ${CAS} == old; }`;
      const add = `long old; do old = total; while (!try_add(old, n)); ${COUNT} return old;`;
      expect(refactored(counter(add, helper))).toContain(
        "nbtc_add_cleanup(add_cleanup, 0); return old;",
      );
    });

    test("but leaves a CAS that the result needs", () => {
      const add = `long old = total; ${CAS}; long k = cas(&calls, 0, 0, relaxed); return old + k;`;
      expect(refactored(counter(add, STATE))).not.toContain("cleanup");
    });
  });

  test.each([
    ["written in place", "//@ thread a: add(1); add(1);\n//@ thread b: add(1);"],
    ["of a `clients` line", "//@ clients 2 x 2: add(1)"],
    ["of the default clients", ""],
    [
      "that `main` spawns",
      `#include <pthread.h>
      void *worker(void *unused) { add(1); add(1); return NULL; }
      int main(void) { pthread_t t; for (int i = 0; i < 2; i++) pthread_create(&t, 0, worker, 0); }`,
    ],
  ])("tries the threads %s as transactions", (_, clients) => {
    // The CAS has no mark, and so is not held back.
    const add = `${MARK} if (load(&other, relaxed)) return 0; ${ADD.replace(MARK, "")}`;
    const { reason } = nbtc(counter(add, "long total, other;", `//@ model sc\n${clients}`));
    expect(reason).toContain("would not be serializable");
  });

  test("refuses where every transaction would abort", () => {
    const add = `${MARK} long old = load(&total, acquire); cas(&total, old, old + n, acq_rel); return old;`;
    expect(nbtc(counter(add)).reason).toContain("no operation would ever commit");
  });

  test("loads the words that a condition names", () => {
    const text = refactored(`${COUNTER}//@ always: total == 3`);
    expect(text).toContain("//@ always: nbtc_load(&total) == 3");
  });

  test("refuses a missing mark, with the transactions that show it", () => {
    const text = read("hash-table.fence").replace(/\/\/@ point linearization(\s+at->node =)/, "$1");
    const { reason } = nbtc(
      text.replace(
        "lookup(&tables[0], 1); lookup(&tables[1], 1)",
        "lookup(&tables[1], 1); lookup(&tables[0], 1)",
      ),
    );
    expect(reason).toContain("would not be serializable");
    expect(reason).toContain(
      "`b` commits `lookup(&tables[1], 1)` → false, `lookup(&tables[0], 1)` → false",
    );
  });

  test.each([
    ["`add` has no marked load or CAS", ADD.replace(MARK, "")],
    [
      "stores plainly to a shared word",
      `${MARK} long old = load(&total, relaxed); total = old + n; return old;`,
    ],
    ["`last = n` stores plainly", `last = n; ${ADD}`, "long total, last;"],
    [
      "`store(p, n, relaxed)` stores plainly",
      `store(p, n, relaxed); ${ADD}`,
      "long total, last, *p = &last;",
    ],
    [
      "`b->n = 0` stores plainly",
      `struct box *b = malloc(8); ${MARK} cas(&last, 0, b, release); b->n = 0; return 0;`,
      "struct box { long n; } *last;",
    ],
    [
      "could not undo `fetch_add(&calls",
      `fetch_add(&calls, 1, relaxed); ${ADD}`,
      "long total, calls;",
    ],
    ["must be on a load or a CAS", `${MARK} return fetch_add(&total, n, relaxed);`],
    ["must be on a CAS", `/*@ point publication */ ${ADD}`],
    ["no load or CAS follows", `${ADD} ${MARK}`],
    [
      "stands before a call",
      `${MARK} return peek();`,
      "long total; long peek(void) { return load(&total, relaxed); }",
    ],
    ["takes a lock", `while (xchg(&lock, 1, acquire)); ${ADD}`, "long total, lock;"],
    ["cannot hold back `mcas`", `mcas(&total, 0, 0); ${ADD}`],
    ["not a single word", `${MARK} return cas(&total, 0, n, relaxed);`, "__int128 total;"],
    ["medley.h has no `xchg`", `if (!n) xchg(&total, 0, relaxed); ${ADD}`],
    [
      "converts a pointer to a word",
      `${MARK} return cas((long *)&total, 0, n, relaxed);`,
      "void *total;",
    ],
    [
      "with `sizeof *pointer`",
      `${MARK} return cas(p, 0, n, relaxed);`,
      "long *p;\n//@ init: p = calloc(2, 8);",
    ],
    ["no global or field", `long total = 0; ${ADD}`, ""],
    [
      "a macro makes",
      `${MARK} return SWAP(n);`,
      "long total;\n#define SWAP(n) cas(&total, 0, n, relaxed)",
    ],
    ["would not check clean", ADD.replace("return old", "return old + 1")],
  ])("says why not: %s", (reason, add, declaration) => {
    expect(nbtc(counter(add, declaration)).reason).toContain(reason);
  });

  test("says that it does not rewrite C++", () => {
    const add = `long old = total; ${MARK} total.compare_exchange_strong(old, old + n); return old;`;
    const text = counter(add, "#include <atomic>\nstd::atomic<long> total;");
    expect(nbtc(text, "a.cpp").reason).toContain("only C and");
  });

  test("is offered on the lines of a mark and of the claim", () => {
    const titlesAt = (line) => {
      const start = { line, character: 0 };
      const document = { path: "test.fence", text: COUNTER };
      const offers = createService().refactorings(document, { start, end: start });
      return offers.map(({ title }) => title);
    };
    const title = "Make transactional (NBTC)";
    expect([3, 4, 7].map(titlesAt)).toEqual([[], [title], [title, "Make durable with Mirror"]]);
  });

  test("the command saves the result, and will not apply it twice", () => {
    const { at, run } = project({ "a.fence": COUNTER });
    expect(run("refactor", "nbtc", "--write", "a.fence").status).toBe(0);
    const again = run("refactor", "nbtc", "--write", "a.fence");
    expect(again.status).toBe(1);
    expect(again.stderr).toContain("already transactional");
    expect(fs.readFileSync(at("a.fence"), "utf8")).toBe(nbtc(COUNTER).text);
  });
});
