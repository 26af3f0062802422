// `not-linearizable`, `missing-sync` and `not-causally-linearizable`.
import type { ObjectClaim } from "../../program/objects/library";
import type { Label } from "../../source/diagnostic";
import type { Finding } from "../result";
import { capitalised, labelOn } from "../words";
import type { CausalViolation } from "./causal";
import { Narrator, staged, stagedWitness, tellingReads, type Staging } from "./describe";
import { byObject, type Call } from "./history";
import { findViolation, matchesIn, type Violation } from "./linearizability";
import { OrderSearch, type Placement } from "./order-search";
import type { Link } from "./ordering";
import type { Study } from "./study";

export function onClaim({ span }: ObjectClaim): Label {
  return { span, message: "this claim then fails" };
}

export function notLinearizable(
  study: Study,
  claim: ObjectClaim,
  { calls, links, deadEnd }: Violation,
  inRealTime = false,
): Finding {
  const narrator = new Narrator([study]);
  const culprit = narrator.culprit(deadEnd);
  const attempt = { calls, links, order: deadEnd.order, culprit };
  const { call } = culprit;
  const result = narrator.result(call);
  const orders = `legal order of the calls${inRealTime ? " in real time" : ""}`;
  const did = result === undefined ? "return" : `return ${result}`;
  const message = `${narrator.named(call)} can ${did}, which no ${orders} allows`;
  const notes = [...narrator.notes(attempt, inRealTime), narrator.deadEndNote(attempt)];
  const objects = byObject(calls);
  const passesAlone = (own: Call[]): boolean =>
    !findViolation(study.question(own, { synchronizes: false, inRealTime }, false), study.bench);
  if (objects.length > 1 && objects.every(passesAlone)) {
    notes.push("here each object alone is linearizable; it is together that they are not");
  }
  const hasTime = !inRealTime || study.frozen.programOrder !== undefined;
  const witness = stagedWitness(
    study,
    tellingReads(study, call),
    staged(hasTime ? links : [], inRealTime),
  );
  return {
    code: "not-linearizable",
    message,
    span: narrator.definition(call),
    label: "this call cannot be placed",
    related: [...narrator.calledAt(call), onClaim(claim)],
    notes,
    summary: capitalised(message),
    witness: { ...witness, history: narrator.history(attempt) },
  };
}

export function missing([from, to]: Link): Staging {
  return (extension) => {
    const [store, load] = extension.miss(from, "invoked", to, "returned");
    return [{ from: load, to: store, relation: "fr" }];
  };
}

interface Silence {
  pair: Link;
  calls: readonly Call[];
  links: readonly Link[];
  order: readonly Placement[];
  inRealTime: boolean;
}

/** What is said of two calls, of which the first does not publish to the second. */
function unpublished(study: Study, claim: ObjectClaim, silence: Silence, reason: string) {
  const { pair, calls, links, order, inRealTime } = silence;
  const [from, to] = pair;
  const narrator = new Narrator([study]);
  const { frozen } = study;
  const { execution } = frozen;
  const writes = frozen.eventsOf(from).filter((id) => execution.events[id].kind === "write");
  const reads = tellingReads(study, to);
  const takes = reads.filter((id) => writes.includes(execution.events[id].source!));
  // The last of the writes that it takes is the one that announces the others.
  const read = takes
    .toSorted((a, b) => execution.events[a].source! - execution.events[b].source!)
    .at(-1);
  const write = read === undefined ? undefined : execution.events[read].source!;
  const onWrite = write === undefined ? [] : labelOn(execution, write, "this write is read");
  const onRead =
    read === undefined ? [] : labelOn(execution, read, "here, with no synchronization");
  const hasTime = !inRealTime || frozen.programOrder !== undefined;
  const stagings = [staged(hasTime ? links : [], inRealTime), missing(pair)];
  const attempt = { calls, links, order, culprit: { call: to, other: from, reason } };
  return {
    span: onWrite.at(0)?.span ?? narrator.definition(from),
    label: onWrite.at(0)?.message ?? "this call does not publish",
    related: [...onRead, ...narrator.calledAt(to), onClaim(claim)],
    notes: [...narrator.notes(attempt, inRealTime), `a legal order is ${narrator.order(order)}`],
    witness: {
      ...stagedWitness(study, read === undefined ? reads : [read], ...stagings),
      history: narrator.history(attempt),
    },
  };
}

/** There must be a legal order, but for the publishing. */
export function missingSync(
  study: Study,
  claim: ObjectClaim,
  { calls, links }: Violation,
  inRealTime: boolean,
): Finding {
  const order = new OrderSearch(calls, links, {}, study.bench).find()!;
  const pairs = matchesIn(order, calls);
  const pair = pairs.find(([from, to]) => !study.publishes(inRealTime ? [] : links, from, to))!;
  const narrator = new Narrator([study]);
  const [from, to] = pair.map((call) => narrator.named(call));
  const message = `what was written before ${from} can be unseen after ${to}, which matches it`;
  const reason = `\`${narrator.text(pair[0])}\` does not publish to it`;
  const silence = { pair, calls, links, order, inRealTime };
  const blame = unpublished(study, claim, silence, reason);
  return { ...blame, code: "missing-sync", message, summary: capitalised(message) };
}

export function notCausal(
  study: Study,
  claim: ObjectClaim,
  calls: readonly Call[],
  violation: CausalViolation,
): Finding {
  const code = "not-causally-linearizable";
  if (!violation.order) return { ...notLinearizable(study, claim, { ...violation, calls }), code };
  const { pair, order } = violation;
  const narrator = new Narrator([study]);
  const [first, second] = pair.map((call) => narrator.named(call));
  const message = `${first} and ${second} neither commute nor communicate`;
  const reason = `it must follow \`${narrator.text(pair[0])}\`, which does not publish to it`;
  const silence = { pair, calls, links: [], order, inRealTime: false };
  return {
    ...unpublished(study, claim, silence, reason),
    code,
    message,
    summary: capitalised(message),
  };
}
