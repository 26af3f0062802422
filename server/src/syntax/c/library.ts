import { SourceFile } from "../../source/source-file";
import { parseC } from "./parse";
import { headerDeclaring } from "./preprocess/headers";
import type { Scope } from "./scope";
import type { FunctionSymbol } from "./tree";

/** The functions of our headers, for code that uses one without including its header. */
export class LibraryFunctions {
  private readonly scopes = new Map<string, Scope | undefined>();

  find(name: string): FunctionSymbol | undefined {
    const header = headerDeclaring(name);
    if (header === undefined) return undefined;
    if (!this.scopes.get(header)?.lookup(name)) {
      // Naming it brings in any deferred header that has it.
      const text = `#include <${header}>\nstruct ${name}_is_named;\n`;
      this.scopes.set(header, parseC(new SourceFile("library.c", text, true)).unit?.scope);
    }
    const symbol = this.scopes.get(header)?.lookup(name);
    return symbol?.kind === "function" ? symbol : undefined;
  }
}
