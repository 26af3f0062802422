// The entry point of a worker: it runs one job at a time, and stays warm between them.
import path from "node:path";
import { parentPort, workerData } from "node:worker_threads";
import { createService } from "../../service";
import type { CheckOptions, Document, Service } from "../../service-types";
import { type Buffers, read, type Reading } from "../files";
import { isModelFile } from "../paths";
import { followAdvice } from "./follow-advice";
import type { Job, JobKind, Jobs, WorkerData, WorkerMessage } from "./jobs";

const { cancelled } = workerData as WorkerData;
const post = (message: WorkerMessage): void => parentPort?.postMessage(message);

let buffers: Buffers = new Map();
/** A repair checks the file many times, and must see the same headers each time. */
const readings = new Map<string, Reading>();

function readFile(given: string): string | undefined {
  const file = path.resolve(given);
  let reading = readings.get(file);
  if (!reading) {
    reading = read(file, buffers);
    readings.set(file, reading);
    post({ kind: "read", reading });
  }
  return reading.text;
}

const service: Service = createService({ readFile });

type Handlers = {
  [Kind in JobKind]: (
    document: Document,
    options: CheckOptions,
    input: Jobs[Kind]["input"],
  ) => Jobs[Kind]["output"];
};

const HANDLERS: Handlers = {
  check(document, options, { always }) {
    if (isModelFile(document.path)) return service.parse(document, options);
    if (!always && !service.isAnnotated(document)) return undefined;
    post({ kind: "accepted" });
    return service.check(document, {
      ...options,
      drawings: true,
      onProgress: (progress) => post({ kind: "progress", progress }),
      onPartial: (report) => post({ kind: "partial", report }),
    });
  },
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
};

function run<Kind extends JobKind>(job: Job<Kind>): Jobs[Kind]["output"] {
  buffers = job.buffers;
  readings.clear();
  const options = { ...job.settings, isCancelled: () => Atomics.load(cancelled, 0) !== 0 };
  return HANDLERS[job.kind](job.document, options, job.input);
}

parentPort?.on("message", (job: Job) => {
  try {
    post({ kind: "done", output: run(job) });
  } catch (error) {
    const stack = error instanceof Error ? error.stack : undefined;
    post({ kind: "lost", reason: `Fenceline met an internal error (${String(error)})`, stack });
  }
});
