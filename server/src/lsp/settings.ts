import path from "node:path";
import type { Settings } from "../service-types";

/** The `fenceline.*` settings. package.json describes each to the user. */
export interface EditorSettings {
  checkOn: "type" | "save" | "command";
  debounceMilliseconds: number;
  /** 0 for no limit. */
  timeoutSeconds: number;
  memoryMegabytes: number;
  models: string[];
  unroll: number | null;
  includeDirs: string[];
  defines: Record<string, string | number>;
  hints: boolean;
  codeLens: boolean;
  costs: boolean;
  inlayHints: boolean;
}

export const DEFAULT_SETTINGS: EditorSettings = {
  checkOn: "type",
  debounceMilliseconds: 150,
  timeoutSeconds: 30,
  memoryMegabytes: 2048,
  models: [],
  unroll: null,
  includeDirs: [],
  defines: {},
  hints: true,
  codeLens: true,
  costs: false,
  inlayHints: true,
};

interface Rule {
  expected: string;
  accepts: (value: unknown) => boolean;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

const between = (low: number, high: number): Rule => ({
  expected: `a number from ${low} to ${high}`,
  accepts: (value) => typeof value === "number" && value >= low && value <= high,
});
const flag: Rule = { expected: "true or false", accepts: (value) => typeof value === "boolean" };
const strings: Rule = {
  expected: "a list of strings",
  accepts: (value) => Array.isArray(value) && value.every((item) => typeof item === "string"),
};

const RULES: Record<keyof EditorSettings, Rule> = {
  checkOn: {
    expected: '"type", "save" or "command"',
    accepts: (value) => value === "type" || value === "save" || value === "command",
  },
  debounceMilliseconds: between(0, 10_000),
  timeoutSeconds: between(0, 86_400),
  memoryMegabytes: between(32, 1_048_576),
  models: strings,
  unroll: {
    expected: "a whole number from 1",
    accepts: (value) => Number.isInteger(value) && Number(value) >= 1,
  },
  includeDirs: strings,
  defines: {
    expected: "an object whose values are strings or numbers",
    accepts: (value) =>
      isRecord(value) && Object.values(value).every((v) => ["string", "number"].includes(typeof v)),
  },
  hints: flag,
  codeLens: flag,
  costs: flag,
  inlayHints: flag,
};

/** A value of the wrong kind is passed to `complain`, and its default is used. */
export function readSettings(given: unknown, complain: (message: string) => void): EditorSettings {
  const settings = { ...DEFAULT_SETTINGS };
  if (!isRecord(given)) return settings;
  for (const [name, rule] of Object.entries(RULES)) {
    const value = given[name];
    if (value === undefined || value === null) continue;
    if (rule.accepts(value)) Object.assign(settings, { [name]: value });
    else complain(`The setting fenceline.${name} must be ${rule.expected}. Its default is used.`);
  }
  return settings;
}

/** The settings as the service takes them. Relative paths start at `folder`. */
export function serviceSettings(settings: EditorSettings, folder: string): Settings {
  const resolve = (given: string): string =>
    path.resolve(
      folder,
      given.replaceAll("${workspaceFolder}", () => folder),
    );
  const models = settings.models.map((model) => (/\.cat$/i.test(model) ? resolve(model) : model));
  const defines = Object.entries(settings.defines).map(([name, v]) => [name, String(v)] as const);
  return {
    models: models.length > 0 ? models : undefined,
    unroll: settings.unroll ?? undefined,
    costs: settings.costs,
    timeoutSeconds: settings.timeoutSeconds || Infinity,
    includeDirs: settings.includeDirs.map(resolve),
    defines: Object.fromEntries(defines),
  };
}
