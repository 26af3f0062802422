import { expect, test } from "vitest";
import { createService } from "../server/src/service";
import { project } from "./cli/support";
import { check, codesOf } from "./support/check";

const LOG = `#define LINES 2
long entries[8 * LINES], count, x, y;
unsigned __int128 wide;
void nothing(void) {}
void append(int lines) {
  for (int i = 0; i < lines; i++) {
    entries[8 * i] = 1;
    clwb(&entries[8 * i]);
  }
  sfence();
  fetch_add(&count, 1, seq_cst);
  nothing();
}
void both(void) {
  mcas(&x, 0, 1, &y, 0, 1);
  cas(&wide, 1, 2, seq_cst);
  while (xbegin() != ~0u) {}
  x = y;
  xend();
}
//@ thread a: append(1); append(LINES);
//@ thread b: both();
`;

function countsOf(text, name) {
  const { costs } = createService().costs({ path: "a.fence", text });
  const { counts } = costs.find((cost) => cost.function === name);
  return Object.values(counts).map(({ least, greatest }) => `${least}-${greatest}`);
}

test("each function has its least and greatest cas, flush, fence, tx, load and store", () => {
  expect(countsOf(LOG, "append")).toEqual(["1-1", "1-2", "1-1", "0-0", "0-0", "1-2"]);
  expect(countsOf(LOG, "both")).toEqual(["2-2", "0-0", "0-0", "1-1", "1-1", "1-1"]);
  expect(countsOf(LOG, "nothing")).toEqual(["0-0", "0-0", "0-0", "0-0", "0-0", "0-0"]);
  expect(countsOf(LOG, "a")).toEqual(["2-2", "3-3", "2-2", "0-0", "0-0", "3-3"]);
});

test.each([
  ["cost append: flush <= LINES && fence == 1 && store == flush", []],
  ["cost append: flush == 1", ["cost-mismatch"]],
  ["cost apend: flush == 1", ["syntax"]],
  ["cost append: flushes == 1", ["syntax"]],
  ["cost append: count == 1", ["syntax"]],
])("`%s` gives %j", (claim, codes) => {
  expect(codesOf(`${LOG}//@ ${claim}`, { advice: false })).toEqual(codes);
});

test("a claim about a function that never finishes alone fails", () => {
  const text = `int go;
    void wait(void) { while (!load(&go, acquire)) {} }
    //@ thread a: wait();
    //@ thread b: store(&go, 1, release);
    //@ cost wait: cas == 0`;
  const { runs, diagnostics } = check(text);
  expect(runs[0].claims).toMatchObject([{ kind: "cost", holds: false }]);
  expect(diagnostics[0].message).toMatch(/no thread that runs alone finishes/);
});

test("a repair keeps to the cost claims", () => {
  const text = (claim) => `int data, commit;
void save(void) {
  data = 1;
  clwb(&data);
  commit = 1;
}
//@ thread a: save();
//@ after crash: commit ==> data
//@ cost save: ${claim}`;
  const fix = (claim) => createService().fix({ path: "a.fence", text: text(claim) });
  expect(fix("fence <= 1").text).toContain("sfence();");
  expect(fix("fence == 0 && flush == 1").kind).toBe("unrepaired");
});

test("`fenceline cost` prints a table", () => {
  const { status, stdout } = project({ "a.fence": LOG }).run("cost", "a.fence");
  expect(status).toBe(0);
  expect(stdout).toMatch(/^function +cas +flush +fence +tx +load +store\n/);
  expect(stdout).toMatch(/^append +1 +1–2 +1 +0 +0 +1–2$/m);
});

test("a header's function is listed where a claim names it", () => {
  const text = '#include "log.h"\n//@ cost append: fence == 1\n';
  const { run } = project({ "log.h": LOG, "a.fence": text });
  const { costs } = JSON.parse(run("cost", "--format", "json", "a.fence").stdout);
  expect(costs).toMatchObject([{ function: "append", range: { start: { line: 1 } } }]);
});

test("the stores that a loop makes in a transaction count one by one", () => {
  const text = `long a[3];
//@ thread
void fill(void) {
  while (xbegin() != ~0u) {}
  for (int i = 0; i < 3; i++) a[i] = 1;
  xend();
}`;
  expect(countsOf(text, "fill").at(-1)).toBe("3-3");
});
