// The annotations that say where globals live.
import { didYouMean } from "../../source/suggest";
import type { Annotation, Name } from "../../syntax/annotations/annotation";
import { layoutOf } from "../../syntax/c/layout";
import { recoverable, syntaxError, unsupported, type Problems } from "../../syntax/c/problems";
import type { Variable } from "../../syntax/c/tree";
import type { TranslationUnit } from "../../syntax/c/unit";
import { CACHE_LINE_BYTES } from "../program";
import { applyPlacement } from "../settings";
import type { Globals } from "./globals";

export function globalNamed(unit: TranslationUnit, { text, span }: Name): Variable {
  const binding = unit.scope.lookup(text);
  if (binding?.kind === "variable") return binding;
  if (text.includes("."))
    throw unsupported(`this takes whole globals, not a member such as \`${text}\``, span);
  const suggestion = didYouMean(
    text,
    unit.globals.map(({ name }) => name),
  );
  throw syntaxError(`there is no global \`${text}\`${suggestion}`, span);
}

/** Annotations that have a global in common put all of theirs in one line. */
function cacheLines(
  unit: TranslationUnit,
  problems: Problems,
): { members: Variable[]; annotation: Annotation }[] {
  let lines: { members: Variable[]; annotation: Annotation }[] = [];
  for (const annotation of unit.annotations) {
    if (annotation.kind !== "cacheline") continue;
    const named = annotation.names.flatMap(
      (name) => problems.attempt(() => globalNamed(unit, name)) ?? [],
    );
    const joined = lines.filter(({ members }) => members.some((member) => named.includes(member)));
    const members = new Set([...joined.flatMap((line) => line.members), ...named]);
    lines = [
      ...lines.filter((line) => !joined.includes(line)),
      { members: [...members], annotation },
    ];
  }
  return lines;
}

/** In the order of their declarations, so that addresses compare as they would in a binary. */
function assignAddresses(unit: TranslationUnit, globals: Globals, problems: Problems): void {
  const lines = cacheLines(unit, problems);
  const lineOf = new Map(lines.flatMap((line) => line.members.map((member) => [member, line])));
  for (const variable of new Set([...unit.globals, ...lineOf.keys()])) {
    const line = lineOf.get(variable);
    if (globals.isPlaced(variable) || (variable.isExternal && !line)) continue;
    try {
      const bytes = globals.place(line?.members ?? [variable]);
      if (line && line.members.length > 1 && bytes > CACHE_LINE_BYTES) {
        problems.syntax(
          `these take ${bytes} bytes, but a cache line has ${CACHE_LINE_BYTES}`,
          line.annotation.span,
        );
      }
    } catch (error) {
      variable.refusal ??= recoverable(error);
      if (line || variable.refusal.diagnostic.code === "syntax")
        problems.add(variable.refusal.diagnostic);
    }
  }
}

const namesField = ({ kind }: Annotation, { text }: Name): boolean =>
  kind === "transient" && text.includes(".");

/** `transient T.f`, where T is a struct's tag or a typedef of it. */
function markTransient(unit: TranslationUnit, { text, span }: Name): void {
  const [typeName, ...path] = text.split(".");
  const binding = unit.scope.lookup(typeName);
  const type =
    unit.scope.lookupTag(typeName) ?? (binding?.kind === "typedef" ? binding.type : undefined);
  if (type?.kind !== "record" || path.length > 1) {
    throw syntaxError(
      `\`transient\` takes whole globals, or \`T.f\` for a field of \`struct T\``,
      span,
    );
  }
  const { fields } = layoutOf(type, span);
  const field = fields.find(({ name }) => name === path[0]);
  if (!field) {
    const suggestion = didYouMean(
      path[0],
      fields.map(({ name }) => name),
    );
    throw syntaxError(`\`${typeName}\` has no field \`${path[0]}\`${suggestion}`, span);
  }
  if (field.bits) throw unsupported("a bit-field cannot be `transient` by itself", span);
  field.isTransient = true;
}

/** Must come before any type's shape is taken. Says whether there are any. */
export function markTransientFields(unit: TranslationUnit, problems: Problems): boolean {
  const names = unit.annotations.flatMap((annotation) =>
    "names" in annotation ? annotation.names.filter((name) => namesField(annotation, name)) : [],
  );
  for (const name of names) problems.attempt(() => markTransient(unit, name));
  return names.length > 0;
}

export function placeGlobals(unit: TranslationUnit, globals: Globals, problems: Problems): void {
  assignAddresses(unit, globals, problems);
  for (const annotation of unit.annotations) {
    for (const name of "names" in annotation ? annotation.names : []) {
      if (namesField(annotation, name)) continue;
      problems.attempt(() => {
        const global = globals.use(globalNamed(unit, name), name.span);
        applyPlacement(global, annotation, name);
      });
    }
  }
}
