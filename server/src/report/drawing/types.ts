/** A counterexample as plain data, in the user's own names, ready to be drawn. */
export interface Drawing {
  /** One sentence that says what went wrong. */
  summary: string;
}
