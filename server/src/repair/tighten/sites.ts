import type { Barrier } from "../../program/barriers";
import type { Edit } from "../../source/edit";
import type { Span } from "../../source/source-file";

/** Code that could ask for less than it does. */
export interface Weakening {
  /** That of the instructions which it lowers to. */
  span: Span;
  /** The ways to respell it. None comes after one that is stronger. */
  options: Edit[][];
}

/** What can be taken out of one file, or weakened, in the file's own language. */
export interface Sites {
  removable: Barrier[];
  weakenings: Weakening[];
  /** Takes the barriers out together, with whatever that leaves empty. */
  remove: (barriers: readonly Barrier[]) => Edit[];
}
