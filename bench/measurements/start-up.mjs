import path from "node:path";
import { command, percentile, processTime, samples } from "../support.mjs";

const ROUNDS = 21;

export const title = `whole processes, taking turns; the median of ${ROUNDS}`;

export function* measure() {
  const check = (sample) => [command, "check", path.join(samples, sample)];
  const rounds = Array.from({ length: ROUNDS }, () => ({
    bare: processTime(["-e", "0"]),
    "same-cache-line.fence": processTime(check("same-cache-line.fence")),
    "spinlock.c": processTime(check("spinlock.c")),
    "commit-flag.fence": processTime(check("commit-flag.fence"), 1),
  }));
  const median = (key) => {
    const times = rounds.map((round) => round[key]);
    return percentile(times, 50);
  };
  yield { label: "node -e 0", value: median("bare"), unit: "ms" };
  for (const sample of Object.keys(rounds[0]).slice(1)) {
    const value = median(sample) / median("bare");
    yield { label: `fenceline check ${sample}, against that`, value, unit: "times", atMost: 2.5 };
  }
}
