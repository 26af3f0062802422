// The macros that a compiler defines because of its flags. Code picks its flush, its wide
// compare-exchange or its atomics by them, so without them another branch would be checked.

const CLFLUSHOPT = "__CLFLUSHOPT__";
const CLWB = "__CLWB__";
const WIDE_CAS = "__GCC_HAVE_SYNC_COMPARE_AND_SWAP_16";

/** By the name in `-mNAME` and `-mno-NAME`. */
const EXTENSIONS = new Map([
  ["clflushopt", CLFLUSHOPT],
  ["clwb", CLWB],
  ["cx16", WIDE_CAS],
  ["rtm", "__RTM__"],
]);

/** By the name in `-march=NAME`. The first that fits counts, and `native` is taken to be recent. */
const PROCESSORS: [RegExp, string[]][] = [
  [/^(skylake|cannonlake|icelake-client|rocketlake|goldmont.*|znver1)$/, [WIDE_CAS, CLFLUSHOPT]],
  [
    /^(native|skylake-avx512|icelake-server|tremont|znver\d+|\w+(lake|rapids|forest).*)$/,
    [WIDE_CAS, CLFLUSHOPT, CLWB],
  ],
  [/^(x86-64-v\d|core.*|nehalem|westmere|\w+(bridge|well)|silvermont|b[dt]ver\d)$/, [WIDE_CAS]],
];

/** By the year in `-std=cYEAR` and `-std=gnuYEAR`, where it is not the one that we predefine. */
const C_VERSIONS = new Map([
  ["99", "199901L"],
  ["11", "201112L"],
]);

export function featureMacros(words: readonly string[]): Record<string, string> {
  const last = (prefix: string): string =>
    words.findLast((word) => word.startsWith(prefix))?.slice(prefix.length) ?? "";
  const macros = new Set(PROCESSORS.find(([names]) => names.test(last("-march=")))?.[1]);
  for (const word of words) {
    const [, isOff, name = ""] = /^-m(no-)?(.*)/.exec(word) ?? [];
    const macro = EXTENSIONS.get(name);
    if (macro && isOff) macros.delete(macro);
    else if (macro) macros.add(macro);
  }
  const defines = Object.fromEntries([...macros].map((macro) => [macro, "1"]));
  const version = C_VERSIONS.get(last("-std=").replace(/^(c|gnu)/, ""));
  return version ? { ...defines, __STDC_VERSION__: version } : defines;
}
