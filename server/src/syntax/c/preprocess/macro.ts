import { syntaxError } from "../problems";
import type { Token } from "../token";

export interface Macro {
  name: Token;
  /** Absent from an object-like macro. A variadic one's last takes all that remain. */
  parameters?: string[];
  isVariadic: boolean;
  body: Token[];
}

/** Reads what follows `#define`. */
export function readDefinition(line: Token[], directive: Token): Macro {
  const name = line.at(0);
  if (name?.kind !== "name") throw syntaxError("expected a macro's name", name ?? directive);
  if (line.at(1)?.text !== "(" || line[1].followsSpace) {
    return checked({ name, isVariadic: false, body: line.slice(1) });
  }
  const parameters: string[] = [];
  let isVariadic = false;
  let at = 2;
  const fail = (expected: string): never => {
    const message = `expected ${expected} in the parameters of \`${name.text}\``;
    throw syntaxError(message, line.at(at) ?? line[at - 1]);
  };
  while (line.at(at)?.text !== ")") {
    if (isVariadic) fail("`)`");
    if (parameters.length > 0) {
      if (line.at(at)?.text !== ",") fail("`,` or `)`");
      at++;
    }
    const isNamed = line.at(at)?.kind === "name";
    parameters.push(isNamed ? line[at++].text : "__VA_ARGS__");
    isVariadic = line.at(at)?.text === "...";
    if (isVariadic) at++;
    else if (!isNamed) fail("a name");
  }
  return checked({ name, parameters, isVariadic, body: line.slice(at + 1) });
}

function checked(macro: Macro): Macro {
  const { body, parameters } = macro;
  body.forEach((token, index) => {
    if (token.text === "##" && (index === 0 || index === body.length - 1)) {
      throw syntaxError("`##` needs a token on each side", token);
    }
    if (token.text === "#" && parameters && !parameters.includes(body[index + 1]?.text)) {
      throw syntaxError("`#` must be followed by a parameter of the macro", token);
    }
  });
  return macro;
}

/** Remembers what each name meant earlier, since annotations are parsed after the file. */
export class MacroTable {
  private readonly histories = new Map<string, { since: number; macro?: Macro }[]>();
  private readonly saved = new Map<string, (Macro | undefined)[]>();
  /** Counts the changes so far. */
  time = 0;

  set(name: string, macro: Macro | undefined): void {
    const history = this.histories.get(name) ?? [];
    history.push({ since: ++this.time, macro });
    this.histories.set(name, history);
  }

  /** For `#pragma push_macro`. */
  push(name: string): void {
    const saved = this.saved.get(name) ?? [];
    saved.push(this.get(name));
    this.saved.set(name, saved);
  }

  pop(name: string): void {
    const saved = this.saved.get(name);
    if (saved?.length) this.set(name, saved.pop());
  }

  get(name: string): Macro | undefined {
    return this.histories.get(name)?.at(-1)?.macro;
  }

  hasHad(name: string): boolean {
    return this.histories.has(name);
  }

  /** What the name meant at `time`, or failing that what it means now. */
  getAsOf(name: string, time: number): Macro | undefined {
    const then = this.histories.get(name)?.findLast(({ since }) => since <= time);
    return then?.macro ?? this.get(name);
  }

  names(): string[] {
    return [...this.histories.keys()].filter((name) => this.get(name));
  }
}
