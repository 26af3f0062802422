import { spawnSync } from "node:child_process";
import path from "node:path";
import { command, programs } from "../support.mjs";

export const title = "larger searches: a second core, and ten times the executions";

const REPORT_MEMORY =
  "data:text/javascript,process.on('exit',()=>console.error(process.resourceUsage().maxRSS))";

function search(name, threads, jobs) {
  const args = ["check", "--format", "json", `-DN=${threads}`, "--jobs", String(jobs)];
  const start = performance.now();
  const { stdout, stderr } = spawnSync(
    process.execPath,
    ["--import", REPORT_MEMORY, command, ...args, path.join(programs, name)],
    { encoding: "utf8" },
  );
  const seconds = (performance.now() - start) / 1000;
  const [{ executions, complete }] = JSON.parse(stdout).files[0].runs;
  if (!complete) throw new Error(`${name} did not finish`);
  return { seconds, executions, megabytes: Number(stderr.trim().split("\n").at(-1)) / 1024 };
}

export function* measure() {
  for (const name of ["exchange.c", "spinlock.c"]) {
    const [small, large, shared] = [search(name, 9, 1), search(name, 10, 1), search(name, 9, 2)];
    const perExecution = ({ seconds, executions }) => seconds / executions;
    const times = (label, value, target) => ({
      label: `  ${label}`,
      value,
      unit: "times",
      ...target,
    });
    const count = large.executions.toLocaleString("en");
    yield { label: `${name}, ${count} executions on one core`, value: large.seconds, unit: "s" };
    yield times("speed on two cores, with a tenth as many", small.seconds / shared.seconds, {
      atLeast: 1.6,
    });
    yield times(
      "time per execution, against a tenth as many",
      perExecution(large) / perExecution(small),
      { atMost: 1.5 },
    );
    yield times("peak memory, against a tenth as many", large.megabytes / small.megabytes, {
      atMost: 1.2,
    });
    yield { label: "  peak memory", value: large.megabytes, unit: "MB", atMost: 300 };
  }
}
