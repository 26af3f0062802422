import { expect, test } from "vitest";
import { builtInModel } from "../../server/src/models/built-in";
import { FAMILIES, forRandomPrograms, TIME_LIMIT } from "../naive/families";
import { identity } from "../naive/identity";
import { requireSmall, searched } from "./support";

// This needs no enumerator, so it reaches longer programs.
test.each(FAMILIES.filter(({ vocabulary }) => vocabulary.language === "c"))(
  "the executions do not depend on the order in which threads are declared: $title",
  ({ model, vocabulary }) => {
    forRandomPrograms({ ...vocabulary, isLong: true }, 10, (program) => {
      requireSmall(program);
      const [forwards, backwards] = [program.threads, program.threads.toReversed()].map((threads) =>
        searched({ ...program, threads }, builtInModel(model)!).map((e) => identity(e)),
      );
      expect(new Set(forwards).size).toBe(forwards.length);
      expect(backwards.sort()).toEqual(forwards.sort());
    });
  },
  TIME_LIMIT,
);
