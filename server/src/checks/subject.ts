import type { ExploreOptions } from "../explore/explore";
import type { Model } from "../models/model";
import type { LoadOptions, Program } from "../program/program";

/** A file that has been read, with all that it takes to search it or an edited copy of it. */
export interface Subject {
  program: Program;
  models: Model[];
  loadOptions: LoadOptions;
  bounds: Omit<ExploreOptions, "onProgress">;
}
