import type { Cursor } from "../asm/tokens";
import type { LitmusType } from "./test";

export const INT: LitmusType = { bytes: 4, signed: true, pointers: 0 };

const QUALIFIER = /^(const|volatile|_Atomic|register|static)$/;
const SIZES: [RegExp, LitmusType["bytes"]][] = [
  [/^(u?int8_t|[su]?char|_?[bB]ool|[su]8)$/, 1],
  [/^(u?int16_t|u?short|[su]16)$/, 2],
  [/^(u?int32_t|u?int|(un)?signed|t|void|[su]32)$/, 4],
  [/^(u?int64_t|u?l?long|u?intptr_t|size_t|[su]64)$/, 8],
  [/^(__)?u?int128(_t)?$/, 16],
];

function sizeOf(word: string): LitmusType["bytes"] | undefined {
  if (word === "t") return undefined;
  const name = word.replace(/^atomic_/, "");
  return SIZES.find(([pattern]) => pattern.test(name))?.[1];
}

export function isTypeWord(word: string): boolean {
  return word.length > 1 && (QUALIFIER.test(word) || sizeOf(word) !== undefined);
}

/** Reads a type with its stars, if one comes next. */
export function acceptType(cursor: Cursor): LitmusType | undefined {
  if (!isTypeWord(cursor.text())) return undefined;
  const type = { ...INT };
  for (;;) {
    if (cursor.accept("*")) type.pointers++;
    else if (isTypeWord(cursor.text())) {
      const word = cursor.next().text;
      const bytes = sizeOf(word);
      if (bytes !== undefined && bytes !== INT.bytes) type.bytes = bytes;
      if (/^(atomic_|__)?(u|size_t)/.test(word)) type.signed = false;
    } else return type;
  }
}
