// These scripts run on a fresh clone, before any install, so they import only Node's own modules.
import { spawnSync } from "node:child_process";
import { accessSync, constants } from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../..", import.meta.url));

const isWindows = process.platform === "win32";

/** A failure that its message explains in full. */
export class SetupError extends Error {}

export function heading(text) {
  console.log(`\n== ${text}`);
}

/** The program called `name` on the PATH, if there is one. */
export function findOnPath(name) {
  const endings = isWindows ? [".exe", ".cmd"] : [""];
  return (process.env.PATH ?? "")
    .split(path.delimiter)
    .flatMap((folder) => endings.map((ending) => path.resolve(folder, name + ending)))
    .find(isExecutable);
}

export function isExecutable(file) {
  try {
    accessSync(file, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** Runs a program on this terminal, and gives its exit status. */
export function statusOf(program, args, options = {}) {
  // Windows starts a batch file only through its shell.
  const shell = program.endsWith(".cmd");
  const quoted = (word) => (shell ? `"${word}"` : word);
  const result = spawnSync(quoted(program), args.map(quoted), {
    cwd: root,
    stdio: "inherit",
    shell,
    ...options,
  });
  if (result.error) throw new SetupError(`Cannot run ${program}: ${result.error.message}`);
  return result.status ?? 1;
}

export function run(program, args, options) {
  const status = statusOf(program, args, options);
  if (status === 0) return;
  throw new SetupError(`\`${[path.basename(program), ...args].join(" ")}\` exited with ${status}.`);
}

export function node(args, options) {
  run(process.execPath, args, options);
}

/** Runs a script's body, whose result is the exit status. */
export async function main(body) {
  try {
    process.exitCode = await body();
  } catch (error) {
    if (!(error instanceof SetupError)) throw error;
    console.error(`\n${error.message}`);
    process.exitCode = 1;
  }
}
