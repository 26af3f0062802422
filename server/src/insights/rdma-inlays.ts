// After each poll: the get or put that it completes.
import { leadsTo, type Effect, type Flow } from "../checks/rdma/flow";
import { nameOf, operationOf, spansApart } from "../checks/rdma/words";
import { spanKey, type Span } from "../source/source-file";
import type { Inlay } from "./insight";
import { Fates, requestsOf, type Request } from "./rdma-requests";
import type { Study } from "./study";
import { listed, placeName } from "./words";

/** A label names so many requests, and counts the rest. */
const NAMED = 2;
const NOTHING = "nothing";

interface Completions {
  span: Span;
  /** For each time that the place is reached, what it may then complete. */
  byPoll: Map<Effect, Set<string>>;
  hasPut: boolean;
}

export function describeRequest({ read, write }: Request): string {
  return operationOf(read) === "get" ? `get of ${nameOf(read)}` : `put to ${nameOf(write)}`;
}

export function pollInlays(study: Study): Inlay[] {
  const found = requestsOf(study);
  if (!found) return [];
  const places = new Map<string, Completions>();
  const add = (span: Span, poll: Effect, what: string): Completions => {
    const place = places.get(spanKey(span)) ?? {
      span,
      byPoll: new Map<Effect, Set<string>>(),
      hasPut: false,
    };
    place.byPoll.set(poll, (place.byPoll.get(poll) ?? new Set<string>()).add(what));
    places.set(spanKey(span), place);
    return place;
  };
  for (const flow of new Set(found.requests.map(({ flow }) => flow))) {
    for (const [request, poll] of completionsIn(flow, found.requests)) {
      const [posted, span] = spansApart(request.read, poll);
      const what = `${describeRequest(request)} (${placeName(posted, study.program.source)})`;
      add(span, poll, what).hasPut ||= operationOf(request.read) === "put";
    }
  }
  for (const poll of found.starved) add(poll.origin.place.span, poll, NOTHING);
  return [...places.values()].map((place) => inlayOf(place, found.isPartial));
}

/** None at all where they cannot all be found, since some alone would mislead. */
function completionsIn(flow: Flow, requests: readonly Request[]): [Request, Effect][] {
  const polled = new Set(
    flow.effects.flatMap(({ kind, queuePair }) => (kind === "P" ? queuePair : [])),
  );
  const fates = new Fates();
  const pairs: [Request, Effect][] = [];
  for (const request of requests) {
    if (request.flow !== flow || !polled.has(request.read.queuePair)) continue;
    const fate = fates.of(request, request.read);
    if (!fate) return [];
    for (const poll of fate.polls) pairs.push([request, poll]);
  }
  return pairs;
}

/** As opposed to requests that one path completes in turn. */
function areAlternatives(byPoll: Completions["byPoll"]): boolean {
  if ([...byPoll.values()].some(({ size }) => size > 1)) return true;
  const [[first, [what]], ...others] = byPoll;
  const [second] = others.find(([, options]) => !options.has(what))!;
  return !leadsTo(first, second) && !leadsTo(second, first);
}

function inlayOf({ span, byPoll, hasPut }: Completions, isPartial: boolean): Inlay {
  const all = [...new Set([...byPoll.values()].flatMap((options) => [...options]))];
  const conjunction = all.length > 1 && areAlternatives(byPoll) ? "or" : "and";
  const shown = all.length > NAMED ? [...all.slice(0, NAMED), `${all.length - NAMED} more`] : all;
  const sentences = [
    `This completes ${listed(
      all.map((what) => (what === NOTHING ? what : `the ${what}`)),
      conjunction,
    )}.`,
    conjunction === "or" && "Which it is depends on the path taken.",
    "A poll takes the oldest outstanding request of its queue pair.",
    hasPut && "A completed put has read its source, but may not have landed.",
    isPartial && "Only the executions of a short search were looked at.",
  ];
  const plain = (text: string): string => text.replaceAll("`", "");
  return {
    span,
    label: plain(`completes ${listed(shown, conjunction)}`),
    tooltip: plain(sentences.filter(Boolean).join(" ")),
  };
}
