// What Fenceline adds to the Language Server Protocol. Add to it; never change a message.
import type { Drawing, Position, Progress, Range } from "../report/types";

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
  /** Neither a pass nor a fault: a litmus observation, a model, nothing to run, or faults ignored. */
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
  /** Names, or the paths of `.cat` files. Empty while they are not known. */
  models?: string[];
  /** `file` is its annotation, its project's settings, or the default for its code. */
  modelsFrom?: "file" | "setting" | "picker";
}

export interface ModelChoice {
  name: string;
  /** A few words, and then a sentence, as plain text. */
  title: string;
  description: string;
}

export interface PickModelsParams extends DocumentParams {
  /** Names or `.cat` paths. With none, the document goes back to its usual models. */
  models: string[];
}

export interface ClaimsParams extends DocumentParams {
  /** Waits for the verdicts of an open document, and checks it if that is needed. */
  check?: boolean;
}

export interface ClaimVerdict {
  /** An `ignored` claim fails, but the file silences that. */
  state: "holds" | "fails" | "undecided" | "ignored";
  /** A few words, such as "fails under tso; holds under sc". */
  summary: string;
  /** Why it fails or is undecided, as plain text. */
  problems: { message: string; range: Range }[];
}

export interface ClaimItem {
  id: string;
  label: string;
  range?: Range;
  /** Missing until the present text has been checked. */
  verdict?: ClaimVerdict;
}

export interface ClaimList {
  /** Missing for a file that is not open. */
  version?: number;
  /** The claims, then one item for every other kind of fault. */
  claims: ClaimItem[];
}

export interface PictureParams {
  drawing: Drawing;
  format: "svg" | "html";
  /** Draws the events that do not bear on the fault too. */
  showAll?: boolean;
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
  /** Checks the document under other models until it is closed. Its text stays as it is. */
  "fenceline/pickModels": PickModelsParams;
}

export interface Requests {
  "fenceline/drawing": { params: DrawingParams; result: DrawingResult };
  /** Checks ever more clients in the background. Gives a sentence if there is nothing to raise. */
  "fenceline/raiseBound": { params: DocumentParams; result: string | null };
  /** False if the fix has lapsed, and nothing was changed. */
  "fenceline/applyFix": { params: ApplyFixParams; result: boolean };
  /** The built-in models. */
  "fenceline/models": { params: Record<string, never>; result: ModelChoice[] };
  /** Null for a file that has nothing to check. */
  "fenceline/claims": { params: ClaimsParams; result: ClaimList | null };
  /** Those of the saved files that ask to be checked and can have claims. */
  "fenceline/annotated": { params: { uris: string[] }; result: string[] };
  /** The text of a file that shows the drawing and needs no other. */
  "fenceline/picture": { params: PictureParams; result: string };
}

/** The commands that code lenses and code actions name, with the one argument of each. */
export interface ClientCommands {
  "fenceline.showDrawing": DrawingParams;
  "fenceline.applyFix": ApplyFixParams;
}

export const FIX_ALL_KIND = "source.fixAll.fenceline";
export const TIGHTEN_KIND = "source.tighten.fenceline";

export const STALE_FIX = "The file has changed since that fix was verified, so it was not applied.";
