import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { root } from "../../scripts/lib/run.mjs";
import { percentile, samples } from "../support.mjs";

export const title = "crash states, in a warm process; the median CPU time";

const ARM_EXAMPLES = [
  "commit-weak",
  "commit-weak-opt",
  "commit1",
  "commit2",
  "commit2-opt",
  "commit-opt-arm",
  "flush-mca",
  "fob",
  "atomic-persists",
];

/** Recovery reads the count, and then every entry below it. */
const logOf = (entries) => `
#include <assert.h>
#include <libpmem.h>
long entries[${entries}], count;
//@ thread
void append_all(void) {
  for (long i = 0; i < ${entries}; i++) {
    entries[i] = i + 1;
    pmem_persist(&entries[i], sizeof entries[i]);
    count = i + 1;
    pmem_persist(&count, sizeof count);
  }
}
//@ recovery
void scan(void) {
  for (long i = 0, n = count; i < n; i++) assert(entries[i] == i + 1);
}`;

function cpuSeconds(action, rounds) {
  const times = Array.from({ length: rounds }, () => {
    const start = process.cpuUsage();
    action();
    const { user, system } = process.cpuUsage(start);
    return (user + system) / 1e6;
  });
  return percentile(times, 50);
}

export function* measure() {
  const built = path.resolve(root, process.env.FENCELINE_OUT ?? "dist", "index.js");
  const service = createRequire(import.meta.url)(built).createService();
  const check = (document, settings) => {
    const { runs } = service.check(document, { repair: false, ...settings });
    if (!runs[0]?.complete) throw new Error(`${document.path} was not searched to the end`);
    return runs[0];
  };
  const logTime = (entries, rounds) =>
    cpuSeconds(() => {
      const { diagnostics, runs } = service.check({ path: "log.c", text: logOf(entries) });
      if (diagnostics.length > 0 || !runs[0].complete) throw new Error("the log does not hold");
    }, rounds);

  const short = logTime(200, 5);
  yield { label: "a log of 200 flushed entries", value: short, unit: "s", atMost: 2 };
  const long = logTime(2000, 1);
  yield { label: "a log of 2,000", value: long, unit: "s" };
  yield {
    label: "the longer against the shorter",
    value: long / short,
    unit: "times",
    atMost: 100,
  };

  for (const name of ARM_EXAMPLES) {
    const file = path.join(samples, "persistency", "thesis", `${name}.fence`);
    const document = { path: file, text: readFileSync(file, "utf8") };
    const value = cpuSeconds(() => check(document, { models: ["parmv8"], exhaustive: true }), 21);
    yield { label: `${name} under parmv8`, value, unit: "s", atMost: 0.037 };
  }
}
