// The annotations that say what a library is, who calls it, and what is claimed of it.
import { Refusal } from "../../source/diagnostic";
import { didYouMean } from "../../source/suggest";
import type { Name, Snippet } from "./annotation";
import type { Cursor } from "./cursor";
import { isSpecification, SPECIFICATIONS, type SpecificationName } from "./specifications";

export const OBJECT_FORMS = {
  implements:
    "implements SPEC.OP[(ARGS)] [on OBJ] [returns EXPR] [empty V] [blocking]` or `implements f [on OBJ]",
  clients: "clients T x K[: A | B ...]",
  linearizable: "linearizable [in real time]",
  synchronizing: "synchronizing [in real time]",
  "causally linearizable": "causally linearizable",
  refines: "refines g",
  "robust library": "robust library",
  "operation race free": "operation race free",
  "durably linearizable": "durably linearizable",
  "buffered durably linearizable": "buffered durably linearizable [losing N]",
  detectable: "detectable: f",
} as const;

export type ObjectKeyword = keyof typeof OBJECT_FORMS;

export function isObjectKeyword(keyword: string): keyword is ObjectKeyword {
  return Object.hasOwn(OBJECT_FORMS, keyword);
}

export interface Implements {
  kind: "implements";
  /** A built-in operation, or the user's function. */
  target: { spec: SpecificationName; operation: string } | { function: Name };
  args?: Snippet[];
  object?: Snippet;
  returns?: Snippet;
  empty?: Snippet;
  isBlocking: boolean;
}

export interface Clients {
  kind: "clients";
  threads: number;
  calls: number;
  alternatives?: Snippet[];
}

export type ObjectAnnotation =
  | Implements
  | Clients
  | { kind: "linearizable" | "synchronizing"; inRealTime: boolean }
  | { kind: "refines" | "detectable"; function: Name }
  | { kind: "buffered durably linearizable"; losing?: number }
  | {
      kind:
        "causally linearizable" | "robust library" | "operation race free" | "durably linearizable";
    };

const IDENTIFIER = /[A-Za-z_]\w*/;

function readTarget(cursor: Cursor): Implements["target"] {
  const name = cursor.expect(IDENTIFIER, "an operation such as `stack.push`, or a function");
  if (!cursor.accept(/\./)) return { function: name };
  const { text: spec } = name;
  if (!isSpecification(spec)) {
    const known = Object.keys(SPECIFICATIONS);
    const help = didYouMean(spec, known) || `; the built-in ones are ${known.join(", ")}`;
    throw new Refusal("syntax", `unknown specification \`${spec}\`${help}`, name.span);
  }
  const { text: operation, span } = cursor.expect(IDENTIFIER, `an operation of \`${spec}\``);
  const known = Object.keys(SPECIFICATIONS[spec]);
  if (known.includes(operation)) return { spec, operation };
  const help = didYouMean(operation, known) || `; it has ${known.join(", ")}`;
  throw new Refusal("syntax", `\`${spec}\` has no operation \`${operation}\`${help}`, span);
}

function readArguments(cursor: Cursor): Snippet[] | undefined {
  if (!cursor.accept(/\(/)) return undefined;
  if (cursor.accept(/\)/)) return [];
  const args = cursor.list(() => cursor.until(/[,)]/, "an argument"));
  cursor.expect(/\)/, "`)`");
  return args;
}

/** A clause starts after a whole operand, so the `empty` of `ok ? *out : empty` starts none. */
const NEXT_CLAUSE = /(?<=[\w)\]])\s+(?:on|returns|empty|blocking)\b/;

function readImplements(cursor: Cursor): Implements {
  const target = readTarget(cursor);
  const clause = (word: RegExp): Snippet | undefined =>
    cursor.accept(word) && cursor.until(NEXT_CLAUSE, "an expression");
  const read: Implements = { kind: "implements", target, isBlocking: false };
  if ("function" in target) return { ...read, object: clause(/on\b/) };
  read.args = readArguments(cursor);
  // The four clauses may come in any order.
  for (let round = 0; round < 4; round++) {
    read.object ??= clause(/on\b/);
    read.returns ??= clause(/returns\b/);
    read.empty ??= clause(/empty\b/);
    read.isBlocking ||= cursor.accept(/blocking\b/) !== undefined;
  }
  return read;
}

function readClients(cursor: Cursor): Clients {
  const isAfterCrash = cursor.accept(/0(?=x|\b)/) !== undefined;
  const threads = isAfterCrash ? 0 : cursor.positive("a number of threads", /\d+(?=x|\b)/);
  cursor.expect(/[x×]/, "`x`");
  const calls = cursor.positive("a number of calls");
  if (cursor.atEnd) return { kind: "clients", threads, calls };
  cursor.expect(/:/, "`:`");
  const alternatives: Snippet[] = [];
  do alternatives.push(cursor.until(/(?<!\|)\|(?![|=])/, "a statement"));
  while (cursor.accept(/\|/));
  return { kind: "clients", threads, calls, alternatives };
}

export function readObjectAnnotation(kind: ObjectKeyword, cursor: Cursor): ObjectAnnotation {
  switch (kind) {
    case "implements":
      return readImplements(cursor);
    case "clients":
      return readClients(cursor);
    case "linearizable":
    case "synchronizing":
      return { kind, inRealTime: cursor.accept(/in\s+real\s+time\b/) !== undefined };
    case "detectable":
    case "refines":
      if (kind === "detectable") cursor.expect(/:/, "`:`");
      return { kind, function: cursor.expect(IDENTIFIER, "the name of a function") };
    case "buffered durably linearizable": {
      const count = cursor.accept(/losing\b/) && cursor.expect(/\d{1,9}\b/, "a number of updates");
      return { kind, losing: count && Number(count.text) };
    }
    default:
      return { kind };
  }
}
