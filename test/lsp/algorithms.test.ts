// Costs, the refactorings and Memento's quick fixes, as an editor gets them.
import { expect, test } from "vitest";
import { codesOf, useServer } from "./support";

const { file, start } = useServer();

const COUNTER = `long total;
//@ implements counter.add
long add(long n) { return fetch_add(&total, n, relaxed); }
//@ thread a: add(1);
//@ linearizable
`;

const open = async (text) => (await start()).open(file("a.fence"), text);
const editsOf = (action) => action.edit.documentChanges[0].edits;

test("a file with a cost claim has each function's counts in a lens", async () => {
  const document = await open(`${COUNTER}//@ cost add: cas == 1\n`);
  await document.reaches("holds");
  const lenses = await document.request("codeLens");
  const above = lenses.filter(({ range }) => range.start.line === 2);
  expect(above.map(({ command }) => command.title)).toEqual(["1 CAS · 0 flush · 0 fence"]);
});

test("in C++, a lens names its function where the line does not", async () => {
  const text = `#include <atomic>
template <class T> void set(std::atomic<T> &cell) { cell.exchange(1); }
std::atomic<int> small; std::atomic<long> large;
int main() {
  [] { set(small); }();
  set(large);
}
//@ always: small == 1
`;
  const session = await start({ settings: { costs: true } });
  const document = session.open(file("a.cpp"), text);
  await document.reaches("holds");
  const titles = (await document.request("codeLens")).map(({ command }) => command.title);
  expect(
    titles
      .slice(1)
      .map((title) => title.split(" · ")[0])
      .sort(),
  ).toEqual(["2 CAS", "lambda:5: 1 CAS", "set: 1 CAS", "set: 1 CAS"]);
});

test("Mirror is a refactoring on the claim, and its result holds", async () => {
  const document = await open(COUNTER);
  await document.reaches("holds");
  const [action] = await document.actions("linearizable", ["refactor"]);
  expect(action.title).toBe("Make durable with Mirror");
  expect(document.apply(editsOf(action)).text).toContain("//@ durably linearizable");
  await document.reaches("holds");
});

test("NBTC is a refactoring on a mark, and its result holds", async () => {
  const marked = `for (;;) {
    long old = load(&total, acquire);
    //@ point linearization
    if (cas(&total, old, old + n, acq_rel) == old) return old;
  }`;
  const document = await open(COUNTER.replace("return fetch_add(&total, n, relaxed);", marked));
  await document.reaches("holds");
  const [action] = await document.actions("point", ["refactor"]);
  expect(action.title).toBe("Make transactional (NBTC)");
  expect(document.apply(editsOf(action)).text).toContain("NBTC_LINEARIZES");
  await document.reaches("holds");
});

test("a quick fix of `not-replayable` mends a CAS that a restart would repeat", async () => {
  const document = await open(`#include <memento.h>
long flag;
struct labels {} root;
//@ memento
bool raise(struct labels *m) { return cas(&flag, 0, 1, seq_cst) == 0; }
//@ model px86
//@ restart
//@ thread a: memento_begin(&root); bool won = raise(&root);
//@ always: a.won
`);
  await document.reaches("fails");
  expect(codesOf(document)).toContain("not-replayable");
  const [fix] = await document.actions("cas(", ["quickfix"]);
  expect(fix.title).toBe("Turn cas into pcas");
  await document.apply(editsOf(fix)).reaches("holds");
});
