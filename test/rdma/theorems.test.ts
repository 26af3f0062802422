import { expect, test } from "vitest";
import { analyse } from "../../server/src/checks/rdma/analysis";
import { explore } from "../../server/src/explore/explore";
import { builtInModel } from "../../server/src/models/built-in";
import { loadProgram } from "../../server/src/program/load";
import { createService } from "../../server/src/service";
import { SourceFile } from "../../server/src/source/source-file";
import { spell } from "../support/check";
import { violations } from "./definitions";
import { forRandomSketches, render, TIME_LIMIT } from "./generate";

const service = createService();
const CONDITIONS = ["rdma-local-race", "rdma-unfenced"];

function load({ path, text }, name) {
  const program = loadProgram(new SourceFile(path, text), {}).program!;
  return { program, model: builtInModel(name)! };
}

/** By the search alone, which the theorem must not be allowed to cut short. */
function searched(document, name) {
  const { program, model } = load(document, name);
  const result = { isRobust: true, allFinish: true, codes: new Set<string>() };
  const paths = new Set<string>();
  const cuts = explore(program, model, {
    visit(leaf) {
      const halts = leaf.stuckThreads().map(({ next }) => next!.halt);
      result.allFinish &&= halts.every((halt) => halt?.reason === "spin" && halt.byChoice);
      if (!leaf.isFinished) return;
      result.isRobust &&= leaf.isSequential();
      const { execution } = leaf.snapshot();
      const path = execution.events.map(({ kind, span }) => `${kind}${span?.start}`).join();
      if (paths.has(path)) return;
      paths.add(path);
      for (const code of violations(execution, name === "rdma-tso")) result.codes.add(code);
    },
  });
  expect(cuts).toEqual([]);
  return result;
}

function brokenConditions(report) {
  return CONDITIONS.filter((code) => report.diagnostics.some((each) => each.code === code));
}

test(
  "on straight code, the conditions are exactly the paper's",
  () =>
    forRandomSketches(150, false, (sketch) => {
      const document = render(sketch);
      const { codes } = searched(document, sketch.model);
      const report = service.check(document, { repair: false });
      expect(brokenConditions(report)).toEqual([...codes].sort());
    }),
  TIME_LIMIT,
);

test(
  "race-free and fenced implies robust, and no execution breaks a condition unseen",
  () => {
    let proved = 0;
    forRandomSketches(150, true, (sketch) => {
      const document = render(sketch);
      const { codes, isRobust } = searched(document, sketch.model);
      const broken = brokenConditions(service.parse(document));
      // Without a search a compare-exchange counts as a write, which can make a pair a race.
      expect(codes.size > 0 && broken.length === 0).toBe(false);
      if (codes.has("rdma-local-race")) expect(broken).toContain("rdma-local-race");
      if (broken.length > 0) return;
      expect(isRobust).toBe(true);
      proved++;
    });
    expect(proved).toBeGreaterThan(20);
  },
  TIME_LIMIT,
);

test(
  "tree-fenced implies fenced",
  () => {
    let trees = 0;
    forRandomSketches(500, true, (sketch) => {
      const document = render(sketch);
      const { program, model } = load(document, sketch.model);
      const { breaches, judgement } = analyse(program, model);
      if (breaches.length > 0) return;
      expect(judgement.hazards.filter(({ kind }) => kind === "unfenced")).toEqual([]);
      if (sketch.threads.length > 1) trees++;
    });
    expect(trees).toBeGreaterThan(20);
  },
  TIME_LIMIT,
);

test.each([
  ["short", 60],
  ["verbs", 25],
] as const)(
  "every program has a repair, which is robust and leaves no poll unmatched: %s",
  (style, runs) => {
    let repaired = 0;
    forRandomSketches(runs, true, (sketch) => {
      const document = render(sketch, style);
      const result = service.fix(document);
      if (result.kind === "clean") return;
      if (result.kind === "unrepaired") throw new Error(result.reason);
      const mended = searched({ ...document, text: result.text }, sketch.model);
      expect(mended).toMatchObject({ isRobust: true, allFinish: true });
      expect(mended.codes).not.toContain("rdma-local-race");
      repaired++;
    });
    expect(repaired).toBeGreaterThan(2);
  },
  TIME_LIMIT,
);

test(
  "a program in libibverbs has the executions and findings that it has with the intrinsics",
  () =>
    forRandomSketches(30, true, (sketch) => {
      const [short, verbs] = (["unfenced", "verbs"] as const).map((style) => {
        const report = service.check(render(sketch, style), { repair: false, exhaustive: true });
        const [{ executions, robust, outcomes }] = report.runs;
        return { executions, robust, outcomes: spell(outcomes), codes: brokenConditions(report) };
      });
      expect(verbs).toEqual(short);
    }),
  TIME_LIMIT,
);
