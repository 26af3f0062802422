import { once } from "node:events";
import { cpSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { describeSearch } from "../../server/src/cli/progress";
import { LONG_SEARCH } from "../support/lsp-session.mjs";
import { DEKKER, DIST, FENCED, litmus, project, UNFENCED } from "./support";

const pathsOf = (report) => report.files.map((file) => file.path.replaceAll("\\", "/"));
const codesOf = (file) => file.diagnostics.map((diagnostic) => diagnostic.code);

describe("exit status", () => {
  const files = {
    "good.fence": FENCED,
    "bad.fence": UNFENCED,
    "typo.fence": FENCED.replace("payload = 7", "paylod = 7"),
    "cut.fence": "//@ unroll 2\nint n;\n//@ thread t: for (int i = 0; i < 9; i++) n++;\n",
  };
  test.each([
    [["good.fence"], 0, 0],
    [["bad.fence"], 1, 0],
    [["cut.fence", "good.fence"], 3, 3],
    [["cut.fence", "bad.fence"], 1, 3],
    [["typo.fence", "bad.fence", "cut.fence"], 2, 2],
  ])("%j gives %i from check and %i from outcomes", (names, ofCheck, ofOutcomes) => {
    const { run } = project(files);
    expect([run("check", ...names).status, run("outcomes", ...names).status]).toEqual([
      ofCheck,
      ofOutcomes,
    ]);
  });

  test.each([
    [["chek", "a"], "Did you mean check?"],
    [["check"], "missing required argument"],
    [["check", "--format", "xml", "a"], "text, json, sarif"],
    [["check", "--jobs", "0", "a"], "1 or more"],
    [["check", "--timeout", "soon", "a"], "number of seconds"],
    [["check", "-D", "1=2", "a"], "NAME=VALUE"],
  ])("%j is a usage error", (args, message) => {
    const { status, stdout, stderr } = project().run(...args);
    expect({ status, stdout }).toEqual({ status: 2, stdout: "" });
    expect(stderr).toContain(message);
  });

  test("--help and --version succeed", () => {
    const { run } = project();
    const { version } = JSON.parse(readFileSync("package.json", "utf8"));
    expect(run("--version")).toMatchObject({ status: 0, stdout: `${version}\n` });
    expect(run("fix", "--help")).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/--write/),
    });
  });
});

