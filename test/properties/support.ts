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

/** The finished graphs of a snippet, as sorted texts. None if it takes more than so many steps. */
export function graphsOf(text: string, model: Model, steps = Infinity): string[] | undefined {
  const { program, diagnostics } = loadC(new SourceFile("test.fence", text), {});
  if (!program) throw new Error(diagnostics[0].message);
  const place = ({ index, thread, position }) =>
    index < 0 ? "initial" : `${thread.launch.name}.${index}@${position}`;
  const spell = (event) => (event.kind === "read" ? `R ${place(event.source)}` : event.kind);
  const spellAll = (event) => (event.kind === "write" ? `W ${event.position}` : spell(event));
  let graphs: string[] = [];
  let looks = 0;
  const visit = ({ isFinished, graph }) => {
    if (!isFinished) return;
    const threads = graph.schedule.map(({ events, cursor }) => events.slice(0, cursor));
    graphs.push(threads.map((events) => events.map(spellAll).join()).join(" | "));
  };
  const isCancelled = () => 1024 * looks++ > steps;
  const cuts = explore(program, model, { visit, restart: () => (graphs = []) }, { isCancelled });
  return cuts.length > 0 ? undefined : graphs.sort();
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
