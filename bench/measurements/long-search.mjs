import path from "node:path";
import { LONG_SEARCH } from "../../test/support/lsp-session.mjs";
import { millisecondsOf, percentile, samples, startServer } from "../support.mjs";

const ROUNDS = 20;

export const title = `the real server during a long search; the 95th percentile of ${ROUNDS}`;

const SHORT_SEARCH = LONG_SEARCH.replace("i < 4", "i < 0").replace("x >= 1", "x >= 0");

export async function* measure() {
  const session = await startServer({ timeoutSeconds: 0 });
  const document = session.open(path.join(samples, "unsaved.fence"), SHORT_SEARCH);
  const search = () => document.edit(LONG_SEARCH).status((status) => status.progress);
  const times = { hover: [], stop: [], edit: [] };
  for (let round = 0; round < ROUNDS; round++) {
    await search();
    times.hover.push(await millisecondsOf(() => document.hover("always")));
    times.stop.push(
      await millisecondsOf(() => {
        void session.notify("fenceline/stop", { uri: document.uri });
        return document.reaches("incomplete");
      }),
    );
    await search();
    const text = `${SHORT_SEARCH}int spare${round};\n`;
    times.edit.push(await millisecondsOf(() => document.edit(text).reaches("holds")));
  }
  await session.stop();

  const row = (label, values) => ({ label, value: percentile(values, 95), unit: "ms", atMost: 50 });
  yield row("hover", times.hover);
  yield row("cancelling, until the search has ended", times.stop);
  yield row("an edit, until the new text's verdict", times.edit);
}
