// `refines`: library abstraction (Burckhardt, Gotsman, Musuvathi and Yang, ESOP 2012).
import type { Location } from "../../execution/memory";
import { Stop } from "../../explore/budget";
import { explore, type Cut, type ExploreOptions } from "../../explore/explore";
import type { Leaf } from "../../explore/leaf";
import type { Model } from "../../models/model";
import type { ObjectClaim } from "../../program/objects/library";
import type { Program } from "../../program/program";
import { Refusal } from "../../source/diagnostic";
import type { Finding } from "../result";
import { capitalised } from "../words";
import { Narrator, staged, stagedWitness, tellingReads } from "./describe";
import { keyOf, type Call, type History } from "./history";
import { missing, onClaim } from "./not-linearizable";
import { lanesOf } from "./order-search";
import type { Link, Ordering } from "./ordering";
import { Bench, type Study } from "./study";

/** One execution of the abstract library. Its calls match the real ones by position. */
interface Rival {
  calls: Call[];
  ordering: Ordering;
}

export interface Mismatch {
  calls: Call[];
  links: readonly Link[];
  /** Where the abstract library has such an execution: a pair that only it orders. */
  unpublished?: Link;
  hasResults: boolean;
}

function outermost({ calls }: History): Call[] {
  return calls.filter(({ outer, isSetUp }) => !outer && !isSetUp);
}

/** The numbers of calls differ where one library makes calls inside its own. */
function resultsKey(calls: readonly Call[]): string {
  return calls
    .map((call) =>
      keyOf({ ...call, key: [call.marker.operation, call.instance, ...call.args].join() }),
    )
    .join(" ");
}

function abstractProgram(program: Program): Program {
  const functions = [...program.functions];
  program.library!.operations.forEach(({ func, abstract }, operation) => {
    if (abstract !== undefined) functions[func] = { ...program.functions[abstract], operation };
  });
  return { ...program, functions };
}

/** Calls back with each tolerated set of links in which none implies another, until one fails. */
function findAmongLinks<Failure>(
  study: Study,
  calls: readonly Call[],
  check: (links: readonly Link[]) => Failure | undefined,
): Failure | undefined {
  const lanes = lanesOf(calls);
  const candidates = calls.flatMap((to) =>
    lanes.flatMap((lane) =>
      lane[0].thread === to.thread ? [] : lane.map((from): Link => [from, to]),
    ),
  );
  const isComparable = ([a, b]: Link, [c, d]: Link): boolean =>
    a.thread === c.thread && b.thread === d.thread && (a.id - c.id) * (b.id - d.id) <= 0;
  const pending = [{ links: [] as Link[], next: 0 }];
  for (const { links, next } of pending) {
    study.bench.spend();
    const failure = check(links);
    if (failure) return failure;
    for (let index = next; index < candidates.length; index++) {
      const link = candidates[index];
      if (links.some((other) => isComparable(other, link))) continue;
      const more = [...links, link];
      if (study.tolerates(more)) pending.push({ links: more, next: index + 1 });
    }
  }
  return undefined;
}

export class Refinement {
  /** Why some executions of the abstract library are not known. No failure can then be claimed. */
  cuts: Cut[] = [];
  private rivals: Map<string, Map<unknown, Rival>> | undefined;

  constructor(
    private readonly program: Program,
    private readonly model: Model,
    private readonly options: ExploreOptions,
  ) {}

  check(study: Study): Mismatch | undefined {
    requireApart(study.history);
    this.rivals ??= this.exploreAbstract();
    if (this.cuts.length > 0) return undefined;
    const calls = outermost(study.history);
    const rivals = [...(this.rivals.get(resultsKey(calls))?.values() ?? [])];
    if (rivals.length === 0) return { calls, links: [], hasResults: false };
    const search = (): Mismatch | undefined =>
      findAmongLinks(study, calls, (links) => mismatch(study, calls, links, rivals));
    const { quick } = study;
    if (!quick.isExact) return search();
    const key = `refines ${study.key} ${quick.toleranceKey} ${quick.publishingKey}`;
    return study.bench.unlessPassed(key, search);
  }

