import type { Execution } from "../../server/src/execution/execution";
import { explore } from "../../server/src/explore/explore";
import type { Model } from "../../server/src/models/model";
import { loadC } from "../../server/src/program/c/load";
import { loadLitmus } from "../../server/src/program/litmus/load";
import { SourceFile } from "../../server/src/source/source-file";
import { TooLarge } from "../naive/enumerate";
import { allStatements, type Program } from "../naive/program";
import { render } from "../naive/render";

/** The finished executions that the search visits, in its order. */
export function searched(program: Program, model: Model): Execution[] {
  const { path, text } = render(program);
  const load = program.language === "c" ? loadC : loadLitmus;
  const loaded = load(new SourceFile(path, text), {});
  if (!loaded.program) throw new Error(loaded.diagnostics[0].message);
  let executions: Execution[] = [];
  const cuts = explore(loaded.program, model, {
    visit: (leaf) => leaf.isFinished && executions.push(leaf.snapshot().execution),
    restart: () => (executions = []),
  });
  if (cuts.length > 0) throw new Error("the search was cut");
  return executions;
}

/** Skips a program with so many writes to one array that even the search would be slow. */
export function requireSmall({ threads }: Program) {
  const written = threads
    .flatMap(({ body }) => allStatements(body))
    .flatMap((statement) => ("value" in statement ? [statement.place.array] : []));
  if (written.some((a) => written.filter((b) => a === b).length > 4)) throw new TooLarge();
}

export const without = (these: Iterable<string>, those: Set<string>) =>
  [...these].filter((item) => !those.has(item));
