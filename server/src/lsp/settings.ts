import { availableParallelism } from "node:os";
import path from "node:path";
import type { Settings } from "../service-types";

/** The `fenceline.*` settings. package.json describes each to the user. */
export interface EditorSettings {
  checkOn: "type" | "save" | "command";
  debounceMilliseconds: number;
  /** 0 for no limit, and null for the project's. */
  timeoutSeconds: number | null;
  memoryMegabytes: number;
  /** Null for half of the machine's. */
  cores: number | null;
  models: string[];
  unroll: number | null;
  includeDirs: string[];
  defines: Record<string, string | number>;
  sources: string[];
  /** A path, false for none, or null to look for it. */
  config: string | false | null;
  compileCommands: string | false | null;
  compilerErrors: boolean;
  hints: boolean;
  codeLens: boolean;
  costs: boolean;
  inlayHints: boolean;
}

export const DEFAULT_SETTINGS: EditorSettings = {
  checkOn: "type",
  debounceMilliseconds: 150,
  timeoutSeconds: null,
  memoryMegabytes: 2048,
  cores: null,
  models: [],
  unroll: null,
  includeDirs: [],
  defines: {},
  sources: [],
  config: null,
  compileCommands: null,
  compilerErrors: false,
  hints: true,
  codeLens: true,
  costs: false,
  inlayHints: true,
};

const DEFAULT_TIMEOUT_SECONDS = 30;
/** Each has a heap of its own, so a large machine's are not all taken unasked. */
const MOST_DEFAULT_CORES = 8;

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
const whole = (low: number, high: number): Rule => ({
  expected: `a whole number from ${low} to ${high}`,
  accepts: (value) => Number.isInteger(value) && between(low, high).accepts(value),
});
const pathOrNone: Rule = {
  expected: "a path, or false",
  accepts: (value) => value === false || (typeof value === "string" && value !== ""),
};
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
  cores: whole(1, 256),
  models: strings,
  unroll: whole(1, 1_000_000_000),
  includeDirs: strings,
  defines: {
    expected: "an object whose values are strings or numbers",
    accepts: (value) =>
      isRecord(value) && Object.values(value).every((v) => ["string", "number"].includes(typeof v)),
  },
  sources: strings,
  config: pathOrNone,
  compileCommands: pathOrNone,
  compilerErrors: flag,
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

/** The most threads that one search may use. */
export function coresFor({ cores }: EditorSettings): number {
  const half = Math.floor(availableParallelism() / 2);
  return cores ?? Math.max(1, Math.min(half, MOST_DEFAULT_CORES));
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
  const located = (file: string | false | null): string | false | undefined =>
    typeof file === "string" ? resolve(file) : (file ?? undefined);
  const { timeoutSeconds } = settings;
  return {
    models: models.length > 0 ? models : undefined,
    unroll: settings.unroll ?? undefined,
    costs: settings.costs,
    timeoutSeconds: timeoutSeconds === 0 ? Infinity : (timeoutSeconds ?? undefined),
    defaultTimeoutSeconds: DEFAULT_TIMEOUT_SECONDS,
    includeDirs: settings.includeDirs.map(resolve),
    defines: Object.fromEntries(defines),
    sources: settings.sources.length > 0 ? settings.sources.map(resolve) : undefined,
    config: located(settings.config),
    compileCommands: located(settings.compileCommands),
  };
}
