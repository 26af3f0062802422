// `fenceline merge`: the shards' JSON, joined into the verdict.
import { mergeShards, type Shard, type ShardReport } from "../report/shard";
import { checkStatus, Status, worstStatus } from "../report/status";
import type { FileReport } from "../report/types";
import { printerFor, type BatchOptions } from "./check";
import { failure } from "./checker";
import { readContent, readText } from "./files";
import { say } from "./single-file";

interface ShardOutput {
  shard: Shard;
  files: (FileReport | ShardReport)[];
  skipped: number;
}

/** What is wrong with the input, in words for the user. */
class BadShards extends Error {}

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null;

function isFileReport(value: unknown): boolean {
  if (!isObject(value) || typeof value.path !== "string") return false;
  return Array.isArray(value.runs) && Array.isArray(value.diagnostics);
}

function readShard(path: string): ShardOutput {
  const content = readContent(path);
  if ("problem" in content) throw new BadShards(`cannot read \`${path}\`: ${content.problem}`);
  let output: unknown;
  try {
    output = JSON.parse(content.text);
  } catch {
    throw new BadShards(`\`${path}\` is not whole JSON; did its shard finish?`);
  }
  const { version, shard, files } = isObject(output) ? output : ({} as Record<string, unknown>);
  const hasShard =
    isObject(shard) && Number.isInteger(shard.index) && Number.isInteger(shard.count);
  if (version !== 1 || !hasShard || !Array.isArray(files) || !files.every(isFileReport)) {
    throw new BadShards(`\`${path}\` is not the output of \`check --shard I/N --format json\``);
  }
  return output as ShardOutput;
}

function readShards(paths: string[]): ShardOutput[] {
  const outputs = paths.map(readShard);
  outputs.forEach(({ shard }, i) => {
    const other = outputs.findIndex(
      (output) => output.shard.count !== shard.count || output.shard.index === shard.index,
    );
    if (other === i) return;
    const why = outputs[other].shard.count === shard.count ? "are the same shard" : "differ in N";
    throw new BadShards(`\`${paths[other]}\` and \`${paths[i]}\` ${why}`);
  });
  return outputs.sort((a, b) => a.shard.index - b.shard.index);
}

/** Shards take whole files in turn, so taking one from each in turn restores the order. */
function interleaved(outputs: ShardOutput[]): FileReport[] {
  const longest = Math.max(...outputs.map(({ files }) => files.length));
  const turns = Array.from({ length: longest }, (_, turn) => turn);
  return turns.flatMap((turn) => outputs.flatMap(({ files }) => files.slice(turn, turn + 1)));
}

function join(outputs: ShardOutput[]): FileReport[] {
  const numbers = Array.from({ length: outputs[0].shard.count }, (_, i) => i + 1);
  const missingFrom = (some: ShardOutput[]): number[] =>
    numbers.filter((number) => !some.some(({ shard }) => shard.index === number));
  const all = interleaved(outputs);
  const reports = [...new Map(all.map((file) => [file.path, file])).values()].map((file) => {
    if (!("share" in file)) return file;
    const holders = outputs.filter(({ files }) => files.some(({ path }) => path === file.path));
    const shares = holders.map(({ files }) => files.find(({ path }) => path === file.path)!);
    const { digest } = (file as ShardReport).share;
    if (shares.some((share) => (share as Partial<ShardReport>).share?.digest !== digest)) {
      throw new BadShards(
        `the shards checked different texts of \`${file.path}\`, or with different options`,
      );
    }
    return mergeShards(shares as ShardReport[], missingFrom(holders));
  });
  const missing = missingFrom(outputs);
  if (missing.length === 0 || all.some((file) => "share" in file)) return reports;
  const message = `the files of shard ${missing.join(", ")} are missing`;
  return [...reports, failure("(missing shards)", "incomplete", message).report];
}

export async function merge(paths: string[], options: BatchOptions): Promise<Status> {
  let outputs: ShardOutput[];
  let reports: FileReport[];
  try {
    outputs = readShards(paths);
    reports = join(outputs);
  } catch (error) {
    if (!(error instanceof BadShards)) throw error;
    say(`error: ${error.message}`);
    return Status.Refused;
  }
  const printer = await printerFor(options);
  for (const report of reports) printer.file({ report, text: readText(report.path), seconds: 0 });
  const statuses = reports.map(checkStatus);
  printer.end(
    statuses,
    outputs.reduce((total, { skipped }) => total + skipped, 0),
  );
  return worstStatus(statuses);
}
