import { canonical as canonicalInC } from "../c/parse/keywords";

const words = (text: string): Set<string> => new Set(text.split(/\s+/));

/** C's spellings, which its headers bring along, and the operators that are words. */
const ALIASES = new Map(
  Object.entries({
    _Bool: "bool",
    _Alignas: "alignas",
    _Alignof: "alignof",
    _Static_assert: "static_assert",
    _Thread_local: "thread_local",
    __auto_type: "auto",
    __decltype: "decltype",
    __null: "nullptr",
    and: "&&",
    or: "||",
    not: "!",
    not_eq: "!=",
    xor: "^",
    bitand: "&",
    bitor: "|",
    compl: "~",
    and_eq: "&=",
    or_eq: "|=",
    xor_eq: "^=",
  }),
);

export const BASIC_TYPE_WORDS = words(`void bool char short int long signed unsigned __int128 float
  double wchar_t char8_t char16_t char32_t`);

export const TYPE_WORDS = words(`${[...BASIC_TYPE_WORDS].join(" ")} auto const volatile _Atomic
  class struct union enum typename decltype typeof __fenceline_transform`);

export const SPECIFIER_WORDS = words(`typedef extern static register thread_local inline constexpr
  consteval constinit mutable friend explicit virtual _Noreturn`);

const OTHER_WORDS = words(`alignas alignof asm break case catch co_await co_return co_yield concept
  const_cast continue default delete do dynamic_cast else false for goto if namespace new noexcept
  nullptr operator private protected public reinterpret_cast requires return sizeof static_assert
  static_cast switch template this throw true try typeid using while __attribute__ __extension__
  __restrict __fenceline_trait`);

export function canonical(word: string): string {
  const inC = canonicalInC(word);
  // `restrict` is no keyword of C++.
  if (inC === "restrict") return word === "restrict" ? word : "__restrict";
  return ALIASES.get(inC) ?? inC;
}

export function isKeyword(word: string): boolean {
  return TYPE_WORDS.has(word) || SPECIFIER_WORDS.has(word) || OTHER_WORDS.has(word);
}
