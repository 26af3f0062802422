// `rdma-local-race` and `rdma-unfenced`: their messages, and the paper's table of what mends them.
import { spanKey } from "../../source/source-file";
import type { Finding } from "../result";
import type { Hazard } from "./conditions";
import { isWrite } from "./flow";
import { nodeOf } from "./topology";
import { describeEffect, nameOf, operationOf, spansApart } from "./words";

/** Of each code. More would only bury the first. */
const MOST_REPORTED = 100;

export type Remedy = "mfence" | "rfence" | "poll" | "get and poll";

/** The least that, put between the two events, orders them. */
export function remedyFor({ earlier, later, polls }: Hazard): Remedy {
  if (earlier.kind === "lW") return "mfence";
  if (polls === undefined) return "get and poll";
  if (earlier.kind === "nlR" || earlier.queuePair !== later.queuePair) return "poll";
  return earlier.kind === "nlW" && later.kind === "nrR" ? "poll" : "rfence";
}

function advice(hazard: Hazard): string {
  const { earlier, polls = 0 } = hazard;
  switch (remedyFor(hazard)) {
    case "mfence":
      return "a read can overtake the CPU's earlier writes, unless an `mfence` lies between";
    case "rfence":
      return "a request can overtake a get on its queue pair, unless a remote fence lies between";
    case "get and poll":
      return "polling a put does not land it; polling a later get on its queue pair does";
    case "poll": {
      const awaited = earlier.kind === "nrW" ? "the get after it" : `the ${operationOf(earlier)}`;
      const isBehind = polls > 1 && polls < Infinity;
      const count = `, and as polls complete the oldest request first, that takes ${polls} more`;
      return `${awaited} has to be polled first${isBehind ? count : ""}`;
    }
  }
}

function common(hazard: Hazard): Pick<Finding, "span" | "related" | "label"> {
  const { earlier, later } = hazard;
  const [earlierSpan, span] = spansApart(earlier, later);
  const subject = earlier.queuePair === 0 ? "this write" : `this ${operationOf(earlier)}`;
  const deed = isWrite(earlier) ? "landed in" : "read";
  const round = earlierSpan.start < span.start ? "" : ", which comes earlier,";
  const message = `${subject}${round} may not have ${deed} ${nameOf(earlier)} by then`;
  return {
    span,
    label: `${nameOf(later)} is ${isWrite(later) ? "written" : "read"} here`,
    related: [{ span: earlierSpan, message }],
  };
}

function localRace(hazard: Hazard): Finding {
  const { earlier, later } = hazard;
  return {
    code: "rdma-local-race",
    message: `the ${describeEffect(later)} races with the earlier ${describeEffect(earlier)}`,
    ...common(hazard),
    notes: [advice(hazard)],
  };
}

function unfenced(hazard: Hazard): Finding {
  const { earlier, later, flow } = hazard;
  const [from, to] = [nodeOf(earlier, flow), nodeOf(later, flow)];
  const where = from === to ? `which are on node ${from}` : `and link nodes ${from} and ${to}`;
  return {
    code: "rdma-unfenced",
    message: `nothing orders the ${describeEffect(later)} after the ${describeEffect(earlier)}`,
    ...common(hazard),
    notes: [`other threads use both locations, ${where}`, advice(hazard)],
  };
}

/** One message for each later place, and one for each earlier place. */
export function hazardFindings(hazards: readonly Hazard[], kind: "race" | "unfenced"): Finding[] {
  const [causes, places] = [new Set<string>(), new Set<string>()];
  const distinct = hazards.filter((hazard) => {
    if (hazard.kind !== kind) return false;
    const [cause, place] = spansApart(hazard.earlier, hazard.later).map(spanKey);
    if (causes.has(cause) || places.has(place)) return false;
    causes.add(cause);
    places.add(place);
    return true;
  });
  const findings = distinct.slice(0, MOST_REPORTED).map(kind === "race" ? localRace : unfenced);
  const rest = distinct.length - findings.length;
  if (rest > 0) findings.at(-1)!.notes!.push(`${rest} more like this are not shown`);
  return findings;
}
