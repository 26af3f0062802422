import fc from "fast-check";
import { expect, it } from "vitest";
import { faultySnippets, partsOf, singleChanges, TARGETS } from "./random";
import { checksClean, fix } from "./support";

it.each(Object.keys(TARGETS))(
  "under %s a repair checks clean, has no spare part, and is one change if one will do",
  (model) => {
    for (const text of fc.sample(faultySnippets(model), { seed: 7, numRuns: 5 })) {
      const result = fix(text);
      expect(result.kind, text).toBe("repaired");
      expect(checksClean(result.text), result.text).toBe(true);
      const { without, changes } = partsOf(text, result.fix);
      const rivals = changes > 1 ? singleChanges(model, text) : [];
      const cheaper = [...without, ...rivals.map((change) => change(text.split("\n")).join("\n"))];
      expect(cheaper.find((each) => checksClean(each))).toBeUndefined();
    }
  },
);
