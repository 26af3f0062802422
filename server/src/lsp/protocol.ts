// What Fenceline adds to the Language Server Protocol. Add to it; never change a message.
import type { Drawing, Position, Progress } from "../report/types";

export interface InitializationOptions {
  /**
   * The client shows `fenceline/status` and implements `ClientCommands`. Other clients get the
   * standard protocol's nearest equivalents.
   */
  fencelineClient?: boolean;
  /** For a client that does not answer `workspace/configuration`. */
  settings?: unknown;
}

export interface DocumentParams {
  uri: string;
}

export type State =
  /** The file has no annotation, and nobody asked for it to be checked. */
  | "skipped"
  /** The text has changed, and `fenceline.checkOn` says to wait. */
  | "unchecked"
  | "checking"
  | "holds"
  | "fails"
  | "incomplete"
  /** A syntax error, or something that is not modelled. */
  | "invalid"
  /** Nothing was claimed: a litmus test's observation, a model, or a file with nothing to run. */
  | "answered";

export interface Status {
  uri: string;
  version: number;
  state: State;
  /** A few words, such as "holds (12 executions)". */
  text: string;
  /** Plain lines that say more. */
  details: string[];
  /** The search or its repair is still running. */
  busy: boolean;
  progress?: Progress;
}

export interface DrawingParams extends DocumentParams {
  /** Names a claim or a finding, in a way that lasts from one version to the next. */
  subject?: string;
  /** With no subject, a drawing that concerns this line is preferred. */
  position?: Position;
}

export type DrawingResult =
  | { kind: "drawing"; version: number; subject: string; drawing: Drawing }
  /** `reason` is a sentence, such as that the claim now holds. */
  | { kind: "none"; version: number; reason: string }
  /** Ask again after the next status. */
  | { kind: "pending" };

export interface ApplyFixParams extends DocumentParams {
  /** Names a fix of one check. It lapses when the document is checked again. */
  token: string;
}

export interface ServerNotifications {
  "fenceline/status": Status;
}

export interface ClientNotifications {
  /** Checks the document now, and from now on even if it has no annotation. */
  "fenceline/check": DocumentParams;
  /** Ends the document's search, whose verdict is then `incomplete`. */
  "fenceline/stop": DocumentParams;
}

export interface Requests {
  "fenceline/drawing": { params: DrawingParams; result: DrawingResult };
  /** Checks ever more clients in the background. Gives a sentence if there is nothing to raise. */
  "fenceline/raiseBound": { params: DocumentParams; result: string | null };
  /** False if the fix has lapsed, and nothing was changed. */
  "fenceline/applyFix": { params: ApplyFixParams; result: boolean };
}

/** The commands that code lenses and code actions name, with the one argument of each. */
export interface ClientCommands {
  "fenceline.showDrawing": DrawingParams;
  "fenceline.applyFix": ApplyFixParams;
}

export const FIX_ALL_KIND = "source.fixAll.fenceline";
export const TIGHTEN_KIND = "source.tighten.fenceline";
