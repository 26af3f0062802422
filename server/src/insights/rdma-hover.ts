// On a get or put: when it has read its source, and when it is known to have landed.
import type { Effect } from "../checks/rdma/flow";
import { nameOf, operationOf, spansApart, trailOf } from "../checks/rdma/words";
import type { SourceFile, Span } from "../source/source-file";
import { heading, text, warning, type Block, type Topic } from "./insight";
import { describeRequest } from "./rdma-inlays";
import { Fates, requestsOf, type Fate, type Request } from "./rdma-requests";
import type { Study } from "./study";
import { listed, placeNames } from "./words";

/** Of the requests that one call posts. */
const REQUESTS_SHOWN = 6;

const PARTIAL = "The paths could not all be followed, so this is only what a short search found.";

/** A call of a helper is about the requests that are posted within it. */
export function requestTopics(study: Study): Topic[] {
  const found = requestsOf(study);
  const bySpan = new Map<Span, Request[]>();
  for (const request of found?.requests ?? []) {
    for (const span of trailOf(request.read)) {
      if (!bySpan.has(span)) bySpan.set(span, []);
      bySpan.get(span)!.push(request);
    }
  }
  return [...bySpan].map(([span, requests]) => ({
    span,
    explain: () => [
      ...explainAll(requests, study.program.source),
      ...(found!.isPartial ? [warning(PARTIAL)] : []),
    ],
  }));
}

/** The rounds of a loop that post the same request are told together. */
function explainAll(requests: readonly Request[], source: SourceFile): Block[] {
  const alike = new Map<string, Request[]>();
  for (const request of requests) {
    const { flow, read } = request;
    const title = `The ${describeRequest(request)}, by \`${flow.thread}\` on node ${flow.node} towards node ${read.queuePair}`;
    const key = `${title}\n${nameOf(read)} ${nameOf(request.write)}`;
    if (!alike.has(key)) alike.set(key, []);
    alike.get(key)!.push(request);
  }
  const blocks = [...alike]
    .slice(0, REQUESTS_SHOWN)
    .flatMap(([key, same]) => [heading(key.split("\n")[0]), explain(same, source)]);
  const rest = alike.size - REQUESTS_SHOWN;
  return rest > 0 ? [...blocks, text(`And ${rest} more.`)] : blocks;
}

function pooledFate(requests: readonly Request[], side: "read" | "write"): Fate | undefined {
  const fates = new Fates();
  const pooled: Fate = { polls: new Set(), fences: new Set(), mayStayOpen: false };
  for (const request of requests) {
    const fate = fates.of(request, request[side]);
    if (!fate) return undefined;
    for (const poll of fate.polls) pooled.polls.add(poll);
    for (const fence of fate.fences) pooled.fences.add(fence);
    pooled.mayStayOpen ||= fate.mayStayOpen;
  }
  return pooled;
}

function explain(requests: readonly Request[], source: SourceFile): Block {
  const [{ read, write }] = requests;
  const [reading, landing] = [pooledFate(requests, "read"), pooledFate(requests, "write")];
  if (!reading || !landing) return warning("There are too many paths from here to follow.");
  const linesOf = (effects: Set<Effect>): string => {
    const spans = [...effects].map((effect) => spansApart(read, effect)[1]);
    return listed(placeNames(spans, source), "or");
  };
  const when = (deed: string, { polls, mayStayOpen }: Fate, lack: string): string => {
    if (polls.size === 0) return `It is never known to have ${deed}: ${lack}.`;
    const known = `It has ${deed} after the poll on ${linesOf(polls)}`;
    return mayStayOpen ? `${known}, but on some path ${lack}.` : `${known}.`;
  };
  const unpolled = "no poll completes it";
  const items = [
    read.extent
      ? when(`read ${nameOf(read)}`, reading, unpolled)
      : "Its value is copied as it is posted, so no buffer has to be kept.",
  ];
  if (operationOf(read) === "put") {
    items.push(
      when(`landed in ${nameOf(write)}`, landing, "no later get on its queue pair is polled"),
    );
    items.push(
      "Its own completion does not land it. Later gets and puts on its queue pair reach the other node after it.",
    );
  } else {
    items.push(when(`landed in ${nameOf(write)}`, landing, unpolled));
    if (reading.fences.size > 0) {
      items.push(
        `It has read ${nameOf(read)} before any request that follows the remote fence on ${linesOf(reading.fences)}.`,
      );
    }
  }
  return { kind: "list", items };
}
