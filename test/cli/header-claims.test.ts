import { writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { project } from "./support";

test("a header's claim has its path, and its failure outlasts a merge of shards", () => {
  const { run, at } = project({
    "claims.h": "//@ allowed: x == 2\n//@ allowed: x == 7\n",
    "a.fence":
      '//@ model sc\nint x;\n//@ thread a: x = 1;\n//@ thread b: x = 2;\n#include "claims.h"\n',
  });
  for (const index of [1, 2]) {
    const { stdout } = run("check", "--format", "json", "--shard", `${index}/2`, "a.fence");
    writeFileSync(at(`${index}.json`), stdout);
  }
  const { status, stdout } = run("merge", "--format", "json", "1.json", "2.json");
  const [{ runs, diagnostics }] = JSON.parse(stdout).files;
  expect([status, diagnostics.map(({ code }) => code)]).toEqual([1, ["impossible-outcome"]]);
  expect(runs[0].claims).toMatchObject([
    { path: "claims.h", line: 1, range: { start: { line: 4 } }, holds: true },
    { path: "claims.h", line: 2, range: { start: { line: 4 } }, holds: false },
  ]);
});
