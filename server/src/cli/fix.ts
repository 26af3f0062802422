import { printable } from "../report/escape";
import { checkStatus, Status } from "../report/status";
import { fixDiff } from "../report/text/fix-diff";
import type { FixReport } from "../report/types";
import { SourceFile } from "../source/source-file";
import { fileService } from "./checker";
import { causeOf, replaceFile } from "./files";
import type { CommonOptions } from "./options";
import { openFile, say, showReport, withProgress, type OpenFile } from "./single-file";
import { stderr, stdout } from "./terminal";

export interface FixOptions extends CommonOptions {
  write?: boolean;
  tighten?: boolean;
}

export async function openToEdit(
  argument: string,
  options: FixOptions,
): Promise<OpenFile | Status> {
  if (options.write && argument === "-") {
    say("error: --write needs a file, not standard input");
    return Status.Refused;
  }
  return openFile(argument, options);
}

export async function fix(argument: string, options: FixOptions): Promise<Status> {
  const file = await openToEdit(argument, options);
  if (typeof file === "number") return file;
  const result = withProgress(file, options, (document, settings) =>
    fileService().fix(document, { ...settings, tighten: options.tighten }),
  );

  if (result.kind === "unrepaired") {
    await showReport(result.report, file.text, options);
    const status = checkStatus(result.report);
    const undone = options.tighten && status === Status.Clean ? "tightened" : "repaired";
    if (status !== Status.Refused) say(`${file.path}: not ${undone}: ${result.reason}`);
    return status === Status.Clean ? Status.Faulty : status;
  }
  if (result.kind === "clean") {
    if (!options.write) print(file, file.text);
    say(`${file.path}: nothing to ${options.tighten ? "tighten" : "repair"}`);
    return Status.Clean;
  }
  return deliver(file, result, options);
}

/** Prints the edited source, or saves it and shows what changed. */
export async function deliver(
  file: OpenFile,
  result: { text: string; fix: FixReport },
  options: FixOptions,
): Promise<Status> {
  if (!options.write) {
    print(file, result.text);
    return Status.Clean;
  }
  try {
    save(file, result.text);
  } catch (error) {
    say(`error: cannot write \`${file.path}\`: ${causeOf(error)}`);
    return Status.Refused;
  }
  say(`${file.path}: ${result.fix.title}`);
  const palette = await stderr.palette(options.color);
  const diff = fixDiff(new SourceFile(file.path, file.text), result.fix, 2, palette);
  stderr.write(`${diff.join("\n")}\n`);
  return Status.Clean;
}

/** A terminal gets text that is safe to show; a file or pipe gets the source as it would be saved. */
function print(file: OpenFile, text: string): void {
  if (stdout.isTerminal)
    stdout.write(
      text
        .split(/\r\n?|\n/)
        .map(printable)
        .join("\n"),
    );
  else stdout.write(file.encode(text) ?? text);
}

function save(file: OpenFile, text: string): void {
  const unedited = file.encode(file.text);
  const bytes = file.encode(text);
  if (!bytes || !unedited || !file.bytes.equals(unedited)) {
    throw new Error(`it cannot be saved again in ${file.encoding} without loss; save it as UTF-8`);
  }
  replaceFile(file.path, file.bytes, bytes);
}
