// `not-durable` and `not-detectable`.
import { overwriterOf } from "../../execution/cycles";
import { ancestors } from "../../execution/digraph";
import type { EventId, Witness } from "../../execution/execution";
import type { ObjectClaim } from "../../program/objects/library";
import { NOT_DETECTED } from "../../syntax/annotations/specifications";
import { afterCrash, describeCrash } from "../lost-write";
import type { Finding } from "../result";
import { witnessOf } from "../witness";
import { capitalised, labelOn } from "../words";
import type { CrashViolation, Report } from "./crash-verdicts";
import { Narrator, restated, staged, type Attempt } from "./describe";
import type { Crash, Era } from "./durability";
import { Extension } from "./extension";
import type { Call } from "./history";
import { onClaim } from "./not-linearizable";
import type { Link } from "./ordering";

/** The writes that took effect before the crash, and that what was read afterwards lacks. */
function lostWrites({ memory: { states, snapshot } }: Era): Set<EventId> {
  const lost = new Set<EventId>();
  for (const survivor of states.survivors) {
    let write = overwriterOf(snapshot.execution, survivor);
    for (; write !== undefined; write = overwriterOf(snapshot.execution, write)) {
      if (states.hasHappened(write)) lost.add(write);
    }
  }
  return lost;
}

/** The crash, with a store after each finished call among what has happened. */
function crashWitness({ eras, inspection, finished }: Crash, links: readonly Link[]): Witness {
  const { leaf } = inspection.history;
  const after = witnessOf(leaf, []);
  const consequence = {
    code: "not-durable",
    message: "",
    span: leaf.runner.program.source.span(0, 0),
  } as const;
  const { witness } = describeCrash(eras.at(-1)!.memory, { ...consequence, witness: after });
  const era = eras.find(({ study }) => study.frozen.execution === witness.execution)!;
  const extension = new Extension(era.study.frozen);
  const edges = staged(era === eras[0] ? links : [])(extension);
  const receipts = era.calls
    .filter((call) => finished.has(call))
    .map((call) => extension.acknowledge(call));
  const extended = extension.build();
  const { idOf, order } = extended;
  const { happened, survivors, recovery } = witness.crash!;
  const roots = [...happened, ...receipts, ...edges.map(({ to }) => to)].map((id) => idOf[id]);
  const crash = {
    happened: [...ancestors(order, roots)].sort((a, b) => a - b),
    survivors: survivors.map((id) => idOf[id]),
    recovery,
  };
  return { ...restated(witness, extended, edges), crash };
}

function answerOf(narrator: Narrator, { subject, question }: Report): string {
  const [result] = question.result!;
  const hasResult = subject.operation.hasResult && subject.result !== undefined;
  const returned = hasResult ? `, returning ${narrator.value(result)}` : "";
  const verdict = result === NOT_DETECTED ? "took no effect" : `took effect${returned}`;
  return `\`${question.operation.name}\` says that ${narrator.named(subject)} ${verdict}`;
}

/** A finished call with a write that was lost, else any call with one. */
function blamedWrite(
  crash: Crash,
  lost: ReadonlySet<EventId>[],
): { call: Call; write: EventId } | undefined {
  const losses = crash.eras.flatMap(({ calls, study }, era) =>
    calls.flatMap((call) =>
      study.frozen
        .eventsOf(call)
        .flatMap((write) => (lost[era].has(write) ? [{ call, write }] : [])),
    ),
  );
  return losses.find(({ call }) => crash.finished.has(call)) ?? losses.at(0);
}

/** What is left cannot even be read. */
export function faultAfterCrash(claim: ObjectClaim, eras: readonly Era[], fault: Finding): Finding {
  const failure = describeCrash(eras.at(-1)!.memory, fault);
  const lost = failure.losses.at(0)?.lost;
  const { execution } = failure.witness;
  const [onWrite] = lost === undefined ? [] : labelOn(execution, lost, "this write can be lost");
  const onFault = { span: fault.span, message: "so that this goes wrong" };
  return {
    ...afterCrash(failure),
    code: "not-durable",
    message: `after a crash the object cannot be read: ${fault.message}`,
    span: onWrite?.span ?? fault.span,
    label: onWrite?.message,
    related: [...(onWrite ? [onFault] : []), onClaim(claim)],
  };
}

export function notDurable(claim: ObjectClaim, crash: Crash, violation: CrashViolation): Finding {
  const { calls, links, deadEnd, reports } = violation;
  const lost = crash.eras.map(lostWrites);
  const narrator = new Narrator([...crash.eras.map(({ study }) => study), crash.inspection], lost);
  const answers = reports?.map((report) => answerOf(narrator, report)) ?? [];
  const isDenied = deadEnd.next.length === 0;
  const culprit = isDenied
    ? { call: reports![0].subject, reason: `it had finished, but ${answers[0]}` }
    : narrator.culprit(deadEnd);
  const attempt: Attempt = { calls, links, order: deadEnd.order, culprit };
  const { call } = culprit;
  const result = call.isStuck ? "wait for ever" : `return ${narrator.result(call) ?? ""}`.trim();
  let message = `${narrator.named(call)} can ${result}, which no legal order of the calls allows`;
  if (reports) message = `after a crash ${answers.join(", and ")}, which cannot be so`;
  const blamed = blamedWrite(crash, lost);
  const whose =
    blamed && crash.finished.has(blamed.call) ? "although its call has returned" : "in the crash";
  const execution = blamed && crash.eras[blamed.call.era].study.frozen.execution;
  const [onWrite] = execution
    ? labelOn(execution, blamed.write, `this write can be lost ${whose}`)
    : [];
  const onCall = {
    span: narrator.definition(reports?.[0].question ?? call),
    message: "this then gives a wrong answer",
  };
  const [primary, ...others] = onWrite ? [onWrite, onCall] : [onCall];
  return {
    code: reports ? "not-detectable" : "not-durable",
    message,
    span: primary.span,
    label: primary.message,
    related: [...others, onClaim(claim)],
    notes: [...narrator.notes(attempt), isDenied ? culprit.reason : narrator.deadEndNote(attempt)],
    summary: capitalised(message),
    witness: { ...crashWitness(crash, links), history: narrator.history(attempt) },
  };
}
