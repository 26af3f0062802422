// What `fix` and `explain` share: both take one file, and keep standard output for their product.
import { printable } from "../report/escape";
import { checkStatus, type Status } from "../report/status";
import { fileText } from "../report/text/file";
import type { FileReport } from "../report/types";
import type { CheckOptions, Document } from "../service-types";
import { sourcesOf, unreadable } from "./checker";
import { readContent, STANDARD_INPUT, type FileContent } from "./files";
import { HeapWatch, MORE_MEMORY } from "./heap";
import { standardInputName } from "./inputs";
import { settingsOf, type CommonOptions } from "./options";
import { ProgressLine } from "./progress";
import { stderr } from "./terminal";

export type OpenFile = FileContent & Document;

/** Gives the exit status instead, having said why, if the file cannot be read. */
export async function openFile(
  argument: string,
  options: CommonOptions,
): Promise<OpenFile | Status> {
  const content = readContent(argument === "-" ? STANDARD_INPUT : argument);
  const text = "problem" in content ? "" : content.text;
  const path = argument === "-" ? standardInputName(text, options.stdinFilename) : argument;
  if (!("problem" in content)) return { ...content, path };
  const { report } = unreadable(path, content.problem);
  await showReport(report, undefined, options);
  return checkStatus(report);
}

export function withProgress<T>(
  { path, text }: Document,
  options: CommonOptions,
  search: (document: Document, options: CheckOptions) => T,
): T {
  const line = new ProgressLine();
  const heap = new HeapWatch();
  try {
    return search(
      { path, text },
      {
        ...settingsOf(options),
        isCancelled: () => heap.isFull(),
        onProgress: (progress) => line.show(0, path, progress),
      },
    );
  } finally {
    line.clear();
    if (heap.wasFull) say(`${path}: memory ran out; ${MORE_MEMORY}`);
  }
}

export async function showReport(
  report: FileReport,
  text: string | undefined,
  options: CommonOptions,
): Promise<void> {
  const palette = await stderr.palette(options.color);
  stderr.write(fileText(report, { palette, sourceOf: sourcesOf({ report, text }) }));
}

export function say(message: string): void {
  stderr.write(`${printable(message)}\n`);
}
