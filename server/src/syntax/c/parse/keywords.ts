/** GNU's other spellings, and C23's, by the keyword that they stand for. */
const ALIASES = new Map(
  Object.entries({
    __asm: "asm",
    __asm__: "asm",
    __attribute: "__attribute__",
    __const: "const",
    __const__: "const",
    __volatile: "volatile",
    __volatile__: "volatile",
    __restrict: "restrict",
    __restrict__: "restrict",
    __inline: "inline",
    __inline__: "inline",
    __signed: "signed",
    __signed__: "signed",
    __typeof: "typeof",
    __typeof__: "typeof",
    __typeof_unqual__: "typeof_unqual",
    __alignof: "_Alignof",
    __alignof__: "_Alignof",
    __thread: "_Thread_local",
  }),
);

/** The keywords that can start a type's name. */
export const TYPE_KEYWORDS = new Set(
  `void char short int long signed unsigned _Bool __int128 float double _Complex struct union enum
  typeof typeof_unqual __auto_type const volatile restrict _Atomic _Alignas __attribute__`.split(
    /\s+/,
  ),
);

export const STORAGE_KEYWORDS = new Set(
  "typedef extern static auto register _Thread_local inline _Noreturn".split(" "),
);

export const STATEMENT_KEYWORDS = new Set(
  "if else for while do switch case default break continue return goto asm".split(" "),
);

const OTHER_KEYWORDS = new Set(
  "sizeof _Alignof _Generic _Static_assert __extension__ __label__".split(" "),
);

export function canonical(word: string): string {
  return ALIASES.get(word) ?? word;
}

export function isKeyword(word: string): boolean {
  return (
    TYPE_KEYWORDS.has(word) ||
    STATEMENT_KEYWORDS.has(word) ||
    STORAGE_KEYWORDS.has(word) ||
    OTHER_KEYWORDS.has(word) ||
    ALIASES.has(word)
  );
}
