import { describe, expect, test } from "vitest";
import { checkStatus, Status } from "../../server/src/report/status";
import { check, codesOf, runOf, textAt } from "../support/check";
import { largeStar } from "./large-star.mjs";
import { client, FLAG_SETTER, messagesOf, parsedCodes } from "./support";

const WATCHER = "//@ thread watcher on 2: int p = y, q = x;\n";

describe("with no search", () => {
  test.each([
    ["a get's target is read", "get(&a, &x); b = a;", true],
    ["the get is polled", "get(&a, &x); poll(2); b = a;", false],
    ["the poll takes an older put", "put_value(&y, 1); get(&a, &x); poll(2); b = a;", true],
    ["a put's source is only read", "put(&x, &a); b = a;", false],
    ["a fence lies between a get and a put", "get(&a, &x); rfence(2); put(&y, &a);", false],
    ["only one branch polls", "get(&a, &x); if (flag) poll(2); b = a;", true],
    ["both branches poll", "get(&a, &x); if (flag) poll(2); else poll(2); b = a;", false],
    ["the next iteration reuses the buffer", "while (!flag) { a++; put(&x, &a); }", true],
    ["each iteration polls", "while (!flag) { a++; put(&x, &a); poll(2); }", false],
    ["the buffer is a local", "int v; get(&v, &x); b = v;", true],
    ["the elements differ", "int v[2] = {0}; get(&v[0], &x); b = v[1];", false],
    [
      "a wider write covers the buffer",
      "int v[2]; put_value(&x, 1); get(&v[1], &y); *(long *)v = 0;",
      true,
    ],
    ["a pointer leads to the buffer", "int *p = &a; get(p, &x); b = a;", true],
  ])("a local race where %s", (_, body, races) => {
    expect(parsedCodes(client(body, FLAG_SETTER))).toEqual(races ? ["rdma-local-race"] : []);
  });

  test("a warning is placed on the calls that tell the two events apart", () => {
    const text = `int a, x;
      //@ node 2: x
      void fetch(int *into) { get(into, &x); }
      int use(int *from) { return *from; }
      //@ thread on 1
      void client(void) { fetch(&a); use(&a); }`;
    const race = check(text).diagnostics.find(({ code }) => code === "rdma-local-race")!;
    expect([textAt(text, race), textAt(text, race.related[0])]).toEqual(["use(&a)", "fetch(&a)"]);
  });

  test("the warnings come before the search's verdict", () => {
    const partials: string[][] = [];
    const onPartial = (report) => partials.push(report.diagnostics.map(({ code }) => code));
    check(client("get(&a, &x); b = a;"), { onPartial, repair: false });
    expect(partials[0]).toEqual(["rdma-local-race"]);
  });

  test.each([
    ["1", "put(&x, &a); b = 1;", "//@ thread other on 1: int p = b; mfence(); a = 1;"],
    ["2", "get(&a, &x); put_value(&y, 1);", WATCHER],
    ["3b", "put_value(&x, 1); a = b;", "//@ thread other on 2: put_value(&b, 1); y = x;"],
    ["3c", "put_value(&x, 1); a = b;", "//@ thread other on 1: b = 1; put_value(&x, 2);"],
    ["4", "a = 1; int r = b;", "//@ thread other on 1: b = 1; mfence(); int s = a; poll(2);"],
    [
      "3a",
      "extern int z; put_value(&x, 1); put_value(&z, 1);",
      "int z;\n//@ node 3: z\n//@ thread other on 3: if (z) put_value(&x, 2);",
    ],
  ])("the hint names clause %s", (clause, body, rest) => {
    const hints = messagesOf(client(body, rest)).filter((m) =>
      m.startsWith("rdma-not-tree-fenced"),
    );
    expect(hints).toEqual([expect.stringContaining(`(clause ${clause})`)]);
  });

  test("a fenced program gets no hint, tree or not", () => {
    const other = "//@ thread other on 2: put_value(&b, 1);";
    expect(codesOf(client("get(&a, &x); poll(2); a = b;", other))).toEqual([]);
  });
});

