// Passing an execution on the strength of earlier ones, against running recovery on every state.
import fc from "fast-check";
import { expect, test } from "vitest";
import { Survey } from "../../server/src/checks/survey";
import { builtInModel } from "../../server/src/models/built-in";
import { loadC } from "../../server/src/program/c/load";
import { SourceFile } from "../../server/src/source/source-file";
import { TooLarge } from "../naive/enumerate";
import { forRandom, forRandomPrograms, PERSISTENT_FAMILIES, TIME_LIMIT } from "../naive/families";
import { render } from "../naive/render";

const MOST_LOOKS = 100;

/** The search stops at its first failure, so the count of executions says where that was. */
function surveyed(text: string, model: string, repeatsRecovery: boolean) {
  const { program, diagnostics } = loadC(new SourceFile("test.fence", text), {});
  if (!program) throw new Error(diagnostics[0].message);
  let looks = 0;
  const isCancelled = () => looks++ > MOST_LOOKS;
  const options = { repeatsRecovery, isCancelled, patience: 0 };
  const { executions, failures, crashes } = new Survey(
    program,
    builtInModel(model)!,
    options,
  ).search();
  if (looks > MOST_LOOKS) throw new TooLarge();
  const found = {
    executions,
    failures: [...failures.values()].map(({ message }) => message),
    crashFailures: [...crashes!.failures.keys()],
    outcomes: crashes!.outcomes.outcomes,
  };
  return { found, looks };
}

function expectSame(text: string, model: string) {
  const { found } = surveyed(text, model, true);
  expect(surveyed(text, model, false).found).toEqual(found);
}

const RECOVERIES = [
  // Each execution comes three times, so the screen has one to compare with from the start.
  `//@ thread echo: choose(0, 2);
  //@ observe x[0], x[1], y[0], z[0]`,
  "//@ recovery: assert(x[0] != 2 || y[0] != 0);",
  `int seen;
  //@ recovery: seen = choose(0, 1) ? x[0] : y[0] ? 4 + z[0] : 8 + x[1];
  //@ observe seen`,
  // One location is constant in some executions and not in others, and the set-up varies.
  `int late, preset;
  //@ init: preset = choose(1, 2);
  //@ thread last: if (x[0] == 0 && y[0] == 0) late = 1;
  //@ observe x[0], late, preset, y[0]`,
];

test.each(PERSISTENT_FAMILIES)(
  "recovery meets the same states: $title",
  ({ model, vocabulary }) => {
    forRandomPrograms(vocabulary, 15, (program) => {
      for (const each of RECOVERIES) expectSame(`${render(program).text}${each}\n`, model);
    });
  },
  TIME_LIMIT,
);

const format = (make, ...parts) => fc.tuple(...parts).map((drawn) => make(...drawn));

// Most faults are behind a guard that the first executions do not pass, so the screen meets them.
const guard = fc.constantFrom("busy", "!busy && turn", "turn == 2", "choose(0, 1)", "r == 2");

/** Mostly the statement that is due, and otherwise one of the others in some executions. */
const mostly = (due: string, ...others: string[]) =>
  fc.oneof(
    { weight: 2, arbitrary: fc.constant(due) },
    format(
      (when, other) => `if (${when}) { ${other} } else { ${due} }`,
      guard,
      fc.constantFrom(...others),
    ),
  );

const persist = (cell: string) =>
  mostly(
    `clwb(&${cell}); FENCE;`,
    "",
    `clwb(&${cell});`,
    "clwb(&o.spare); FENCE;",
    `FENCE; clwb(&${cell});`,
  );

const update = fc.constantFrom(
  "store(&o.cell, v, seq_cst);",
  "r = xchg(&o.cell, v, seq_cst);",
  "o.cell = v;",
  "o.spare = v; o.cell = v;",
);

const noise = fc.constantFrom("", "", "busy = 1;", "busy = 0;", "turn = turn + 1;", "o.log = r;");
const calls = fc.array(fc.boolean(), { minLength: 1, maxLength: 2 });
const spellCalls = (isWrite: boolean[], first: number) =>
  isWrite.map((writes, index) => (writes ? `put(${first + index});` : "get();")).join(" ");

