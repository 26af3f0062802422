import { checkStatus, Status } from "../report/status";
import type { RefactoringName } from "../service-types";
import { fileService } from "./checker";
import { deliver, openToEdit, type FixOptions } from "./fix";
import { say, showReport, withProgress } from "./single-file";

export async function refactor(
  name: RefactoringName,
  argument: string,
  options: FixOptions,
): Promise<Status> {
  const file = await openToEdit(argument, options);
  if (typeof file === "number") return file;
  const result = withProgress(file, options, (document, settings) =>
    fileService().refactor(document, name, settings),
  );
  if (result.kind === "repaired") return deliver(file, result, options);
  if (checkStatus(result.report) === Status.Refused) {
    await showReport(result.report, file.text, options);
    return Status.Refused;
  }
  say(`${file.path}: not refactored: ${result.reason}`);
  return Status.Faulty;
}
