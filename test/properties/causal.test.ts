import { expect, test } from "vitest";
import { builtInModel } from "../../server/src/models/built-in";
import { builtInCatModel } from "../../server/src/models/cat";
import { candidates } from "../naive/enumerate";
import { CANDIDATE_LIMIT, CAUSAL_FAMILIES, forRandomPrograms, TIME_LIMIT } from "../naive/families";
import { identity } from "../naive/identity";
import { render } from "../naive/render";
import { check } from "../support/check";
import { searched, without } from "./support";

/** Under `wra` the order of the writes is no part of an execution. */
function graphOf(execution, model) {
  const locations = execution.locations.map((location) => ({ ...location, coherence: [] }));
  return identity(model === "wra" ? { ...execution, locations } : execution);
}

function hasFencesToOrder(execution) {
  const fences = execution.events.filter((e) => e.kind === "fence" && e.order === "seq_cst");
  return new Set(fences.map(({ thread }) => thread)).size > 1;
}

test.each(CAUSAL_FAMILIES)(
  "the search and its verdicts agree with the statement: $title",
  ({ model, target, vocabulary }) => {
    const [statement, sc] = [model, "sc"].map((name) => builtInCatModel(name)!);
    forRandomPrograms(vocabulary, 20, (program) => {
      const [expected, sequential] = [new Set<string>(), new Set<string>()];
      let races = false;
      for (const { execution, blocked } of candidates(program, target, CANDIDATE_LIMIT)) {
        if (!statement.allows(execution)) continue;
        races ||= statement.undefinedBehaviour(execution) !== undefined;
        if (blocked) continue;
        expected.add(graphOf(execution, model));
        if (sc.allows(execution)) sequential.add(graphOf(execution, model));
      }
      const executions = searched(program, builtInModel(model)!);
      const found = new Set(executions.map((execution) => graphOf(execution, model)));
      const once = executions.filter((e) => !hasFencesToOrder(e)).map((e) => graphOf(e, model));
      const text = `${render(program).text}\n//@ robust\n`;
      const { runs, diagnostics } = check(text, { models: [model], repair: false, advice: false });
      expect({
        missing: without(expected, found),
        extra: without(found, expected),
        repeated: once.filter((graph, index) => once.indexOf(graph) !== index),
        rejected: executions.filter((e) => !statement.allows(e)).map((e) => identity(e)),
        robust: runs[0].robust,
        races: diagnostics.some(({ code }) => code === "data-race"),
      }).toEqual({
        missing: [],
        extra: [],
        repeated: [],
        rejected: [],
        robust: sequential.size === expected.size,
        races,
      });
    });
  },
  TIME_LIMIT,
);
