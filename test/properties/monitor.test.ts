import { expect, test } from "vitest";
import { OutcomeSet } from "../../server/src/checks/outcomes";
import { runModel } from "../../server/src/checks/run";
import { monitor } from "../../server/src/explore/monitor/monitor";
import { builtInModel } from "../../server/src/models/built-in";
import { loadC } from "../../server/src/program/c/load";
import { SourceFile } from "../../server/src/source/source-file";
import { CAUSAL_FAMILIES, forRandomPrograms, TIME_LIMIT } from "../naive/families";
import { CELLS } from "../naive/program";
import { render } from "../naive/render";
import { spell } from "../support/check";
import { requireSmall } from "./support";

const { vocabulary } = CAUSAL_FAMILIES[0];

/** With no hidden updates and no thread that can block, the monitor raises no false alarm. */
const EXACT = {
  ...vocabulary,
  weights: { ...vocabulary.weights, assume: 0, spin: 0 },
  fences: ["acquire", "release", "acq_rel"],
};

function compare(generated, name, isExact) {
  requireSmall(generated);
  const text = `${render(generated).text}\n//@ robust\n//@ observe ${CELLS.join(", ")}\n`;
  const program = loadC(new SourceFile("test.fence", text), {}).program!;
  const model = builtInModel(name)!;
  const run = runModel(program, model, { exhaustive: true });
  const seen = new OutcomeSet(program.observables);
  const result = monitor(program, model, (ending) => {
    const values = program.observables.map(({ read }) => ending.evaluate(read));
    seen.add(ending, values);
  });
  expect(result.kind).not.toBe("undecided");
  if (isExact) expect(result.kind === "robust").toBe(run.robust);
  if (result.kind !== "robust") return;
  expect({
    robust: true,
    outcomes: spell(seen.outcomes),
    isFaulty: result.faultDepth !== undefined,
  }).toEqual({
    robust: run.robust,
    outcomes: spell(run.outcomes),
    isFaulty: run.findings.length > 0,
  });
}

test.each(["ra", "rc20"])(
  "the monitor agrees with the search on loop-free programs under %s",
  (name) => forRandomPrograms(EXACT, 60, (program) => compare(program, name, true)),
  TIME_LIMIT,
);

test.each(["ra", "sra", "rc20"])(
  "with spins and seq_cst fences, what the monitor proves under %s is true",
  (name) => forRandomPrograms(vocabulary, 30, (program) => compare(program, name, false)),
  TIME_LIMIT,
);
