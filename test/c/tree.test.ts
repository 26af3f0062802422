// Repair edits the text by the tree's spans, and the checks place their messages by the code's.
import { expect, test } from "vitest";
import { loadC } from "../../server/src/program/c/load";
import { SourceFile, textOf } from "../../server/src/source/source-file";
import { parseC } from "../../server/src/syntax/c/parse";
import { walk } from "../../server/src/syntax/c/walk";

const fileOf = (body) =>
  new SourceFile(
    "a.c",
    `#include <immintrin.h>
    #include <stdatomic.h>
    #include <stdlib.h>
    #define SET(a, b) a = b
    #define TWICE(s) do { s; s; } while (0)
    #define PEEK(p) atomic_load_explicit(p, memory_order_relaxed)
    struct node { int key; struct node *next; } *head; int x; atomic_int flag;
    int main(void) { ${body} }`,
  );

function nodesOf(body, isWanted) {
  const nodes = [];
  walk(parseC(fileOf(body)).unit.functions[0].body, (node) => isWanted(node) && nodes.push(node));
  return nodes;
}

const described = ({ span }) =>
  textOf(span) + (span.fromMacro ? " (part)" : "") + (span.inMacroArgument ? " (argument)" : "");

test("a statement knows whether it has text of its own", () => {
  const body = "if (x) x = 1; SET(x, 2); TWICE(x = 3);";
  expect(nodesOf(body, ({ kind }) => kind === "expression").map(described)).toEqual([
    "x = 1;",
    "SET(x, 2);",
    "TWICE(x = 3) (part)",
    "TWICE(x = 3) (part)",
  ]);
  expect(nodesOf(body, ({ kind }) => kind === "assign").map(described)).toEqual([
    "x = 1",
    "SET(x, 2)",
    "x = 3 (argument)",
    "x = 3 (argument)",
  ]);
});

test("a memory order can be found where it is written", () => {
  const body = `atomic_store_explicit(&flag, 1, memory_order_release);
    __atomic_load_n(&x, __ATOMIC_ACQUIRE); PEEK(&flag); atomic_load(&flag);`;
  const orders = nodesOf(body, ({ kind }) => kind === "intrinsic").map(({ args }) => args.at(-1));
  expect(orders.map(described)).toEqual([
    "memory_order_release",
    "__ATOMIC_ACQUIRE",
    "PEEK(&flag) (part)",
    "atomic_load(&flag) (part)",
  ]);
  expect(textOf(orders[2].spelling)).toBe("memory_order_relaxed");
});

function codeOf(body) {
  const { program } = loadC(fileOf(body));
  return program.functions[program.threads[0].entry].code;
}

test("an access has the user's span and names its object", () => {
  const accesses = codeOf("head->key = x; _mm_clwb(&x); SET(x, PEEK(&flag));")
    .filter(({ op }) => /load|store|flush/.test(op))
    .map(({ op, text = "-", span }) => `${op} ${text} at ${textOf(span)}`);
  expect(accesses).toEqual([
    "load head at head",
    "load x at x",
    "store head->key at head->key = x",
    "flush - at _mm_clwb(&x)",
    "load flag at PEEK(&flag)",
    "store x at SET(x, PEEK(&flag))",
  ]);
});

test("the expected value of a compare-exchange stays in a register", () => {
  const code = codeOf(
    "int old = 0; while (!atomic_compare_exchange_weak(&flag, (int *)(&old), 1));",
  );
  expect(code.map(({ op }) => op).filter((op) => /local|load|store|cas|iterate/.test(op))).toEqual([
    "cas",
    "iterate",
  ]);
});

test("a block takes its shape from what it is assigned to", () => {
  const { shape } = codeOf("head = malloc(sizeof *head);").find(({ op }) => op === "malloc");
  expect(shape.fields.map(({ name }) => name)).toEqual(["key", "next"]);
});
