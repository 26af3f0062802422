import { describe, expect, test } from "vitest";
import { createService } from "../../server/src/service";
import { check, codesOf } from "../support/check";

const service = createService();

function repaired(text) {
  const result = service.fix({ path: "a.fence", text });
  expect(result.kind, result.reason).toBe("repaired");
  expect(codesOf(result.text, { advice: false })).toEqual([]);
  return result.fix.title;
}

const cell = (store, load) => `int cell;
//@ implements register.write
void set(int v) {
  store(&cell, v, ${store});
}
//@ implements register.read
int get_cell(void) {
  return load(&cell, ${load});
}
`;

describe("the built-in specifications", () => {
  const locked = (lines) => `//@ model sc
int held, items[3];
#define LOCKED(code) while (xchg(&held, 1, acquire)); int old = items[k]; code; held = 0
${lines}
//@ clients 1 x 2
//@ clients 1 x 1
//@ synchronizing`;
  const SET = locked(`//@ implements set.add
bool add(int k) { LOCKED(items[k] = 1); return !old; }
//@ implements set.remove
bool drop(int k) { LOCKED(items[k] = 0); return old; }
//@ implements set.contains
int has(int k) { LOCKED(); return 5 * old; }`);
  const MAP = locked(`//@ implements map.put empty 0
int insert(int k, int v) { LOCKED(items[k] = v); return old; }
//@ implements map.get empty 0
int find(int k) { LOCKED(); return old; }
//@ implements map.remove
void erase(int k) { LOCKED(items[k] = 0); }`);
  const CAS = `//@ model sc
${cell("release", "acquire")}//@ implements register.cas
int swap(int e, int v) { return cas(&cell, e, v, acq_rel); }
//@ synchronizing`;

  test.each([
    ["set", SET, "items[k] = 0", "items[1] = 0"],
    ["map", MAP, "items[k] = v", "items[k] = old ? old : v"],
    ["register", CAS, "cas(&cell, e, v, acq_rel)", "xchg(&cell, v, acq_rel)"],
  ])("%s", (_, text, right, wrong) => {
    expect(codesOf(text)).toEqual([]);
    expect(codesOf(text.replace(right, wrong))).toEqual(["not-linearizable"]);
  });

  test("a stack is no queue, and that is the algorithm's fault", () => {
    const text = `int items[4], count;
//@ implements queue.enqueue
void add(int v) { items[count++] = v; }
//@ implements queue.dequeue empty 0
int take(void) { return count ? items[--count] : 0; }
//@ clients 1 x 3
//@ linearizable`;
    const [{ code, notes }] = check(text).diagnostics;
    expect([code, notes.at(-1)]).toEqual([
      "not-linearizable",
      expect.stringMatching(/algorithm is wrong/),
    ]);
    expect(service.fix({ path: "a.fence", text }).reason).toMatch(/algorithm is wrong/);
    expect(
      codesOf(text.replace("queue.enqueue", "stack.push").replace("queue.dequeue", "stack.pop")),
    ).toEqual([]);
  });
});

describe("under each model", () => {
  test.each([
    ["sc", []],
    ["tso", []],
    ["pso", ["missing-sync"]],
    ["armv8", ["missing-sync"]],
    ["riscv", ["missing-sync"]],
    ["rc11", ["missing-sync"]],
    ["rc20", ["missing-sync"]],
    ["ra", []],
    ["sra", []],
  ])("a relaxed register under %s", (model, codes) => {
    const head = `//@ model ${model}\n`;
    const ROLES = "//@ clients 1 x 2: set(fresh)\n//@ clients 2 x 1: get_cell()\n//@ synchronizing";
    const text = `${head}${cell("relaxed", "relaxed")}${ROLES}`;
    expect(codesOf(text)).toEqual(codes);
    expect(codesOf(`${head}${cell("release", "acquire")}${ROLES}`)).toEqual([]);
    if (codes.length > 0) repaired(text);
  });

  const twoCells = (order) => `int cells[2];
//@ implements register.write on i
void set(int i, int v) { store(&cells[i], v, ${order === "seq_cst" ? order : "release"}); }
//@ implements register.read on i
int get_cell(int i) { return load(&cells[i], ${order}); }
//@ thread a: set(0, 1); get_cell(1);
//@ thread b: set(1, 1); get_cell(0);
//@ linearizable`;

  test.each(["tso", "pso", "riscv", "rc11", "ra", "wra"])(
    "registers do not compose under %s",
    (model) => {
      const [{ code, notes }] = check(twoCells("acquire"), { models: [model] }).diagnostics;
      expect([code, notes.at(-1)]).toEqual([
        "not-linearizable",
        expect.stringMatching(/each object alone/),
      ]);
    },
  );

  test.each(["tso", "pso", "armv8", "riscv", "rc11"])("`seq_cst` ones do under %s", (model) => {
    expect(codesOf(twoCells("seq_cst"), { models: [model] })).toEqual([]);
  });

  test("a link shows a stale read that no one order of the results does", () => {
    const text = `//@ model sc
int cell, copy;
//@ implements register.write
void set(int v) { cell = v; }
//@ implements register.read
int get_cell(void) { return copy; }
//@ thread a: set(1);
//@ thread b: get_cell();
//@ linearizable`;
    const [{ drawing }] = check(text, { drawings: true }).diagnostics;
    expect(drawing.timeline).toMatchObject({
      lanes: ["a", "b"],
      calls: [
        { text: "set(1)", from: 0, until: 1, events: [{ text: "write to `cell` = 1", line: 4 }] },
        { text: "get_cell()", result: "0", from: 1 },
      ],
      links: [[0, 1]],
      order: [0],
      culprit: { call: 1, reason: "the specification would have it return 1" },
    });
  });

  test("in real time a language model lets a read be stale", () => {
    const text = `${cell("release", "acquire")}//@ linearizable in real time`;
    expect(codesOf(text)).toEqual(["not-linearizable"]);
    expect(codesOf(text, { models: ["sc"] })).toEqual([]);
    expect(repaired(`//@ model tso\n${text}`)).toMatch(/fence|seq_cst/);
  });
});

