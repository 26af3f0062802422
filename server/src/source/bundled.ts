// Both are filled in at build time by scripts/bundled-text.mjs.
declare const BUNDLED_HEADERS: Record<string, string>;
declare const BUNDLED_MODELS: Record<string, string>;

/** The text of server/include, by the name that `#include <...>` uses. */
export const bundledHeaders: ReadonlyMap<string, string> = new Map(Object.entries(BUNDLED_HEADERS));

/** The text of server/models, by file name. */
export const bundledModels: ReadonlyMap<string, string> = new Map(Object.entries(BUNDLED_MODELS));
