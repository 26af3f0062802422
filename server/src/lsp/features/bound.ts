// Raises the bound on generated clients, step by step, behind a verdict that already holds.
import { checkStatus, Status } from "../../report/status";
import type { FileReport } from "../../report/types";
import type { Analysis } from "../analysis";
import { isFinding } from "../verdict";

/** How far the bound has been raised for one version of a document. */
export interface Raising {
  /** The bound that is being checked now. */
  trying?: string;
  /** Why it has come to an end, if no fault was found. */
  ending?: string;
}

const clientsOf = (report: FileReport | undefined) => report?.runs.at(0)?.clients;

/** Gives the reason if there is nothing to raise. Each pass, or a failure, becomes the verdict. */
export async function raiseBound(analysis: Analysis): Promise<string | undefined> {
  await analysis.settled;
  const { report } = analysis;
  if (analysis.isDisposed || analysis.raising?.trying) return undefined;
  if (!report || !clientsOf(report)) return "This file has no generated clients.";
  if (checkStatus(report) !== Status.Clean) return "The file must hold at its own bound first.";
  void climb(analysis, report);
  return undefined;
}

async function climb(analysis: Analysis, first: FileReport): Promise<void> {
  let report = first;
  for (let next = clientsOf(report)?.next; next; next = clientsOf(report)?.next) {
    const trying = `${next.threads} x ${next.calls}`;
    analysis.revise(report, { trying });
    const larger = await analysis.start("checkWithClients", next).output;
    if (!larger || (checkStatus(larger) !== Status.Clean && !larger.diagnostics.some(isFinding))) {
      return analysis.revise(report, { ending: `${trying} was not checked to the end` });
    }
    if (checkStatus(larger) === Status.Refused) {
      const why = larger.diagnostics.find(isFinding)?.message;
      return analysis.revise(report, { ending: `${trying} cannot be checked: ${why}` });
    }
    if (checkStatus(larger) !== Status.Clean) {
      const ending = `it fails for ${trying}, and holds for ${clientsOf(report)!.bound}`;
      return analysis.revise(larger, { ending });
    }
    report = larger;
  }
  analysis.revise(report, { ending: "the bound is at its limit" });
}