describe("output", () => {
  test("text quotes the line at fault and ends with the verdict", () => {
    const { stdout } = project({ "a.fence": UNFENCED }).run("check", "a.fence");
    expect(stdout).toMatch(/^error\[missing-persist-fence\]: .*\n {2}--> a\.fence:7:3\n/);
    expect(stdout).toContain(" 7 |   clwb(&payload);\n   |   ^^^^^^^^^^^^^^");
    expect(stdout).toContain("\na.fence: fails under px86 (1 execution)\n");
  });

  test("several models share one table", () => {
    const { stdout } = project({ "a.fence": DEKKER }).run("check", "--model", "sc,tso", "a.fence");
    expect(stdout).toMatch(/line 5: forbidden: a\.saw == 0 && b\.saw == 0 +holds +fails\n/);
    expect(stdout).toMatch(/a\.saw=0 b\.saw=0 +no +yes\n/);
    expect(stdout).toContain("a.fence: holds under sc (3 executions)");
    expect(stdout).toContain("a.fence: fails under tso (4 executions)");
  });

  test("a model that refuses the file takes nothing from the others' verdicts", () => {
    const { run } = project({ "a.fence": "int x;\n//@ thread t: x = 1; dmb();\n//@ always: x" });
    const { status, stdout } = run("check", "--model", "armv8,tso", "a.fence");
    expect(status).toBe(2);
    expect(stdout).toContain(
      "holds under armv8 (1 execution)\na.fence: not checked under the other",
    );
  });

  test("JSON has the verdict and no drawing", () => {
    const report = project({ "a.fence": UNFENCED }).json("check", "a.fence");
    const claims = [{ line: 11, kind: "after crash", holds: false }];
    expect(report).toMatchObject({
      version: 1,
      files: [{ path: "a.fence", runs: [{ model: "px86", complete: true, claims }] }],
    });
    expect(JSON.stringify(report)).not.toContain("drawing");
  });

  test("SARIF places the result and gives a flow for each thread", () => {
    const { run } = project({ "my dir/é#1.fence": DEKKER });
    const [{ results, tool }] = JSON.parse(run("check", "--format", "sarif", ".").stdout).runs;
    const [{ ruleIndex, level, locations, codeFlows }] = results;
    expect([tool.driver.rules[ruleIndex].id, level]).toEqual(["forbidden-outcome", "error"]);
    expect(locations[0].physicalLocation.artifactLocation.uri).toBe("my%20dir/%C3%A9%231.fence");
    const steps = codeFlows[0].threadFlows.map((flow) =>
      flow.locations.map(({ location }) => location.message.text),
    );
    expect(steps).toEqual([
      ["write left = 1", "read right = 0"],
      ["write right = 1", "read left = 0"],
    ]);
  });

  test("colour is off in a pipe, and NO_COLOR beats FORCE_COLOR", () => {
    const { runWith } = project({ "a.fence": FENCED });
    const isColoured = (env, ...args) =>
      runWith({ env }, "check", ...args, "a.fence").stdout.includes("\x1b[");
    expect(isColoured({})).toBe(false);
    expect(isColoured({ FORCE_COLOR: "1" })).toBe(true);
    expect(isColoured({ FORCE_COLOR: "1", NO_COLOR: "1" })).toBe(false);
    expect(isColoured({ NO_COLOR: "1" }, "--color", "always")).toBe(true);
  });

  test("progress gives the rate and what is left", () => {
    expect(describeSearch({ model: "rc11", executions: 50_000, seconds: 2, fraction: 0.2 })).toBe(
      "rc11, 50,000 executions, 25,000/s, about 8 s left",
    );
  });
});

describe("outcomes", () => {
  test("a litmus test is logged as herd7 logs it", () => {
    const { stdout } = project({ "t.litmus": litmus("T") }).run("outcomes", "t.litmus");
    expect(stdout.replace(/^Time T \d+\.\d\d$/m, "Time").split("\n")).toEqual([
      "Test T Allowed",
      "States 4",
      "0:rax=0; 1:rax=0;",
      "0:rax=0; 1:rax=1;",
      "0:rax=1; 1:rax=0;",
      "0:rax=1; 1:rax=1;",
      "Ok",
      "Witnesses",
      "Positive: 1 Negative: 3",
      "Condition exists (0:rax=0 /\\ 1:rax=0)",
      "Observation T Sometimes 1 3",
      "Time",
      "",
      "",
    ]);
  });

  test("a negated condition swaps the witnesses, and memory is in brackets", () => {
    const { run } = project({ "t.litmus": litmus("T", "~exists (a=0 /\\ 0:rax=0)") });
    const { stdout } = run("outcomes", "-model", "sc", "t.litmus");
    expect(stdout).toContain("Test T Forbidden\nStates 2\n0:rax=0; [a]=1;\n");
    expect(stdout).toContain("Ok\nWitnesses\nPositive: 3 Negative: 0\n");
    expect(stdout).toContain("Observation T Never 0 3\n");
  });

  test("a program lists its crash states", () => {
    const { stdout } = project({ "a.fence": FENCED }).run("outcomes", "a.fence");
    expect(stdout).toContain(
      "Crash states 3\npayload=0; valid=0;\npayload=7; valid=0;\npayload=7; valid=1;\n",
    );
  });

  test("a .cat file is found from the working folder", () => {
    const files = {
      "m/strict.cat": "acyclic po | rf | co | fr as sc\n",
      "t/t.litmus": litmus("T"),
    };
    const report = project(files).json("outcomes", "-model", "m/strict.cat", "t/t.litmus");
    expect(report.files[0].runs[0].observation).toBe("never");
  });
});

