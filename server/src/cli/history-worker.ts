// The process in which the editor has a history checked: `history-worker.js FILE CONDITION`.
import type { Condition } from "../history/conditions";
import { checkFile } from "./history";

const [file, condition] = process.argv.slice(2);
const { report } = checkFile(file, { condition: condition as Condition, format: "json" });
process.send?.(report);
