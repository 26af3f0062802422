// A cycle of an execution, told step by step in the user's names.
import { nameOf, threadOf } from "../checks/words";
import { INITIAL_THREAD, type Edge, type EventId, type Execution } from "../execution/execution";
import { Tag } from "../program/instruction";
import { textOf, type SourceFile } from "../source/source-file";
import type { Block } from "./insight";
import { placeName } from "./words";

/** How the step that an edge leaves stands to the step that it enters. */
const LINKS = new Map([
  ["po", "comes before"],
  ["rf", "is read by"],
  ["rf^-1", "takes its value from"],
  ["co", "is overwritten by"],
  ["fr", "misses"],
  ["rmw", "is one update with"],
  ["addr", "decides the address of"],
  ["data", "decides the value of"],
  ["ctrl", "decides a branch before"],
  ["sw", "synchronises with"],
  ["pf", "is awaited by"],
]);

const SYNONYMS = new Map([
  ["po-loc", "po"],
  ["sb", "po"],
  ["mo", "co"],
  ["rb", "fr"],
  ["amo", "rmw"],
]);

const MAX_QUOTED = 40;

function linkOf(relation: string): string {
  // An `e` or `i` at the end only says whether the edge leaves its thread.
  const base = relation.replace(/^(rf|co|fr|mo|rb)[ei]$/, "$1").replace(/^pick-/, "");
  return LINKS.get(SYNONYMS.get(base) ?? base) ?? "is ordered before";
}

function actionOf(execution: Execution, id: EventId): string {
  const { kind, text, order, tags, span } = execution.events[id];
  const name = nameOf(execution, id);
  if (kind === "read" || kind === "write") {
    const agent = tags & (Tag.NicLocal | Tag.NicRemote) ? "has its network card " : "";
    const manner = order === "plain" || order === "relaxed" ? "" : ` (\`${order}\`)`;
    return `${agent}${kind}${agent ? "" : "s"} ${name} = \`${text}\`${manner}`;
  }
  if (kind === "start" || kind === "end") return `${kind}s`;
  if (kind === "spawn" || kind === "join") return `${kind}s ${name}`;
  const written = span && textOf(span).replace(/\s+/g, " ");
  // A fence may also be a part of the mapping of an atomic access.
  const isWritten = written && written.length <= MAX_QUOTED;
  const { fence } = execution.events[id];
  if (isWritten) return `runs \`${written}\``;
  return fence && fence !== "c11" ? `runs \`${fence}\`` : `runs a ${kind}`;
}

function stepOf(execution: Execution, id: EventId, source: SourceFile): string {
  const { thread, span, text } = execution.events[id];
  if (thread === INITIAL_THREAD) return `${nameOf(execution, id)} starts as \`${text}\``;
  const place = span && !span.file.isLibrary ? ` on ${placeName(span, source)}` : "";
  return `${threadOf(execution, id)} ${actionOf(execution, id)}${place}`;
}

/** The edges need not form one cycle: a broken atomicity is two paths between the same events. */
export function cycleSteps(
  execution: Execution,
  edges: readonly Edge[],
  source: SourceFile,
): Block {
  const events = [...new Set(edges.flatMap(({ from, to }) => [from, to]))];
  const items = events.map((id) => {
    const links = edges
      .filter(({ from }) => from === id)
      .map(({ to, relation }) => {
        return `${linkOf(relation)} step ${events.indexOf(to) + 1} (\`${relation}\`)`;
      });
    const step = stepOf(execution, id, source);
    return links.length > 0 ? `${step}, which ${[...new Set(links)].join(" and ")}` : step;
  });
  return { kind: "steps", items };
}
