import { describe, expect, test } from "vitest";
import { INTRINSIC_HELP, LIBRARY_HELP, ORDER_HELP } from "../../server/src/assist/help/intrinsics";
import { KEYWORD_HELP } from "../../server/src/assist/help/keywords";
import { MODEL_HELP } from "../../server/src/assist/help/models";
import { MODEL_NAMES } from "../../server/src/models/built-in";
import { createService } from "../../server/src/service";
import { COST_NAMES } from "../../server/src/syntax/annotations/annotation";
import { SUPPORTED_KEYWORDS } from "../../server/src/syntax/annotations/keywords";
import { ORDER_NAMES, SHORT_INTRINSICS, signatureOf } from "../../server/src/syntax/c/intrinsics";
import { at } from "./support";

describe("the tables are complete", () => {
  test.each([
    ["keywords", KEYWORD_HELP, SUPPORTED_KEYWORDS],
    // The clock is a function of a header, and not an intrinsic.
    ["intrinsics", INTRINSIC_HELP, [...Object.keys(SHORT_INTRINSICS), "rdtscp"]],
    ["orders", ORDER_HELP, ORDER_NAMES],
    ["models", MODEL_HELP, MODEL_NAMES],
    ["costs", KEYWORD_HELP.cost.words, COST_NAMES],
  ])("%s", (_, table, names) => {
    expect(Object.keys(table).toSorted()).toEqual(names.toSorted());
  });

  test("each intrinsic is shown with the parameters that it takes", () => {
    for (const [short, name] of Object.entries(SHORT_INTRINSICS)) {
      const { parameters } = signatureOf(name);
      const shown = INTRINSIC_HELP[short].parameters.split(", ").filter(Boolean);
      if (!parameters.includes("rest")) expect(shown, short).toHaveLength(parameters.length);
    }
  });

  test("each library call is one that the headers have", () => {
    for (const [name, { parameters }] of Object.entries(LIBRARY_HELP)) {
      const call = `${name}(${parameters.replace("address", "(void *)&x").replace(/value|bytes/, "8")})`;
      const text = `#include <immintrin.h>\n#include <libpmem.h>\nlong x;\n//@ thread a: ${call};\n`;
      const report = createService().check({ path: "a.c", text }, { advice: false });
      expect(report.diagnostics, name).toEqual([]);
    }
  });
});

describe("hover help", () => {
  test.each([
    ["//@ after cr‸ash: x", "a.c", "after crash", "//@ after crash: condition"],
    ["// @ THR‸EAD", "a.fence", "THREAD", "//@ thread NAME [on N]: statements"],
    ["/*@ model tso\n  * ro‸bust library */", "a.cpp", "robust library", "each object"],
    ["#@ model px86, rdma-t‸so", "a.s", "rdma-tso", "RDMA between x86"],
    ["//@ implements st‸ack.pop", "a.c", "stack", "pop() gives a value, or empty"],
    ["//@ linearizable in re‸al time", "a.c", "real", "by the clock"],
    ["//@ cost f: fl‸ush == 1", "a.fence", "flush", "cache lines that the call flushes"],
    ["//@ thread a: cl‸wb(&x);", "a.fence", "clwb", "clwb(&x)"],
    ["void f(void) { ca‸s(", "a.fence", "cas", "cas(&x, expected, desired, order)"],
    ["store(&x, 1, rele‸ase);", "a.fence", "release", "An acquire that reads"],
    ["pmem_fl‸ush(p, 8);", "a.c", "pmem_flush", "until `pmem_drain`"],
  ])("%s", (text, name, word, says) => {
    expect(at(text, name).help()).toEqual({ word, markdown: expect.stringContaining(says) });
  });

  test.each([
    ["// a thr‸ead", "a.fence"],
    ['char *s = "//@ thr‸ead";', "a.fence"],
    ["//@ robust // no fl‸ush", "a.fence"],
    ["queue->fl‸ush();", "a.fence"],
    ["constr‸uctor();", "a.fence"],
    ["fl‸ush(&x);", "a.c"],
    ["/** @par‸am thread */", "a.c"],
  ])("none for %s in %s", (text, name) => {
    expect(at(text, name).help()).toBeUndefined();
  });
});
