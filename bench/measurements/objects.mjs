import path from "node:path";
import { command, percentile, samples, wallSeconds } from "../support.mjs";

const LIBRARIES = ["stacks/treiber.fence", "queues/michael-scott.fence"];
const BOUNDS = [
  { clients: "2x2", rounds: 5, atMost: 1 },
  { clients: "3x2", rounds: 1, atMost: 60 },
];

export const title = "`synchronizing` under rc11, a whole process on one core";

export function* measure() {
  for (const { clients, rounds, atMost } of BOUNDS) {
    for (const library of LIBRARIES) {
      const file = path.join(samples, "objects", library);
      const args = [command, "check", "--jobs", "1", "--clients", clients, file];
      const times = Array.from({ length: rounds }, () => wallSeconds(process.execPath, args));
      yield { label: `${library} at ${clients}`, value: percentile(times, 50), unit: "s", atMost };
    }
  }
}
