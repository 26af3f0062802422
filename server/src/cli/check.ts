import { basename, isAbsolute, relative, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { version } from "../../../package.json";
import { printableJson } from "../report/escape";
import { herdLog } from "../report/herd-log";
import { jsonReport } from "../report/json";
import { sarifLog } from "../report/sarif";
import type { Shard } from "../report/shard";
import { checkStatus, outcomesStatus, worstStatus, type Status } from "../report/status";
import { diagnosticText } from "../report/text/diagnostic";
import { fileText, skippedText, totalsText } from "../report/text/file";
import type { Palette } from "../report/text/style";
import type { FileReport } from "../report/types";
import type { Settings } from "../service-types";
import { Batch } from "./batch";
import { sourcesOf, type Checked } from "./checker";
import { digestOf } from "./digest";
import { collectInputs, type Input } from "./inputs";
import { settingsOf, type CommonOptions } from "./options";
import { ProgressLine } from "./progress";
import { stderr, stdout } from "./terminal";

export interface BatchOptions extends CommonOptions {
  format: "text" | "json" | "sarif";
  jobs?: number;
  shard?: Shard;
  hints?: boolean;
}

interface Printer {
  file(checked: Checked): void;
  end(statuses: Status[], skipped: number): void;
}

export async function check(paths: string[], options: BatchOptions): Promise<Status> {
  return runBatch(paths, options, { hints: options.hints }, printerFor, checkStatus);
}

export async function printerFor(options: BatchOptions): Promise<Printer> {
  return dataPrinter(options) ?? textPrinter(await stdout.palette(options.color));
}

export async function outcomes(paths: string[], options: BatchOptions): Promise<Status> {
  const printer = async (each: BatchOptions): Promise<Printer> =>
    dataPrinter(each) ?? logPrinter(await stderr.palette(each.color));
  const extras = { repair: false, advice: false, exhaustive: true };
  return runBatch(paths, options, extras, printer, outcomesStatus);
}

async function runBatch(
  paths: string[],
  options: BatchOptions,
  extras: Settings,
  makePrinter: (options: BatchOptions) => Promise<Printer>,
  statusOf: (report: FileReport) => Status,
): Promise<Status> {
  const all = collectInputs(paths, options.stdinFilename);
  const { inputs, shard } = divide(all, options.shard);
  const printer = await makePrinter({
    ...options,
    shard: options.shard && stamped(options.shard, all),
  });
  const drawings = options.format === "sarif" || options.shard !== undefined;
  const settings = { ...settingsOf(options), ...extras, drawings };
  const progress = new ProgressLine(inputs.length);
  const statuses: Status[] = [];
  await new Batch(inputs, settings, options.jobs, shard, {
    onPartial: options.format === "text" ? (report) => progress.announce(report) : undefined,
    onProgress: (filesDone, path, search) => progress.show(filesDone, path, search),
    onResult(result) {
      if (result === "skipped") return;
      progress.clear();
      statuses.push(statusOf(result.report));
      printer.file(result);
    },
  }).run();
  progress.clear();
  printer.end(statuses, inputs.length - statuses.length);
  return worstStatus(statuses);
}

/** Shards that saw different files would leave some out between them. Folders may differ. */
function stamped(shard: Shard, inputs: Input[]): Shard {
  return { ...shard, inputs: digestOf(inputs.map(({ path }) => basename(path))) };
}

/** Shards take whole files in turn. With fewer files than shards, they share each file's search. */
function divide(inputs: Input[], shard: Shard | undefined): { inputs: Input[]; shard?: Shard } {
  if (!shard || inputs.length < shard.count) return { inputs, shard };
  return { inputs: inputs.filter((_, index) => index % shard.count === shard.index - 1) };
}

function textPrinter(palette: Palette): Printer {
  let previous: "none" | "brief" | "long" = "none";
  return {
    file(checked) {
      const text = fileText(checked.report, { palette, sourceOf: sourcesOf(checked) });
      const size = text.includes("\n\n") ? "long" : "brief";
      const apart = previous === "long" || (previous === "brief" && size === "long");
      stdout.write(apart ? `\n${text}` : text);
      previous = size;
    },
    end(statuses, skipped) {
      if (statuses.length === 1 && skipped === 0) return;
      stdout.write(`${previous === "none" ? "" : "\n"}${totalsText(statuses, skipped, palette)}`);
    },
  };
}

/** Standard output holds the log alone, for other tools to read. */
function logPrinter(palette: Palette): Printer {
  return {
    file(checked) {
      const { report, seconds } = checked;
      const context = { palette, sourceOf: sourcesOf(checked) };
      if (report.runs.length === 0) return stderr.write(fileText(report, context));
      stdout.write(herdLog(report, seconds));
      for (const diagnostic of report.diagnostics) {
        // The log itself answers the claims, and flags a race in a litmus test.
        const { code } = diagnostic;
        if (CLAIM_CODES.includes(code) || (code === "data-race" && report.runs[0]?.litmus))
          continue;
        stderr.write(diagnosticText(diagnostic, report, context));
      }
    },
    end(_statuses, skipped) {
      if (skipped > 0) stderr.write(`${skippedText(skipped)}\n`);
    },
  };
}

const CLAIM_CODES = [
  "impossible-outcome",
  "forbidden-outcome",
  "impossible-invariant",
  "missing-flush",
  "missing-persist-fence",
  "not-robust",
];

function dataPrinter({ format, shard }: BatchOptions): Printer | undefined {
  if (format === "json") return jsonPrinter(shard);
  return format === "sarif" ? sarifPrinter() : undefined;
}

function jsonPrinter(shard: Shard | undefined): Printer {
  let count = 0;
  stdout.write(jsonReport.opening);
  return {
    file: ({ report }) => stdout.write(jsonReport.file(report, count++ === 0, shard)),
    end: (_statuses, skipped) => stdout.write(jsonReport.closing(skipped, shard)),
  };
}

function sarifPrinter(): Printer {
  const reports: FileReport[] = [];
  return {
    file: ({ report }) => void reports.push(report),
    end: () => stdout.write(`${printableJson(sarifLog(reports, { version, uriOf }), 2)}\n`),
  };
}

/** Relative under the working folder, which is how code-scanning services find a file. */
function uriOf(path: string): string {
  const parts = relative(".", path).split(sep);
  if (parts[0] === ".." || isAbsolute(parts.join(sep))) return pathToFileURL(path).href;
  return parts.map(encodeURIComponent).join("/");
}
