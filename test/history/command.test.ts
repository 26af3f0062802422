import { execFileSync, spawnSync } from "node:child_process";
import { appendFileSync, readFileSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { project } from "../cli/support";

const root = path.join(import.meta.dirname, "..", "..");
const sample = (name) => path.join(root, "samples", "histories", name);

test.each([
  ["transfer.jsonl", "strict", 0, []],
  ["torn-transfer.jsonl", "durable", 1, ["not-durable"]],
  ["late-effect.jsonl", "durable", 0, []],
  ["late-effect.jsonl", "strict", 1, ["not-durable"]],
  ["stale-read.edn", "durable", 1, ["not-linearizable"]],
  ["missing.jsonl", "durable", 2, ["syntax"]],
])("%s under %s", (name, condition, status, codes) => {
  const result = project().run(
    "history",
    sample(name),
    "--condition",
    condition,
    "--format",
    "json",
  );
  expect(result.status).toBe(status);
  expect(JSON.parse(result.stdout).files[0].diagnostics.map(({ code }) => code)).toEqual(codes);
});

test("the manual shows what is printed, from a file and from a pipe", () => {
  const input = readFileSync(sample("torn-transfer.jsonl"));
  const { run, runWith } = project({ "torn-transfer.jsonl": input });
  const { stdout } = run("history", "torn-transfer.jsonl");
  expect(stdout).toContain("error[not-durable]");
  expect(readFileSync(path.join(root, "docs", "histories.md"), "utf8")).toContain(stdout);
  expect(runWith({ input }, "history", "-").stdout).toBe(
    stdout.replaceAll("torn-transfer.jsonl", "<stdin>"),
  );
});

test("a violation is drawn as a timeline", () => {
  const { run } = project();
  const { status, stdout } = run("history", sample("torn-transfer.jsonl"), "--format", "html");
  const { timeline } = JSON.parse(/id="drawing">(.*)<\/script>/.exec(stdout)[1]).drawing;
  expect(status).toBe(1);
  expect(timeline).toMatchObject({
    calls: [
      { lane: 0, from: 0, until: 1, isPending: true },
      { lane: 1, from: 1, until: 2, text: "4: read(a, b)", result: "70, 20" },
    ],
    crashes: [1],
    culprit: { call: 1 },
  });
  expect(run("history", sample("stale-read.edn"), "--format", "svg").stdout).toContain(
    "cas(register 5→6)",
  );
  expect(run("history", sample("transfer.jsonl"), "--format", "svg")).toMatchObject({
    status: 0,
    stdout: "",
  });
});

test("an empty history is not said to hold", () => {
  expect(project({ empty: "" }).run("history", "empty")).toMatchObject({
    status: 0,
    stdout: "empty: nothing to check: it has no operation\n",
  });
});

const hasGcc = process.platform !== "win32" && spawnSync("gcc", ["--version"]).status === 0;

describe.runIf(hasGcc)("the recorder", { timeout: 60_000 }, () => {
  function compile({ at }, source, ...flags) {
    const strict = ["-Wall", "-Wextra", "-Werror", "-pthread", "-I", path.join(root, "include")];
    execFileSync("gcc", [...strict, ...flags, source, "-o", at("test")]);
    return (...args) => spawnSync(at("test"), args, { cwd: at("."), timeout: 20_000 });
  }

  test.each([
    ["-O2", []],
    ["-DBUG", ["not-durable"]],
  ])("records the sample's crashes, built with %s", (flag, codes) => {
    const folder = project();
    const stress = compile(folder, sample("stress.c"), flag);
    for (const run of ["1", "2", "3"]) {
      expect(stress(run).signal).toBe("SIGKILL");
      appendFileSync(folder.at("history.jsonl"), '{"type":"ok","pro');
    }
    const [{ runs, diagnostics }] = folder.json(
      "history",
      "history.jsonl",
      "--condition",
      "strict",
    ).files;
    expect(diagnostics.map(({ code }) => code)).toEqual(codes);
    expect(runs[0].history).toMatchObject({ crashes: 2, method: "graph" });
    expect(runs[0].history.operations).toBeGreaterThan(1000);
  });

  test("records initial values, swaps, writes and a failure with no word", () => {
    const folder = project({
      "all.c": `#include "fenceline_history.h"
int main(void) {
  fl_history h;
  uint64_t start[500], addrs[] = {0, 499}, old[] = {UINT64_MAX, UINT64_MAX - 499}, next[] = {1, 2};
  for (int i = 0; i < 500; i++) start[i] = UINT64_MAX - i;
  if (!fl_open(&h, "h.jsonl", FL_SYNC)) fl_init(&h, 500, start);
  fl_invoke_swap(&h, 0, 2, addrs, next), fl_ok(&h, 0, 2, old);
  fl_invoke_mcas(&h, 0, 2, addrs, old, next), fl_fail(&h, 0, NULL);
  fl_invoke_write(&h, 0, 2, addrs, old), fl_ok(&h, 0, 0, NULL);
  fl_invoke_read(&h, 0, 2, addrs), fl_ok(&h, 0, 2, old);
  fl_close(&h);
}`,
    });
    compile(folder, folder.at("all.c"), "-std=c99", "-pedantic", "-D_POSIX_C_SOURCE=200809L")();
    expect(folder.run("history", "h.jsonl").stdout).toContain("holds under durable (4 operations");
  });
});
