import { describe, expect, test } from "vitest";
import { builtInCatModel } from "../../server/src/models/cat";
import { crashStates, type Memory } from "../naive/crashes";
import { candidates } from "../naive/enumerate";
import {
  CANDIDATE_LIMIT,
  forRandomPrograms,
  PERSISTENT_FAMILIES,
  TIME_LIMIT,
} from "../naive/families";
import { CELLS } from "../naive/program";
import { render } from "../naive/render";
import { runOf, spell } from "../support/check";

/** Ways to look at memory after a crash: as annotations, and as a function of the whole state. */
const READERS = [
  { text: `//@ observe ${CELLS.join(", ")}`, read: (memory: Memory) => memory },
  {
    // What this reads next depends on what it has read, and it overwrites some of the rest.
    text: `int seen;
      //@ recovery: if (y[0]) seen = 1 + x[0]; else if (x[1] || z[0]) x[0] = 9;
      //@ observe seen, x[0]`,
    read: (m: Memory) => ({
      seen: m["y[0]"] ? 1 + m["x[0]"] : 0,
      "x[0]": !m["y[0]"] && (m["x[1]"] || m["z[0]"]) ? 9 : m["x[0]"],
    }),
  },
];

describe("lazy crash states are those of a listing of all of them", () => {
  test.each(PERSISTENT_FAMILIES)(
    "$title",
    ({ model, target, vocabulary }) => {
      const statement = builtInCatModel(model)!;
      forRandomPrograms(vocabulary, 20, (program) => {
        const states: Memory[] = [];
        // A blocked execution can crash too.
        for (const { execution } of candidates(program, target, CANDIDATE_LIMIT / 10)) {
          if (statement.allows(execution)) states.push(...crashStates(execution, statement));
        }
        for (const { text, read } of READERS) {
          const run = runOf(`${render(program).text}${text}\n`, { models: [model] });
          expect(spell(run.crashOutcomes)).toEqual([...new Set(spell(states.map(read)))]);
        }
      });
    },
    TIME_LIMIT,
  );
});
