// `fenceline settings`: what a file is checked with, once the project's files have had their say.
import { printableJson } from "../report/escape";
import { checkStatus, Status } from "../report/status";
import { fileService } from "./checker";
import { settingsOf, type CommonOptions } from "./options";
import { openFile, showReport } from "./single-file";
import { stdout } from "./terminal";

export async function settings(argument: string, options: CommonOptions): Promise<Status> {
  const file = await openFile(argument, options);
  if (typeof file === "number") return file;
  const given = settingsOf(options);
  stdout.write(`${printableJson(fileService().settingsFor(file, given), 2)}\n`);
  // With no text of its own, the file can be refused only for its settings.
  const report = fileService().parse({ path: file.path, text: "" }, given);
  const inSettings = report.diagnostics.filter(({ related }) =>
    related.some(({ path }) => /\.json$/i.test(path)),
  );
  if (inSettings.length === 0) return Status.Clean;
  await showReport({ ...report, diagnostics: inSettings }, file.text, options);
  return checkStatus(report);
}
