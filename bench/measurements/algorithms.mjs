// Checks every sample of samples/algorithms and each of its variants, the slow ones included.
import { spawnSync } from "node:child_process";
import path from "node:path";
import { root } from "../../scripts/lib/run.mjs";
import { samplesIn } from "../../test/support/expectations.mjs";
import { command, samples } from "../support.mjs";

export const title = "the published algorithms and their broken variants, with stated verdicts";

const CORRECT_SECONDS = 30;

/** Each has a client of two threads with two calls each. */
const MIRRORED = ["treiber-stack.fence", "harris-list.c"];

function run(args, input = "") {
  const start = performance.now();
  const options = { input, encoding: "utf8", maxBuffer: Infinity };
  const { status, stdout } = spawnSync(process.execPath, [command, ...args], options);
  return { status, stdout, seconds: (performance.now() - start) / 1000 };
}

function timeCheck(label, args, { codes }) {
  const hints = codes.some((code) => code.startsWith("redundant-")) ? ["--hints"] : [];
  const { status, stdout, seconds } = run(["check", "--format", "json", ...hints, ...args]);
  const found = JSON.parse(stdout)
    .files.flatMap((file) => file.diagnostics)
    .filter((d) => d.severity === "error" || d.severity === "warning" || codes.includes(d.code));
  const verdict = [...new Set(found.map((d) => d.code))].sort().join(", ");
  if (verdict !== codes.join(", ") || (codes.length === 0 && status !== 0))
    throw new Error(`${label} gave "${verdict}" and exited with ${status}`);
  return seconds;
}

function timeRepair(label, defines, file, { hasRepair }) {
  const { status, stdout, seconds } = run(["fix", ...defines, file]);
  if ((status === 0) !== hasRepair) throw new Error(`fixing ${label} exited with ${status}`);
  if (hasRepair && run(["check", ...defines, "--stdin-filename", file, "-"], stdout).status !== 0)
    throw new Error(`${label} does not check clean once repaired`);
  return seconds;
}

/** The command checks its own output, and exits with 0 only if that holds. */
function timeMirror(name) {
  const { status, seconds } = run(["refactor", "mirror", path.join(root, "test/refactor", name)]);
  if (status !== 0) throw new Error(`refactoring ${name} exited with ${status}`);
  return seconds;
}

export function* measure() {
  const unit = "s";
  for (const name of MIRRORED) {
    const label = `${name}, made durable with Mirror`;
    yield { label, value: timeMirror(name), unit, atMost: CORRECT_SECONDS };
  }
  for (const { name, document, expectations } of samplesIn(path.join(samples, "algorithms"))) {
    for (const expectation of expectations) {
      const label = [name, ...expectation.defines].join(" ");
      const defines = expectation.defines.flatMap((define) => ["-D", define]);
      const value = timeCheck(label, [...defines, document.path], expectation);
      if (expectation.codes.length === 0) {
        yield { label, value, unit, atMost: CORRECT_SECONDS };
        continue;
      }
      yield { label: `${label}: fails`, value, unit };
      yield {
        label: `${label}: ${expectation.hasRepair ? "repaired" : "no repair"}`,
        value: timeRepair(label, defines, document.path, expectation),
        unit,
      };
    }
  }
}
