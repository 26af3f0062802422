// `missing-flush` and `missing-persist-fence`: which write a crash lost, and what overtook it.
import { causalOrder, sequentialOrder } from "../execution/cycles";
import { ancestors } from "../execution/digraph";
import type { Crash, EventId, Execution, Witness } from "../execution/execution";
import type { SurvivingMemory } from "../explore/surviving-memory";
import { Tag } from "../program/instruction";
import type { Program } from "../program/program";
import type { Code, Diagnostic } from "../source/diagnostic";
import type { Ignore } from "../syntax/annotations/annotation";
import { asideKey, ignoreAt, keyFor } from "./ignores";
import type { Finding, Outcome } from "./result";
import { calledFrom, capitalised, labelOn, lineOfEvent, nameOf, spellState } from "./words";
import { findWrongFlush } from "./missed-write";

export interface Loss {
  lost: EventId;
  /** A write that comes after it in the program, and did survive. */
  overtaker: EventId;
  /** The flush between the two that nothing waited for. */
  flush?: EventId;
}

/** One crash state on which something goes wrong. */
export interface CrashFailure {
  /** What goes wrong after the crash, at its own place: the claim, or the fault in recovery. */
  consequence: Finding;
  witness: Witness;
  losses: Loss[];
}

/** The writes that did not survive although a later one did, with the nearest such one. */
export function findLosses(execution: Execution, survivors: readonly EventId[]): Loss[] {
  const causal = lossesUnder(execution, survivors, causalOrder(execution));
  return causal.length > 0 ? causal : lossesUnder(execution, survivors, sequentialOrder(execution));
}

function lossesUnder(
  execution: Execution,
  survivors: readonly EventId[],
  order: EventId[][],
): Loss[] {
  const { events, locations } = execution;
  const past = ancestors(order, survivors);
  const after = order.map((): EventId[] => []);
  order.forEach((befores, id) => befores.forEach((before) => after[before].push(id)));
  const isSurvivor = new Set(survivors);
  return survivors.flatMap((survivor) => {
    const { coherence } = locations[events[survivor].location!];
    const lost = coherence.slice(coherence.indexOf(survivor) + 1).findLast((id) => past.has(id));
    if (lost === undefined) return [];
    const future = [...ancestors(after, [lost])];
    const overtaker = future.find((id) => isSurvivor.has(id))!;
    const between = ancestors(order, [overtaker]);
    const flush = future.findLast(
      (id) =>
        between.has(id) &&
        events[id].kind === "flush" &&
        events[id].cacheLine === events[lost].cacheLine,
    );
    return [{ lost, overtaker, flush }];
  });
}

/** The crash of one execution that shows most plainly what was lost: the latest that lost any. */
export function describeCrash(
  memory: SurvivingMemory,
  consequence: Finding,
  state?: Outcome,
): CrashFailure {
  let recovery = consequence.witness;
  let blamed: CrashFailure | undefined;
  for (let crashed: SurvivingMemory | undefined = memory; crashed; crashed = crashed.before) {
    const { execution } = crashed.snapshot;
    const survivors = [...crashed.states.survivors];
    const losses = findLosses(execution, survivors);
    const happened = execution.events
      .map(({ id }) => id)
      .filter((id) => crashed.states.hasHappened(id));
    const crash: Crash = { happened, survivors, recovery };
    const blamedEvents = losses.flatMap(({ lost, flush, overtaker }) => [
      lost,
      flush ?? lost,
      overtaker,
    ]);
    const written = survivors.filter((id) => execution.events[id].span).slice(0, SURVIVORS_SHOWN);
    const focus = [...new Set([...blamedEvents, ...written])];
    recovery = { execution, focus, edges: [], crash, state };
    if (!blamed?.losses.length) blamed = { consequence, witness: recovery, losses };
  }
  return blamed!;
}

const SURVIVORS_SHOWN = 6;

/** The consequence as it stands, with the crash that leads to it. */
export function afterCrash({ consequence, witness }: CrashFailure): Finding {
  const summary = capitalised(`after a crash, ${consequence.message}`);
  return { ...consequence, summary, witness };
}