describe("waiting", () => {
  const SLOT = `int slot;
//@ implements queue.enqueue
void give(int v) { store(&slot, v, release); }
//@ implements queue.dequeue blocking
int take(void) { int v; while (!(v = xchg(&slot, 0, acquire))); return v; }
`;

  test("a generated client may wait where the specification does", () => {
    expect(codesOf(`${SLOT}//@ clients 1 x 1: give(fresh)\n//@ clients 2 x 1: take()`)).toEqual([]);
  });

  test("but not for an item that was lost, and the file's own threads never may", () => {
    expect(codesOf(`${SLOT}//@ clients 1 x 2: give(fresh)\n//@ clients 1 x 2: take()`)).toEqual([
      "deadlock",
    ]);
    expect(codesOf(`${SLOT}//@ thread a: take();`)).toEqual(["deadlock"]);
  });

  test("a result that the caller throws away in a spin loop is still checked", () => {
    const text = `int cell, done;
//@ implements register.write
void set(int v) { store(&cell, -1, relaxed); store(&cell, v, relaxed); }
//@ implements register.read
int get_cell(void) { return load(&cell, relaxed); }
//@ thread a: set(1);
//@ thread b: while (get_cell() != 1);
//@ linearizable`;
    expect(codesOf(text)).toEqual(["not-linearizable"]);
  });
});

