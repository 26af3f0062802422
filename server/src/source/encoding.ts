export type Encoding = "utf-8" | "utf-16le" | "utf-16be" | "shift_jis" | "windows-1252";

/** Far above any file that a person wrote, and small enough to refuse at once. */
export const MAX_FILE_BYTES = 32 * 1024 * 1024;

export interface Decoded {
  /** Without a byte-order mark, and with the line ends as they were saved. */
  text: string;
  encoding: Encoding;
  /** Spells an edited text as the file was spelled. Undefined where that cannot be done. */
  encode(text: string): Uint8Array | undefined;
}

/** `problem` completes the sentence "cannot read FILE: ...". */
export interface Undecodable {
  problem: string;
}

const MARKS: [Encoding, number[]][] = [
  ["utf-8", [0xef, 0xbb, 0xbf]],
  ["utf-16le", [0xff, 0xfe]],
  ["utf-16be", [0xfe, 0xff]],
];
const UTF32_MARKS = [
  [0xff, 0xfe, 0, 0],
  [0, 0, 0xfe, 0xff],
];

export function tooLarge(limit: number): Undecodable {
  return { problem: `it is larger than the limit of ${limit / 2 ** 20} MB` };
}

/** The one way from a file's bytes to its text. */
export function decode(bytes: Uint8Array, limit = MAX_FILE_BYTES): Decoded | Undecodable {
  if (bytes.length > limit) return tooLarge(limit);
  const form = sniffEncoding(bytes);
  if ("problem" in form) return form;
  const { mark } = form;
  const decoded = decodeBody(bytes.subarray(mark.length), form.encoding);
  if ("problem" in decoded) return decoded;
  if (decoded.text.includes("\0")) return binary(decoded.text);
  return {
    ...decoded,
    encode(text) {
      const encoded = decoded.encode(text);
      if (!encoded) return undefined;
      const whole = new Uint8Array(mark.length + encoded.length);
      whole.set(mark);
      whole.set(encoded, mark.length);
      return whole;
    },
  };
}

/** What a file's first bytes say of it. `utf-8` may yet turn out to be a code page. */
export function sniffEncoding(
  bytes: Uint8Array,
): { encoding: Encoding; mark: number[] } | Undecodable {
  const opensWith = (mark: number[]): boolean => mark.every((byte, i) => bytes[i] === byte);
  if (UTF32_MARKS.some(opensWith)) return { problem: "it is in UTF-32; save it as UTF-8" };
  const [marked, mark = []] = MARKS.find(([, mark]) => opensWith(mark)) ?? [];
  return { encoding: marked ?? unmarkedUtf16(bytes) ?? "utf-8", mark };
}

function decodeBody(bytes: Uint8Array, encoding: Encoding): Decoded | Undecodable {
  const text = strictly(encoding, bytes);
  if (encoding !== "utf-8") {
    if (text === undefined) return { problem: "it starts as UTF-16, but is cut short or damaged" };
    return { text, encoding, encode: (edited) => encodeUtf16(edited, encoding === "utf-16le") };
  }
  if (text === undefined) return decodeLegacy(bytes);
  return { text, encoding, encode: (edited) => new TextEncoder().encode(edited) };
}

function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split(/\r\n?|\n/).length;
}

function binary(text: string): Undecodable {
  const line = lineAt(text, text.indexOf("\0"));
  return { problem: `it is a binary file, not text: line ${line} holds a zero byte` };
}

function strictly(encoding: Encoding, bytes: Uint8Array): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** Source code is mostly ASCII, so in UTF-16 every other byte is mostly zero. */
function unmarkedUtf16(bytes: Uint8Array): Encoding | undefined {
  if (!bytes.includes(0)) return undefined;
  const zeros = [0, 0];
  bytes.forEach((byte, i) => (zeros[i % 2] += Number(byte === 0)));
  const [even, odd] = zeros;
  if (Math.max(even, odd) * 8 < bytes.length) return undefined;
  if (odd > 8 * even) return "utf-16le";
  return even > 8 * odd ? "utf-16be" : undefined;
}

function encodeUtf16(text: string, littleEndian: boolean): Uint8Array {
  const view = new DataView(new ArrayBuffer(2 * text.length));
  for (let i = 0; i < text.length; i++) view.setUint16(2 * i, text.charCodeAt(i), littleEndian);
  return new Uint8Array(view.buffer);
}

/**
 * Code pages differ only in comments and strings, with one exception: the second byte of a
 * double-byte character can be a backslash, which at the end of a comment would hide the next line.
 */
function decodeLegacy(bytes: Uint8Array): Decoded | Undecodable {
  const text = new TextDecoder("windows-1252").decode(bytes);
  if (text.includes("\0")) return binary(text);
  const japanese = strictly("shift_jis", bytes);
  const kanaOrWord = /[\u3040-\u30ff]|[\u3000\u4e00-\u9fff\uff01-\uff5e]{2}/;
  if (japanese !== undefined && kanaOrWord.test(japanese)) {
    return legacy(bytes, japanese, "shift_jis");
  }
  const doubtful = /[^\0-\x7f]\\[ \t]*[\r\n]/.exec(text);
  if (!doubtful) return legacy(bytes, text, "windows-1252");
  // Bytes 0x81 to 0x9f are no letters in Latin-1, so this pair is one Japanese character.
  if (japanese !== undefined && bytes[doubtful.index] < 0xa0) {
    return legacy(bytes, japanese, "shift_jis");
  }
  const line = lineAt(text, doubtful.index);
  return {
    problem:
      `it is not in UTF-8, and line ${line} ends in a byte (0x5c) that ` +
      "is a backslash in some encodings and half a character in others; save it as UTF-8",
  };
}

/** An edit adds only ASCII and the file's own words, so the file itself is the encoding table. */
function legacy(bytes: Uint8Array, text: string, encoding: Encoding): Decoded {
  const opensPair = (byte: number): boolean =>
    encoding === "shift_jis" && byte > 0x80 && (byte < 0xa0 || byte >= 0xe0);

  function encode(edited: string): Uint8Array | undefined {
    const spellings = new Map<string, Uint8Array>();
    let offset = 0;
    for (const character of text) {
      const end = offset + (opensPair(bytes[offset]) ? 2 : 1);
      if (bytes[offset] >= 0x80) spellings.set(character, bytes.subarray(offset, end));
      offset = end;
    }
    const encoded: number[] = [];
    for (const character of edited) {
      const code = character.charCodeAt(0);
      const spelling = code < 0x80 ? [code] : spellings.get(character);
      if (!spelling) return undefined;
      encoded.push(...spelling);
    }
    return Uint8Array.from(encoded);
  }
  return { text, encoding, encode };
}
