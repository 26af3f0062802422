// How the threads that share one search take its tasks. `taken` counts them, for each model.
import type { Shard } from "../report/shard";
import type { FileReport } from "../report/types";
import type { CheckOptions } from "../service-types";

/** A helper takes about this long to start and catch up. */
export const SOLO_MS = 250;
export const MOST_RUNS = 64;
export const CLOSED = 2 ** 30;

export const counters = (count: number): Int32Array =>
  new Int32Array(new SharedArrayBuffer(4 * count));

export function sharing(
  { taken, shard }: { taken: Int32Array; shard?: Shard },
  isMain: boolean,
): NonNullable<CheckOptions["share"]> {
  const { index = 1, count = 1 } = shard ?? {};
  return (run) => ({
    isFirst: isMain && index === 1,
    claim(task) {
      if (task % count !== index - 1) return false;
      if (run >= MOST_RUNS) return isMain;
      const turn = Math.floor(task / count);
      return Atomics.compareExchange(taken, run, turn, turn + 1) === turn;
    },
  });
}

/** Once one searcher has given up, no verdict can hold, and the others need take no more tasks. */
export function closeIfCut(report: FileReport, taken: Int32Array): void {
  report.runs.slice(0, MOST_RUNS).forEach((run, index) => {
    if (run.share?.hasStopped) Atomics.store(taken, index, CLOSED);
  });
}
