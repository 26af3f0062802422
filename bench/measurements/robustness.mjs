import { readdirSync } from "node:fs";
import path from "node:path";
import { command, samples, wallSeconds } from "../support.mjs";

export const title = "`robust library` under rc20 at 2 x 2, by the command on one core";

export function* measure() {
  const folder = path.join(samples, "objects", "robustness");
  const libraries = readdirSync(folder).filter((name) => /(?<!-weakened)\.fence$/.test(name));
  for (const name of libraries.sort()) {
    const args = [command, "check", "--jobs", "1", path.join(folder, name)];
    const value = wallSeconds(process.execPath, args);
    yield { label: path.parse(name).name, value, unit: "s", atMost: 4 };
  }
}
