// Turns valid inputs into nearly valid ones. A case depends only on its seeds and its number.
import { seeded } from "../random.ts";

const LONGEST = 1 << 17;
const NUMBERS = ["0", "-1", "1", "255", "65536", "2147483648", "4294967295", "9".repeat(30), "1e9"];
const BYTES = [0, 1, 9, 10, 13, 0x1b, 0x1f, 0x7f, 0x80, 0x9f, 0xbf, 0xc0, 0xe0, 0xed, 0xf4, 0xff];

// An input is a string with one character a byte, so that text and binary are mutated alike.
export const asBinary = (input) =>
  Array.from(
    typeof input === "string" ? new TextEncoder().encode(input) : input,
    (byte) => String.fromCharCode(byte),
  ).join("");

const CHARACTERS = ["é", "\u0085", "\u2028", "\uFEFF", "\uFFFE", "😀", "\r\n"].map(asBinary);

function span(text, { below, pick }) {
  const start = below(text.length + 1);
  return [start, Math.min(text.length, start + 1 + below(pick([1, 4, 16, 80])))];
}

/** The span of some match of a pattern, which keeps more of the syntax whole than any span does. */
function spanOf(pattern, text, random) {
  pattern.lastIndex = random.below(text.length);
  const match = pattern.exec(text) ?? pattern.exec(text);
  return match ? [match.index, match.index + match[0].length] : span(text, random);
}

const VALUE = /(?<==)"[^"]*"/g;
const ATTRIBUTE = / [\w:]+="[^"]*"/g;
const ELEMENT = /<[\w:]+[^<>]*\/>|<([\w:]+)(?: [^<>]*)?>[^]{0,600}?<\/\1>/g;
const TEXT = /(?<=>)[^<>\n]+/g;
const WORD = /(?<![\w:.#-])[\w:.#-]+/g;
const UNITS = [WORD, /<[^<>]*>/g, /"[^"]*"/g, ATTRIBUTE, /^.*\n/gm, /[^\w\s]/g];
const put = (text, [start, end], piece) => text.slice(0, start) + piece + text.slice(end);
const repeated = (text, [start, end], times) =>
  text.slice(start, end).repeat(Math.min(times, Math.ceil(LONGEST / (end - start))));
const point = (text, random) => Array(2).fill(random.below(text.length + 1));

/** Puts a unit of another text in place of one, or before it. */
function borrow(unit, text, random, other) {
  const [start, end] = spanOf(unit, text, random);
  const piece = other.slice(...spanOf(unit, other, random));
  return put(text, [start, unit !== VALUE && random.chance(0.3) ? start : end], piece);
}

const MUTATIONS = [
  (text, random) => put(text, span(text, random), ""),
  (text, random) => put(text, point(text, random), random.pick(CHARACTERS)),
  (text, random) => text.slice(0, random.below(text.length + 1)),
  (text, random) => put(text, spanOf(/\d+/g, text, random), random.pick(NUMBERS)),
  (text, random) => put(text, spanOf(random.pick(UNITS), text, random), ""),
  (text, random, other) => put(text, span(text, random), other.slice(...span(other, random))),
  function changeByte(text, random) {
    const at = random.below(text.length);
    const flipped = text.charCodeAt(at) ^ (1 << random.below(8));
    const byte = random.pick([flipped, random.pick(BYTES), random.below(256)]);
    return put(text, [at, at + 1], String.fromCharCode(byte));
  },
  function repeat(text, random) {
    const where = random.chance(0.5)
      ? span(text, random)
      : spanOf(random.pick(UNITS), text, random);
    return put(text, where, repeated(text, where, random.pick([2, 2, 2, 3, 3, 70, 20_000])));
  },
  function nest(text, random) {
    const [opener, closer] = [0, 1].map(() => spanOf(random.pick(UNITS), text, random))
      .sort((a, b) => a[0] - b[0]);
    const times = random.pick([2, 2, 3, 50, 450, 4000]);
    text = put(text, closer, repeated(text, closer, times));
    return put(text, opener, repeated(text, opener, times));
  },
  ...Array(5).fill((text, random, other) => borrow(random.pick(UNITS), text, random, other)),
];

/** These mostly keep XML well-formed, and so reach what reads the tree. */
const GENTLE = [
  (text, random, other) =>
    borrow(random.pick([VALUE, VALUE, ATTRIBUTE, ELEMENT, TEXT]), text, random, other),
  (text, random) => put(text, spanOf(random.pick([ATTRIBUTE, ELEMENT]), text, random), ""),
  (text, random) => put(text, spanOf(/(?<=[">])\d+/g, text, random), random.pick(NUMBERS)),
  function rename(text, random, other) {
    const where = spanOf(ELEMENT, text, random);
    const name = other.slice(...spanOf(/(?<=<)[\w:]+/g, other, random));
    return put(
      text,
      where,
      text.slice(...where).replace(/(?<=^<)[\w:]+|(?<=<\/)[\w:]+(?=>$)/g, () => name),
    );
  },
];

/** The bytes of a numbered case. `seeds` have been through `asBinary`. */
export function mutated(seeds, number) {
  const random = seeded(number);
  let text = random.pick(seeds);
  const mutations = text.startsWith("<") && random.chance(0.5) ? GENTLE : MUTATIONS;
  for (let count = random.pick([1, 1, 1, 2, 2, 3, 6]); count > 0; count--) {
    text = random.pick(mutations)(text, random, random.pick(seeds)).slice(0, LONGEST);
  }
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}
