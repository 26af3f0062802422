// The graph method, the general search and the definition itself, on seeded random histories.
import { expect, test } from "vitest";
import { CONDITIONS } from "../../server/src/history/conditions";
import { checkByGraph } from "../../server/src/history/graph/method";
import { mix } from "../../server/src/history/int-list";
import { readHistory } from "../../server/src/history/read";
import { checkBySearch } from "../../server/src/history/search/search";
import { check, crash, fail, jsonLines, ok } from "./support";

const ROUNDS = Number(process.env.FENCELINE_HISTORY_ROUNDS ?? 2500);
const WORDS = ["A", "B", "C"];

/** A run of a multi-word CAS that now and then errs. A `wild` one also repeats values and writes. */
function randomHistory(seed, wild) {
  let draws = 0;
  const below = (bound) => (mix(mix(seed) + ++draws) >>> 0) % bound;
  const pick = (items) => items[below(items.length)];
  const past = { A: [0], B: [0], C: [0] };
  const known = { A: [0], B: [0], C: [0] };
  const current = (word) => (below(14) === 0 ? pick(past[word]) : past[word].at(-1));
  const open = new Map();
  const orphans = [];
  const steps = [];
  let fresh = 0;

  const invoke = (process) => {
    const f = pick([
      "read",
      "read",
      "mcas",
      "mcas",
      "mcas",
      "mcas",
      ...(wild ? ["write", "swap"] : []),
    ]);
    const addrs = [...new Set([pick(WORDS), pick(WORDS)])];
    const expected = addrs.map((word) => (below(12) === 0 ? below(fresh + 1) : known[word].at(-1)));
    const desired = expected.map((old) => (below(10) === 0 ? old : wild ? below(3) : ++fresh));
    const call = {
      type: "invoke",
      process,
      f: below(12) === 0 ? "swap" : f,
      addrs,
      expected,
      desired,
    };
    steps.push(call);
    open.set(process, { call });
  };
  const perform = ({ process, f, addrs, expected, desired }) => {
    const values = addrs.map(current);
    const at = addrs.find((_, i) => values[i] !== expected[i] || below(25) === 0);
    if (f === "mcas" && at) return fail(process, below(10) === 0 ? undefined : at);
    if (f !== "read") addrs.forEach((word, i) => past[word].push(desired[i]));
    return ok(process, ...values);
  };
  for (let turns = 8 + below(26); turns > 0; turns--) {
    const process = below(3);
    const op = open.get(process);
    if (below(9) === 0) {
      steps.push(crash);
      orphans.push(...[...open.values()].filter(({ response }) => !response));
      open.clear();
    } else if (orphans.length > 0 && below(5) === 0) {
      perform(orphans.pop().call);
    } else if (!op) {
      invoke(process);
    } else if (op.response || below(2) === 0) {
      const response = op.response ?? perform(op.call);
      steps.push(response);
      open.delete(process);
      const seen = op.call.f === "read" ? response.values : op.call.desired;
      if (response.type === "ok") op.call.addrs.forEach((word, i) => known[word].push(seen[i]));
    } else {
      op.response = perform(op.call);
    }
  }
  return steps;
}

/** Tries every order of the completed operations and any of the pending ones. */
function isLegal(steps, condition) {
  const ops = steps.flatMap((call, start) => {
    if (call.type !== "invoke") return [];
    const end = steps.findIndex((s, i) => i > start && (s === crash || s.process === call.process));
    const response = steps[end] === crash ? undefined : steps[end];
    const isBounded = end >= 0 && (response || condition === "strict");
    return [{ ...call, response, start, end: isBounded ? end : Infinity }];
  });
  const precedes = (a, b) =>
    a.end < b.start ||
    (condition === "recoverable" && a.process === b.process && a.start < b.start);
  const after = ({ f, addrs, expected, desired, response }, state) => {
    const wrong = addrs.filter((word, i) => f === "mcas" && state[word] !== expected[i]);
    if (response?.type === "fail") return wrong.includes(response.at ?? wrong[0]) && state;
    const returns = response && (f === "read" || f === "swap");
    if (wrong.length > 0) return false;
    if (returns && addrs.some((word, i) => state[word] !== response.values[i])) return false;
    if (f === "read") return response && state;
    return { ...state, ...Object.fromEntries(addrs.map((word, i) => [word, desired[i]])) };
  };
  const extend = (left, state) =>
    left.every((op) => !op.response) ||
    left.some((op) => {
      if (left.some((other) => other.response && precedes(other, op))) return false;
      const next = after(op, state);
      return (
        next &&
        extend(
          left.filter((other) => other !== op && !precedes(other, op)),
          next,
        )
      );
    });
  return extend(ops, { A: 0, B: 0, C: 0 });
}

test.each(CONDITIONS)("all three agree under %s", { timeout: 600_000 }, (condition) => {
  const counts = { holds: 0, fails: 0, obstacle: 0 };
  for (let seed = 0; seed < ROUNDS; seed++) {
    const steps = randomHistory(seed, seed % 4 === 0);
    const text = jsonLines(steps);
    const history = readHistory([text]);
    const expected = isLegal(steps, condition) ? "holds" : "fails";
    const byGraph = checkByGraph(history, condition).kind;
    counts[byGraph]++;
    expect(checkBySearch(history, condition, 60).kind, text).toBe(expected);
    expect([expected, "obstacle"], text).toContain(byGraph);
    if (expected === "holds") continue;
    expect(JSON.stringify(check(text, condition)), text).not.toMatch(/undefined|NaN|leaves "/);
  }
  for (const count of Object.values(counts)) expect(count).toBeGreaterThan(ROUNDS / 25);
});
