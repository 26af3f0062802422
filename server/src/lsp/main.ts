// The language server's entry point. It starts as soon as it is loaded.
import { createConnection, ProposedFeatures } from "vscode-languageserver/node";
import { serve } from "./server";

// The library reads the transport from the arguments. With none named, it is standard input.
if (!process.argv.some((argument) => /^--(stdio|node-ipc|socket|pipe)\b/.test(argument))) {
  process.argv.push("--stdio");
}

serve(createConnection(ProposedFeatures.all));
