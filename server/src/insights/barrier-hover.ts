// The hover on a fence or a flush: what would change without it.
import type { Finding } from "../checks/result";
import { barriersOf, withoutBarrier, type Barrier } from "../program/barriers";
import type { Claim } from "../program/program";
import { spanKey } from "../source/source-file";
import { censuses, takeCensus, type Census, type Entry, type Moment } from "./census";
import { heading, text, type Block, type Topic } from "./insight";
import { modelColumn, perModel } from "./state-table";
import type { Answer, Study } from "./study";
import { listed, modelNames, placeName } from "./words";

/** One model's census with the barrier, and without. */
type Change = Answer<{ before: Census; after: Census }>;

export function barrierTopics(study: Study): Topic[] {
  return barriersOf(study.program).map((barrier) => ({
    span: barrier.span,
    explain: () => explainBarrier(study, barrier),
  }));
}

function nameOf({ flushes, fences, isPure }: Barrier): string {
  const parts = [...(flushes ? ["flush"] : []), ...(fences ? ["fence"] : [])];
  return `${isPure ? "this" : "its"} ${listed(parts)}`;
}

function explainBarrier(study: Study, barrier: Barrier): Block[] {
  const present = censuses(study);
  if (present.answers.length === 0) return present.caveats;
  const program = withoutBarrier(study.program, barrier);
  const { answers, caveats } = study.underEach(
    `without ${spanKey(barrier.span)}`,
    (model) => {
      const before = present.answers.find((answer) => answer.model === model)!;
      const after = takeCensus(study, program, model);
      return { value: { before: before.value, after: after.value }, cut: before.cut ?? after.cut };
    },
    present.answers.map(({ model }) => model),
  );
  if (answers.length === 0) return caveats;
  const changes = [
    ...newFaults(study, answers),
    ...newStates(study, answers, "outcomes", "These outcomes would appear:"),
    ...newStates(study, answers, "crashStates", "These crash states would appear:"),
  ];
  return [
    heading(`Without ${nameOf(barrier)}, under ${modelNames(answers)}`),
    ...caveats,
    ...present.caveats.filter(({ kind }) => kind !== "warning"),
    ...(changes.length > 0 ? changes : noChange(study, barrier, answers)),
  ];
}

function newStates(study: Study, changes: Change[], moment: Moment, title: string): Block[] {
  const added = changes.flatMap(({ value: { before, after } }) =>
    [...after[moment]].filter(([key]) => !before[moment].has(key)),
  );
  const rows = [...new Map(added)].map(([key, entry]) => ({
    state: entry.state,
    cells: perModel(changes, ({ value: { before, after }, cut }) => {
      if (before[moment].has(key)) return "already";
      return after[moment].has(key) ? "new" : cut ? "?" : "no";
    }),
    remarks: brokenClaims(study, entry, moment),
  }));
  if (rows.length === 0) return [];
  return [text(title), { kind: "states", columns: perModel(changes, modelColumn), rows }];
}

function brokenClaims({ program }: Study, entry: Entry, moment: Moment): string[] {
  const { claims, question, source } = program;
  if (question && entry.satisfies.has(question.condition) && question.quantifier !== "forall") {
    return ["meets the condition"];
  }
  const broken = claims.filter((claim) => {
    if (!("condition" in claim) || claim.kind === "allowed") return false;
    if ((claim.kind === "after crash") !== (moment === "crashStates")) return false;
    return (claim.kind === "forbidden" ? entry.satisfies : entry.violates).has(claim.condition);
  });
  return broken.map(({ span }) => `breaks the claim on ${placeName(span, source)}`);
}

function newFaults({ program }: Study, changes: Change[]): Block[] {
  const finders = new Map<string, Change[]>();
  for (const change of changes) {
    const { before, after } = change.value;
    const known = new Set(before.faults.map((fault) => identify(before, fault)));
    for (const fault of after.faults.filter((each) => !known.has(identify(after, each)))) {
      const claim = claimOf(after, fault);
      const place = placeName(claim?.span ?? fault.span, program.source);
      const what = claim ? `The claim on ${place} would fail` : `\`${fault.code}\` on ${place}`;
      const item = `${what}: ${fault.message}`;
      finders.set(item, [...new Set([...(finders.get(item) ?? []), change])]);
    }
  }
  const items = [...finders].map(([item, under]) =>
    under.length < changes.length ? `${item} (under ${modelNames(under)})` : item,
  );
  return items.length > 0 ? [text("These faults would appear:"), { kind: "list", items }] : [];
}

function claimOf({ run }: Census, fault: Finding): Claim | undefined {
  return run.claims.find(({ verdict }) => verdict.kind === "fails" && verdict.finding === fault)
    ?.claim;
}

/** A claim that fails already is no news, even if the blame moves. */
function identify(census: Census, fault: Finding): string {
  const claim = claimOf(census, fault);
  return claim ? spanKey(claim.span) : `${fault.code} ${spanKey(fault.span)}`;
}

function noChange({ program }: Study, { flushes, fences }: Barrier, changes: Change[]): Block[] {
  const isCut = changes.some(({ cut }) => cut);
  const names = listed(program.observables.map(({ key }) => `\`${key}\``));
  const crashes = changes.some(({ value }) => value.after.run.crashOutcomes !== undefined);
  const states = names ? `no new outcome${crashes ? " or crash state" : ""} of ${names}, and ` : "";
  const blocks = [text(`There ${isCut ? "was, so far," : "would be"} ${states}no new fault.`)];
  if (flushes && !fences && changes.every(({ model }) => !model.hasPersistency)) {
    blocks.push(text("Without a persistency model, a crash loses no write."));
  } else if (changes.some(({ value }) => value.before.faults.length > 0)) {
    blocks.push(text("The file has a fault as it stands; this may matter once that is mended."));
  } else if (!names) {
    blocks.push(text("To compare outcomes too, name some variables in a claim or in `observe`."));
  }
  return blocks;
}