function lossToBlame({ losses }: CrashFailure, needsFlush: boolean): Loss | undefined {
  return losses.find(({ flush }) => (flush === undefined) === needsFlush) ?? losses.at(0);
}

/** Tells apart the failures that blame different writes. */
export function blamedWrite(failure: CrashFailure): string {
  const loss = lossToBlame(failure, true);
  return String(loss && failure.witness.execution.events[loss.lost].span?.start);
}

/** The key to keep it under. Where an ignored loss is among its losses, that takes the blame. */
export function sortFailure(program: Program, key: string, failure: CrashFailure): string {
  const { events } = failure.witness.execution;
  const at = (id: EventId, code: Code): Ignore | undefined =>
    ignoreAt(program, { ...events[id], span: events[id].span! }, code);
  for (const loss of program.ignores ? failure.losses : []) {
    const ignore =
      at(loss.lost, "missing-flush") ?? at(loss.flush ?? loss.lost, "missing-persist-fence");
    if (!ignore) continue;
    failure.losses = [loss];
    return asideKey(key, ignore);
  }
  return keyFor(program, key, failure.consequence);
}

export function lostWrite(
  code: "missing-flush" | "missing-persist-fence",
  failure: CrashFailure,
  model: string,
  program: Program,
): Finding {
  const { consequence, witness } = failure;
  const { execution, state } = witness;
  const loss = lossToBlame(failure, code === "missing-flush");
  if (!loss) {
    const notes = [`under \`${model}\` the accesses before the crash can take effect out of order`];
    return { ...afterCrash(failure), code, notes };
  }
  const { lost } = loss;
  const overtaker = latestOvertaker(witness, loss);
  const message = `${nameOf(execution, overtaker)} can persist before ${nameOf(execution, lost)}`;
  const when = `after line ${lineOfEvent(execution, overtaker)}`;
  const effect = state
    ? `a crash ${when} can leave ${spellState(state)}`
    : `if power fails ${when}, ${consequence.message}`;
  const blame =
    code === "missing-flush" ? unflushed(execution, loss, model) : unfenced(execution, loss, model);
  const persisted = "while this later write has reached persistent memory";
  const wrong =
    code === "missing-flush" ? findWrongFlush(program, execution, lost, overtaker) : undefined;
  return {
    ...blame,
    code,
    haltsAt: consequence.haltsAt,
    message: wrong ? `${message}: ${wrong.reason}` : message,
    related: [
      ...(wrong ? [wrong.label] : []),
      ...(blame.related ?? []),
      ...labelOn(execution, overtaker, persisted),
      { span: consequence.span, message: effect },
      ...calledFrom(execution, code === "missing-flush" ? lost : (loss.flush ?? lost)),
    ],
    summary: capitalised(`${message}, so ${effect}`),
    witness,
  };
}

/** The last survivor in the overtaker's thread: the crash cannot come before it. */
function latestOvertaker({ execution, crash }: Witness, { overtaker }: Loss): EventId {
  const { events } = execution;
  const siblings = crash!.survivors.filter((id) => events[id].thread === events[overtaker].thread);
  return Math.max(...siblings);
}

type Blame = Pick<Diagnostic, "span" | "label" | "related" | "notes">;

const STILL_CACHED = "this write can still be in the cache when power fails";

function unflushed(execution: Execution, { lost }: Loss, model: string): Blame {
  return {
    span: execution.events[lost].span!,
    label: STILL_CACHED,
    notes: [`under ${model}, writes to different cache lines can persist in either order`],
  };
}

function unfenced(execution: Execution, { lost, flush }: Loss, model: string): Blame {
  const { span, tags } = execution.events[lost];
  if (flush === undefined) {
    const isStreamed = (tags & Tag.NonTemporal) !== 0;
    const what = isStreamed ? "a non-temporal store is" : "this write is";
    return {
      span: span!,
      label: "this write can still be on its way when power fails",
      notes: [`under ${model}, ${what} not ordered before later writes without a fence`],
    };
  }
  return {
    span: execution.events[flush].span!,
    label: `nothing waits for this flush of ${nameOf(execution, lost)}`,
    related: labelOn(execution, lost, `so ${STILL_CACHED}`),
    notes: [`under ${model}, a flush only starts a write-back; a fence waits for it`],
  };
}
