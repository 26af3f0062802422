// The entry point of a worker: it runs one job at a time, and stays warm between them.
import { parentPort, workerData } from "node:worker_threads";
import { completionsAt, definitionAt, outlineOf } from "../../assist";
import { closeIfCut, sharing } from "../../cli/tasks";
import type { LoadOptions } from "../../program/program";
import type { FileReport } from "../../report/types";
import { createService } from "../../service";
import type { CheckOptions, Document, Service } from "../../service-types";
import { SourceFile } from "../../source/source-file";
import { isModelFile } from "../paths";
import { followAdvice } from "./follow-advice";
import { JobFiles } from "./job-files";
import type { Assignment, JobKind, Jobs, WorkerData, WorkerMessage } from "./jobs";

const { cancelled } = workerData as WorkerData;
const post = (message: WorkerMessage): void => parentPort?.postMessage(message);

const files = new JobFiles((reading) => post({ kind: "read", reading }));
const readFile = (path: string): string | undefined => files.contentOf(path).text;
const service: Service = createService({
  readFile,
  stampOf: (path) => files.contentOf(path).reading.digest,
  workingFolder: process.cwd(),
});

const sourceOf = ({ path, text }: Document): SourceFile => new SourceFile(path, text);

function loadOptions(document: Document, options: CheckOptions): LoadOptions {
  return { ...service.settingsFor(document, options), readFile };
}

/** The project's files may set the limit, and only a worker reads those. */
function announceLimit(document: Document, options: CheckOptions): void {
  const seconds = service.settingsFor(document, options).timeoutSeconds ?? Infinity;
  post({ kind: "limit", seconds });
}

function search(
  document: Document,
  options: CheckOptions,
  taken: Int32Array | undefined,
  isMain: boolean,
): FileReport {
  const report = service.check(document, {
    ...options,
    drawings: true,
    share: taken && sharing({ taken }, isMain),
    onProgress: (progress) => post({ kind: "progress", progress, hasSplit: taken?.some(Boolean) }),
    onPartial: (partial) => post({ kind: "partial", report: partial }),
  });
  if (taken) closeIfCut(report, taken);
  return report;
}

type Handlers = {
  [Kind in JobKind]: (
    document: Document,
    options: CheckOptions,
    input: Jobs[Kind]["input"],
    taken?: Int32Array,
  ) => Jobs[Kind]["output"];
};

const HANDLERS: Handlers = {
  check(document, options, { always }, taken) {
    const isModel = isModelFile(document.path);
    if (!always && !isModel && !service.isAnnotated(document, options)) return undefined;
    announceLimit(document, options);
    if (isModel) return service.parse(document, options);
    post({ kind: "accepted" });
    return search(document, options, taken, true);
  },
  share: (document, options, _, taken) => search(document, options, taken, false),
  checkWithClients: (document, options, clients) =>
    service.check(document, { ...options, clients, drawings: true }),
  carryOver: (document, options, { known, earlierText }) =>
    service.carryOver(known, earlierText, document, options),
  hints: (document, options) => service.check(document, { ...options, hints: true }),
  hover: (document, options, position) => service.hover(document, position, options),
  inlayHints: (document, options) => service.inlayHints(document, options),
  fix(document, options, { tighten }) {
    const result = service.fix(document, { ...options, tighten });
    if (result.kind === "clean" && !tighten) return followAdvice(service, document, options);
    return result.kind === "repaired" ? result.fix : undefined;
  },
  refactorings: (document, options, range) => service.refactorings(document, range, options),
  isAnnotated: (document, options) => service.isAnnotated(document, options),
  completion: (document, options, position) =>
    completionsAt(sourceOf(document), position, loadOptions(document, options)),
  definition: (document, options, position) =>
    definitionAt(sourceOf(document), position, loadOptions(document, options)),
  outline: (document, options) => outlineOf(sourceOf(document), loadOptions(document, options)),
};

function run<Kind extends JobKind>(job: Assignment<Kind>): Jobs[Kind]["output"] {
  files.startJob(job.buffers);
  const options = { ...job.settings, isCancelled: () => Atomics.load(cancelled, 0) !== 0 };
  // Most C files have no annotation, and should not cost a look at the build's settings.
  if (job.kind !== "check") announceLimit(job.document, options);
  return HANDLERS[job.kind](job.document, options, job.input, job.taken);
}

parentPort?.on("message", (job: Assignment) => {
  try {
    post({ kind: "done", output: run(job) });
  } catch (error) {
    const stack = error instanceof Error ? error.stack : undefined;
    post({ kind: "lost", reason: `Fenceline met an internal error (${String(error)})`, stack });
  }
});
