import { syntaxError } from "../../syntax/c/problems";
import { unqualified } from "../../syntax/c/types";
import { assignable } from "../../syntax/c/typing";
import { register } from "../instruction";
import { I32, U64 } from "../value";
import { objectAt, wordArgument, type Lowering } from "./atomics";
import { ONE } from "./builder";
import { accessTo } from "./places";

/** `mcas(&x, expected, desired, ...)`: a transaction that cannot abort. */
export const multiWordCas: Lowering = (f, { args, span }) => {
  const pointers = args.filter((_, index) => index % 3 === 0);
  if (
    args.length === 0 ||
    args.length % 3 !== 0 ||
    pointers.some((p) => p.type.kind !== "pointer")
  ) {
    throw syntaxError("`mcas` takes triples: an address, its expected value and its new one", span);
  }
  const words = pointers.map((pointer, index) => {
    const object = objectAt(f, pointer);
    const [expected, desired] = args
      .slice(3 * index + 1, 3 * index + 3)
      .map((argument) => wordArgument(f, assignable(argument, unqualified(object.type))));
    return { access: accessTo(f, object, "relaxed", span), expected, desired };
  });
  words.forEach(({ access }, index) => {
    for (const earlier of words.slice(0, index)) {
      const condition = f.binary("ne", earlier.access.address, access.address, U64, span);
      f.emit({ op: "assert", condition, text: "mcas names each word once" }, span);
    }
  });
  f.emit({ op: "xbegin", to: f.temporary(), isCertain: true }, span);
  let matches = ONE;
  for (const { access, expected } of words) {
    const to = f.temporary();
    f.emit({ op: "load", to, ...access }, span);
    const isEqual = f.binary("eq", register(to), expected, access.type, span);
    matches = f.binary("and", matches, isEqual, I32, span);
  }
  f.when(matches, span, () => {
    for (const { access, desired } of words)
      f.emit({ op: "store", ...access, value: desired }, span);
  });
  f.emit({ op: "xend" }, span);
  return [matches];
};
