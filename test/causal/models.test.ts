import { describe, expect, test } from "vitest";
import { createService } from "../../server/src/service";
import { check, codesOf, runOf, textAt } from "../support/check";

const MODELS = ["wra", "ra", "sra"];

const program = (threads, claim) =>
  [
    "int x, y, z;",
    ...threads.map((body, index) => `//@ thread ${"pqrs"[index]}: ${body}`),
    `//@ ${claim}`,
  ].join("\n");

const BUFFERING = ["x = 1; int a = y;", "y = 1; int a = x;"];
const SWAPPED = ["x = 1; int a = x;", "x = 2; int a = x;"];
const CROSSED = ["x = 1; y = 2; int a = y;", "y = 1; x = 2; int a = x;"];
const fenced = (threads, order) => threads.map((body) => body.replace(";", `; fence(${order});`));

test.each([
  ["message passing", ["x = 1; y = 1;", "int a = y; int b = x;"], "q.a && !q.b", []],
  ["store buffering", BUFFERING, "!p.a && !q.a", MODELS],
  ["with acq_rel fences", fenced(BUFFERING, "acq_rel"), "!p.a && !q.a", MODELS],
  ["with seq_cst fences", fenced(BUFFERING, "seq_cst"), "!p.a && !q.a", []],
  ["each reads the other's write", SWAPPED, "p.a == 2 && q.a == 1", ["wra"]],
  ["crossed writes", CROSSED, "p.a == 1 && q.a == 1", ["wra", "ra"]],
  ["two updates", Array(2).fill("int a = cas(&x, 0, 1, relaxed);"), "!p.a && !q.a", []],
])(
  "%s: the models that allow it are those under which it is not robust",
  (_, threads, end, allowing) => {
    const under = (claim) => (model) => runOf(program(threads, claim), { models: [model] });
    const runs = MODELS.map(under(`allowed: ${end}\n//@ robust`));
    expect(runs.filter(({ claims }) => claims[0].holds).map(({ model }) => model)).toEqual(
      allowing,
    );
    expect(runs.filter(({ robust }) => !robust).map(({ model }) => model)).toEqual(allowing);
  },
);

describe("rc20", () => {
  test("does not carry a release on to the thread's next store, as rc11 does", () => {
    const threads = ["x = 1; store(&y, 1, release); store(&y, 2, relaxed);"];
    const text = program([...threads, "if (load(&y, acquire) == 2) z = x;"], "observe z");
    expect(codesOf(text, { models: ["rc11"] })).toEqual([]);
    expect(codesOf(text, { models: ["rc20"] })).toEqual(["data-race"]);
  });

  test("refuses a seq_cst access at its place", () => {
    const text = program(["store(&x, 1, seq_cst);"], "robust");
    const [refusal] = check(text, { models: ["rc20"] }).diagnostics;
    expect(refusal).toMatchObject({ code: "unsupported", message: /use `rc11`/ });
    expect(textAt(text, refusal)).toBe("store(&x, 1, seq_cst)");
  });

  test("repairs a lock by its unlock, though a releasing exchange would do under rc11", () => {
    const text = `//@ model rc20
      int locked, owner;
      void work(int me) {
        for (int i = 0; i < 2; i++) {
          while (xchg(&locked, 1, acquire)) {}
          owner = me;
          store(&locked, 0, relaxed);
        }
      }
      //@ thread a: work(1);
      //@ thread b: work(2);`;
    const result = createService().fix({ path: "test.fence", text });
    expect(result.text).toBe(text.replace("relaxed", "release"));
  });
});

describe("wra", () => {
  const options = { models: ["wra"] };

  test("counts a graph once, whatever the order of its writes", () => {
    const text = program(["x = 1;", "x = 2;", "x = 3;"], "robust");
    expect(MODELS.map((model) => runOf(text, { models: [model] }).executions)).toEqual([1, 6, 6]);
  });

  test.each(["observe x", "always: x == 1", "after crash: x < 2"])("refuses `%s`", (claim) => {
    expect(codesOf(program(["x = 1;"], claim), options)).toEqual(["unsupported"]);
  });

  test.each([1, 2])("lets a thread wait for ever on either of two racing writes: %i", (value) => {
    const waiter = `while (!y) {} while (!z) {} while (x == ${value}) {}`;
    const text = program(["x = 1; y = 1;", "x = 2; z = 1;", waiter], "robust");
    expect(codesOf(text, options)).toContain("deadlock");
  });
});

test.each([...MODELS, "rc20"])("under %s, store buffering is mended by two fences", (model) => {
  const side = (name, mine, other) =>
    `//@ thread\nvoid ${name}(void) {\n  store(&${mine}, 1, release);\n  int a = load(&${other}, acquire);\n}\n`;
  const text = `//@ model ${model}\nint x, y;\n${side("p", "x", "y")}${side("q", "y", "x")}//@ robust\n`;
  const result = createService().fix({ path: "test.fence", text });
  expect(result.text).toBe(text.replaceAll("release);\n", "release);\n  fence(seq_cst);\n"));
});

test("a drawing has the fence, and nothing of its hidden location", () => {
  const text = program([fenced(BUFFERING, "seq_cst")[0], BUFFERING[1]], "robust");
  const [{ drawing }] = check(text, { models: ["ra"], drawings: true }).diagnostics;
  const events = drawing.scenes[0].events.filter(({ lane }) => lane === 0);
  expect(events.map(({ text }) => text)).toEqual(["write x = 1", "fence", "read y = 0"]);
});

test("a cycle that closes through a join is drawn", () => {
  const text = `#include <pthread.h>
    int x, y;
    void *child(void *arg) { store(&x, 1, relaxed); return 0; }
    //@ thread
    void a(void) { pthread_t t; pthread_create(&t, 0, child, 0); pthread_join(t, 0); store(&y, 1, relaxed); }
    //@ thread b: int r = load(&y, relaxed); int s = load(&x, relaxed);
    //@ robust`;
  expect(codesOf(text, { models: ["rc20"] })).toEqual(["not-robust"]);
});

describe("write-write-race", () => {
  const hints = (text, model) =>
    check(text, { models: [model], repair: false }).diagnostics.filter(
      ({ code }) => code === "write-write-race",
    );

  test.each(MODELS)("under %s, marks the pair that makes the models differ", (model) => {
    const text = program(SWAPPED, "forbidden: p.a == 2 && q.a == 1");
    const [hint, ...others] = hints(text, model);
    expect([hint, ...hint.related].map((place) => textAt(text, place))).toEqual(["x = 1", "x = 2"]);
    expect(hint.notes[0]).toMatch(/fails under `wra`, but not under `ra` or `sra`/);
    expect(others).toEqual([]);
  });

  test("is silent where the writes race and the models agree", () => {
    expect(hints(program(SWAPPED, "allowed: p.a == 2"), "ra")).toEqual([]);
  });

  test("is silent under other models", () => {
    expect(hints(program(SWAPPED, "robust"), "sc")).toEqual([]);
  });
});
