import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { afterAll, beforeAll, onTestFinished } from "vitest";
import { Session } from "../support/lsp-session.mjs";

export { LONG_SEARCH } from "../support/lsp-session.mjs";

/** Builds the server from the present source for one test file, beside a folder for its documents. */
export function useServer() {
  const folder = mkdtempSync(path.join(tmpdir(), "fenceline lsp é-"));
  const dist = path.join(folder, "dist");
  beforeAll(() => {
    const outputs = ["server", "server-process", "server-worker", "webview"];
    execFileSync(process.execPath, ["scripts/build.mjs", ...outputs], {
      env: { ...process.env, FENCELINE_OUT: dist },
    });
  }, 60_000);
  afterAll(() => rmSync(folder, { recursive: true }));

  return {
    dist,
    file: (name) => path.join(folder, name),
    /** A server that lasts until the end of the test. */
    async start({ transport = "--stdio", from = dist, ...options } = {}) {
      const command = [path.join(from, "server.js"), transport];
      const session = await Session.start(command, { folder, ...options });
      onTestFinished(async () => {
        await session.stop();
      });
      return session;
    },
  };
}

export const UNFENCED = `//@ model px86
int price, valid;

//@ thread
void publish(void) {
  price = 250;
  flushopt(&price);
  valid = 1;
}

//@ after crash: valid == 1 ==> price == 250
`;

export const FENCED = UNFENCED.replace("  valid = 1;", "  sfence();\n  valid = 1;");

/** Real C with a race, and no annotation. */
export const RACY_C = `#include <pthread.h>
int shared;
void *work(void *unused) {
  shared = 1;
  return NULL;
}
int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, work, NULL);
  shared = 2;
  pthread_join(thread, NULL);
  return 0;
}
`;

export const codesOf = (document) => document.diagnostics?.map((diagnostic) => diagnostic.code);
