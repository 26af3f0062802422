// For a wider run: FUZZ_RUNS=5000 FUZZ_SEED=2 npx vitest run test/fuzz -t litmus
// FUZZ_FOLDERS adds texts to mutate, and FUZZ_REPAIR=1 looks for repairs too.
import { mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { runInNewContext } from "node:vm";
import { expect, test } from "vitest";
import { mutate, pick, randomFrom } from "./mutate";
import { TARGETS } from "./targets";

const USUAL_RUNS = 150;
const SEED = Number(process.env.FUZZ_SEED ?? 1);

/** Hundreds of times what a run takes. Only a script's timeout can end a loop that never yields. */
const HANG_MILLISECONDS = 20_000;

function saved({ path: name, text }) {
  const file = path.join(mkdtempSync(path.join(tmpdir(), "fenceline-fuzz-")), path.basename(name));
  writeFileSync(file, text);
  return file;
}

test.each(Object.keys(TARGETS))(
  "%s: any text gives a result or a diagnostic",
  { timeout: 0 },
  (name) => {
    const target = TARGETS[name];
    const seeds = target.seeds();
    const count = Number(process.env.FUZZ_RUNS ?? target.runs ?? USUAL_RUNS);
    const random = randomFrom(SEED);
    const faults = new Map();
    let accepted = 0;
    for (let run = 0; run < count; run++) {
      const seed = pick(random, seeds);
      const text = (target.mutate ?? mutate)(random, seed.text, pick(random, seeds).text);
      const read = () => target.read({ ...seed, text });
      try {
        const { runs } = runInNewContext("read()", { read }, { timeout: HANG_MILLISECONDS });
        if (runs.length > 0) accepted++;
      } catch (error) {
        const place = String(error.stack).split("\n").slice(0, 4).join("\n");
        if (!faults.has(place)) faults.set(place, `${place}\non ${saved({ ...seed, text })}`);
      }
    }
    expect([...faults.values()].join("\n\n")).toBe("");
    // Texts that were all refused, or all harmless, would test little.
    expect(accepted).toBeGreaterThan(0);
    expect(accepted).toBeLessThan(count);
  },
);
