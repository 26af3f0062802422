// The hover on a load: the values that it can return, and the writes that they come from.

import { instructionsOf } from "../program/rewrite";
import { spanKey, textOf, type Span } from "../source/source-file";
import { heading, text, type Block, type Topic } from "./insight";
import { findReadings, isLoad, type Load, type Reading } from "./readings";
import { modelColumn, perModel, presence } from "./state-table";
import type { Answer, Study } from "./study";
import { listed, modelNames, placeName, placeNames } from "./words";

export function loadTopics(study: Study): Topic[] {
  const { program } = study;
  const conditions = new Set([
    ...program.observables.map(({ read }) => read),
    ...program.claims.flatMap((claim) => ("condition" in claim ? [claim.condition] : [])),
    ...[program.question?.condition, program.question?.filter],
  ]);
  const functions = program.functions.filter((_, id) => !conditions.has(id));
  return instructionsOf({ ...program, functions })
    .filter(isLoad)
    .map((load) => ({ span: load.span, explain: () => explainLoad(study, load) }));
}

function explainLoad(study: Study, load: Load): Block[] {
  const { span } = load;
  const { answers, caveats } = study.underEach(`readings ${spanKey(span)}`, (model) =>
    findReadings(study, model, span),
  );
  const readings = answers.flatMap(({ value }) => value);
  if (readings.length === 0) return isShared(study, load) ? unreached(answers, caveats) : [];
  const locations = new Set(readings.map(({ location }) => location));
  const threads = new Set(readings.map(({ thread }) => thread));
  const groups = new Map<string, Reading[]>();
  for (const reading of readings.toSorted(inOrder)) {
    const key = groupKey(reading);
    groups.set(key, [...(groups.get(key) ?? []), reading]);
  }
  const rows = [...groups].map(([key, group]) => [
    ...(locations.size > 1 ? [`\`${group[0].location}\``] : []),
    `\`${group[0].text}\``,
    originsOf(study, group),
    ...(threads.size > 1
      ? [listed([...new Set(group.map(({ thread }) => `\`${thread}\``))].sort())]
      : []),
    ...perModel(answers, (answer) => {
      const isFound = answer.value.some((reading) => groupKey(reading) === key);
      return presence(isFound, answer);
    }),
  ]);
  const columns = [
    ...(locations.size > 1 ? ["Location"] : []),
    "Value",
    "From",
    ...(threads.size > 1 ? ["Read in"] : []),
    ...perModel(answers, modelColumn),
  ];
  const subject = locations.size === 1 ? `\`${readings[0].location}\`` : "this load";
  const under = answers.length === 1 ? `, under ${modelNames(answers)}` : "";
  return [
    heading(
      `Values that ${locations.size === 1 ? "this load of " : ""}${subject} can return${under}`,
    ),
    ...caveats,
    { kind: "table", columns, rows },
    ...allocations(study, readings),
  ];
}

function groupKey({ location, text }: Reading): string {
  return JSON.stringify([location, text]);
}

function inOrder(a: Reading, b: Reading): number {
  if (a.address !== b.address) return a.address - b.address;
  const [left, right] = [Number(a.text), Number(b.text)];
  return Number.isNaN(left - right) ? Number(a.value ?? 0) - Number(b.value ?? 0) : left - right;
}

function originsOf({ program }: Study, group: Reading[]): string {
  const describe = (readings: Reading[]): string[] => {
    const spans = readings.flatMap(({ origin }): Span[] => (origin ? [origin] : []));
    const initial = spans.length < readings.length ? ["the initial value"] : [];
    return [...initial, ...placeNames(spans, program.source)];
  };
  const plain = describe(group.filter(({ hasSurvived }) => !hasSurvived));
  const survived = describe(group.filter(({ hasSurvived }) => hasSurvived));
  const [before, across] = [listed(plain, "or"), listed(survived, "or")];
  if (across === "") return before;
  if (across === before) return `${before}, also across a crash`;
  return `${before && `${before}; `}across a crash, ${across}`;
}

/** The user never named a heap block, but did write the call that made it. */
function allocations({ program }: Study, readings: Reading[]): Block[] {
  const places = new Map(readings.flatMap(({ heapBlocks }) => heapBlocks));
  const parts = [...places].map(
    ([name, span]) => `\`${name}\` on ${placeName(span, program.source)}`,
  );
  return parts.length > 0 ? [text(`Allocated: ${listed(parts.sort())}.`)] : [];
}

/** A load of a thread's own stack, or of a constant, is no event, and there is nothing to say. */
function isShared({ program }: Study, { address, order, span }: Load): boolean {
  if (order !== "plain") return true;
  const global = program.globals.find((candidate) =>
    "constant" in address
      ? candidate.address === address.constant
      : candidate.name === textOf(span),
  );
  return global !== undefined && !global.readOnly;
}

function unreached(answers: Answer<unknown>[], caveats: Block[]): Block[] {
  if (answers.length === 0) return caveats;
  const sentence = `Under ${modelNames(answers)}, no execution that was explored reads shared memory here.`;
  return [text(sentence), ...caveats];
}
