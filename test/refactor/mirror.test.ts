import * as fs from "node:fs";
import * as path from "node:path";
import { describe, expect, test } from "vitest";
import { createService } from "../../server/src/service";
import { project } from "../cli/support";
import { codesOf } from "../support/check";

const read = (name) => fs.readFileSync(path.join(import.meta.dirname, name), "utf8");
const mirror = (text, path = "test.fence") => createService().refactor({ path, text }, "mirror");

const counter = (declaration, add) => `${declaration}
//@ implements counter.add
long add(long n) { ${add} }
//@ thread a: add(1);
//@ linearizable
`;
const COUNTER = counter("long total;", "return fetch_add(&total, n, relaxed);");

describe("Make durable with Mirror", () => {
  test.each(["treiber-stack.fence", "harris-list.c"])("%s is durable only after it", (path) => {
    expect(codesOf(read(path), { path, advice: false })).toEqual(["not-durable"]);
    const { text, reason } = mirror(read(path), path);
    expect(reason).toBeUndefined();
    expect(text).toContain("//@ durably linearizable");
    expect(codesOf(text, { path, advice: false })).toEqual([]);
  });

  test("splits a declaration, moves initial values, and changes the model and the claim", () => {
    const text = counter(
      "//@ model tso\nstatic long spare, step = 1, totals[2];",
      "return fetch_add(&totals[1], n * load(&step, relaxed), relaxed);",
    );
    expect(mirror(text.replaceAll("\n", "\r\n")).text.split("\r\n")).toEqual([
      "//@ model px86",
      "#include <mirror.h>",
      "",
      "static long spare;",
      "static patomic(long) step;",
      "static patomic(long) totals[2];",
      "//@ init: patomic_init(&step, 1);",
      "//@ implements counter.add",
      "long add(long n) { return patomic_fetch_add(&totals[1], n * patomic_load(&step)); }",
      "//@ thread a: add(1);",
      "//@ durably linearizable",
      "",
      "//@ recovery",
      "void recover(void) {",
      "  patomic_recover(&step);",
      "  for (size_t i = 0; i < sizeof totals / sizeof totals[0]; i++) {",
      "    patomic_recover(&totals[i]);",
      "  }",
      "}",
      "",
    ]);
  });

  test("turns assignments into stores, or into initialisation while the block is private", () => {
    const { text } = mirror(`
      typedef struct { _Atomic long value; } box;
      box *_Atomic current;
      //@ implements register.write
      void write(long v) { box *b = malloc(sizeof *b); b->value = v; current = b; b->value = v; }
      //@ implements register.read
      long read(void) { return current ? current->value : 0; }
      //@ thread a: write(1);
      //@ linearizable`);
    expect(text).toContain(
      "patomic_init(&b->value, v); patomic_store(&current, mirror_publish(b)); patomic_store(&b->value, v);",
    );
    expect(text).toContain("patomic_load(&patomic_load(&current)->value)");
  });

  test("loads the atomics that a condition names", () => {
    const { text } = mirror(`${COUNTER}//@ always: total == 1\n//@ after crash: total < 2`);
    expect(text).toContain("//@ always: patomic_load(&total) == 1");
    expect(text).toContain("//@ after crash: patomic_load(&total) < 2");
  });

  test.each([
    ["takes a lock", "long lock, t;", "while (xchg(&lock, 1, acquire)); t += n; return t - n;"],
    ["not a single word", "__int128 t;", "return cas(&t, 0, n, relaxed);"],
    ["which global or field `p`", "long t, *p = &t;", "return fetch_add(p, n, relaxed);"],
    ["a macro makes", "long t;\n#define ADD(n) fetch_add(&t, n, relaxed)", "return ADD(n);"],
    ["used other than by", "_Atomic long t;", "return (t += n) - n;"],
    ["no initialiser but zero", "struct { _Atomic long t; } s = {1};", "return s.t;"],
    ["use no atomics", "long t;", "t += n; return t - n;"],
    ["would not check clean", "long t;", "return fetch_add(&t, n, relaxed) + 1;"],
  ])("says why not: %s", (reason, declaration, add) => {
    expect(mirror(counter(declaration, add)).reason).toContain(reason);
  });

  test("is offered on the claim's line alone", () => {
    const titlesAt = (line) => {
      const start = { line, character: 0 };
      const document = { path: "test.fence", text: COUNTER };
      const offers = createService().refactorings(document, { start, end: start });
      return offers.map(({ title }) => title);
    };
    expect([2, 4].map(titlesAt)).toEqual([[], ["Make durable with Mirror"]]);
  });

  test("the command saves the result, and will not apply it twice", () => {
    const { at, run } = project({ "a.fence": COUNTER });
    expect(run("refactor", "mirror", "--write", "a.fence").status).toBe(0);
    const again = run("refactor", "mirror", "--write", "a.fence");
    expect(again.status).toBe(1);
    expect(again.stderr).toContain("already uses Mirror");
    expect(fs.readFileSync(at("a.fence"), "utf8")).toBe(mirror(COUNTER).text);
  });
});

test("mirror.h holds on the client that breaks the printed algorithm", () => {
  const text = `#include <mirror.h>
    patomic(int) x;
    //@ implements register.read
    int read(void) { return patomic_load(&x); }
    //@ implements register.cas
    int swap(int expected, int desired) { return patomic_cas(&x, expected, desired); }
    //@ thread a: swap(0, 0); swap(0, 10);
    //@ thread b: swap(0, 7); read();
    //@ recovery: patomic_recover(&x);
    //@ durably linearizable
    //@ cost swap: (cas == 2 && flush == 1 && fence == 1) || cas + flush + fence == 0
    //@ cost read: load == 1 && flush == 0`;
  expect(codesOf(text, { advice: false })).toEqual([]);
});
