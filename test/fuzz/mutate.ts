// Seeded edits of a text, of the kinds that typing, merging and truncation make.

const TOKENS = /[A-Za-z_]\w*|\d\w*|\s+|[^]/g;

const NUMBERS = `0 1 -1 2 7 63 64 65 255 4096 65536 2147483647 2147483648 4294967296 0x
  9007199254740993 18446744073709551615 99999999999999999999999 1e999 0.5 08`.split(/\s+/);

const ODDITIES = [
  ...`( ) [ ] { } < > " ' \` \\ , ; : :: # ## @ $ % & * . ... = ==> | ~ ? /* */ (* *) // //@ /*@
    constructor __proto__ toString hasOwnProperty length null undefined 😀 é`.split(/\s+/),
  ...["\n", "\r", "\\\n", "\t", "\u0001", "\u0003", "\ud800", "\ufeff", "\u2028", "\u00a0"],
];

/** Gives whole numbers below its argument. */
export function randomFrom(seed) {
  let state = seed;
  return (bound) => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((mixed ^ (mixed >>> 15)) >>> 0) % bound;
  };
}

export const pick = (random, list) => list[random(list.length)];

/** Most edits go to code and annotations, since one in a remark tests little. */
function placeIn(random, parts, isWanted = (part) => part.trim() !== "") {
  for (let tries = 0; ; tries++) {
    const index = random(parts.length);
    if (tries === 50) return index;
    if (!isWanted(parts[index])) continue;
    const line = parts
      .slice(Math.max(0, index - 60), index + 1)
      .join("")
      .split("\n")
      .at(-1);
    if (!/^\s*(\/\/|#|;) /.test(line)) return index;
  }
}

const isWord = (part) => /^[A-Za-z_]/.test(part);
const isNumber = (part) => /^\d/.test(part);
const isMark = (part) => /^[^\w\s]/.test(part);

function replacing(isOfKind, choices?) {
  return (random, tokens, donor) => {
    const from = choices ?? (random(4) === 0 ? donor : tokens).filter(isOfKind);
    tokens[placeIn(random, tokens, isOfKind)] = from.length > 0 ? pick(random, from) : "";
  };
}

const TOKEN_EDITS = [
  replacing(isWord),
  replacing(isWord),
  replacing(isMark),
  replacing(isNumber, NUMBERS),
  replacing(isWord, [...NUMBERS, ...ODDITIES]),
  (random, tokens) => tokens.splice(placeIn(random, tokens), 1 + random(3)),
  (random, tokens) => tokens.splice(placeIn(random, tokens), 0, pick(random, ODDITIES)),
  (random, tokens) => tokens.splice(random(tokens.length)),
  (random, tokens, donor) => {
    const from = placeIn(random, donor);
    tokens.splice(placeIn(random, tokens), random(3), ...donor.slice(from, from + 1 + random(12)));
  },
  (random, tokens) => {
    const at = placeIn(random, tokens);
    const piece = tokens.slice(at, at + 1 + random(3)).join("");
    tokens.splice(at, 0, piece.repeat(pick(random, [1, 1, 2, 40, 6000])));
  },
];

const LINE_EDITS = [
  (random, lines) => lines.splice(placeIn(random, lines), 1),
  (random, lines) => lines.splice(random(lines.length), 0, lines[placeIn(random, lines)]),
  (random, lines, donor) => lines.splice(random(lines.length), 0, donor[placeIn(random, donor)]),
];

/** `donor` is another text in the same language. */
export function mutate(random, text, donor) {
  for (let edits = pick(random, [1, 1, 1, 2, 4]); edits > 0; edits--) {
    const byLine = random(4) === 0;
    const split = (whole) => (byLine ? whole.split(/(?<=\n)/) : (whole.match(TOKENS) ?? [""]));
    const parts = split(text);
    pick(random, byLine ? LINE_EDITS : TOKEN_EDITS)(random, parts, split(donor));
    text = parts.join("");
  }
  return text;
}

const VALUES = [null, true, false, 0, -1, 1.5, 1e9, 1e300, "", "x", "constructor", [], [[]], {}];

/** Drops, repeats or replaces one part, and so is still JSON. */
export function mutateJson(random, text) {
  const root = { value: JSON.parse(text) };
  const places = [];
  const visit = (holder) => {
    for (const key of Object.keys(holder)) {
      places.push([holder, key]);
      if (typeof holder[key] === "object" && holder[key] !== null) visit(holder[key]);
    }
  };
  visit(root);
  const [holder, key] = pick(random, places);
  const [donor, donorKey] = pick(random, places);
  const edit = random(4);
  if (edit === 0 && Array.isArray(holder)) holder.splice(Number(key), 1);
  else if (edit === 0) delete holder[key];
  else if (edit === 1 && Array.isArray(holder)) holder.push(holder[key]);
  else holder[key] = structuredClone(edit === 2 ? donor[donorKey] : pick(random, VALUES));
  return JSON.stringify(root.value) ?? "";
}
