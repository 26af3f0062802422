// Starts the threads that check files, and takes their messages.
import { join } from "node:path";
import type { MessagePort, Worker } from "node:worker_threads";

export interface RunningWorker {
  worker: Worker;
  port: MessagePort;
  exit: Promise<void>;
}

/** Loaded on demand, since most runs end before they need a second thread. */
const threads = (): typeof import("node:worker_threads") =>
  process.getBuiltinModule("node:worker_threads");

/** The worker gets `data`, and the other end of the returned port as `port`. */
export function startWorker<Data extends { port: MessagePort }>(
  data: Omit<Data, "port">,
  onFailure: (cause: string) => void,
): RunningWorker {
  const { port1, port2 } = new (threads().MessageChannel)();
  const worker = new (threads().Worker)(join(__dirname, "cli-worker.js"), {
    workerData: { ...data, port: port2 },
    transferList: [port2],
  });
  worker.on("error", (error) => onFailure(causeOfDeath(error)));
  const exit = new Promise<void>((resolve) => worker.on("exit", () => resolve()));
  return { worker, port: port1, exit };
}

/** Takes what has been sent, without the event loop, which a search keeps from running. */
export function* waitingMessages<Message>(port: MessagePort): Generator<Message> {
  const poll = (): { message: unknown } | undefined => threads().receiveMessageOnPort(port);
  for (let sent = poll(); sent; sent = poll()) yield sent.message as Message;
}

function causeOfDeath(error: NodeJS.ErrnoException): string {
  return error.code === "ERR_WORKER_OUT_OF_MEMORY" ? "it ran out of memory" : error.message;
}