describe("with the search", () => {
  test("an unfenced program that is robust gets only information", () => {
    const text = client("get(&a, &x); put_value(&y, 1);", WATCHER);
    const { diagnostics, runs } = check(text);
    expect(diagnostics.map(({ severity }) => severity).sort()).toEqual(["hint", "information"]);
    expect(runs[0].robust).toBe(true);
  });

  test("a race on a path that no execution takes is dropped", () => {
    const body = "int r = flag; if (r) get(&a, &x); if (r) poll(2); b = a;";
    expect(parsedCodes(client(body, FLAG_SETTER))).toEqual(["rdma-local-race"]);
    expect(codesOf(client(body, FLAG_SETTER))).toEqual([]);
  });

  test("an unknown address never gets the theorem, and its executions are checked", () => {
    const safe = runOf(client("get(&a, &row[flag]); poll(2);", FLAG_SETTER));
    expect(safe.notes).toEqual([expect.stringContaining("checked only on the executions found")]);
    const endless = client(
      "for (;;) { get(&a, &row[flag]); poll(2); }",
      `${FLAG_SETTER}//@ unroll 2`,
    );
    expect(runOf(endless).robust).toBeNull();
    const racy = client("get(&a, &row[flag]); b = a;", FLAG_SETTER);
    expect(parsedCodes(racy)).toEqual([]);
    expect(codesOf(racy)).toContain("rdma-local-race");
  });

  test("a value that another thread changes is not taken for a constant", () => {
    const other = "//@ thread other on 2: put_value(&flag, 1);";
    expect(parsedCodes(client("get(&a, &x); if (flag) b = a;", other))).toEqual([
      "rdma-local-race",
    ]);
    expect(parsedCodes(client("get(&a, &x); if (flag) b = a;"))).toEqual([]);
  });

  test("threads that `main` starts are checked on their executions", () => {
    const text = `#include <pthread.h>
      int a, x;
      //@ node 2: x
      void *work(void *_) { get(&a, &x); return (void *)(long)a; }
      int main(void) { pthread_t t; pthread_create(&t, 0, work, 0); pthread_join(t, 0); }`;
    expect(codesOf(text)).toContain("rdma-local-race");
  });
});

describe("the theorem", () => {
  const LOOP = "for (int i = 0;; i++) { get(&a, &x); poll(2); put_value(&y, a + i); poll(2); }";

  test("holds of a loop with no end, though the search is cut", () => {
    const { runs, diagnostics } = check(client(LOOP, `${WATCHER}//@ unroll 2\n//@ robust`));
    expect(runs[0]).toMatchObject({ complete: false, robust: true });
    expect(runs[0].claims).toMatchObject([{ holds: true, reason: "by the theorem" }]);
    expect(diagnostics.map(({ code }) => code)).toEqual(["incomplete"]);
  });

  test("is not claimed where only a late iteration goes wrong", () => {
    const body = "for (long i = 0;; i++) { get(&a, &x); if (i == 9999999) b = a; poll(2); }";
    expect(runOf(client(body, "//@ unroll 2")).robust).toBeNull();
  });

  test("settles a program that is far too large to search", () => {
    const report = check(largeStar(12, 200));
    expect(report.runs[0]).toMatchObject({ complete: false, settled: true, robust: true });
    expect(checkStatus(report)).toBe(Status.Clean);
  });

  test.each([
    ["a claim", "//@ always: table[0] >= 0"],
    ["an assertion", "//@ thread auditor on 1: assert(table[0] >= 0);"],
  ])("leaves %s undecided", (_, question) => {
    const report = check(largeStar(12, 200) + question, { timeoutSeconds: 0.3 });
    expect(report.runs[0].robust).toBe(true);
    expect(checkStatus(report)).toBe(Status.Incomplete);
  });

  test("does not hide an unmatched poll", () => {
    const text = `${largeStar(12, 200)}//@ thread late on 40: poll(1);`;
    expect(codesOf(text, { timeoutSeconds: 0.01 })).toContain("rdma-unmatched-poll");
  });
});
