import type { ExploreOptions } from "../explore/explore";
import { idealModel } from "../models/built-in";
import type { Program } from "../program/program";
import { Survey, type SurveyOptions } from "./survey";

/** The states of the ideal model, which a `persists in order` claim compares with. */
export function orderedStatesOf(
  program: Program,
  options: ExploreOptions,
): Pick<SurveyOptions, "orderedStates"> & Pick<Survey, "cuts"> {
  if (!program.claims.some(({ kind }) => kind === "persists in order")) return { cuts: [] };
  const known = new Set<string>();
  const orderedStates = { known, isCollecting: true };
  const { cuts } = new Survey(program, idealModel(), { ...options, orderedStates }).search();
  // A bound cuts both searches alike. With states missing for another reason, nothing can be said.
  const stops = cuts.filter(({ kind }) => kind === "stopped");
  return {
    orderedStates: stops.length > 0 ? undefined : { known, isCollecting: false },
    cuts: stops,
  };
}
