import { workerData } from "node:worker_threads";
import type { WorkerData } from "./batch";
import { loadCommand } from "./code-cache";
import type { HelperData } from "./shared-search";

const data = workerData as WorkerData | HelperData;
const { command } = loadCommand();
if ("inputs" in data) command.work(data);
else command.help(data);
