import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { command, percentile, samples, wallSeconds } from "../support.mjs";

export const title = "`fenceline fix`, as a whole process; the median wall time";

const ROUNDS = 3;

const repeat = (count, make) => Array.from({ length: count }, (_, i) => make(i)).join("\n");

/** Every eleventh entry is counted before it is durable. */
const longLog = `#include <assert.h>
#include <libpmem.h>
long entries[100][8], count;
//@ thread
void append_all(void) {
${repeat(
  100,
  (i) => `  entries[${i}][0] = 1;
  ${i % 11 === 3 ? "pmem_flush" : "pmem_persist"}(entries[${i}], 8);
  count = ${i + 1};
  pmem_persist(&count, sizeof count);`,
)}
}
//@ recovery: if (count) assert(entries[count - 1][0]);`;

/** Seven stores lack their release, and six loads their acquire. */
const longRelay = `int data[50], ready[50];
//@ thread
void sender(void) {
${repeat(50, (i) => `  data[${i}] = 1;\n  store(&ready[${i}], 1, ${i % 7 === 2 ? "relaxed" : "release"});`)}
}
//@ thread
void receiver(void) {
${repeat(50, (i) => `  if (!load(&ready[${i}], ${i % 9 === 4 ? "relaxed" : "acquire"})) return;\n  assert(data[${i}]);`)}
}`;

function secondsToFix(file) {
  const times = Array.from({ length: ROUNDS }, () =>
    wallSeconds(process.execPath, [command, "fix", file]),
  );
  return percentile(times, 50);
}

function brokenFilesIn(folder) {
  return readdirSync(folder, { recursive: true })
    .filter((name) => /-(bug|broken)\.(c|fence|s)$/.test(name))
    .sort()
    .map((name) => path.join(folder, name));
}

/** Of further folders, it takes the files that are named `*-bug` or `*-broken`. */
export function* measure({ folders }) {
  for (const file of [samples, ...folders].flatMap(brokenFilesIn)) {
    yield { label: path.basename(file), value: secondsToFix(file), unit: "s", atMost: 1 };
  }
  const scratch = mkdtempSync(path.join(tmpdir(), "fenceline-"));
  try {
    for (const [label, name, text] of [
      ["9 drains in a log of 400 statements", "log.c", longLog],
      ["13 orders in a relay of 200 statements", "relay.fence", longRelay],
    ]) {
      writeFileSync(path.join(scratch, name), text);
      yield { label, value: secondsToFix(path.join(scratch, name)), unit: "s" };
    }
  } finally {
    rmSync(scratch, { recursive: true });
  }
}
