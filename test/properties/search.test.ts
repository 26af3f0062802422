import { expect, test } from "vitest";
import { builtInModel } from "../../server/src/models/built-in";
import { builtInCatModel } from "../../server/src/models/cat";
import { candidates } from "../naive/enumerate";
import {
  CANDIDATE_LIMIT,
  FAMILIES,
  forRandomPrograms,
  RDMA_FAMILIES,
  TIME_LIMIT,
} from "../naive/families";
import { identity } from "../naive/identity";
import { searched, without } from "./support";

test.each([...FAMILIES, ...RDMA_FAMILIES])(
  "the search finds each execution that the statement allows, once: $title",
  ({ model, target, vocabulary }) => {
    const statement = builtInCatModel(model)!;
    forRandomPrograms(vocabulary, 30, (program) => {
      const expected = new Set<string>();
      for (const { execution, blocked } of candidates(program, target, CANDIDATE_LIMIT)) {
        if (!blocked && statement.allows(execution)) expected.add(identity(execution));
      }
      const executions = searched(program, builtInModel(model)!);
      const found = new Set(executions.map((execution) => identity(execution)));
      // Arm's CAS succeeds in two ways, which differ only in their dependencies.
      const ways = executions.map((e) => identity(e, program.language === "aarch64"));
      expect({
        missing: without(expected, found),
        extra: without(found, expected),
        repeated: ways.filter((way, index) => ways.indexOf(way) !== index),
        // The statement must also read the search's own events, as it does for a hover.
        rejected: executions.filter((e) => !statement.allows(e)).map((e) => identity(e)),
      }).toEqual({ missing: [], extra: [], repeated: [], rejected: [] });
    });
  },
  TIME_LIMIT,
);
