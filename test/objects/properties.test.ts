// Random small registers and counters, against a naive check and against the models' own text.
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { codesOf } from "../support/check";

const cell = fc.constantFrom("a", "b");
const register = fc.constantFrom("r", "s");
const strength = fc.constantFrom(0, 1, 1, 2);
const step = (...kinds) => fc.record({ kind: fc.constantFrom(...kinds), cell, register, strength });
const body = (first, ...kinds) =>
  fc.tuple(step(...first), fc.array(step(...kinds), { maxLength: 1 })).map(([a, b]) => [a, ...b]);

/** An updating operation takes `v`. The reading one returns a function of the two registers. */
const objects = fc.constantFrom("register", "counter").chain((spec) =>
  fc.record({
    spec: fc.constant(spec),
    update:
      spec === "register"
        ? body(["store", "swap"], "store", "load")
        : body(["add", "add", "load"], "add", "storeSum"),
    read: body(["load"], "load"),
    result: fc.constantFrom("r", "s", "r + s", "r ? r : s"),
    // Most random objects are plainly wrong; these are right, or wrong only under concurrency.
    isFocused: fc.constantFrom(true, true, true, false),
    threads: fc.array(fc.array(fc.boolean(), { minLength: 1, maxLength: 2 }), {
      minLength: 2,
      maxLength: 3,
    }),
  }),
);

function prepared({ isFocused, ...object }) {
  const [first, ...rest] = object.read;
  const read = isFocused
    ? [{ ...first, cell: object.update[0].cell, register: "r" }, ...rest]
    : object.read;
  const threads = object.threads.map((calls, thread) =>
    calls
      .slice(0, thread === 2 ? 1 : 2)
      .map((isUpdate, index) => (isUpdate ? 2 ** (2 * thread + index) : undefined)),
  );
  return { ...object, read, threads, result: isFocused ? "r ? r : s" : object.result };
}

function spellStep({ kind, cell, register, strength }) {
  const order = (usual) => ["relaxed", usual, "seq_cst"][strength];
  return {
    load: `${register} = load(&${cell}, ${order("acquire")});`,
    store: `store(&${cell}, v, ${order("release")});`,
    storeSum: `store(&${cell}, ${register} + v, ${order("release")});`,
    swap: `${register} = xchg(&${cell}, v, ${order("acq_rel")});`,
    add: `${register} = fetch_add(&${cell}, v, ${order("acq_rel")});`,
  }[kind];
}

function sourceOf({ spec, update, read, result, threads }, claim = "linearizable") {
  const spellCall = (value) => (value === undefined ? "get_it();" : `set_it(${value});`);
  return `int a, b;
//@ implements ${spec}.${spec === "register" ? "write" : "add"}
void set_it(int v) { int r = 0, s = 0; ${update.map(spellStep).join(" ")} }
//@ implements ${spec}.read
int get_it(void) { int r = 0, s = 0; ${read.map(spellStep).join(" ")} return ${result}; }
${threads.map((calls, i) => `//@ thread t${i}: ${calls.map(spellCall).join(" ")}`).join("\n")}
//@ ${claim}
`;
}

/** Herlihy and Wing's condition, by trying every order. */
function isLinearizable(spec, calls, state = 0) {
  return (
    calls.length === 0 ||
    calls.some((call) => {
      const rest = calls.filter((other) => other !== call);
      if (rest.some((other) => other.end < call.start)) return false;
      if (call.v === undefined) return call.result === state && isLinearizable(spec, rest, state);
      return isLinearizable(spec, rest, spec === "register" ? call.v : state + call.v);
    })
  );
}

function execute({ kind, cell, register }, call, memory) {
  const old = memory[cell];
  const written = {
    store: call.v,
    swap: call.v,
    add: old + call.v,
    storeSum: call[register] + call.v,
  };
  return {
    memory: { ...memory, [cell]: written[kind] ?? old },
    call: kind.startsWith("store") ? call : { ...call, [register]: old },
  };
}

function holdsNaively({ spec, update, read, result, threads }) {
  const resultOf = ({ r, s }) => ({ r, s, "r + s": r + s, "r ? r : s": r || s })[result];
  const run = (queues, memory, done, time) => {
    if (queues.every((queue) => queue.length === 0)) return isLinearizable(spec, done);
    return queues.every(([head, ...later], thread) => {
      if (!head) return true;
      const steps = head.v === undefined ? read : update;
      const after = execute(steps[head.at], head, memory);
      const call = { ...after.call, at: head.at + 1, start: head.start ?? time };
      const isOver = call.at === steps.length;
      const finished = isOver ? [{ ...call, end: time, result: resultOf(call) }] : [];
      const next = queues.with(thread, isOver ? later : [call, ...later]);
      return run(next, after.memory, [...done, ...finished], time + 1);
    });
  };
  const queues = threads.map((calls) => calls.map((v) => ({ v, at: 0, r: 0, s: 0 })));
  return run(queues, { a: 0, b: 0 }, [], 0);
}

test("under sc, `linearizable` agrees with all orders over all interleavings", () => {
  const verdicts = fc.sample(objects, { seed: 7, numRuns: 250 }).map((sample) => {
    const object = prepared(sample);
    const holds = holdsNaively(object);
    const text = sourceOf(object);
    expect(codesOf(text, { models: ["sc"] }), text).toEqual(holds ? [] : ["not-linearizable"]);
    return holds;
  });
  expect(verdicts.filter(Boolean).length).toBeGreaterThan(40);
  expect(verdicts.filter((holds) => !holds).length).toBeGreaterThan(40);
});

// Given as a user's file, a model gets none of the clocks, and is asked about each link and probe.
const CLAIMS = ["linearizable", "synchronizing", "causally linearizable"];

test.each(["rc11", "tso"].flatMap((model) => CLAIMS.map((claim) => [model, claim])))(
  "under %s, `%s` agrees with the model's own text",
  (model, claim) => {
    const files = { "own.cat": readFileSync(`server/models/${model}.cat`, "utf8") };
    const verdicts = fc.sample(objects, { seed: 11, numRuns: 16 }).map((sample) => {
      const source = sourceOf(prepared(sample), claim);
      // A user's file gets no mapping, which would put a fence after a `seq_cst` store.
      const text = model === "tso" ? source.replaceAll("seq_cst", "relaxed") : source;
      const codes = codesOf(text, { models: [model] });
      expect(codesOf(text, { models: ["own.cat"], files }), text).toEqual(codes);
      return codes.join();
    });
    expect(new Set(verdicts).size).toBeGreaterThan(1);
  },
);