  private exploreAbstract(): Map<string, Map<unknown, Rival>> {
    const rivals = new Map<string, Map<unknown, Rival>>();
    const program = abstractProgram(this.program);
    let bench: Bench | undefined;
    const visit = (leaf: Leaf): void => {
      if (!leaf.isFinished) return;
      const study = (bench ??= new Bench(leaf, program.library!)).study(leaf);
      const calls = outermost(study.history);
      const key = resultsKey(calls);
      const alike = rivals.get(key) ?? new Map<unknown, Rival>();
      rivals.set(key, alike);
      const { quick } = study;
      // Asking for the keys works out all that the quick ordering reads from the graph.
      const name = quick.isExact ? study.key + quick.toleranceKey + quick.publishingKey : study;
      if (!alike.has(name))
        alike.set(name, { calls, ordering: quick.isExact ? quick : study.exact });
    };
    const restart = (): void => {
      bench = undefined;
      rivals.clear();
    };
    const { deadline, isCancelled, unroll } = this.options;
    this.cuts = explore(program, this.model, { visit, restart }, { deadline, isCancelled, unroll });
    const stop = this.cuts.find((cut) => cut.kind === "stopped");
    if (stop) throw new Stop(stop.reason);
    return rivals;
  }
}

/** Some rival must tolerate the links (the deny), and with them order no more (the guarantee). */
function mismatch(
  study: Study,
  calls: Call[],
  links: readonly Link[],
  rivals: readonly Rival[],
): Mismatch | undefined {
  const silent = calls.flatMap((from) =>
    calls.filter((to) => !study.publishes(links, from, to)).map((to): Link => [from, to]),
  );
  let unpublished: Link | undefined;
  for (const { calls: twins, ordering } of rivals) {
    const twinOf = (call: Call): Call => twins[calls.indexOf(call)];
    const theirs = links.map(([from, to]): Link => [twinOf(from), twinOf(to)]);
    if (!ordering.tolerates(theirs)) continue;
    const extra = silent.find(([from, to]) => ordering.publishes(theirs, twinOf(from), twinOf(to)));
    if (!extra) return undefined;
    unpublished ??= extra;
  }
  return { calls, links, unpublished, hasResults: true };
}

/** The theorem speaks only of clients that leave the library's memory alone. */
function requireApart(history: History): void {
  const refined = history.calls.filter(({ operation }) => operation.abstract !== undefined);
  const owned = new Set<Location | undefined>();
  const outside = history.threads.flatMap(({ events, identity }, thread) => {
    const own = refined.filter((call) => call.thread === thread);
    const accesses = identity.isSetUp ? [] : events.filter((event) => event?.action.location);
    return accesses.filter((event) => {
      const { index, action } = event!;
      const isInside = own.some(
        ({ invoked, returned }) => invoked.eventCount <= index && index < returned.eventCount,
      );
      if (isInside) owned.add(action.location);
      return !isInside;
    });
  });
  const trespass = outside.find((event) => owned.has(event!.action.location))?.action;
  if (!trespass) return;
  const name = history.leaf.names().location(trespass.location!);
  const message = `\`refines\` needs a client that keeps out of the library's memory, such as \`${name}\``;
  throw new Refusal("unsupported", message, trespass.place.span);
}

export function notRefinement(study: Study, claim: ObjectClaim, found: Mismatch): Finding {
  const { calls, links, unpublished, hasResults } = found;
  const narrator = new Narrator([study]);
  const refined = calls.filter(({ operation }) => operation.abstract !== undefined);
  const call =
    unpublished?.[1] ??
    links.at(-1)?.[1] ??
    refined.findLast(({ result }) => result) ??
    calls.at(-1)!;
  let reason = "the abstract library never gives these results";
  if (unpublished) {
    reason = `only in the abstract library does ${narrator.named(unpublished[0])} publish to it`;
  } else if (hasResults) {
    reason = "the abstract library gives these results only if the calls are ordered otherwise";
  }
  const message = `the library can be told from its abstraction at ${narrator.named(call)}: ${reason}`;
  const attempt = { calls, links, order: [], culprit: { call, reason, other: unpublished?.[0] } };
  const stagings = [staged(links), ...(unpublished ? [missing(unpublished)] : [])];
  const witness = stagedWitness(study, tellingReads(study, call), ...stagings);
  return {
    code: "not-refinement",
    message,
    span: narrator.definition(call),
    related: [...narrator.calledAt(call), onClaim(claim)],
    notes: narrator.notes(attempt),
    summary: capitalised(message),
    witness: { ...witness, history: narrator.history(attempt) },
  };
}
