// Reads fenceline.json. schemas/fenceline.schema.json describes the same keys to editors.
import type { Node } from "jsonc-parser";
import { MODEL_NAMES } from "../models/built-in";
import { Refusal, type Diagnostic } from "../source/diagnostic";
import type { SourceFile, Span } from "../source/source-file";
import { didYouMean } from "../source/suggest";
import { parseJson, settingsError, spanOf } from "./json";

/** A string of the file, with its place. */
export interface Placed {
  text: string;
  span: Span;
}

/** What can be set for the whole project, or for some of its files. Paths are as written. */
export interface Section {
  includeDirs?: string[];
  defines?: Record<string, string>;
  undefines?: string[];
  forcedIncludes?: Placed[];
  sources?: Placed[];
  compileCommands?: Placed | false;
  ignoredFlags?: string[];
  models?: Placed[];
  unroll?: number;
  timeoutSeconds?: number;
  symmetry?: boolean;
}

export interface Override extends Section {
  files?: string[];
}

export interface Config extends Section {
  $schema?: string;
  exclude?: string[];
  overrides?: Override[];
}

/** What people who know other tools may try. */
const SYNONYMS = new Map([
  ...["include", "includes", "includePath", "includePaths"].map(
    (word) => [word, "includeDirs"] as const,
  ),
  ...["link", "units", "files"].map((word) => [word, "sources"] as const),
  ["timeout", "timeoutSeconds"],
  ["ignore", "exclude"],
]);

/** Reads the value of the key `name`, or throws. */
type Read<Value> = (node: Node, name: string) => Value;
type Readers<Keys> = { [Key in keyof Keys]-?: Read<Keys[Key]> };

class ConfigReader {
  readonly diagnostics: Diagnostic[] = [];

  constructor(private readonly file: SourceFile) {}

  read(): Config {
    const section = this.sectionReaders();
    const patterns = this.list(this.text);
    const override: Read<Override> = (node) => {
      const read = this.object<Override>(node, "an override", { files: patterns, ...section });
      if (node.children!.some(({ children }) => children![0].value === "files")) return read;
      throw this.error("an override needs `files`", node);
    };
    const readers = {
      $schema: this.text,
      ...section,
      exclude: patterns,
      overrides: this.list(override),
    };
    const root = this.attempt(() => parseJson(this.file));
    return (root && this.attempt(() => this.object<Config>(root, "the file", readers))) ?? {};
  }

  private sectionReaders(): Readers<Section> {
    const texts = this.list(this.text);
    return {
      includeDirs: texts,
      defines: this.defines,
      undefines: this.list(
        this.scalar("a macro's name", (v) => typeof v === "string" && /^[A-Za-z_]\w*$/.test(v)),
      ),
      forcedIncludes: this.list(this.placed),
      sources: this.list(this.placed),
      compileCommands: (node, name) => {
        this.scalar("a path, or false", (v) => v === false || isText(v))(node, name);
        return node.value !== false && this.placed(node, name);
      },
      ignoredFlags: texts,
      models: this.list(this.model),
      unroll: this.scalar(
        "a whole number from 1",
        (v) => Number.isSafeInteger(v) && Number(v) >= 1,
      ),
      timeoutSeconds: this.scalar("a number above 0", (v) => Number.isFinite(v) && Number(v) > 0),
      symmetry: this.scalar("true or false", (v) => typeof v === "boolean"),
    };
  }

  private readonly text = this.scalar<string>("a string that is not empty", isText);

  private readonly placed: Read<Placed> = (node, name) => ({
    text: this.text(node, name),
    span: spanOf(this.file, node),
  });

  private readonly model: Read<Placed> = (node, name) => {
    const placed = this.placed(node, name);
    const model = placed.text;
    if (/\.cat$/i.test(model) || MODEL_NAMES.includes(model.toLowerCase())) return placed;
    const known = `; the models are ${MODEL_NAMES.join(", ")}, or a path to a .cat file`;
    throw this.error(`unknown model \`${model}\`${didYouMean(model, MODEL_NAMES) || known}`, node);
  };

  private readonly defines: Read<Record<string, string>> = (node, name) => {
    if (node.type !== "object")
      throw this.error(`${name} must be an object, such as { "N": 2 }`, node);
    const definitions = node.children!.map(({ children }): [string, string] => {
      const [key, value] = children!;
      const macro = key.value as string;
      if (!/^[A-Za-z_]\w*(\([^)]*\))?$/.test(macro))
        throw this.error(`\`${macro}\` is not a macro's name`, key);
      if (value.type === "string") return [macro, value.value as string];
      // As written, since a double would round a 64-bit number.
      if (value.type === "number")
        return [macro, this.file.text.slice(value.offset, value.offset + value.length)];
      throw this.error(`the value of \`${macro}\` must be a string or a number`, value);
    });
    return Object.fromEntries(definitions);
  };

  private scalar<Value>(expected: string, accepts: (value: unknown) => boolean): Read<Value> {
    return (node, name) => {
      if (accepts(node.value)) return node.value as Value;
      throw this.error(`${name} must be ${expected}`, node);
    };
  }

  private list<Item>(readItem: Read<Item>): Read<Item[]> {
    return (node, name) => {
      if (node.type !== "array") throw this.error(`${name} must be a list, in \`[ ]\``, node);
      return node.children!.map((item) => readItem(item, `each of ${name}`));
    };
  }

  private object<Keys extends object>(node: Node, what: string, readers: Readers<Keys>): Keys {
    if (node.type !== "object") throw this.error(`${what} must be an object, in \`{ }\``, node);
    const values: Partial<Keys> = {};
    for (const { children } of node.children!) {
      const [keyNode, value] = children!;
      const key = keyNode.value as keyof Keys & string;
      this.attempt(() => {
        if (!Object.hasOwn(readers, key)) throw this.unknownKey(keyNode, Object.keys(readers));
        if (key in values) throw this.error(`\`${key}\` is given twice`, keyNode);
        values[key] = readers[key](value, `\`${key}\``);
      });
    }
    return values as Keys;
  }

  private unknownKey(node: Node, keys: string[]): Refusal {
    const key = node.value as string;
    const help = didYouMean(SYNONYMS.get(key) ?? key, keys) || `; the keys are ${keys.join(", ")}`;
    return this.error(`unknown key \`${key}\`${help}`, node);
  }

  private error(message: string, node: Node): Refusal {
    return settingsError(message, spanOf(this.file, node));
  }

  private attempt<Value>(read: () => Value): Value | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (this.diagnostics.length < MOST_ERRORS) this.diagnostics.push(error.diagnostic);
      return undefined;
    }
  }
}

const MOST_ERRORS = 50;

const isText = (value: unknown): boolean => typeof value === "string" && value !== "";

export interface ReadConfig {
  config: Config;
  diagnostics: Diagnostic[];
}

const known = new WeakMap<SourceFile, ReadConfig>();

export function readConfig(file: SourceFile): ReadConfig {
  let read = known.get(file);
  if (!read) {
    const reader = new ConfigReader(file);
    known.set(file, (read = { config: reader.read(), diagnostics: reader.diagnostics }));
  }
  return read;
}
