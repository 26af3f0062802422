import { bundledModels } from "../../source/bundled";
import { SourceFile, type ReadFile } from "../../source/source-file";
import { compile } from "./compile";
import { CatModel } from "./model";

export type { CatModel, Violation } from "./model";
export { probe, type Guarantees } from "./probe";

/** Throws a `Refusal` at the first error in the model or in a file that it includes. */
export function loadCatModel(source: SourceFile, readFile?: ReadFile): CatModel {
  return new CatModel(compile(source, readFile));
}

const loaded = new Map<string, CatModel>();

/** The statement of one of our own models, by a name such as `tso`. */
export function builtInCatModel(name: string): CatModel | undefined {
  const path = `${name}.cat`;
  const text = bundledModels.get(path);
  if (text === undefined || name.includes("/")) return undefined;
  const model = loaded.get(name) ?? loadCatModel(new SourceFile(path, text, true));
  loaded.set(name, model);
  return model;
}
