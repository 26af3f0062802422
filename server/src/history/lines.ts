import { MAX_FILE_BYTES, sniffEncoding, type Encoding } from "../source/encoding";
import { Malformed, rangeAt } from "./builder";

export interface Line {
  text: string;
  /** From 0. */
  number: number;
  /** False only of a last line that has no line end. */
  isEnded: boolean;
}

const SNIFFED_BYTES = 256;
const MAX_LINE_LENGTH = MAX_FILE_BYTES;

/** Calls `visit` on each line of a stream of text, until it returns false. */
export function forEachLine(texts: Iterable<string>, visit: (line: Line) => boolean | void): void {
  let number = 0;
  let rest = "";
  let endedInReturn = false;
  for (const piece of texts) {
    if (piece === "") continue;
    let text: string = endedInReturn && piece.startsWith("\n") ? piece.slice(1) : piece;
    endedInReturn = text.endsWith("\r");
    if (text.includes("\r")) text = text.replace(/\r\n?/g, "\n");
    let start = 0;
    for (let end; (end = text.indexOf("\n", start)) >= 0; start = end + 1) {
      const line = { text: rest + text.slice(start, end), number: number++, isEnded: true };
      if (visit(line) === false) return;
      rest = "";
    }
    rest += text.slice(start);
    if (rest.length > MAX_LINE_LENGTH) {
      const message = `this line is longer than the limit of ${MAX_LINE_LENGTH / 2 ** 20} MB`;
      throw new Malformed("unsupported", message, rangeAt(number, 0, 0));
    }
  }
  // After a power failure, a file system may leave zeros where the last writes should be.
  let length = rest.length;
  while (length > 0 && rest[length - 1] === "\0") length--;
  if (rest !== "") visit({ text: rest.slice(0, length), number, isEnded: false });
}

/** The text of a stream of bytes. A character that the end cuts short is dropped. */
export function* decodeChunks(chunks: Iterable<Uint8Array>): Generator<string> {
  let decode: Decoder | undefined;
  let head: Uint8Array = new Uint8Array();
  const start = (): string => {
    const form = sniffEncoding(head.subarray(0, SNIFFED_BYTES));
    if ("problem" in form) throw unreadable(form.problem);
    decode = form.encoding === "utf-8" ? utf8Decoder() : utf16Decoder(form.encoding);
    return decode(head.subarray(form.mark.length));
  };
  for (const chunk of chunks) {
    if (decode) {
      yield decode(chunk);
    } else {
      head = joined(head, chunk);
      if (head.length >= SNIFFED_BYTES) yield start();
    }
  }
  if (!decode) yield start();
}

type Decoder = (bytes: Uint8Array) => string;

function unreadable(problem: string): Malformed {
  return new Malformed("syntax", `cannot read the history: ${problem}`, rangeAt(0, 0, 0));
}

function joined(first: Uint8Array, second: Uint8Array): Uint8Array {
  const whole = new Uint8Array(first.length + second.length);
  whole.set(first);
  whole.set(second, first.length);
  return whole;
}

function utf16Decoder(encoding: Encoding): Decoder {
  const decoder = new TextDecoder(encoding, { fatal: true, ignoreBOM: true });
  return (bytes) => {
    try {
      return decoder.decode(bytes, { stream: true });
    } catch {
      throw unreadable("it starts as UTF-16, but is damaged");
    }
  };
}

/** Falls back on a code page: with replacement characters, different values would become equal. */
function utf8Decoder(): Decoder {
  let decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
  let isAscii = true;
  let held: Uint8Array = new Uint8Array();
  return (chunk) => {
    // A decoder's own streaming is several times slower than holding back a last character.
    const bytes = held.length > 0 ? joined(held, chunk) : chunk;
    const end = startOfLastCharacter(bytes);
    held = Uint8Array.from(bytes.subarray(end));
    const whole = bytes.subarray(0, end);
    try {
      const text = decoder.decode(whole);
      isAscii &&= text.length === whole.length;
      return text;
    } catch {
      if (!isAscii) throw unreadable("it starts as UTF-8, but is damaged");
      decoder = new TextDecoder("windows-1252");
      return decoder.decode(whole);
    }
  };
}

/** The length of `bytes`, where they end in ASCII. */
function startOfLastCharacter(bytes: Uint8Array): number {
  for (let i = bytes.length - 1; i >= Math.max(0, bytes.length - 4) && bytes[i] >= 0x80; i--) {
    if (bytes[i] >= 0xc0) return i;
  }
  return bytes.length;
}
