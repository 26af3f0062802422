// Help with writing a file: none of it needs a search, or a file that is free of errors.
export { completionsAt } from "./completion";
export { definitionAt } from "./definition";
export { helpAt } from "./hover";
export { outlineOf } from "./outline";
export type * from "./types";
