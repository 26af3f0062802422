// Builds the command: a small launcher, the bundle that it loads, and that bundle's bytecode.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { build } from "esbuild";

/** What a warm-up run compiles is in the cache, so these take the commonest paths. */
const WARM_UP = {
  "log.c": `#include <libpmem.h>
#include <stdint.h>
#define SLOTS 2
struct log { uint64_t used, slots[SLOTS]; } journal __attribute__((aligned(64)));
int done;
//@ thread
void append(void) {
  for (int i = 0; i < SLOTS; i++) journal.slots[journal.used++] = i + 1;
  pmem_flush(&journal, sizeof journal);
  done = 1;
}
//@ recovery
void reopen(void) { if (!done) journal.used = 0; }
//@ after crash: done ==> journal.used == SLOTS
`,
  "handoff.c": `#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
//@ model rc11
atomic_int ready;
int payload;
pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static void *send(void *unused) {
  pthread_mutex_lock(&mutex);
  payload = 1;
  pthread_mutex_unlock(&mutex);
  atomic_store_explicit(&ready, 1, memory_order_release);
  return NULL;
}
int main(void) {
  pthread_t sender;
  pthread_create(&sender, NULL, send, NULL);
  while (!atomic_load_explicit(&ready, memory_order_relaxed)) {}
  assert(payload == 1);
  pthread_join(sender, NULL);
}
`,
  "flags.fence": `//@ model tso
int x, y;
//@ thread a: x = 1; int r = y;
//@ thread b: y = 1; int r = x;
//@ forbidden: a.r == 0 && b.r == 0
`,
  "relay.litmus": `AArch64 relay
{ 0:X1=x; 1:X1=x; }
 P0          | P1          ;
 MOV W0,#1   | LDR W0,[X1] ;
 STR W0,[X1] | DMB SY      ;
exists (1:X0=1)
`,
};

/** Commander loads this module for subcommands that are programs of their own. We have none. */
const withoutChildProcess = {
  name: "without-child-process",
  setup(builder) {
    builder.onResolve({ filter: /^node:child_process$/ }, ({ importer }) =>
      importer.includes("commander") ? { path: "unused", namespace: "empty" } : undefined,
    );
    builder.onLoad({ filter: /./, namespace: "empty" }, () => ({ contents: "" }));
  },
};

/** `options` are esbuild's, as for every bundle that runs in Node. */
export async function buildCommand(options) {
  const { outdir } = options;
  const launchers = {
    cli: "server/src/cli/launcher.ts",
    "cli-worker": "server/src/cli/worker-launcher.ts",
  };
  await build({ ...options, entryPoints: launchers });
  const { outputFiles } = await build({
    ...options,
    entryPoints: { command: "server/src/cli/main.ts" },
    plugins: [withoutChildProcess],
    // Half the size and all ASCII, so quicker to load. Names stay, for stacks and profiles.
    minifyWhitespace: !process.env.FENCELINE_DEBUG,
    lineLimit: 200,
    write: false,
  });

  // cli/code-cache.ts knows a stale cache by this last line.
  const [{ text, path: bundle }] = outputFiles;
  const draft = `${bundle}.${process.pid}`;
  mkdirSync(outdir, { recursive: true });
  writeFileSync(draft, `${text}// ${createHash("sha256").update(text).digest("hex")}`);
  renameSync(draft, bundle);
  warmUp(path.resolve(outdir, "cli.js"));
}

/** The command works without its cache, so a failure here fails nothing. */
function warmUp(launcher) {
  const folder = mkdtempSync(path.join(tmpdir(), "fenceline-"));
  for (const [name, text] of Object.entries(WARM_UP)) writeFileSync(path.join(folder, name), text);
  spawnSync(process.execPath, [launcher, "check", "--jobs", "1", "--timeout", "5", folder], {
    env: { ...process.env, FENCELINE_SAVE_CACHE: "1" },
    timeout: 30_000,
  });
  rmSync(folder, { recursive: true });
}
