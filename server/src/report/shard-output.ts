// Reads what `check --shard I/N --format json` printed, and joins it into the verdict.
import { SEVERITY } from "../source/diagnostic";
import { count, flag, isRecord, listOf, oneOf, optional, record, satisfying, text } from "./shape";
import { incomplete, mergeShards, spellMissing, type Shard, type ShardReport } from "./shard";
import type { FileReport } from "./types";

export interface ShardOutput {
  /** Of the file that holds it. */
  name: string;
  shard: Shard;
  files: (FileReport | ShardReport)[];
  skipped: number;
}

/** What is wrong with the input, in words for the user. */
export class BadShards extends Error {}

const MOST_SHARDS = 999_999;

const position = record({ line: count, character: count });
const range = record({ start: position, end: position });
const verdict = oneOf(true, false, null);
const standing = oneOf("unrefuted", "refuted", "open");
const observation = optional(oneOf("never", "sometimes", "always", null));
const states = listOf(
  satisfying(
    (state) => isRecord(state) && Object.values(state).every((v) => typeof v !== "object"),
  ),
);
const noDrawing = oneOf(undefined);

const step = record({ path: text, range, text, order: count, isEssential: flag });
const diagnostics = listOf(
  record({
    code: oneOf(...Object.keys(SEVERITY)),
    severity: oneOf(...Object.values(SEVERITY)),
    message: text,
    range,
    label: optional(text),
    related: listOf(record({ path: text, range, message: text })),
    notes: listOf(text),
    models: optional(listOf(text)),
    fixes: listOf(record({ title: text, edits: listOf(record({ range, newText: text })) })),
    ignoredBy: optional(record({ path: text, range, reason: optional(text) })),
    fault: optional(text),
    task: optional(satisfying(Number.isInteger)),
    flow: optional(
      record({ summary: text, threads: listOf(record({ name: text, steps: listOf(step) })) }),
    ),
    drawing: noDrawing,
  }),
);

const run = record({
  model: text,
  complete: flag,
  settled: optional(flag),
  provedStates: optional(count),
  executions: count,
  outcomes: states,
  crashOutcomes: optional(states),
  claims: listOf(
    record({
      path: optional(text),
      line: count,
      range,
      kind: text,
      holds: verdict,
      drawing: noDrawing,
    }),
  ),
  robust: optional(verdict),
  observation,
  litmus: optional(
    record({
      quantifier: text,
      proposition: text,
      positive: count,
      flags: optional(listOf(text)),
      drawing: noDrawing,
    }),
  ),
  clients: optional(record({ bound: text })),
  share: optional(record({ tasks: count, isWhole: flag, hasStopped: flag })),
  notes: listOf(text),
});

const share = record({
  digest: text,
  runs: listOf(
    record({
      finished: flag,
      proved: optional(flag),
      claims: listOf(standing),
      robust: standing,
      seen: observation,
    }),
  ),
  withheld: diagnostics,
});

const output = record({
  version: oneOf(1),
  shard: record({ index: count, count, inputs: optional(text) }),
  skipped: optional(count),
  files: listOf(
    record({
      path: text,
      runs: listOf(run),
      diagnostics,
      ignored: optional(diagnostics),
      share: optional(share),
    }),
  ),
});

function agreesWithItself(file: FileReport | ShardReport): boolean {
  const lengths = (runs: { claims: unknown[] }[]): string =>
    runs.map(({ claims }) => claims.length).join();
  return !("share" in file) || lengths(file.share.runs) === lengths(file.runs);
}

export function readShardOutput(name: string, json: string): ShardOutput {
  let value: unknown;
  try {
    value = JSON.parse(json);
  } catch {
    throw new BadShards(`\`${name}\` is not whole JSON; did its shard finish?`);
  }
  const foreign = (way: string): BadShards => {
    const why = way && `: \`${way.slice(1)}\` is missing or wrong`;
    return new BadShards(
      `\`${name}\` is not the output of \`check --shard I/N --format json\`${why}`,
    );
  };
  const way = output(value);
  if (way !== undefined) throw foreign(way);
  const { shard, files, skipped = 0 } = value as ShardOutput;
  if (shard.index < 1 || shard.index > shard.count || shard.count > MOST_SHARDS)
    throw foreign(".shard");
  const torn = files.findIndex((file) => !agreesWithItself(file));
  if (torn >= 0) throw foreign(`.files[${torn}].share`);
  return { name, shard, files, skipped };
}

function requireOneSet(outputs: readonly ShardOutput[]): void {
  const byIndex = new Map<number, ShardOutput>();
  const [first] = outputs;
  for (const each of outputs) {
    const clash = (other: ShardOutput, why: string): BadShards =>
      new BadShards(`\`${other.name}\` and \`${each.name}\` ${why}`);
    const { index, count, inputs } = each.shard;
    if (count !== first.shard.count) throw clash(first, "differ in N");
    if (byIndex.has(index)) throw clash(byIndex.get(index)!, "are the same shard");
    if (inputs && first.shard.inputs && inputs !== first.shard.inputs) {
      throw clash(first, "were given different files to divide");
    }
    byIndex.set(index, each);
  }
}

/** Shards take whole files in turn, so taking one from each in turn restores the order. */
function interleaved(outputs: readonly ShardOutput[]): FileReport[] {
  const longest = Math.max(...outputs.map(({ files }) => files.length));
  const turns = Array.from({ length: longest }, (_, turn) => turn);
  return turns.flatMap((turn) => outputs.flatMap(({ files }) => files.slice(turn, turn + 1)));
}

/** A model that refuses the file in one share has no run there, but the runs that remain agree. */
function areOfOneSearch(shares: FileReport[]): shares is ShardReport[] {
  const digests = shares.map((each) => (each as Partial<ShardReport>).share?.digest);
  const outlines = new Map<number, string>();
  return shares.every(({ runs }, i) => {
    const outline = JSON.stringify(runs.map((r) => [r.model, r.claims.length, !r.litmus]));
    if (!outlines.has(runs.length)) outlines.set(runs.length, outline);
    return (
      digests[i] !== undefined && digests[i] === digests[0] && outlines.get(runs.length) === outline
    );
  });
}

export function joinShardOutputs(given: readonly ShardOutput[]): FileReport[] {
  requireOneSet(given);
  const outputs = given.toSorted((a, b) => a.shard.index - b.shard.index);
  const missingFrom = (some: ShardOutput[]): number[] => {
    const present = new Set(some.map(({ shard }) => shard.index));
    const numbers = Array.from({ length: outputs[0].shard.count }, (_, i) => i + 1);
    return numbers.filter((number) => !present.has(number));
  };
  const all = interleaved(outputs);
  const byPath = new Map<string, FileReport[]>();
  for (const file of all) byPath.set(file.path, [...(byPath.get(file.path) ?? []), file]);
  const reports = [...byPath].map(([path, shares]) => {
    if (shares.length === 1 && !("share" in shares[0])) return shares[0];
    if (!areOfOneSearch(shares)) {
      throw new BadShards(
        `the shards checked different texts of \`${path}\`, or with different options`,
      );
    }
    const holders = outputs.filter(({ files }) => files.some((file) => file.path === path));
    return mergeShards(shares, missingFrom(holders));
  });
  const missing = missingFrom(outputs);
  if (missing.length === 0 || all.some((file) => "share" in file)) return reports;
  const message = `the files of shard ${spellMissing(missing)} are missing`;
  const diagnostics = [incomplete(message, "give `merge` the JSON of every shard")];
  return [...reports, { path: "(missing shards)", runs: [], diagnostics, dependencies: [] }];
}
