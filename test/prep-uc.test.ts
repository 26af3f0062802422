// What the PREP-UC samples' own clients cannot show.
import path from "node:path";
import { expect, test } from "vitest";
import { readText } from "../server/src/cli/files";
import { createService } from "../server/src/service";

const folder = path.join(import.meta.dirname, "..", "samples", "algorithms");

/** A sample, with one passage of prep-uc.h replaced. */
function edited(name, passage, replacement) {
  const header = readText(path.join(folder, "prep-uc.h"));
  expect(header).toContain(passage);
  const service = createService({ readFile: () => header.replace(passage, replacement) });
  const file = path.join(folder, name);
  return { service, document: { path: file, text: readText(file) } };
}

test("one fence covers a batch of two", () => {
  // A thread is counted alone, so the other's update is posted beforehand.
  const post = "//@ init: nodes[0].slots[1] = (struct slot){{counter_add, 16, 1}, 0, true};";
  const { service, document } = edited("prep-durable.fence", "//@ model px86", post);
  const { costs } = service.costs(document, { defines: { SETUP: "2" } });
  const { flush, fence } = costs.find((cost) => cost.function === "append").counts;
  expect([flush.greatest, fence.greatest]).toEqual([2, 1]);
});

test.each(["prep-buffered.fence", "prep-durable.fence"])("%s can update after a crash", (name) => {
  // With no operation that reads, the check after the crash calls `add`.
  const { service, document } = edited(name, "//@ implements counter.read", "");
  const { diagnostics, runs } = service.check(document, { repair: false, advice: false });
  expect(diagnostics).toEqual([]);
  expect(runs.map(({ complete }) => complete)).toEqual([true]);
});