describe("crashes", () => {
  const register = (afterWrite, afterRead, claim, clients = "2 x 1") => `int cell;
//@ implements register.write
void set(int v) {
  store(&cell, v, relaxed);
  ${afterWrite}
}
//@ implements register.read
int get_cell(void) {
  int v = load(&cell, relaxed);
  ${afterRead}
  return v;
}
//@ clients ${clients}
//@ ${claim}`;
  const DURABLE = "durably linearizable";
  const BUFFERED = "buffered durably linearizable";
  const FLUSH = "flush(&cell);";
  const verdict = (text, models = ["px86"]) => codesOf(text, { models });

  test.each(["px86", "parmv8"])(
    "a read must not return what can still be lost, under %s",
    (model) => {
      expect(verdict(register(FLUSH, FLUSH, DURABLE), [model])).toEqual([]);
      expect(verdict(register(FLUSH, "", DURABLE), [model])).toEqual(["not-durable"]);
      repaired(`//@ model ${model}\n${register("", "", DURABLE)}`);
    },
  );

  test("a flush counts once a fence waits for it", () => {
    const alone = (code) => verdict(register(code, "", DURABLE, "1 x 2"));
    expect(alone("flushopt(&cell);")).toEqual(["not-durable"]);
    expect(alone("flushopt(&cell); sfence();")).toEqual([]);
  });

  test("a buffered object may lose a suffix, of at most so many updates", () => {
    const losing = (count) => register("", "", `${BUFFERED} losing ${count}`, "1 x 3");
    expect(verdict(register("", "", BUFFERED, "2 x 2"))).toEqual([]);
    expect(verdict(losing(3))).toEqual([]);
    expect(verdict(losing(2))).toEqual(["not-durable"]);
    repaired(losing(2));
  });

  test("and nothing from before a finished `sync`", () => {
    const withSync = (code) =>
      `${register("", "", BUFFERED, "2 x 1")}\n//@ implements register.sync\nvoid sync(void) { ${code} }`;
    expect(verdict(withSync(FLUSH))).toEqual([]);
    expect(verdict(withSync(""))).toEqual(["not-durable"]);
  });

  const SET = `int present[3][16];
//@ implements set.add
void add(int k) {
  present[k][0] = 1;
}
//@ implements set.contains
int has(int k) { return present[k][0]; }
//@ thread a: add(1); add(2);
`;

  test("but no earlier update without the later ones", () => {
    expect(verdict(`${SET}//@ ${BUFFERED}`)).toEqual(["not-durable"]);
    expect(verdict(`${SET}//@ ${BUFFERED}`, ["tso"])).toEqual([]);
  });

  test("recovery runs first, and may itself be cut short", () => {
    const text = (recovery) => `int cell, log;
//@ implements counter.add
void add(int v) { log = v; flush(&log); }
//@ implements counter.read
int total(void) { return cell + log; }
//@ thread a: add(5);
//@ recovery: ${recovery}
//@ ${DURABLE}`;
    const replay = text("cell += log; flush(&cell); log = 0; flush(&log);");
    expect(verdict(replay)).toEqual([]);
    expect(verdict(`${replay}\n//@ crashes 2`)).toEqual(["not-durable"]);
    expect(verdict(text("log = 0;"))).toEqual(["not-durable"]);
  });

  test("an object that cannot be read afterwards is not durable", () => {
    const text = `struct box { int value; } *box;
//@ implements register.write
void set(int v) {
  struct box *fresh_box = malloc(sizeof *box);
  fresh_box->value = v;
  box = fresh_box;
  flush(&box);
}
//@ implements register.read
int get_cell(void) { return box ? box->value : 0; }
//@ clients 1 x 2
//@ ${DURABLE}`;
    expect(check(text).diagnostics).toMatchObject([
      { code: "not-durable", range: { start: { line: 4 } } },
    ]);
    repaired(text);
  });

  test("a user's specification is read by its clients", () => {
    const text = (code) => `int spec_count, count;
int spec_next(void) { return spec_count++; }
//@ implements spec_next
int next(void) { int old = count++; ${code} return old; }
//@ thread a: next(); next();
//@ ${DURABLE}`;
    expect(verdict(text("flush(&count);"))).toEqual([]);
    expect(verdict(text(""))).toEqual(["not-durable"]);
  });

  test("a detector must give the result too, and may need a flush of its own", () => {
    const text = (reported, code) => `long cell;
//@ implements counter.add(1)
int next(int call) {
  int old = cell;
  cell = (long)call << 32 | old + 1;
  ${code}
  return old;
}
//@ implements counter.read
int total(void) { return cell; }
int took_effect(int thread, int call, int *result) { *result = ${reported}; return cell >> 32 == call; }
//@ clients 1 x 2: next(call_id)
//@ detectable: took_effect`;
    expect(verdict(text("(int)cell - 1", FLUSH))).toEqual([]);
    expect(verdict(text("(int)cell", FLUSH))).toEqual(["not-detectable"]);
    repaired(text("(int)cell - 1", ""));
  });

  test("the timeline crosses the crash", () => {
    const [{ drawing }] = check(`${SET}//@ ${DURABLE}`, { drawings: true }).diagnostics;
    const { lanes, crashes, calls, culprit } = drawing.timeline;
    expect(lanes).toEqual(["a", "after the crash"]);
    expect(calls[culprit.call]).toMatchObject({ lane: 1, result: "false" });
    expect(calls[culprit.call].from).toBeGreaterThanOrEqual(crashes[0]);
    expect(calls.flatMap(({ events }) => events).some(({ isLost }) => isLost)).toBe(true);
  });
});

test("a library that orders too little is mended until it refines", () => {
  const text = `int flag, model;
void abstract_raise(void) { store(&model, 1, release); }
int abstract_look(void) { return load(&model, acquire); }
//@ refines abstract_raise
void raise(void) { store(&flag, 1, relaxed); }
//@ refines abstract_look
int look(void) { return load(&flag, relaxed); }`;
  expect(codesOf(text)).toEqual(["not-refinement"]);
  expect(repaired(text)).toMatch(/release/);
});

test("a crossing between libraries has its fence as a fix", () => {
  const text = `${cell("release", "acquire")}int flag;
//@ thread
void a(void) {
  store(&flag, 1, release);
  get_cell();
}
//@ robust library`;
  const [{ code, severity, fixes }] = check(text).diagnostics;
  expect([code, severity]).toEqual(["unfenced-library-crossing", "hint"]);
  expect(fixes).toMatchObject([{ title: "Insert fence(seq_cst)" }]);
  expect(codesOf(text.replace("  get_cell();", "  fence(seq_cst);\n$&"))).toEqual([]);
});

test("a pass is drawn with the order found", () => {
  const { runs } = check(`${cell("release", "acquire")}//@ linearizable`, { drawings: true });
  const { calls, order, culprit } = runs[0].claims[0].drawing.timeline;
  expect([calls.length, order.length, culprit]).toEqual([4, 4, undefined]);
  let value = "0";
  for (const { text, result } of order.map((index) => calls[index])) {
    if (result === undefined) [value] = /\d+/.exec(text);
    else expect(result).toBe(value);
  }
});
