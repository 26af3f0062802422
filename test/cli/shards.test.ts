import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { DIST, FENCED, project, UNFENCED } from "./support";

/** `count`! executions, of which one has the threads in reverse order. */
const counters = (count, claims) => `int x, order[${count}];
${Array.from({ length: count }, (_, i) => `//@ thread t${i}: order[${i}] = fetch_add(&x, 1, relaxed);`).join("\n")}
${claims}
`;

const CLAIMS = `//@ always: x == 8
//@ allowed: order[0] == 7 && order[7] == 0
//@ allowed: order[0] == order[7]
//@ forbidden: order[0] == 7 && order[1] == 6`;

function shardsOf({ run, at }, count, ...args) {
  return Array.from({ length: count }, (_, i) => {
    const { stdout, status } = run(
      "check",
      "--format",
      "json",
      "--shard",
      `${i + 1}/${count}`,
      ...args,
    );
    writeFileSync(at(`${i + 1}.json`), stdout);
    return { status, name: `${i + 1}.json`, files: JSON.parse(stdout).files };
  });
}

/** Outcomes come in no promised order. */
function reportOf({ stdout }) {
  const { files } = JSON.parse(stdout);
  for (const run of files.flatMap(({ runs }) => runs))
    run.outcomes = run.outcomes.map(JSON.stringify).sort();
  return files;
}

test("shards of one search decide nothing alone, and merge into the unsharded report", () => {
  const folder = project({ "a.fence": counters(8, CLAIMS) });
  const shards = shardsOf(folder, 3, "a.fence");
  for (const { files } of shards) {
    const [run] = files[0].runs;
    expect(run.executions).toBeLessThan(30_000);
    expect(run.claims.map(({ holds }) => holds)).not.toContain(true);
    expect(files[0].diagnostics.map(({ code }) => code)).toContain("incomplete");
  }
  const merged = folder.run("merge", "--format", "json", "3.json", "1.json", "2.json");
  const whole = folder.run("check", "--format", "json", "--jobs", "1", "a.fence");
  expect(reportOf(merged)).toEqual(reportOf(whole));
  const [run] = reportOf(merged)[0].runs;
  expect([merged.status, run.executions]).toEqual([1, 40_320]);
  expect(run.claims.map(({ holds }) => holds)).toEqual([true, true, false, false]);
});

test("a missing shard leaves the verdict open", () => {
  const folder = project({ "a.fence": FENCED });
  expect(shardsOf(folder, 2, "a.fence").map(({ status }) => status)).toEqual([3, 3]);
  expect(folder.run("merge", "1.json", "2.json").status).toBe(0);
  const { status, stdout } = folder.run("merge", "2.json");
  expect([status, stdout]).toEqual([3, expect.stringContaining("shard 1 is missing")]);
});

test("shards take whole files in turn", () => {
  const folder = project({ "a.fence": FENCED, "b.fence": UNFENCED, "c.fence": FENCED });
  const paths = shardsOf(folder, 2, ".").map(({ files }) => files.map(({ path }) => path));
  expect(paths).toEqual([["a.fence", "c.fence"], ["b.fence"]]);
  const merged = folder.run("merge", "--format", "json", "1.json", "2.json");
  expect(reportOf(merged)).toEqual(reportOf(folder.run("check", "--format", "json", ".")));
  expect([merged.status, folder.run("merge", "1.json").status]).toEqual([1, 3]);
});

test("shards that do not belong together are refused", () => {
  const folder = project({ "a.fence": FENCED, "cut.json": '{"version":1,"files":[' });
  const [first] = shardsOf(folder, 2, "a.fence");
  writeFileSync(
    folder.at("old.json"),
    JSON.stringify({ version: 1, files: first.files, shard: { index: 1, count: 2 } }),
  );
  writeFileSync(folder.at("a.fence"), UNFENCED);
  shardsOf(folder, 2, "a.fence");
  const refusal = (...names) => {
    const { status, stderr } = folder.run("merge", ...names);
    return `${status} ${stderr}`;
  };
  expect(refusal("old.json", "2.json")).toMatch(/^2 .*different texts/);
  expect(refusal("1.json", "old.json")).toMatch(/^2 .*same shard/);
  expect(refusal("cut.json")).toMatch(/^2 .*`cut.json` is not whole JSON/);
  expect(folder.run("check", "--shard", "3/2", "a.fence").status).toBe(2);
});

test("a search over several cores gives the same report and counterexample", () => {
  const claims = "//@ always: x == 9\n//@ forbidden: order[0] == 8 && order[1] + order[2] == 13";
  const { run } = project({ "a.fence": counters(9, claims) });
  const [alone, shared] = ["1", "3"].map((jobs) =>
    reportOf(run("outcomes", "--format", "json", "--jobs", jobs, "a.fence")),
  );
  expect(shared).toEqual(alone);
  expect(alone[0].runs[0].executions).toBe(362_880);
});

test.skipIf(process.platform === "win32")("the workflow in the docs gives the verdict", () => {
  const page = readFileSync("docs/command-line.md", "utf8");
  const [search, verdict] = [...page.matchAll(/run: npx fenceline (.*)/g)].map(([, args]) => args);
  const { at } = project({ "src/a.fence": UNFENCED, "src/b.fence": FENCED });
  const step = (args, SHARD?) =>
    spawnSync("sh", ["-c", `"$0" "$1" ${args}`, process.execPath, path.join(DIST, "cli.js")], {
      cwd: at("."),
      env: { ...process.env, SHARD },
    }).status;
  expect(["1", "2", "3", "4"].map((shard) => step(search, shard))).toEqual([0, 0, 0, 0]);
  expect(step(verdict)).toBe(1);
  const [{ results }] = JSON.parse(readFileSync(at("fenceline.sarif"), "utf8")).runs;
  expect(results).toMatchObject([
    { ruleId: "missing-persist-fence", fixes: [{}], codeFlows: [{}] },
  ]);
});

test("two faults in a header stay two, though one line leads to both", () => {
  const folder = project({
    "bump.h": "int a, b;\nvoid bump(void) {\n  a = 1;\n  b = 1;\n}\n",
    "a.c": '#include "bump.h"\n//@ thread p: bump();\n//@ thread q: bump();\n',
  });
  shardsOf(folder, 2, "a.c");
  for (const { files } of [folder.json("check", "a.c"), folder.json("merge", "1.json", "2.json")]) {
    const messages = files[0].diagnostics.map(({ message }) => message);
    expect(messages).toEqual(["data race on `a`", "data race on `b`"]);
  }
});
