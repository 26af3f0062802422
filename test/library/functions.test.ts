import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { findings, hasGcc, runWithGcc } from "../c/support";
import { runOf } from "../support/check";
import { alone, codes, threads, verdict } from "./support";

const folder = new URL("programs/", import.meta.url);
const headers = new URL("../../server/include/", import.meta.url);

describe.each(readdirSync(folder))("%s", (name) => {
  const text = readFileSync(new URL(name, folder), "utf8");

  test("runs to its end with every assertion true", () => {
    expect(findings(text, { path: name })).toEqual([]);
    expect(runOf(text, { path: name })).toMatchObject({ complete: true, executions: 1 });
  });

  test.skipIf(!hasGcc)("does so with the system's library too", () => {
    expect(() => runWithGcc(text)).not.toThrow();
  });
});

const BUFFERS = '_Alignas(8) char a[16] = "abcdefgh", b[16] = "zbcdefgh", small[4];';

test("`strlcpy` and `strlcat` cut the text, and give the length that it needed", () => {
  const body = `assert(strlcpy(small, a, 4) == 8 && !strcmp(small, "abc"));
    assert(strlcpy(small, "x", 0) == 1 && strlcpy(small, "y", 4) == 1);
    assert(strlcat(small, a, 4) == 9 && !strcmp(small, "yab"));`;
  expect(verdict(alone(BUFFERS, body))).toEqual([]);
});

test.each([
  ["memcpy(a + 1, a, 2)", "overlap"],
  ["strcpy(a, a + 1)", "overlap"],
  ["strncpy(a + 2, a, 3)", "overlap"],
  ["strcat(a, a + 6)", "overlap"],
  ["memcpy(small, a, 5)", "small"],
  ["memset(small, 0, 5)", "small"],
  ["memcmp(small, a, 16)", "small"],
  ["strcpy(small, a)", "small"],
  ['sprintf(small, "%d", 1000)', "small"],
  ["aligned_alloc(48, 48)", "power of two"],
])("`%s` is a fault, shown at the call", (call, words) => {
  const [first] = verdict(alone(BUFFERS, `${call};`));
  expect(first).toContain(`memory-error at ${call}: `);
  expect(first).toContain(words);
});

test("the old block is gone after `realloc`", () => {
  const body = "int *p = calloc(1, 4), *q = realloc(p, 4); return *p;";
  expect(codes(alone("", body))).toEqual(["memory-error"]);
});

test.each([
  ["memcpy(b, a, 16)", ["data-race"]],
  ["memcpy(b, a, 12)", []],
  ["memcmp(a, b, 16)", ["data-race"]],
  ["memset(a, 0, 13)", ["data-race"]],
  ["strlen(a)", []],
  ['printf("%d", a[12])', ["data-race"]],
])("`%s` beside a write of one byte gives %j", (call, expected) => {
  expect(codes(threads(BUFFERS, [`${call};`, "a[12] = 1;"]))).toEqual(expected);
});

test("a copy can be seen half done", () => {
  const globals = "long pair[2], ones[2] = {1, 1};";
  const bodies = ["memcpy(pair, ones, 16);", "long first = pair[0]; assert(pair[1] >= first);"];
  expect(codes(threads(globals, bodies), { models: ["sc"] })).toEqual(["assertion"]);
});

test("output orders nothing", () => {
  const bodies = ['data = 1; puts("a"); fflush(stdout);', 'fprintf(stderr, "b"); data = 2;'];
  expect(codes(threads("int data;", bodies))).toEqual(["data-race"]);
});

test.each([
  'printf("a") > 0',
  'sprintf(a, "%f", 1.0)',
  'sprintf(a, "%p", a)',
  'strtoul("18446744073709551615", 0, 10)',
  "reallocarray(0, 1UL << 32, 1UL << 32)",
  'getenv("HOME")',
  "pthread_attr_getstacksize(0, 0)",
  "sched_get_priority_max(SCHED_FIFO)",
  "strverscmp(a, b)",
])("`%s` is unsupported, but only if it is reached", (use) => {
  expect(codes(alone(BUFFERS, `if (${use}) b[0] = 0;`))).toEqual(["unsupported"]);
  expect(codes(alone(BUFFERS, `if (small[0]) { if (${use}) b[0] = 0; }`))).toEqual([]);
});

test("a program's own definition of a library name wins", () => {
  const own = `typedef char uint; typedef char key_t; int index, select;
    int strlcpy(int n) { return n + 1; }
    static int lldiv(void) { return 5; }`;
  const body = "assert(strlcpy(index) == 1 && lldiv() == 5 && sizeof(uint) + sizeof(key_t) == 2);";
  expect(verdict(alone(own, body))).toEqual([]);
});

const STANDARD = "ctype malloc pthread sched semaphore stdio stdlib string threads time unistd";

// A body is parsed only when it is used, so a slip in one shows nowhere else.
test.each(STANDARD.split(" "))("every function of <%s.h> can be read", (header) => {
  const read = (path) => readFileSync(new URL(path, headers), "utf8");
  const own = read(`${header}.h`);
  const deferred = [...own.matchAll(/deferred "(.*?)"((?:.*\\\n)*.*)/g)];
  const functionsIn = (text) =>
    text.match(/(?<=^[a-z][\w *]*[ *])[a-zA-Z]\w*(?=\(.*[{,]|\(.*}$)/gm) ?? [];
  const names = [
    ...functionsIn(own),
    ...deferred.flatMap(([, path, prefixes]) => {
      const isNamed = (name) => prefixes.match(/\w+/g).some((prefix) => name.startsWith(prefix));
      return functionsIn(read(path)).filter(isNamed);
    }),
  ];
  expect(names.length).toBeGreaterThan(0);
  const uses = names.map((name) => `kept = (void *)${name};`).join("\n");
  const text = alone(`#include <${header}.h>\nvoid *kept;`, uses);
  expect(findings(text, { path: "test.c" })).toEqual([]);
});
