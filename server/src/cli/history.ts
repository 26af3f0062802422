// `fenceline history`. This is a bundle of its own, so that it adds nothing to the start of `check`.
import { closeSync, fstatSync, openSync } from "node:fs";
import type { Condition } from "../history/history";
import { decodeChunks } from "../history/lines";
import { checkHistory, unreadableHistory, type HistoryReport } from "../report/history/build";
import { historyText, quotedLines } from "../report/history/text";
import { jsonReport } from "../report/json";
import { checkStatus, worstStatus, Status } from "../report/status";
import { totalsText } from "../report/text/file";
import { MAX_FILE_BYTES } from "../source/encoding";
import type { SourceFile } from "../source/source-file";
import { causeOf, readChunks, STANDARD_INPUT } from "./files";
import { picture } from "./pictures";
import { stderr, stdout, type ColourChoice } from "./terminal";

export interface HistoryCommandOptions {
  condition: Condition;
  format: "text" | "json" | "svg" | "html";
  timeout?: number;
  color: ColourChoice;
}

interface Checked {
  report: HistoryReport;
  source?: SourceFile;
}

export async function history(files: string[], options: HistoryCommandOptions): Promise<Status> {
  if (options.format === "svg" || options.format === "html")
    return draw(files, options.format, options);
  const palette = await stdout.palette(options.color);
  const isJson = options.format === "json";
  if (isJson) stdout.write(jsonReport.opening);
  const statuses = files.map((file, index) => {
    const { report, source } = checkFile(file, options);
    stdout.write(
      isJson ? jsonReport.file(report, index === 0) : historyText(report, source, palette),
    );
    return checkStatus(report);
  });
  if (isJson) stdout.write(jsonReport.closing(0));
  else if (files.length > 1) stdout.write(`\n${totalsText(statuses, 0, palette)}`);
  return worstStatus(statuses);
}

/** With nothing to draw, the verdict goes to standard error. */
async function draw(
  files: string[],
  format: "svg" | "html",
  options: HistoryCommandOptions,
): Promise<Status> {
  if (files.length > 1) {
    stderr.write(`error: --format ${format} takes one file\n`);
    return Status.Refused;
  }
  const { report, source } = checkFile(files[0], options);
  const drawing = report.diagnostics.at(0)?.drawing;
  if (drawing) stdout.write(await picture(drawing, { showAll: false }, format));
  else stderr.write(historyText(report, source, await stderr.palette(options.color)));
  return checkStatus(report);
}

export function checkFile(
  file: string,
  { condition, timeout, format }: Omit<HistoryCommandOptions, "color">,
): Checked {
  const path = file === "-" ? "<stdin>" : file;
  let descriptor: number | undefined;
  try {
    descriptor = file === "-" ? STANDARD_INPUT : openSync(file, "r");
    const canReread = file !== "-" && fstatSync(descriptor).isFile();
    const start: Uint8Array[] = [];
    const chunks = canReread ? readChunks(descriptor) : keepingStart(readChunks(descriptor), start);
    const report = checkHistory(path, decodeChunks(chunks), { condition, timeoutSeconds: timeout });
    if (format === "json") return { report };
    return { report, source: quote(report, canReread ? readChunks(descriptor, 0) : start) };
  } catch (error) {
    if (!(error instanceof Error && "syscall" in error)) throw error;
    return { report: unreadableHistory(path, causeOf(error)) };
  } finally {
    if (descriptor !== undefined && file !== "-") closeSync(descriptor);
  }
}

/** A pipe cannot be read again, so only its start can be quoted. */
function* keepingStart(chunks: Iterable<Uint8Array>, start: Uint8Array[]): Generator<Uint8Array> {
  let total = 0;
  for (const chunk of chunks) {
    total += chunk.length;
    if (total <= MAX_FILE_BYTES) start.push(chunk);
    yield chunk;
  }
}

function quote(report: HistoryReport, chunks: Iterable<Uint8Array>): SourceFile | undefined {
  try {
    return quotedLines(report, decodeChunks(chunks));
  } catch {
    // The report already says what is wrong with the text.
    return undefined;
  }
}
