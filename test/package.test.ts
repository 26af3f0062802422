// The package, as its user meets it in an empty folder.
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, describe, expect, test } from "vitest";

const root = path.join(import.meta.dirname, "..");
const tsc = path.join(root, "node_modules", "typescript", "bin", "tsc");
const runIn = (cwd, program, args) =>
  execFileSync(program, args, { cwd, encoding: "utf8", stdio: "pipe" });

/** It holds the last build, which `npm test` makes. */
function tarballIn(folder) {
  runIn(root, process.execPath, [tsc, "-p", "tsconfig.types.json"]);
  runIn(root, "npm", ["pack", "--ignore-scripts", "--pack-destination", folder]);
  return ["--offline", path.join(folder, readdirSync(folder)[0])];
}

/** A repository of the working tree, with nothing built. npm builds it, with tools from its cache. */
function repositoryIn(folder) {
  const filter = (file) => ![".git", "node_modules", "dist"].includes(path.basename(file));
  cpSync(root, folder, { recursive: true, filter });
  const git = (...args) => runIn(folder, "git", args);
  git("init");
  git("add", ".");
  git("-c", "user.name=test", "-c", "user.email=", "commit", "--no-gpg-sign", "-m", "All");
  return ["--prefer-offline", `git+${pathToFileURL(folder)}`];
}

describe.each([
  ["a tarball", tarballIn],
  ["a git URL", repositoryIn],
])("installed from %s", (_source, offer) => {
  let scratch, folder;
  const run = (program, args) => runIn(folder, program, args);

  beforeAll(() => {
    scratch = mkdtempSync(path.join(tmpdir(), "fenceline-user-"));
    const source = path.join(scratch, "source");
    folder = path.join(scratch, "user");
    for (const each of [source, folder]) mkdirSync(each);
    writeFileSync(path.join(folder, "package.json"), "{}");
    run("npm", ["install", "--no-audit", ...offer(source)]);
  }, 600_000);

  afterAll(() => rmSync(scratch, { recursive: true }));

  test("it pulls in no other package, and its command runs", () => {
    const installed = readdirSync(path.join(folder, "node_modules"));
    expect(installed.filter((name) => !name.startsWith("."))).toEqual(["fenceline"]);
    const sample = path.join(root, "samples", "spinlock.c");
    const args = ["--offline", "--no", "fenceline", "check", "--format", "json", sample];
    const { files } = JSON.parse(run("npx", args));
    expect(files[0].runs[0].outcomes).toEqual([{ counter: 11 }]);
  });

  test("it is a library, with types", () => {
    const program = `import { createService, type FileReport } from "fenceline";
const text = "int x;\\n//@ thread a: x = 1;\\n//@ always: x == 1\\n";
const report: FileReport = createService({}).check({ path: "a.fence", text });
// @ts-expect-error The types are real ones.
report.nonsense;
console.log(report.runs[0].claims[0].holds);
`;
    writeFileSync(path.join(folder, "use.mts"), program);
    run(process.execPath, [tsc, "--strict", "--module", "nodenext", "use.mts"]);
    expect(run(process.execPath, ["use.mjs"])).toMatch(/true/);
  });
});
