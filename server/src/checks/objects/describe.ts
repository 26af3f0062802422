// How messages and drawings speak of calls.
import type { CallEvent, CallHistory, CallRecord } from "../../execution/call-history";
import type { Edge, EventId, Witness } from "../../execution/execution";
import type { Value } from "../../program/value";
import type { Label } from "../../source/diagnostic";
import type { Span } from "../../source/source-file";
import { EMPTY, signatureOf } from "../../syntax/annotations/specifications";
import { witnessOf } from "../witness";
import { describe } from "../words";
import { callSite, Extension, type Extended } from "./extension";
import type { Call } from "./history";
import type { DeadEnd, Placement } from "./order-search";
import type { Link } from "./ordering";
import type { Study } from "./study";

const NOTED_CALLS = 12;
const POINTER = { kind: "scalar", bytes: 8, signed: true, pointer: true } as const;

/** What the timeline shows of a search for an order. */
export interface Attempt {
  calls: readonly Call[];
  links: readonly Link[];
  order: readonly Placement[];
  culprit?: { call: Call; reason: string; other?: Call; isUnplaced?: boolean };
}

function listed(items: string[], separator: string): string {
  const shown = items.length > NOTED_CALLS ? ["…", ...items.slice(-NOTED_CALLS)] : items;
  return shown.join(separator);
}

export class Narrator {
  /** `eras` has the execution before each crash, and then the last; `lost`, the undone writes. */
  constructor(
    private readonly eras: readonly Study[],
    private readonly lost: readonly ReadonlySet<EventId>[] = [],
  ) {}

  value(value: Value | undefined, call?: Call): string {
    if (value === EMPTY) return "empty";
    const meaning = call?.operation.meaning;
    const result =
      meaning?.kind === "built-in" && signatureOf(meaning.spec, meaning.operation).result;
    if (result === "truth") return String(value !== 0);
    const { names } = this.eras[0].history.leaf.snapshot();
    const spelled = names.observed(value ?? 0, POINTER);
    const isAddress = typeof spelled === "string" && !/^-?\d/.test(spelled);
    return isAddress ? `&${spelled.replace(/#.*?(?=\.[a-z_]|$)/i, "")}` : String(spelled);
  }

  text({ operation, instance, args }: Call): string {
    const hasObject = operation.meaning.kind === "built-in" && operation.object !== undefined;
    const shown = hasObject ? [instance, ...args] : args;
    return `${operation.name}(${shown.map((value) => this.value(value)).join(", ")})`;
  }

  result(call: Call): string | undefined {
    return call.result?.map((value) => this.value(value, call)).join(", ");
  }

  /** Such as "`pop()` → 1". */
  outcome(call: Call): string {
    const result = this.result(call);
    const tail = call.hasReturned ? "" : " (pending)";
    return `\`${this.text(call)}\`${result === undefined ? tail : ` → ${result}`}`;
  }

  thread({ era, thread }: Call): string {
    return this.eras[era].frozen.execution.threads[thread].name;
  }

