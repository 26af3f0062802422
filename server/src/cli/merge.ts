// `fenceline merge`: the shards' JSON, joined into the verdict.
import { checkStatus, Status, worstStatus } from "../report/status";
import { printerFor, type BatchOptions } from "./check";
import { MAX_DATA_BYTES, readContent, readText, STANDARD_INPUT } from "./files";
import { say } from "./single-file";

export async function merge(paths: string[], options: BatchOptions): Promise<Status> {
  const { BadShards, joinShardOutputs, readShardOutput } = await import("../report/shard-output");
  try {
    const outputs = paths.map((path) => {
      const content = readContent(path === "-" ? STANDARD_INPUT : path, MAX_DATA_BYTES);
      if ("problem" in content) throw new BadShards(`cannot read \`${path}\`: ${content.problem}`);
      return readShardOutput(path, content.text);
    });
    const reports = joinShardOutputs(outputs);
    const printer = await printerFor(options);
    for (const report of reports) printer.file({ report, text: readText(report.path), seconds: 0 });
    const statuses = reports.map(checkStatus);
    const skipped = outputs.reduce((total, output) => total + output.skipped, 0);
    printer.end(statuses, skipped);
    return worstStatus(statuses);
  } catch (error) {
    if (!(error instanceof BadShards)) throw error;
    say(`error: ${error.message}`);
    return Status.Refused;
  }
}
