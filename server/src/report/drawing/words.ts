// How a drawing puts events and edges in plain words.
import type { Execution, ExecutionEvent } from "../../execution/execution";
import { Tag } from "../../program/instruction";
import type { DrawnEdge, DrawnEvent, Lane } from "./types";

export function laneName({ thread, queuePair }: Lane): string {
  return queuePair === undefined ? thread : `${thread}'s queue pair to node ${queuePair}`;
}

export function laneTitle(lane: Lane): string {
  return lane.node === undefined ? laneName(lane) : `${laneName(lane)} (on node ${lane.node})`;
}

export function lineOfEvent({ place }: DrawnEvent): number | undefined {
  return place && place.range.start.line + 1;
}

export function valueOf(event: ExecutionEvent): string {
  return event.text ?? String(event.value ?? "?");
}

type Wording = Pick<DrawnEvent, "kind" | "text" | "manner">;

/** `read` is the first half of an update, which is drawn as one event with its write. */
export function wordEvent(
  event: ExecutionEvent,
  read: ExecutionEvent | undefined,
  execution: Execution,
): Wording {
  const location = execution.locations[event.location ?? -1]?.name;
  const manner = mannerOf(event, read);
  const worded = (kind: Wording["kind"], ...words: (string | undefined)[]): Wording => ({
    kind,
    text: words.filter(Boolean).join(" "),
    manner,
  });
  switch (event.kind) {
    case "read":
      return worded("read", `read ${location} = ${valueOf(event)}`);
    case "write":
      if (read) return worded("update", `update ${location}: ${valueOf(read)} → ${valueOf(event)}`);
      return worded("write", `write ${location} = ${valueOf(event)}`);
    case "fence":
      if (event.fence === "c11") return worded("fence", "fence");
      return worded("fence", fenceName(event.fence ?? "fence"));
    case "flush": {
      const name = event.flush === "writeback" ? "flush" : event.flush?.replace(".", " ");
      return worded("flush", name, event.text ?? flushedName(event, execution));
    }
    case "poll":
    case "rfence": {
      const node = event.queuePair === undefined ? undefined : `node ${event.queuePair}`;
      return worded("fence", event.kind, node);
    }
    case "choose":
      return worded("other", "choose", valueOf(event));
    default:
      return worded("other", event.kind, event.text);
  }
}

function fenceName(kind: string): string {
  const riscv = /^fence\.(\w+)\.(\w+)$/.exec(kind);
  return riscv ? `fence ${riscv[1]},${riscv[2]}` : kind.replace(/^(dmb|dsb)\./, "$1 ");
}

function flushedName({ cacheLine }: ExecutionEvent, { locations }: Execution): string | undefined {
  return locations.find((location) => location.cacheLine === cacheLine)?.name;
}

const TAG_WORDS = [
  [Tag.Acquire, "acquire"],
  [Tag.AcquirePc, "acquire-pc"],
  [Tag.Release, "release"],
  [Tag.NonTemporal, "non-temporal"],
  [Tag.Exclusive, "exclusive"],
  [Tag.NicLocal, "local"],
] as const;

function mannerOf(event: ExecutionEvent, read: ExecutionEvent | undefined): string | undefined {
  const tags = event.tags | (read?.tags ?? 0);
  const orders = [read?.order, event.order].filter((order) => order && order !== "plain");
  const strong = orders.filter((order) => order !== "relaxed");
  const words = [
    ...(strong.length > 0 ? strong : orders),
    ...TAG_WORDS.filter(([tag]) => tags & tag).map(([, word]) => word),
    ...(tags & Tag.NicRemote ? [`on node ${event.queuePair}`] : []),
    ...(event.kind === "read" && tags & Tag.Update ? ["failed CAS"] : []),
  ];
  return [...new Set(words)].join(", ") || undefined;
}

interface End {
  event: DrawnEvent;
  lane: Lane;
}

type EdgeWording = Pick<DrawnEdge, "label" | "explanation">;

export function wordEdge(relation: string, from: End, to: End): EdgeWording {
  const sameThread = from.lane.thread === to.lane.thread;
  const name = ({ event, lane }: End): string => {
    const line = lineOfEvent(event);
    const where = [sameThread ? "" : lane.thread, line === undefined ? "" : `line ${line}`];
    const place = where.filter(Boolean).join(", ");
    return `\`${event.text}\`${place && ` (${place})`}`;
  };
  const [a, b] = [name(from), name(to)];
  const worded = (label: string, explanation: string): EdgeWording => ({ label, explanation });
  // An `e` or `i` at the end only says whether the edge is external or internal to a thread.
  switch (relation.replace(/^(rf|co|fr|mo|rb)[ei]$/, "$1")) {
    case "po":
    case "po-loc":
    case "sb":
      return worded("then", `In the code of ${from.lane.thread}, ${a} comes before ${b}.`);
    case "rf":
      return worded("read by", `${a} gives its value to ${b}.`);
    case "co":
    case "mo":
      return worded("overwritten", `${a} is overwritten by ${b}.`);
    case "fr":
    case "rb":
      return worded("misses", `${a} gets an older value, and so misses ${b}.`);
    case "race":
      return worded("race", `${a} races with ${b}: nothing orders them.`);
    case "sw":
      return worded("syncs with", `${a} synchronises with ${b}.`);
    case "hb":
      return worded("before", `${a} happens before ${b}.`);
    case "time":
      return worded("before", `${a} comes before ${b} in real time.`);
    case "pf":
      return worded("completes", `${a} is the operation that ${b} waits for.`);
    default:
      return worded(relation, `${a} is ordered before ${b} by ${relation}.`);
  }
}