  /** Such as "`pop()` in `reader`". */
  named(call: Call): string {
    return `\`${this.text(call)}\` ${call.era > 0 ? "after the crash" : `in \`${this.thread(call)}\``}`;
  }

  /** The function's name, where it is defined. */
  definition({ era, operation }: Call): Span {
    return this.eras[era].history.leaf.runner.program.functions[operation.func].span;
  }

  calledAt(call: Call): Label[] {
    const { span } = callSite(call);
    return span ? [{ span, message: `called here, in \`${this.thread(call)}\`` }] : [];
  }

  /** Why the longest order goes no further. */
  culprit({ next }: DeadEnd): NonNullable<Attempt["culprit"]> {
    const { call, transitions } = next.find((each) => each.call.result) ?? next[0];
    const results = [...new Set(transitions.map(({ result }) => this.value(result, call)))];
    if (results.length === 0)
      return { call, reason: "the specification would make it wait", isUnplaced: true };
    const isWaiting = call.isStuck || call.result === undefined;
    const would = isWaiting ? "let it return" : `have it return ${results.join(" or ")}`;
    return { call, reason: `the specification would ${would}`, isUnplaced: true };
  }

  /** Each thread's calls, and the links. */
  notes({ calls, links }: Pick<Attempt, "calls" | "links">, inRealTime = false): string[] {
    const titleOf = (call: Call): string =>
      call.era > 0 ? `after crash ${call.era}` : `\`${this.thread(call)}\``;
    const threads = [...new Set(calls.map(titleOf))].map((title) => {
      const own = calls.filter((call) => titleOf(call) === title);
      return `${title.replace("after crash 1", "after the crash")}: ${listed(
        own.map((call) => this.outcome(call)),
        "; ",
      )}`;
    });
    const means = inRealTime ? "in real time" : "the client can see to it, with a flag, that";
    const waits = links.map(([a, b]) => `${this.named(a)} returns before ${this.named(b)} begins`);
    return [...threads, ...waits.map((wait) => `${means} ${wait}`)];
  }

  order(order: readonly Placement[]): string {
    const placed = order.filter(({ fate }) => fate === "placed");
    return listed(
      placed.map(({ call }) => `\`${this.text(call)}\``),
      ", ",
    );
  }

  /** Where the longest legal order ends. */
  deadEndNote({ order, culprit }: Attempt): string {
    const prefix = this.order(order);
    const start = prefix ? `the longest legal order is ${prefix}; next` : "as the first call";
    return `${start}, \`${this.text(culprit!.call)}\` does not fit: ${culprit!.reason}`;
  }

  history({ calls, links, order, culprit }: Attempt): CallHistory {
    const indexOf = (call: Call): number => calls.indexOf(call);
    const fated = (isPlaced: boolean): number[] =>
      order.filter(({ fate }) => (fate === "placed") === isPlaced).map(({ call }) => indexOf(call));
    return {
      calls: calls.map((call) => this.record(call)),
      links: links.map(([from, to]) => [indexOf(from), indexOf(to)]),
      order: fated(true),
      dropped: fated(false),
      culprit: culprit && {
        call: indexOf(culprit.call),
        reason: culprit.reason,
        isUnplaced: culprit.isUnplaced,
        other: culprit.other && indexOf(culprit.other),
      },
    };
  }

  private record(call: Call): CallRecord {
    const { era, isSetUp, hasReturned } = call;
    const { frozen } = this.eras[era];
    const { execution } = frozen;
    const events = frozen.eventsOf(call).flatMap((id): CallEvent[] => {
      const { kind, text, span, location, order, fence, pairedRead } = execution.events[id];
      if (kind === "choose" || execution.events.at(id + 1)?.pairedRead === id) return [];
      const old = pairedRead === undefined ? "" : `${execution.events[pairedRead].text} → `;
      const what = kind === "fence" && fence !== "c11" ? fence! : describe(execution, id);
      const value = location === undefined ? "" : ` = ${old}${text}`;
      const strength = order === "plain" ? "" : ` (${order})`;
      return [{ text: what + value + strength, span, isLost: this.lost[era]?.has(id) }];
    });
    return {
      thread: this.thread(call),
      era,
      isSetUp,
      text: this.text(call),
      result: this.result(call),
      isPending: !hasReturned,
      span: callSite(call).span ?? this.definition(call),
      events,
    };
  }
}

/** The reads of a call that take another thread's write, or miss one. */
export function tellingReads({ frozen }: Study, call: Call): EventId[] {
  const { events, locations } = frozen.execution;
  return frozen.eventsOf(call).filter((id) => {
    const { kind, location, thread } = events[id];
    const isForeign = (write: EventId): boolean => ![thread, -1].includes(events[write].thread);
    return kind === "read" && locations[location!].coherence.some(isForeign);
  });
}

/** The client's part in a witness, and the edges that show it. */
export type Staging = (extension: Extension) => Edge[];

export function staged(links: readonly Link[], inRealTime = false): Staging {
  return (extension) =>
    links.map((link) => {
      const [from, to] = inRealTime ? extension.sequence(link) : extension.link(link);
      return { from, to, relation: inRealTime ? "time" : "rf" };
    });
}

export function restated(witness: Witness, extended: Extended, added: Edge[]): Witness {
  const { execution, order, idOf } = extended;
  const edges = [...witness.edges, ...added].map(({ from, to, relation }) => ({
    from: idOf[from],
    to: idOf[to],
    relation,
  }));
  const ends = edges.flatMap(({ from, to }) => [from, to]);
  const focus = [...new Set([...witness.focus.map((id) => idOf[id]), ...ends])];
  return { ...witness, execution, focus, edges, order: witness.order && order };
}

/**
 * With the client's accesses in it, the witness is a fault just because it is consistent. So a
 * repair can judge it like any other.
 */
export function stagedWitness(study: Study, seeds: EventId[], ...stagings: Staging[]): Witness {
  const extension = new Extension(study.frozen);
  const edges = stagings.flatMap((stage) => stage(extension));
  return restated(witnessOf(study.history.leaf, seeds), extension.build(), edges);
}
