import { workerData } from "node:worker_threads";
import type { WorkerData } from "./batch";
import { loadCommand } from "./code-cache";

loadCommand().command.work(workerData as WorkerData);
