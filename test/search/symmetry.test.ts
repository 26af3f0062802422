import fc from "fast-check";
import { expect, test } from "vitest";
import { check, runOf, spell } from "../support/check";

const reduced = (text, options = {}) => runOf(text, { symmetry: true, ...options });

const spawning = (worker, afterFirstJoin = "") => `#include <pthread.h>
  int x, lock;
  void *worker(void *arg) { ${worker} return NULL; }
  int main(void) {
    pthread_t t[4];
    for (int i = 0; i < 4; i++) pthread_create(&t[i], NULL, worker, NULL);
    pthread_join(t[0], NULL);
    ${afterFirstJoin}
    for (int i = 1; i < 4; i++) pthread_join(t[i], NULL);
  }`;

test.each([
  "fetch_add(&x, 1, relaxed);",
  "while (cas(&lock, 0, 1, acquire)) {} x++; store(&lock, 0, release);",
])("the 24 orders of `%s` count once, and the report says so", (worker) => {
  expect(runOf(spawning(worker)).executions).toBe(24);
  const run = reduced(spawning(worker));
  expect(run).toMatchObject({ executions: 1, symmetry: true });
  expect(run.notes.join()).toMatch(/^reduced by symmetry/);
});

test("a parent that looks between its joins tells the threads apart", () => {
  const text = spawning("fetch_add(&x, 1, relaxed);", "assert(load(&x, relaxed) >= 1);");
  expect(reduced(text)).toMatchObject({ executions: runOf(text).executions, symmetry: false });
});

test("threads whose locals are reported are not alike", () => {
  const text = `int x;
    //@ thread a: int r = fetch_add(&x, 1, relaxed);
    //@ thread b: int r = fetch_add(&x, 1, relaxed);
    //@ observe a.r`;
  expect(spell(reduced(text).outcomes)).toEqual(["a.r=0", "a.r=1"]);
});

const place = fc.constantFrom("x", "y");
const small = fc.integer({ min: 0, max: 2 });
const statement = fc
  .tuple(fc.nat(7), place, small)
  .map(([kind, at, n]) =>
    [
      `r = 3 * r + load(&${at}, acquire);`,
      `store(&${at}, r + ${n}, relaxed);`,
      `r = 3 * r + fetch_add(&${at}, 1, acq_rel);`,
      `r = 3 * r + cas(&${at}, ${n}, r + 1, relaxed);`,
      `r = 3 * r + choose(0, 1);`,
      `if (r == ${n}) store(&${at}, 2, release);`,
      `assume(load(&${at}, relaxed) != ${n + 1});`,
      "fence(seq_cst);",
    ].at(kind),
  );
const body = fc.array(statement, { minLength: 1, maxLength: 3 }).map((all) => all.join(" "));

test("symmetry reduction keeps every outcome and every fault", () => {
  const copies = fc.integer({ min: 2, max: 3 });
  const model = fc.constantFrom("sc", "tso", "pso", "rc11");
  let saved = 0;
  const property = fc.property(body, body, copies, model, (same, other, count, name) => {
    // The sum shows what the like threads read, without telling them apart.
    const like = `int r = 0; ${same} if (r) fetch_add(&sum, r * r, relaxed);`;
    const text = [
      "int x, y, sum;",
      ...Array.from({ length: count }, (_, i) => `//@ thread t${i}: ${like}`),
      `//@ thread other: int r = 0; ${count === 2 ? other : "r = load(&x, relaxed);"}`,
      "//@ observe x, y, sum, other.r\n//@ robust",
    ].join("\n");
    const [all, some] = [false, true].map((symmetry) =>
      check(text, { models: [name], symmetry, repair: false, exhaustive: true }).runs.at(0),
    );
    expect([spell(some.outcomes), some.robust]).toEqual([spell(all.outcomes), all.robust]);
    expect(some.executions * (count === 2 ? 2 : 6)).toBeGreaterThanOrEqual(all.executions);
    saved += all.executions - some.executions;
  });
  fc.assert(property, { seed: 11, numRuns: Number(process.env.SYMMETRY_RUNS ?? 150) });
  expect(saved).toBeGreaterThan(1000);
});

test("threads that are ranked by their allocations are not alike", () => {
  const body =
    "int *mine = malloc(4), *other = xchg(&slot, mine, acq_rel); if (other) lower = mine < other;";
  const text = `int *slot, lower;\n//@ thread a: ${body}\n//@ thread b: ${body}\n//@ observe lower`;
  const run = reduced(text);
  expect([run.symmetry, spell(run.outcomes)]).toEqual([false, ["lower=0", "lower=1"]]);
});
