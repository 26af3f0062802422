// Operation races on TSO and PSO (Doherty and Derrick, SEFM 2016).
import type { Event } from "../../execution/graph";
import { Tag } from "../../program/instruction";
import type { ObjectClaim } from "../../program/objects/library";
import type { Finding } from "../result";
import { witnessOf } from "../witness";
import { capitalised, labelOn, nameOf } from "../words";
import { Narrator } from "./describe";
import type { Call } from "./history";
import { onClaim } from "./not-linearizable";
import { issuedBeforeCommit } from "./quick-ordering";
import type { Study } from "./study";

export interface OperationRace {
  storing: Call;
  /** Still buffered when `next` begins. */
  store: Event;
  next: Call;
  /** Another thread's call on the object of `storing`, which returns after that. */
  rival: Call;
}

export function findOperationRace(study: Study): OperationRace | undefined {
  const { leaf, threads } = study.history;
  // A store that takes effect after a later event of its thread closes a cycle that SC rules out.
  if (leaf.isSequential()) return undefined;
  const calls = study.history.calls.filter(({ outer, isSetUp }) => !outer && !isSetUp);
  const issued = issuedBeforeCommit(study.history);
  for (const [position, storing] of calls.entries()) {
    // A later invocation is no earlier in time, and has only more points before it.
    const next = calls.at(position + 1);
    if (next?.thread !== storing.thread) continue;
    const stores = threads[storing.thread].events.filter(
      (event): event is Event => event?.kind === "write" && !(event.action.tags & Tag.Update),
    );
    const [start, end] = [storing.invoked.eventCount, storing.returned.eventCount];
    if (!stores.some(({ index }) => start <= index && index < end)) continue;
    const bufferedAt = (gap: number): Event | undefined =>
      stores.findLast((store) => store.index < gap && issued(store) > gap);
    let gap = end;
    while (gap <= next.invoked.eventCount && bufferedAt(gap)) gap++;
    if (gap <= next.invoked.eventCount) continue;
    const rival = calls.find(
      (call) =>
        call.thread !== storing.thread &&
        call.object === storing.object &&
        call.hasReturned &&
        study.quick.endsAfterStart(call, next),
    );
    if (rival) return { storing, store: bufferedAt(end)!, next, rival };
  }
  return undefined;
}

export function operationRace(study: Study, claim: ObjectClaim, race: OperationRace): Finding {
  const { storing, next, rival } = race;
  const { leaf, calls } = study.history;
  const narrator = new Narrator([study]);
  const { execution } = study.frozen;
  const store = leaf.snapshot().idOf(race.store);
  const buffered = `the store to ${nameOf(execution, store)} of \`${narrator.text(storing)}\` is still buffered`;
  const message = `${narrator.named(next)} can begin while ${buffered}, and ${narrator.named(rival)} can tell`;
  const culprit = { call: next, other: storing, reason: `it begins while ${buffered}` };
  const attempt = { calls: calls.filter(({ outer }) => !outer), links: [], order: [], culprit };
  const [onStore] = labelOn(execution, store, "this store can wait in the buffer");
  return {
    code: "operation-race",
    message,
    span: onStore?.span ?? narrator.definition(storing),
    label: onStore?.message,
    related: [...narrator.calledAt(next), ...narrator.calledAt(rival), onClaim(claim)],
    notes: narrator.notes(attempt),
    summary: capitalised(message),
    witness: { ...witnessOf(leaf, [store]), history: narrator.history(attempt) },
  };
}
