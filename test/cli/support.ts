import { spawn, spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { onTestFinished } from "vitest";

export const DIST = path.resolve(process.env.FENCELINE_OUT ?? "dist");
const ENV = { ...process.env, NO_COLOR: undefined, FORCE_COLOR: undefined };

export const UNFENCED = `//@ model px86
int payload, valid;

//@ thread
void save(void) {
  payload = 7;
  clwb(&payload);
  valid = 1;
}

//@ after crash: valid ==> payload == 7
`;
export const FENCED = UNFENCED.replace("  valid = 1;", "  sfence();\n  valid = 1;");

export const DEKKER = `//@ model tso
int left, right;
//@ thread a: left = 1; int saw = right;
//@ thread b: right = 1; int saw = left;
//@ forbidden: a.saw == 0 && b.saw == 0
`;

export const litmus = (name, condition = "exists (0:rax=0 /\\ 1:rax=0)") => `X86_64 ${name}
{ }
 P0            | P1            ;
 movq $1,(a)   | movq $1,(b)   ;
 movq (b),%rax | movq (a),%rax ;
${condition}
`;

/** A temporary folder that holds `files`, and the command running in it. */
export function project(files = {}, launcher = path.join(DIST, "cli.js")) {
  const folder = realpathSync(mkdtempSync(path.join(tmpdir(), "fenceline-")));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const at = (name) => path.join(folder, name);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(path.dirname(at(name)), { recursive: true });
    writeFileSync(at(name), content);
  }
  const runWith = ({ env, ...options }, ...args) =>
    spawnSync(process.execPath, [launcher, ...args], {
      cwd: folder,
      encoding: "utf8",
      env: { ...ENV, ...env },
      maxBuffer: 2 ** 28,
      ...options,
    });
  const run = (...args) => runWith({}, ...args);
  return {
    at,
    run,
    runWith,
    json: (...args) => JSON.parse(run(...args, "--format", "json").stdout),
    start: (...args) => spawn(process.execPath, [launcher, ...args], { cwd: folder, env: ENV }),
  };
}
