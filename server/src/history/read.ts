import { HistoryBuilder } from "./builder";
import { EdnFormat, LOG_LINE, LogFormat } from "./formats/jepsen";
import { JsonLinesFormat } from "./formats/json-lines";
import type { History } from "./history";
import { forEachLine, type Line } from "./lines";

interface Format {
  read(line: Line): void;
  end?(): void;
}

/** Reads a history from the pieces of its text, keeping none of them. Throws `Malformed`. */
export function readHistory(texts: Iterable<string>): History {
  const builder = new HistoryBuilder();
  let format: Format | undefined;
  forEachLine(texts, (line) => {
    if (!format && line.isEnded && line.text.trim() === "") return;
    format ??= formatOf(line.text.trim(), builder);
    format.read(line);
  });
  format?.end?.();
  return builder.finish();
}

function formatOf(firstLine: string, builder: HistoryBuilder): Format {
  if (LOG_LINE.test(firstLine)) return new LogFormat(builder);
  const isEdn = /^(?:[;#(]|\{\s*:|\[\s*(?:$|[\];#]|\{\s*(?::|$)))/.test(firstLine);
  return isEdn ? new EdnFormat(builder) : new JsonLinesFormat(builder);
}
