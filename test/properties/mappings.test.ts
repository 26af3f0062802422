import { expect, test } from "vitest";
import { builtInModel } from "../../server/src/models/built-in";
import { load } from "../cat/support";
import { C11, forRandomPrograms, MOSTLY_SEQ_CST, TIME_LIMIT } from "../naive/families";
import { identity } from "../naive/identity";
import { requireSmall, searched, without } from "./support";

const cases = ["tso", "pso", "armv8", "riscv"].flatMap((model) => [
  { model, what: "C", vocabulary: C11 },
  { model, what: "mostly seq_cst C", vocabulary: MOSTLY_SEQ_CST },
]);

test.each(cases)(
  "$what compiled for $model does nothing that rc11 forbids, load buffering aside",
  ({ model, vocabulary }) => {
    const causal = load("acyclic po | rf");
    forRandomPrograms(vocabulary, 25, (program) => {
      requireSmall(program);
      const allowed = new Set(searched(program, builtInModel("rc11")!).map((e) => identity(e)));
      const compiled = searched(program, builtInModel(model)!).filter((e) => causal.allows(e));
      expect(
        without(
          compiled.map((e) => identity(e)),
          allowed,
        ),
      ).toEqual([]);
    });
  },
  TIME_LIMIT,
);
