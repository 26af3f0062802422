// The tarball of `npm pack`, as its user meets it. It holds the last build, which `npm test` makes.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";

const root = path.join(import.meta.dirname, "..");
const folder = mkdtempSync(path.join(tmpdir(), "fenceline-user-"));
const tsc = path.join(root, "node_modules", "typescript", "bin", "tsc");
const run = (program, args, cwd = folder) =>
  execFileSync(program, args, { cwd, encoding: "utf8", stdio: "pipe" });

beforeAll(() => {
  run(process.execPath, [tsc, "-p", "tsconfig.types.json"], root);
  run("npm", ["pack", "--ignore-scripts", "--pack-destination", folder], root);
  const [tarball] = readdirSync(folder);
  writeFileSync(path.join(folder, "package.json"), "{}");
  run("npm", ["install", "--offline", "--no-audit", `./${tarball}`]);
}, 120_000);

afterAll(() => rmSync(folder, { recursive: true }));

test("it pulls in no other package, and its command runs", () => {
  const installed = readdirSync(path.join(folder, "node_modules"));
  expect(installed.filter((name) => !name.startsWith("."))).toEqual(["fenceline"]);
  const sample = path.join(root, "samples", "spinlock.c");
  const command = path.join(folder, "node_modules", ".bin", "fenceline");
  const { files } = JSON.parse(run(command, ["check", "--format", "json", sample]));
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
