import { describe, expect, test } from "vitest";
import { Precedence } from "../../server/src/history/graph/precedence";
import {
  check,
  crash,
  fail,
  init,
  markedLines,
  mcas,
  ok,
  read,
  swap,
  verdictOf,
  write,
} from "./support";

const methodOf = (history) => check(history).runs[0].history.method;

describe("the figures of the paper", () => {
  test("2: a read of a value that was overwritten twice", () => {
    const reads = [read(1, "x"), ok(1, 1), read(1, "x"), ok(1, 3)];
    const writes = [1, 2, 3].flatMap((x) => [write(0, { x }), ok(0)]);
    const swaps = [1, 2, 3].flatMap((x) => [swap(0, { x }), ok(0, x - 1)]);
    expect(verdictOf([...writes, ...reads])).toBe("not-linearizable");
    expect(markedLines(check([...writes, ...reads]))).toEqual([5, 6, 7, 8]);
    expect(markedLines(check([...swaps, ...reads]))).toEqual([3, 4, 7, 8]);
  });

  const start = [mcas(0, { A: [0, 1], B: [0, 1] }), ok(0)];
  const changeB = mcas(0, { B: [1, 2] });

  test("4: a read that overlaps the update may miss it", () => {
    expect(verdictOf([...start, changeB, read(1, "A", "B"), ok(0), ok(1, 1, 1)])).toBe("holds");
  });

  test("5: a read after the update may not", () => {
    const report = check([...start, changeB, ok(0), read(1, "A", "B"), ok(1, 1, 1)]);
    expect(report.diagnostics[0].message).toBe(
      "the read of line 5 sees `B` = 1, which the mcas of line 3 had already replaced",
    );
    expect(markedLines(report)).toEqual([3, 4, 5, 6]);
  });

  const failingAt = (word) => [
    ...[...start, changeB, ok(0)],
    ...[mcas(1, { A: [1, 3], B: [1, 3] }), fail(1, word)],
    ...[mcas(0, { A: [1, 2] }), ok(0)],
  ];

  test("6: a failure at a word that has changed", () => {
    expect([verdictOf(failingAt("B")), methodOf(failingAt("B"))]).toEqual(["holds", "graph"]);
  });

  test("7: a failure at a word that changes only later", () => {
    expect(verdictOf(failingAt("A"))).toBe("not-linearizable");
    expect(markedLines(check(failingAt("A")))).toEqual([5, 6, 7, 8]);
  });

  test("10: two swaps return the same value", () => {
    const second = [swap(0, { A: 3 }), swap(1, { A: 4 }), ok(0, 2), ok(1, 2)];
    expect(
      check([init({ A: 1 }), swap(0, { A: 2 }), ok(0, 1), ...second]).diagnostics,
    ).toMatchObject([
      { message: "the swap of line 4 and the swap of line 5 both replace `A` = 2" },
    ]);
  });

  test("12: a failed mcas makes another fail", () => {
    const calls = [
      mcas(0, { B: [0, 1], A: [0, 1] }),
      mcas(1, { C: [0, 2], A: [0, 2] }),
      mcas(2, { C: [0, 3], D: [0, 3] }),
    ];
    expect(check([...calls, ok(0), fail(1, "A"), fail(2, "C")]).diagnostics).toMatchObject([
      {
        code: "not-linearizable",
        message: "the mcas of line 3 fails, though `C` = 0 as it expects",
      },
    ]);
  });

  test("3: n operations in sequence have n - 1 real-time edges", () => {
    const invoked = Int32Array.from({ length: 50 }, (_, op) => 2 * op);
    const graph = new Precedence(
      invoked,
      invoked.map((step) => step + 1),
      () => {},
    );
    const runs = Array.from(invoked, (_, op) => graph.realTimeSuccessors(op));
    expect(runs.reduce((sum, { first, end }) => sum + end - first, 0)).toBe(49);
  });
});

describe("crashes", () => {
  const verdicts = (history) =>
    ["durable", "recoverable", "strict"].map((c) => verdictOf(history, c));
  const lateEffect = (reader) => [
    ...[mcas(0, { A: [0, 1] }), crash],
    ...[read(reader, "A"), ok(reader, 0), read(2, "A"), ok(2, 1)],
  ];

  test("the conditions differ on an operation that takes effect after its crash", () => {
    expect(verdicts(lateEffect(1))).toEqual(["holds", "holds", "not-durable"]);
    expect(verdicts(lateEffect(0))).toEqual(["holds", "not-durable", "not-durable"]);
  });

  test("a pending mcas that nobody observed can be why another failed", () => {
    const race = [mcas(1, { A: [0, 2] }), fail(1, "A"), crash];
    const history = [mcas(0, { A: [0, 1], B: [0, 1] }), ...race];
    expect(verdicts(history)).toEqual(["holds", "holds", "holds"]);
    expect(verdictOf([...history, read(2, "B"), ok(2, 0)])).toBe("not-durable");
    expect(verdictOf(race)).toBe("not-linearizable");
  });

  test("a fault is `not-durable` only if a crash falls among its operations", () => {
    const [update, stale] = [
      [mcas(0, { A: [0, 1] }), ok(0)],
      [read(1, "A"), ok(1, 0)],
    ];
    expect(verdictOf([...update, crash, ...stale])).toBe("not-durable");
    expect(verdictOf([crash, ...update, ...stale, crash])).toBe("not-linearizable");
    expect(verdictOf([...update, crash, read(1, "A"), ok(1, 99)])).toBe("not-durable");
  });
});

test("a stale read at the end of a long history is told by two operations", () => {
  const updates = Array.from({ length: 20_000 }, (_, i) => [
    mcas(i % 3, { A: [i, i + 1] }),
    ok(i % 3),
  ]);
  const report = check([...updates.flat(), read(3, "A"), ok(3, 10)]);
  expect(markedLines(report)).toEqual([21, 22, 40_001, 40_002]);
});

test("a word that is only compared keeps the graph method", () => {
  const history = [1, 2].flatMap((B) => [mcas(0, { A: [0, 0], B: [B - 1, B] }), ok(0)]);
  expect([verdictOf(history), methodOf(history)]).toEqual(["holds", "graph"]);
});

describe("a search that is too hard", () => {
  const processes = Array.from({ length: 40 }, (_, process) => process);
  const hard = [
    ...processes.map((process) => write(process, { A: process })),
    ...processes.map((process) => ok(process)),
    ...[read(0, "A"), ok(0, -1)],
  ];

  test("is incomplete", () => {
    const { runs, diagnostics } = check(hard, "durable", 0.05);
    expect(runs).toMatchObject([{ complete: false, claims: [{ holds: null }] }]);
    expect(diagnostics).toMatchObject([{ code: "incomplete", range: { start: { line: 81 } } }]);
  });

  test("does not hide a fault on another word", () => {
    expect(markedLines(check([...hard, read(0, "B"), ok(0, 1)]))).toEqual([83, 84]);
  });
});