const registers = (fence: string, ...updates: string[]) =>
  format(
    (layout, put, get, a, b, recovery, claim) => `#define FENCE ${fence}
struct { _Alignas(64) long cell; long spare; ${layout} long log; } o;
int busy, turn;
//@ implements register.write
void put(long v) { long r = 0; ${put} }
//@ implements register.read
long get(void) { long r = load(&o.cell, seq_cst); ${get} return r; }
int took_effect(int thread, int call, long *result) { return o.cell == 1; }
//@ thread a: ${spellCalls([true, ...a.slice(1)], 1)}
//@ thread b: ${spellCalls(b, 2)}
${recovery}
//@ ${claim}`,
    fc.constantFrom("", "_Alignas(64)"),
    format(
      (...parts) => parts.join(" "),
      noise,
      fc.oneof(update, ...updates.map((each) => fc.constant(each))),
      noise,
      persist("o.cell"),
      noise,
    ),
    format((...parts) => parts.join(" "), noise, persist("o.cell")),
    calls,
    calls,
    fc.constantFrom(
      "",
      "//@ transient busy, turn",
      "//@ init: put(7);",
      "//@ recovery: if (turn == 2 && busy) o.cell = o.log;",
      "//@ recovery: if (choose(0, 1) && o.log == 2) o.cell = 0;",
    ),
    fc.constantFrom(
      "durably linearizable",
      "durably linearizable",
      "durably linearizable",
      "buffered durably linearizable",
      "buffered durably linearizable losing 1",
      "detectable: took_effect",
    ),
  );

const WIDE = "xchg((__int128 *)&o.cell, v, seq_cst);";
const TRANSACTION = "if (!mcas(&o.cell, 0, v, &o.log, 0, v)) o.cell = v;";

test.each([
  ["px86", registers("sfence()", WIDE, TRANSACTION)],
  ["pex86", registers("mfence()", "ntstore(&o.cell, v);")],
  ["parmv8", registers("dsb()").map((text) => `#define clwb dc_cvap\n${text}`)],
])(
  "a random register fails at the same execution, or at none, under %s",
  (model, texts) => forRandom(texts, 40, (text) => expectSame(text, model)),
  TIME_LIMIT,
);

test.each([
  ["o.cell <= 3", 0],
  ["o.log != 2", 1],
])(
  "a thread that retries in vain hides nothing from a recovery that asserts %s",
  (condition, count) => {
    const text = `struct { long cell, log; } o;
    //@ implements counter.add
    long add(long n) {
      for (;;) {
        long old = load(&o.cell, seq_cst);
        if (cas(&o.cell, old, old + n, seq_cst) != old) continue;
        o.log = old;
        flush(&o.cell);
        return old;
      }
    }
    //@ implements counter.read
    long total(void) { long r = o.cell; flush(&o.cell); return r; }
    //@ thread a: add(1);
    //@ thread b: add(2);
    //@ recovery: assert(${condition});
    //@ durably linearizable`;
    const [repeated, screened] = [true, false].map(
      (repeats) => surveyed(text, "px86", repeats).found,
    );
    expect(screened.failures).toEqual(repeated.failures);
    expect(screened.failures).toHaveLength(count);
  },
);

test("the same writes in a weaker order bring new states", () => {
  const text = `int x, y, ready;
    //@ transient ready
    //@ thread a: x = 1; flush(&x); for (int i = 1; i < 6; i++) ready = i;
    //@ thread b: int seen = ready; y = 1;
    //@ after crash: y == 1 ==> x == 1`;
  expect(surveyed(text, "px86", false).found.crashFailures).toHaveLength(1);
});

test("the screen spares most of the work", () => {
  const text = `long cell;
    //@ implements counter.add
    long add(long n) { long old = fetch_add(&cell, n, seq_cst); flush(&cell); return old; }
    //@ implements counter.read
    long total(void) { long r = cell; flush(&cell); return r; }
    int noise;
    //@ thread a: add(1); total(); for (int i = 0; i < 4; i++) noise = i;
    //@ thread b: add(2); total(); int sum = noise + noise + noise;
    //@ durably linearizable`;
  const [repeated, screened] = [true, false].map((repeats) => surveyed(text, "px86", repeats));
  expect(screened.found).toEqual({ ...repeated.found, failures: [] });
  expect(screened.looks).toBeLessThan(repeated.looks / 2);
});
