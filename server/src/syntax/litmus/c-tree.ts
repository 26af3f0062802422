import type { Span } from "../../source/source-file";
import type { LitmusType } from "./test";

export type CExpression = { span: Span } & (
  | { kind: "number"; value: bigint }
  | { kind: "name"; name: string }
  /** `a[i]` is read as `*(a + i)`. */
  | { kind: "unary"; operator: string; operand: CExpression }
  | { kind: "binary"; operator: string; left: CExpression; right: CExpression }
  | { kind: "cast"; type: LitmusType; operand: CExpression }
  | { kind: "call"; name: string; args: CExpression[] }
);

export type CStatement = { span: Span } & (
  | { kind: "block"; body: CStatement[] }
  | { kind: "declare"; name: string; type: LitmusType; value?: CExpression }
  | { kind: "assign"; target: CExpression; value: CExpression }
  | { kind: "evaluate"; value: CExpression }
  | { kind: "if"; condition: CExpression; then: CStatement; otherwise?: CStatement }
  /** Its span is the header. */
  | { kind: "while"; condition: CExpression; body: CStatement }
);

export interface CThread {
  /** Of `P0`. */
  span: Span;
  number: number;
  /** Each names a shared location, and has the type of a pointer to it. */
  parameters: { name: string; type: LitmusType; span: Span }[];
  body: CStatement;
}
