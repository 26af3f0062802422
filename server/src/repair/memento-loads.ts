// While a `pcas` is under way its word holds a lock, which only `pload` sees through. So a quick fix
// that touches such a word also turns its loads into `pload`.
import { primitiveOf } from "../checks/memento/primitives";
import type { Edit } from "../source/edit";
import { spanKey, textOf } from "../source/source-file";
import { withoutConversions, type Expression, type ExpressionOf } from "../syntax/c/tree";
import type { Node } from "../syntax/c/walk";
import { holderOf, type Holder } from "./refactor/holders";
import { codeTokens, splitAtCommas } from "./refactor/tokens";
import { insertion } from "./text";

/** A variable or field, or else what it points to. */
interface Word {
  holder?: Holder;
  isPointee: boolean;
}

function wordOf(place: Expression): Word {
  const holder = holderOf(place);
  return !holder && place.kind === "dereference"
    ? wordAt(place.pointer)
    : { holder, isPointee: false };
}

function wordAt(pointer: Expression): Word {
  const bare = withoutConversions(pointer);
  if (bare.kind === "address") return wordOf(bare.operand);
  if (bare.kind === "offset") return wordAt(bare.pointer);
  return { holder: bare.kind === "read" ? holderOf(bare.operand) : undefined, isPointee: true };
}

function fromRead({ operand, span }: ExpressionOf<"read">): Edit[] {
  const { file, start, end } = span;
  const hasStar = operand.kind === "dereference" && textOf(span).startsWith("*");
  const opening = hasStar
    ? { span: file.span(start, start + 1), newText: "pload(" }
    : insertion(file, start, "pload(&");
  return [opening, insertion(file, end, ")")];
}

function fromAtomicLoad({ span, written }: ExpressionOf<"intrinsic">): Edit[] {
  const [callee, ...rest] = codeTokens(span);
  const isDirect = callee.text === written || callee.text.startsWith("atomic_load");
  const last = splitAtCommas(rest.slice(1, -1))[0].at(-1);
  if (!isDirect || !last) return [];
  return [
    { span: span.file.span(callee.start, callee.end), newText: "pload" },
    { span: span.file.span(last.end, span.end - 1), newText: "" },
  ];
}

/** The address that each `pcas` among the nodes is given. */
export function pcasAddresses(nodes: readonly Node[]): Expression[] {
  return nodes.flatMap((node) => {
    const primitive = primitiveOf(node);
    return primitive?.name === "pcas" ? [primitive.operands[0]] : [];
  });
}

/** Rewrites those of the nodes that load from one of the addresses, but for any that a macro makes. */
export function toPloads(nodes: readonly Node[], addresses: readonly Expression[]): Edit[] {
  const words = addresses.map(wordAt).filter(({ holder }) => holder);
  const isSwapped = ({ holder, isPointee }: Word): boolean =>
    words.some((word) => word.holder === holder && word.isPointee === isPointee);
  // A macro may expand its argument twice, but the text is changed once.
  const edits = new Map<string, Edit[]>();
  for (const node of nodes) {
    if (node.span.fromMacro) continue;
    const isAtomicLoad = node.kind === "intrinsic" && node.name === "__atomic_load_n";
    if (isAtomicLoad && isSwapped(wordAt(node.args[0]))) {
      edits.set(spanKey(node.span), fromAtomicLoad(node));
    } else if (node.kind === "read" && isSwapped(wordOf(node.operand))) {
      edits.set(spanKey(node.span), fromRead(node));
    }
  }
  return [...edits.values()].flat();
}
