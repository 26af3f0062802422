// The entry point of the process that holds a worker, and the helpers that share its search.
// Its own thread only passes messages on, so it can cancel a job, and ends when the server does.
import path from "node:path";
import { Worker } from "node:worker_threads";
import { counters, MOST_RUNS } from "../../cli/tasks";
import type { Assignment, FromProcess, Job, ToProcess, WorkerData, WorkerMessage } from "./jobs";

interface Thread extends WorkerData {
  worker: Worker;
}

const threads = new Map<number, Thread>();
/** The counters of the latest shared search, which its helpers join. */
let taken: Int32Array | undefined;

function startThread(thread: number, memoryMegabytes: number): Thread {
  const cancelled = counters(1);
  const worker = new Worker(path.join(__dirname, "server-worker.js"), {
    workerData: { cancelled } satisfies WorkerData,
    resourceLimits: { maxOldGenerationSizeMb: memoryMegabytes },
  });
  const send = (message: FromProcess["message"]): void => {
    if (process.connected) process.send?.({ thread, message } satisfies FromProcess);
  };
  worker.on("message", (message: WorkerMessage) => send(message));
  worker.on("error", ({ code, message, stack }: NodeJS.ErrnoException) => {
    if (code === "ERR_WORKER_OUT_OF_MEMORY") send({ kind: "died", isOutOfMemory: true });
    else send({ kind: "died", error: message, stack });
  });
  worker.on("exit", () => {
    threads.delete(thread);
    send({ kind: "died" });
  });
  return { worker, cancelled };
}

function assign({ worker, cancelled }: Thread, job: Job): void {
  if (job.sharing === "lead") taken = counters(MOST_RUNS);
  Atomics.store(cancelled, 0, 0);
  worker.postMessage({ ...job, taken: job.sharing && taken } satisfies Assignment);
}

process.on("message", (order: ToProcess) => {
  if (order.kind === "start") {
    threads.set(order.thread, startThread(order.thread, order.memoryMegabytes));
  }
  const thread = threads.get(order.thread);
  if (!thread) return;
  if (order.kind === "run") assign(thread, order.job);
  else if (order.kind === "cancel") Atomics.store(thread.cancelled, 0, 1);
  else if (order.kind === "end") void thread.worker.terminate();
});

// An orderly exit would wait for each worker to reach a point at which it can be stopped.
process.on("disconnect", () => process.kill(process.pid, "SIGKILL"));
