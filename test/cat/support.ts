import { loadCatModel } from "../../server/src/models/cat";
import { SourceFile } from "../../server/src/source/source-file";
import { candidates } from "../naive/enumerate";
import type { Order, Program, Statement } from "../naive/program";
import { c11, type Target } from "../naive/targets";

export const load = (text: string, files: Record<string, string> = {}) =>
  loadCatModel(new SourceFile("models/my.cat", text), (path) => files[path]);

const at = (array: string) => ({ array, index: { constant: 0 } });

export const read = (array: string, order: Order = "relaxed"): Statement => ({
  kind: "load",
  to: 0,
  place: at(array),
  order,
});

export const write = (array: string, order: Order = "relaxed"): Statement => ({
  kind: "store",
  place: at(array),
  value: { constant: 1 },
  order,
});

export const increment = (array: string): Statement => ({
  kind: "add",
  to: 0,
  place: at(array),
  value: { constant: 1 },
  order: "relaxed",
});

export const fence = (kind: string): Statement => ({ kind: "fence", fence: kind });

/** The first execution of the threads in which their reads, in order, return `values`. */
export function executionOf(bodies: Statement[][], values: number[], target: Target = c11) {
  const threads = bodies.map((body, index) => ({ name: `P${index}`, registers: 1, body }));
  const program: Program = { language: "c", threads, memoryTypes: {} };
  for (const { execution } of candidates(program, target, 1000)) {
    const seen = execution.events.filter(({ kind }) => kind === "read").map(({ value }) => value);
    if (`${seen}` === `${values}`) return execution;
  }
  throw new Error(`no execution reads ${values}`);
}

export const storeBuffering = (target?: Target, between: Statement[] = []) =>
  executionOf(
    [
      [write("x"), ...between, read("y")],
      [write("y"), ...between, read("x")],
    ],
    [0, 0],
    target,
  );
