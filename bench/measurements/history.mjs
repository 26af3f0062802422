import { spawnSync } from "node:child_process";
import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { command } from "../support.mjs";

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

const REPORT_USAGE = `process.on("exit", () => console.error(JSON.stringify(process.resourceUsage())))`;

function measureOne(folder, operations) {
  const [file, preload] = ["history.jsonl", "usage.cjs"].map((name) => path.join(folder, name));
  writeHistory(file, operations);
  writeFileSync(preload, REPORT_USAGE);
  const args = ["--require", preload, command, "history", file];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { encoding: "utf8" });
  if (status !== 0) throw new Error(`the history should hold:\n${stdout}${stderr}`);
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(stderr);
  return { seconds: (userCPUTime + systemCPUTime) / 1e6, megabytes: maxRSS / 1024 };
}

export function* measure() {
  const folder = mkdtempSync(path.join(tmpdir(), "fenceline-"));
  try {
    const small = measureOne(folder, 500_000);
    yield { label: "500,000 operations", value: small.seconds, unit: "s" };
    const large = measureOne(folder, 5_000_000);
    yield { label: "5 million operations", value: large.seconds, unit: "s", atMost: 30 };
    yield { label: "their peak memory", value: large.megabytes, unit: "MB", atMost: 2000 };
    const ratio = large.seconds / small.seconds;
    yield { label: "5 million against 500,000", value: ratio, unit: "times", atMost: 12 };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
