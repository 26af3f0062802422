import { expect, test } from "vitest";
import { check, codesOf, runOf, spell } from "../support/check";

const STORE_BUFFERING = `int x, y;
//@ thread a: store(&x, 1, relaxed); int r = load(&y, relaxed);
//@ thread b: store(&y, 1, relaxed); int r = load(&x, relaxed);
//@ observe a.r, b.r
`;

const under = (model: string) => ({ models: ["my.cat"], files: { "my.cat": model } });

test("a user's model decides the outcomes", () => {
  const outcomes = (order: string) =>
    spell(runOf(STORE_BUFFERING, under(`acyclic ${order} | rf | co | fr`)).outcomes);
  expect(outcomes("po")).toEqual(["a.r=0 b.r=1", "a.r=1 b.r=0", "a.r=1 b.r=1"]);
  expect(outcomes("po \\ W * R")).toEqual(["a.r=0 b.r=0", ...outcomes("po")]);
});

test("its undefined behaviour is a data race", () => {
  const racy = "int x;\n//@ thread a: x = 1;\n//@ thread b: int r = x;\n";
  expect(codesOf(racy, under('include "rc11.cat"'))).toEqual(["data-race"]);
  expect(codesOf(racy, under('include "sc.cat"'))).toEqual([]);
});

test("a model is checked as a document of its own", () => {
  const [diagnostic] = check("let ob = po | rf\r\nacyclic obb", { path: "my.cat" }).diagnostics;
  expect(diagnostic).toMatchObject({
    code: "syntax",
    range: { start: { line: 1, character: 8 }, end: { line: 1, character: 11 } },
  });
});

// The verdicts are herd7's. The update's read precedes what depends on the load, not the load.
test.each([
  ["STADD W9,[X1]", "EOR W5,W4,W4", "never"],
  ["STADD W9,[X1]", "DMB LD", "sometimes"],
  ["LDADD W9,W3,[X1]", "EOR W5,W4,W4", "never"],
  ["SWP W8,W3,[X1]", "EOR W5,W4,W4", "sometimes"],
])("on Arm, a load of what %s wrote and then %s is stale: %s", (update, link, observation) => {
  const text = `AArch64 forwarded
    { 0:X1=x; 0:X2=y; 0:X9=1; 1:X1=x; 1:X2=y; 1:X8=2; 1:X9=1; }
     P0          | P1                  ;
     STR W9,[X2] | ${update}           ;
     DMB SY      | LDR W4,[X1]         ;
     STR W9,[X1] | ${link}             ;
                 | LDR W6,[X2,W5,SXTW] ;
    exists (x=2 /\\ 1:X4=2 /\\ 1:X6=0)`;
  for (const options of [{}, under('include "armv8.cat"')]) {
    expect(runOf(text, { path: "test.litmus", ...options }).observation).toBe(observation);
  }
});