describe("inputs", () => {
  test("a folder skips unannotated code, and one bad file stops nothing", () => {
    const { at, json, run } = project({
      "src/b.FENCE": FENCED,
      "src/a.fence": Buffer.from([0x7f, 0x45, 0x4c, 0x46, 0, 0, 1, 0xff, 0xfe]),
      "src/deep/t.litmus": litmus("T"),
      "src/plain.c": "int main(void) { return 0; }\n",
      "src/notes.txt": "//@ model",
      "src/.hidden/x.fence": UNFENCED,
    });
    symlinkSync(at("src"), at("src/deep/loop"), "junction");
    const report = json("check", "src", "gone.c");
    expect(pathsOf(report)).toEqual(["src/a.fence", "src/b.FENCE", "src/deep/t.litmus", "gone.c"]);
    expect(report.files.map(codesOf)).toEqual([["syntax"], [], [], ["syntax"]]);
    expect(report.files[0].diagnostics[0].message).toContain("binary");
    expect(report.files[3].diagnostics[0].message).toContain("no such file");
    expect(report.skipped).toBe(1);
    expect(run("check", "src").stdout).toMatch(
      /\n3 files: 2 clean, 1 not checked; skipped 1 file with no annotation\n$/,
    );
    expect(pathsOf(json("check", "src", "src/plain.c"))).toContain("src/plain.c");
  });

  test("a file of no known kind is read as C, and its last error says so", () => {
    const { json } = project({ "a.txt": DEKKER, "b.txt": litmus("T"), "c.jsonl": "{}\n{}\n" });
    const { files } = json("check", "a.txt", "b.txt", "c.jsonl");
    expect(codesOf(files[0])).toEqual(["forbidden-outcome"]);
    expect(files.slice(1).map(({ diagnostics }) => diagnostics.at(-1).notes)).toEqual([
      [expect.stringMatching(/read as C.*\.litmus/)],
      [expect.stringMatching(/read as C.*fenceline history/)],
    ]);
  });

  test("a folder with nothing to check is no pass", () => {
    expect(project({ "docs/a.txt": "" }).run("check", "docs").status).toBe(2);
  });

  test("lists nest, start at their own folder, and cannot loop", () => {
    const { json } = project({
      "suite/@all": "# comment\r\nb.litmus\r\n\r\nsub/@more\r\n",
      "suite/sub/@more": "../a.litmus\n../@all\n",
      "suite/a.litmus": litmus("A"),
      "suite/b.litmus": litmus("B"),
      plain: "suite/a.litmus\n",
    });
    expect(pathsOf(json("outcomes", "suite/@all"))).toEqual(["suite/b.litmus", "suite/a.litmus"]);
    expect(pathsOf(json("outcomes", "@plain"))).toEqual(["suite/a.litmus"]);
  });

  test("- is standard input, whose language can be named", () => {
    const { runWith } = project();
    const check = (input, ...args) => runWith({ input }, "check", ...args, "-").stdout;
    expect(check(FENCED)).toContain("stdin.fence: holds");
    expect(check(litmus("T"))).toContain("stdin.litmus: sometimes observed");
    const assembly = "#@ thread\nf:\n  movl $1, x(%rip)\n  ret\n.comm x,4\n#@ always: x == 1\n";
    expect(check(assembly, "--stdin-filename", "f.s")).toContain("f.s: holds");
  });

  test("-D and -I reach the preprocessor, and headers are decoded too", () => {
    const { run } = project({
      "inc/base.h": Buffer.from("\ufeff#define BASE 40\r\n", "utf16le"),
      "src/a.c": "#include <base.h>\nint x;\n//@ thread t: x = BASE + STEP;\n//@ always: x == 42\n",
    });
    expect(run("check", "-I", "inc", "-DSTEP=2", "src/a.c").status).toBe(0);
    expect(run("check", "-Iinc", "-D", "STEP", "src/a.c").status).toBe(1);
  });

  test("workers change neither the results nor their order", () => {
    const files = { "0-slow.fence": LONG_SEARCH };
    for (let i = 1; i <= 30; i++) files[`t${i}.fence`] = i % 2 ? UNFENCED : DEKKER;
    const { json } = project(files);
    const [alone, together] = ["1", "3"].map(
      (jobs) => json("outcomes", "--timeout", "1", "--jobs", jobs, ".").files,
    );
    expect(codesOf(together[0])).toContain("incomplete");
    expect(together).toHaveLength(31);
    expect(together.slice(1)).toEqual(alone.slice(1));
  });
});

