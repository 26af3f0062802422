// The annotations that say where globals live.
import { didYouMean } from "../../source/suggest";
import type { Annotation, Name } from "../../syntax/annotations/annotation";
import { layoutOf } from "../../syntax/c/layout";
import { recoverable, syntaxError, unsupported, type Problems } from "../../syntax/c/problems";
import { objectOf, type Variable } from "../../syntax/c/tree";
import type { RecordType } from "../../syntax/c/types";
import { unitsOf, type TranslationUnit } from "../../syntax/c/unit";
import { CACHE_LINE_BYTES } from "../program";
import { applyPlacement } from "../settings";
import type { Globals } from "./globals";

export function globalNamed(unit: TranslationUnit, { text, span }: Name): Variable {
  const binding = unit.scope.lookup(text);
  if (binding?.kind === "variable") return objectOf(binding);
  if (text.includes("."))
    throw unsupported(`this takes whole globals, not a member such as \`${text}\``, span);
  const suggestion = didYouMean(
    text,
    unit.globals.map(({ name }) => name),
  );
  throw syntaxError(`there is no global \`${text}\`${suggestion}`, span);
}

/** They say where data lives, so those of the linked units count too. */
function placementsOf(main: TranslationUnit) {
  return unitsOf(main).flatMap((unit) =>
    unit.annotations.flatMap((annotation) => ("names" in annotation ? [{ unit, annotation }] : [])),
  );
}

/** Annotations that have a global in common put all of theirs in one line. */
function cacheLines(
  main: TranslationUnit,
  problems: Problems,
): { members: Variable[]; annotation: Annotation }[] {
  let lines: { members: Variable[]; annotation: Annotation }[] = [];
  for (const { unit, annotation } of placementsOf(main)) {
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
    if (globals.isPlaced(variable) || variable.definedAs || (variable.isExternal && !line))
      continue;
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

function recordNamed({ scope }: TranslationUnit, name: string): RecordType | undefined {
  const binding = scope.lookup(name);
  const type = scope.lookupTag(name) ?? (binding?.kind === "typedef" ? binding.type : undefined);
  return type?.kind === "record" ? type : undefined;
}

/** `transient T.f`, where T is a struct's tag or a typedef of it. */
function markTransient(
  unit: TranslationUnit,
  units: TranslationUnit[],
  { text, span }: Name,
): void {
  const [typeName, ...path] = text.split(".");
  const own = recordNamed(unit, typeName);
  // Each unit has a struct of its own, and may be the only one that knows its members.
  const types = units.flatMap((each) => recordNamed(each, own?.record.tag ?? typeName) ?? []);
  const type = [...(own ? [own] : []), ...types].find(({ record }) => record.layout) ?? own;
  if (!type || path.length > 1) {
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
  for (const twin of types.flatMap(({ record }) => record.layout?.fields ?? [])) {
    if (twin.name === field.name && twin.offset === field.offset) twin.isTransient = true;
  }
}

/** Must come before any type's shape is taken. Says whether there are any. */
export function markTransientFields(main: TranslationUnit, problems: Problems): boolean {
  const named = placementsOf(main).flatMap(({ unit, annotation }) =>
    annotation.names.filter((name) => namesField(annotation, name)).map((name) => ({ unit, name })),
  );
  for (const { unit, name } of named)
    problems.attempt(() => markTransient(unit, unitsOf(main), name));
  return named.length > 0;
}

export function placeGlobals(main: TranslationUnit, globals: Globals, problems: Problems): void {
  assignAddresses(main, globals, problems);
  for (const { unit, annotation } of placementsOf(main)) {
    for (const name of annotation.names) {
      if (namesField(annotation, name)) continue;
      problems.attempt(() => {
        const global = globals.use(globalNamed(unit, name), name.span);
        applyPlacement(global, annotation, name);
      });
    }
  }
}
