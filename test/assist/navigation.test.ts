import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { at } from "./support";

const sample = (name) => readFileSync(`samples/${name}`, "utf8");

describe("go to definition", () => {
  const FILES = { "slot.h": "#define FULL 2\nstruct slot { int state; };\n", "my model.cat": "" };
  const PROGRAM = `#include "slot.h"
struct slot slots[2];
int seen;
enum { IDLE };
//@ thread
void reader(void) {
  int seen = slots[0].state;
  //@ mark acked
}
//@ thread writer: int old = seen;
`;

  test.each([
    ["//@ always: se‸en == 0", "a.c:3 seen"],
    ["//@ always: reader.se‸en == 0", "a.c:7 seen"],
    ["//@ always: rea‸der.seen == 0", "a.c:6 reader"],
    ["//@ always: writer.old‸ == 0", "a.c:10 old"],
    ["//@ always: ‸writer.old == 0", "a.c:10 writer"],
    ["//@ after crash: slots[seen].sta‸te == FULL", "slot.h:2 state"],
    ["//@ after crash: slots[se‸en].state == FULL", "a.c:3 seen"],
    ["//@ after crash: slots[0].state == FU‸LL", "slot.h:1 FULL"],
    ["//@ after crash: ack‸ed ==> IDLE", "a.c:8 acked"],
    ["//@ after crash: acked ==> ID‸LE", "a.c:4 IDLE"],
    ["//@ always: reader.se‸en == (\nint broken = ;", "a.c:7 seen"],
    ["//@ model tso, my mo‸del.cat", "my model.cat:1 "],
    ["//@ model t‸so", undefined],
    ["//@ always: nob‸ody", undefined],
    ["//@ always: seen // se‸en", undefined],
  ])("%j", (annotation, expected) => {
    expect(at(PROGRAM + annotation, "a.c", FILES).definition()).toBe(expected);
  });

  test("in code, a local hides a global only where it is in scope", () => {
    const code = (body) => at(`int x;\nvoid f(void) {\n${body}\n}`).definition();
    expect(code("int x;\n‸x = 1;")).toBe("a.fence:3 x");
    expect(code("{ int x; }\n‸x = 1;")).toBe("a.fence:1 x");
    expect(code("‸x = 1;\nint x;")).toBe("a.fence:1 x");
    expect(code("mall‸oc(8);")).toBeUndefined();
  });

  test("from a condition in assembly", () => {
    const text = sample("commit-flag.s").replace("==> price", "==> pri‸ce");
    expect(at(text, "a.s").definition()).toMatch(/^a.s:7 price/);
  });

  test("from a litmus test's condition", () => {
    const from = (condition) => {
      const text = sample("flag-on-arm.litmus").replace(/exists .*/, `exists (${condition})`);
      return at(text, "a.litmus").definition();
    };
    expect(from("1:X‸0=0")).toBe("a.litmus:11 W0");
    expect(from("‸1:X0=0")).toBe("a.litmus:9 P1");
    expect(from("fl‸ag=0")).toBe("a.litmus:6 flag");
  });
});

describe("the outline", () => {
  const TEXT = `int x;
void helper(void) {}
//@ init: x = 1;
//@ thread
void left(void) { helper(); }
//@ thread right: x = 2;
//@ recovery
void mend(void) {}
/*@ forbidden: x == 0 && // never
               x == 1
    robust */
#if 0
//@ always: x == 3
#endif
`;
  const ITEMS = [
    "setup init: x = 1;",
    "thread left",
    "thread right",
    "setup mend",
    "claim forbidden: x == 0 && x == 1",
    "claim robust",
  ];

  test("has threads and claims, and a .fence file's functions too", () => {
    expect(at(TEXT, "a.c").outline()).toEqual(ITEMS);
    expect(at(TEXT, "a.fence").outline()).toEqual(["function helper", ...ITEMS]);
  });

  test("outlasts a half-typed annotation and a syntax error", () => {
    expect(at(`${TEXT}//@ always:\nint y = ;\n`, "a.c").outline()).toEqual(ITEMS);
  });

  test("has the functions that the code starts as threads", () => {
    const text = `#include <pthread.h>
void *idle(void *none) { return none; }
void *work(void *none) { return none; }
int main(void) { pthread_t t; pthread_create(&t, 0, work, 0); }`;
    expect(at(text, "a.c").outline()).toEqual(["thread work", "thread main"]);
  });

  test("of assembly, and of a litmus test", () => {
    expect(at(sample("commit-flag.s"), "a.s").outline()).toEqual([
      "thread publish",
      "claim after crash: valid == 1 ==> price == 250",
    ]);
    expect(at(sample("flag-on-arm.litmus"), "a.litmus").outline()).toEqual([
      "thread P0",
      "thread P1",
      "question exists (1:X1=1 /\\ 1:X0=0)",
    ]);
  });
});
