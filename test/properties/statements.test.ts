import { expect, test } from "vitest";
import { builtInModel } from "../../server/src/models/built-in";
import { builtInCatModel } from "../../server/src/models/cat";
import { userModel } from "../../server/src/models/user-model";
import { load } from "../cat/support";
import { candidates } from "../naive/enumerate";
import { C11, CANDIDATE_LIMIT, FAMILIES, forRandomPrograms, TIME_LIMIT } from "../naive/families";
import { identity } from "../naive/identity";
import { render } from "../naive/render";
import { c11 } from "../naive/targets";
import { codesOf } from "../support/check";
import { requireSmall, searched, without } from "./support";

test.each(FAMILIES)(
  "the tuned checker agrees with its statement, given as a user's model: $title",
  ({ model, vocabulary }) => {
    const tuned = builtInModel(model)!;
    const stated = {
      ...userModel(model, builtInCatModel(model)!, tuned.architecture),
      translate: tuned.translate,
    };
    forRandomPrograms(vocabulary, 15, (program) => {
      requireSmall(program);
      const [quick, slow] = [tuned, stated].map(
        (checker) => new Set(searched(program, checker).map((execution) => identity(execution))),
      );
      expect([without(quick, slow), without(slow, quick)]).toEqual([[], []]);
    });
  },
  TIME_LIMIT,
);

const NO_THIN_AIR = "acyclic addr; po? | data | ctrl | rf | po; [THREAD] | [THREAD]; po";

test.each([
  ["incoherent", `${NO_THIN_AIR}  empty [RMW]; fre; coe; [RMW] & id`],
  ["coherent alone", `${NO_THIN_AIR}  acyclic po-loc | rf | co | fr`],
  ["blind to stale reads", "acyclic po | rf | co"],
])(
  "the search loses nothing under a user's model that is %s",
  (name, text) => {
    const statement = load(text);
    const vocabulary = { ...C11, weights: { load: 6, store: 6, exchange: 1, if: 2, fork: 1 } };
    forRandomPrograms(vocabulary, 15, (program) => {
      const expected: string[] = [];
      for (const { execution, blocked } of candidates(program, c11, CANDIDATE_LIMIT / 4)) {
        if (!blocked && statement.allows(execution)) expected.push(identity(execution));
      }
      const found = searched(program, userModel(name, statement)).map((e) => identity(e));
      expect(found.sort()).toEqual(expected.sort());
    });
  },
  TIME_LIMIT,
);

test(
  "rc11 reports a race exactly where its statement finds one",
  () => {
    const statement = builtInCatModel("rc11")!;
    const vocabulary = {
      ...C11,
      loads: ["plain", "relaxed", "acquire", "acquire", "acquire"] as typeof C11.loads,
      stores: ["plain", "relaxed", "release", "release", "release"] as typeof C11.stores,
      weights: { ...C11.weights, if: 8, assume: 6 },
    };
    forRandomPrograms(vocabulary, 60, (program) => {
      let races = false;
      for (const { execution } of candidates(program, c11, CANDIDATE_LIMIT)) {
        races ||= statement.flags(execution).includes("data-race");
      }
      const codes = codesOf(render(program).text, { models: ["rc11"] });
      expect(codes.includes("data-race")).toBe(races);
    });
  },
  TIME_LIMIT,
);
