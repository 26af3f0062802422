import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import path from "node:path";
import { root } from "../../scripts/lib/run.mjs";
import { largeStar } from "../../test/rdma/large-star.mjs";
import { command, millisecondsOf, percentile, processTime } from "../support.mjs";

const THREADS = 50;
const OPERATIONS = 200;
const ROUNDS = 5;

export const title = `${THREADS} RDMA threads of ${OPERATIONS} operations; the median of ${ROUNDS}`;

async function median(label, action, atMost) {
  const times = [];
  for (let round = 0; round < ROUNDS; round++) times.push(await action());
  return { label, value: percentile(times, 50), unit: "ms", atMost };
}

export async function* measure() {
  const { createService } = createRequire(import.meta.url)(path.join(root, "dist", "index.js"));
  const reading = (text, hasWarnings) => () =>
    millisecondsOf(() => {
      const { diagnostics } = createService().parse({ path: "star.fence", text });
      if (diagnostics.length > 0 !== hasWarnings) throw new Error("the verdict is wrong");
    });
  const fenced = largeStar(THREADS, OPERATIONS);
  const unfenced = fenced.replaceAll("rfence(1);", "");
  yield median("reading it and deciding the conditions, which hold", reading(fenced, false), 1000);
  yield median("the same with every remote fence left out", reading(unfenced, true), 1000);

  const folder = mkdtempSync(path.join(tmpdir(), "fenceline-"));
  try {
    const file = path.join(folder, "star.fence");
    writeFileSync(file, fenced);
    const check = () => processTime([command, "check", file]);
    yield await median("`fenceline check`, robust by the theorem", check, 1000);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
