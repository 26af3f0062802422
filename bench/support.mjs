import { spawnSync } from "node:child_process";
import path from "node:path";
import { root } from "../scripts/lib/run.mjs";
import { manifest } from "../scripts/lib/setup.mjs";
import { Session } from "../test/support/lsp-session.mjs";

export const samples = path.join(root, "samples");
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

/** The wall time in milliseconds of a whole Node process, which must exit with `expectedStatus`. */
export function processTime(args, expectedStatus = 0) {
  const start = performance.now();
  const { status } = spawnSync(process.execPath, args, { stdio: "ignore" });
  if (status !== expectedStatus) throw new Error(`node ${args.join(" ")} exited with ${status}`);
  return performance.now() - start;
}

/** The built language server, with no debounce. */
export function startServer(settings) {
  return Session.start([path.join(root, "dist", "server.js"), "--stdio"], { settings });
}
