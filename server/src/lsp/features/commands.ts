import type { Command } from "vscode-languageserver/node";
import type { ClientCommands } from "../protocol";

export function command<Name extends keyof ClientCommands>(
  title: string,
  name: Name,
  argument: ClientCommands[Name],
): Command {
  return { title, command: name, arguments: [argument] };
}
