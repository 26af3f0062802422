import { describe, expect, test } from "vitest";
import type { Edge, Execution } from "../../server/src/execution/execution";
import { builtInCatModel, probe } from "../../server/src/models/cat";
import { candidates } from "../naive/enumerate";
import { FAMILIES, forRandomPrograms } from "../naive/families";
import { c11, x86 } from "../naive/targets";
import { executionOf, fence, increment, load, read, storeBuffering, write } from "./support";

const builtIn = (name: string) => builtInCatModel(name)!;
const labels = (cycle: Edge[] = []) => cycle.map(({ relation }) => relation).sort();

describe("a violation", () => {
  test("names its axiom, quotes it, and passes through the fences that matter", () => {
    expect(builtIn("tso").violation(storeBuffering(x86))).toBeUndefined();
    const execution = storeBuffering(x86, [fence("mfence")]);
    const { axiom, text, cycle } = builtIn("tso").violation(execution)!;
    expect(axiom).toBe("global-order");
    expect(text).toMatch(/^acyclic .* as global-order$/);
    expect(labels(cycle)).toEqual(["fr", "fr", "po", "po", "po", "po"]);
    expect(cycle.filter(({ to }) => execution.events[to].kind === "fence")).toHaveLength(2);
  });

  test("is traced through recursion and a spelt-out fr", () => {
    const model = load("let rec ob = po | rf^-1; co | ob; ob  irreflexive ob");
    expect(labels(model.violation(storeBuffering())?.cycle)).toEqual(["fr", "fr", "po", "po"]);
  });

  test("of atomicity shows the update and the write that splits it", () => {
    const execution = executionOf([[increment("x")], [increment("x")]], [0, 0], x86);
    const { axiom, cycle } = builtIn("tso").violation(execution)!;
    expect([axiom, labels(cycle)]).toEqual(["atomicity", ["co", "fr", "rmw"]]);
  });

  test("that is a race is the pair of accesses", () => {
    const execution = executionOf([[write("x", "plain")], [read("x")]], [1]);
    const { axiom, cycle } = builtIn("rc11").undefinedBehaviour(execution)!;
    expect([axiom, labels(cycle)]).toEqual(["data-race", ["race"]]);
  });

  function isInExecution({ from, to, relation }: Edge, execution: Execution) {
    const [a, b] = [execution.events[from], execution.events[to]];
    const position = (id?: number) => execution.locations[b.location!].coherence.indexOf(id!);
    if (relation === "rf") return b.source === from;
    if (relation === "rf^-1") return a.source === to;
    if (relation === "rmw" || relation === "amo") return b.pairedRead === from;
    if (relation !== "co" && relation !== "fr")
      return /^(po|(pick-)?(addr|data|ctrl))$/.test(relation);
    const earlier = position(relation === "co" ? from : a.source);
    return earlier >= 0 && earlier < position(to);
  }

  test.each(FAMILIES)(
    "is a closed figure of real edges: $title",
    ({ model, target, vocabulary }) => {
      forRandomPrograms(vocabulary, 5, (program) => {
        for (const { execution } of candidates(program, target, 100)) {
          const violation = builtIn(model).violation(execution);
          expect(violation === undefined).toBe(builtIn(model).allows(execution));
          if (!violation) continue;
          const ends = violation.cycle.flatMap(({ from, to }) => [from, to]);
          expect(ends.length).toBeGreaterThan(0);
          expect(violation.cycle.filter((edge) => !isInExecution(edge, execution))).toEqual([]);
          expect(ends.filter((id) => ends.indexOf(id) === ends.lastIndexOf(id))).toEqual([]);
        }
      });
    },
  );
});

test("the parts of one indivisible step are one vertex of a cycle", () => {
  const threads = [
    [write("x"), write("y")],
    [read("x"), read("y")],
  ];
  const torn = executionOf(threads, [0, 1], c11);
  expect(builtIn("sc").allows(torn)).toBe(true);
  for (const { events } of torn.threads) for (const id of events) torn.events[id].group = events[0];
  expect(labels(builtIn("sc").violation(torn)?.cycle)).toEqual(["fr", "rf"]);
});

test("relations hold across the words of a matrix", () => {
  const execution = storeBuffering(x86, Array(40).fill(fence("lfence")));
  expect(builtIn("tso").allows(execution)).toBe(true);
  expect(labels(builtIn("sc").violation(execution)?.cycle)).toEqual(["fr", "fr", "po", "po"]);
});

describe("the probe", () => {
  const all = { coherent: true, atomic: true, ordersDependencies: true };

  test.each(FAMILIES)("finds every guarantee in $model", ({ model, target }) => {
    expect(probe(builtIn(model), target.architecture)).toEqual(all);
  });

  test("finds what a model leaves out", () => {
    const coherence = "acyclic po-loc | rf | co | fr";
    const atomicity = "empty rmw & (fre; coe)";
    const causality = "acyclic addr; po? | data | ctrl | rf";
    const probed = (...axioms: string[]) => probe(load(axioms.join("\n")), "aarch64");
    expect(probed(coherence, atomicity, causality)).toEqual(all);
    expect(probed(atomicity, causality)).toEqual({ ...all, coherent: false });
    expect(probed(coherence, causality)).toEqual({ ...all, atomic: false });
    for (const weaker of ["acyclic addr; po? | data | rf", "acyclic addr | data | ctrl | rf"]) {
      expect(probed(coherence, atomicity, weaker).ordersDependencies).toBe(false);
    }
    expect(probed("acyclic po-loc \\ R * R | rf | co | fr").coherent).toBe(false);
  });
});