describe("as a process", () => {
  test("a closed pipe ends it quietly, and not as a pass", async () => {
    const child = project({ "a.fence": FENCED }).start("check", "a.fence");
    child.stdout.destroy();
    const errors = child.stderr.toArray();
    expect(await once(child, "exit")).toEqual([141, null]);
    expect(await errors).toEqual([]);
  });

  test("Ctrl-C ends a search", async () => {
    const child = project({ "a.fence": FENCED, "b.fence": LONG_SEARCH }).start("check", ".");
    await once(child.stdout, "data");
    child.kill("SIGINT");
    expect(await once(child, "exit")).toEqual([null, "SIGINT"]);
  });

  test("the file of a worker that dies is incomplete, and the rest are checked", () => {
    const { at } = project();
    cpSync(DIST, at("dist"), { recursive: true });
    const takeOneAndDie = `Atomics.add(require("node:worker_threads").workerData.next, 0, 1);
      throw new Error("lost");`;
    writeFileSync(at("dist/cli-worker.js"), takeOneAndDie);
    const files = { "a.fence": LONG_SEARCH, "b.fence": FENCED, "c.fence": FENCED };
    const { json } = project(files, at("dist/cli.js"));
    const report = json("outcomes", "--jobs", "2", "--timeout", "2", ".");
    expect(report.files.map(codesOf)).toEqual([["incomplete"], ["incomplete"], []]);
    expect(report.files[1].diagnostics[0].message).toContain("did not finish: lost");
  });

  test("a search that would fill the heap is incomplete, and the next file is checked", () => {
    const { runWith } = project({
      "a.fence": "int x;\n//@ thread t: for (int i = 0; i < 30000; i++) *(int *)malloc(8) = i;\n",
      "b.fence": FENCED,
    });
    const env = { NODE_OPTIONS: "--max-old-space-size=64" };
    const { status, stdout } = runWith({ env }, "check", "--jobs", "1", ".");
    expect(status).toBe(3);
    expect(stdout).toMatch(/memory ran out[^]*b\.fence: holds/);
    expect(runWith({ env }, "explain", "a.fence").stderr).toContain("memory ran out");
  });

  test("a stale or damaged code cache is ignored", () => {
    const { at } = project();
    cpSync(DIST, at("dist"), { recursive: true });
    const { run } = project({}, at(path.join("dist", "cli.js")));
    const bundle = readFileSync(at("dist/command.js"), "utf8");
    const cache = readFileSync(at("dist/command.cache"));

    writeFileSync(at("dist/command.cache"), Buffer.concat([Buffer.alloc(99), cache.subarray(-64)]));
    expect(run("--help").stdout).toContain("check files or folders");

    // Of the same length, which is all that V8 compares.
    const rebuilt = bundle.replace("check files or folders", "CHECK FILES OR FOLDERS");
    writeFileSync(at("dist/command.cache"), cache);
    writeFileSync(at("dist/command.js"), rebuilt.slice(0, -64) + "0".repeat(64));
    expect(run("--help").stdout).toContain("CHECK FILES OR FOLDERS");
  });
});
