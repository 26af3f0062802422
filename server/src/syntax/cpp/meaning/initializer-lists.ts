// `std::initializer_list`: a pointer to a temporary array, and its length.
import type { Span } from "../../../source/source-file";
import { SIZE, type Type } from "../../c/types";
import * as typing from "../../c/typing";
import type { ClassInfo } from "../entities";
import { isClass, patternOf, withoutReference } from "../types";
import { aggregateInto } from "./aggregates";
import { cellOf, classOf } from "./classes";
import { construction, store } from "./initialization";
import type { Construction, List } from "./operands";
import { materialize } from "./temporaries";

/** For `std::initializer_list<T>`, or a reference to one: `T`. */
export function elementTypeOfList(given: Type, at: Span): Type | undefined {
  const type = withoutReference(given);
  const pattern = patternOf(type);
  const instance = isClass(type)
    ? classOf(type, at).instanceOf
    : pattern?.form === "instance"
      ? pattern
      : undefined;
  if (instance?.template.name !== "std::initializer_list") return undefined;
  return instance.args[0] as Type;
}

export function listOf(info: ClassInfo, element: Type, list: List): Construction {
  const { span, items } = list;
  const type: Type = { kind: "array", element, length: items.length };
  const [first, count] = info.members;
  return construction(info.type, span, (target) => {
    const array = construction(type, span, (place) => aggregateInto(place, list, false));
    return [
      store(cellOf(target, first), typing.rvalue(materialize(array))),
      store(cellOf(target, count), typing.integer(items.length, SIZE, span)),
    ];
  });
}
