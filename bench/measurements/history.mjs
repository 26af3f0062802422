import { appendFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { command, inTemporaryFolder, usageOf } from "../support.mjs";

const PROCESSES = 16;
const WORDS = 512;
const WIDTH = 4;
const OPERATIONS_PER_CRASH = 50_000;

export const title = `${WIDTH}-word reads and CAS by ${PROCESSES} processes, with crashes; CPU time`;

/** Each process reads some words and then tries to replace what it saw. */
export function writeHistory(file, operations) {
  let seed = 1;
  const below = (bound) => (seed = (seed * 48271) % 2147483647) % bound;
  const memory = new Array(WORDS).fill(0);
  const processes = new Array(PROCESSES).fill(undefined);
  let [invoked, text] = [0, ""];
  const record = (step) => (text += `${JSON.stringify(step)}\n`);

  function* work(process) {
    for (;;) {
      const [first, stride] = [below(WORDS), 1 + below(100)];
      const addrs = Array.from({ length: WIDTH }, (_, i) => (first + i * stride) % WORDS);
      invoked++;
      yield record({ type: "invoke", process, f: "read", addrs });
      const expected = addrs.map((word) => memory[word]);
      yield;
      yield record({ type: "ok", process, values: expected });

      const desired = new Array(WIDTH).fill(++invoked);
      yield record({ type: "invoke", process, f: "mcas", addrs, expected, desired });
      const at = addrs.find((word, i) => memory[word] !== expected[i]);
      if (at === undefined) addrs.forEach((word, i) => (memory[word] = desired[i]));
      yield;
      yield record({ type: at === undefined ? "ok" : "fail", process, at });
    }
  }

  writeFileSync(file, "");
  for (let crashes = 1; invoked < operations;) {
    const process = below(PROCESSES);
    (processes[process] ??= work(process)).next();
    if (invoked === crashes * OPERATIONS_PER_CRASH) {
      crashes++;
      record({ type: "crash" });
      processes.fill(undefined);
    }
    if (text.length > 2 ** 16 || invoked === operations) {
      appendFileSync(file, text);
      text = "";
    }
  }
}

function measureOne(operations) {
  return inTemporaryFolder((folder) => {
    const file = path.join(folder, "history.jsonl");
    writeHistory(file, operations);
    return usageOf([command, "history", file]);
  });
}

export function* measure() {
  const small = measureOne(500_000);
  yield { label: "500,000 operations", value: small.seconds, unit: "s" };
  const large = measureOne(5_000_000);
  yield { label: "5 million operations", value: large.seconds, unit: "s", atMost: 30 };
  yield { label: "their peak memory", value: large.megabytes, unit: "MB", atMost: 2000 };
  const ratio = large.seconds / small.seconds;
  yield { label: "5 million against 500,000", value: ratio, unit: "times", atMost: 12 };
}
