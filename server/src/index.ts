// What `import ... from "fenceline"` gives.
export { createService } from "./service";
export type * from "./report/types";
export type * from "./service-types";
export type { Code, Severity } from "./source/diagnostic";
export type { ReadFile } from "./source/source-file";
