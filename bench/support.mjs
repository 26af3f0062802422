import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { root } from "../scripts/lib/run.mjs";
import { manifest } from "../scripts/lib/setup.mjs";
import { Session } from "../test/support/lsp-session.mjs";

export const samples = path.join(root, "samples");
export const programs = path.join(root, "bench", "programs");
export const command = path.join(root, manifest.bin.fenceline);

/** By the nearest rank. */
export function percentile(values, rank) {
  return values.toSorted((a, b) => a - b)[Math.ceil((rank / 100) * values.length) - 1];
}

export async function millisecondsOf(action) {
  const start = performance.now();
  await action();
  return performance.now() - start;
}

/** The wall time of a whole process, which must exit with one of `statuses`. */
export function wallSeconds(program, args, statuses = [0]) {
  const start = performance.now();
  const { status } = spawnSync(program, args, { stdio: "ignore" });
  if (!statuses.includes(status))
    throw new Error(`${program} ${args.join(" ")} exited with ${status}`);
  return (performance.now() - start) / 1000;
}

/** The same for Node, in milliseconds. */
export function processTime(args, expectedStatus = 0) {
  return 1000 * wallSeconds(process.execPath, args, [expectedStatus]);
}

const REPORT_USAGE =
  "data:text/javascript,process.on('exit',()=>console.error(JSON.stringify(process.resourceUsage())))";

/** The CPU time and peak memory of Node, which must exit with one of `statuses`. */
export function usageOf(args, statuses = [0]) {
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    ["--import", REPORT_USAGE, ...args],
    {
      encoding: "utf8",
    },
  );
  if (!statuses.includes(status)) throw new Error(`exited with ${status}:\n${stdout}${stderr}`);
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(stderr);
  return { seconds: (userCPUTime + systemCPUTime) / 1e6, megabytes: maxRSS / 1024 };
}

export function inTemporaryFolder(action) {
  const folder = mkdtempSync(path.join(tmpdir(), "fenceline-"));
  try {
    return action(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The built language server, with no debounce. */
export function startServer(settings) {
  return Session.start([path.join(root, "dist", "server.js"), "--stdio"], { settings });
}
