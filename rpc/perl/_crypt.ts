// Traditional crypt(3). Its salt changes DES itself (FIPS 46-3), so no library's DES can compute it.
// A bit is an array item, and the tables count bits from 1, as the standard does.

const ALPHABET = "./0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";

// deno-fmt-ignore
const PERMUTED_CHOICE_1 = [
  57, 49, 41, 33, 25, 17, 9, 1, 58, 50, 42, 34, 26, 18, 10, 2, 59, 51, 43, 35, 27, 19, 11, 3, 60, 52, 44, 36,
  63, 55, 47, 39, 31, 23, 15, 7, 62, 54, 46, 38, 30, 22, 14, 6, 61, 53, 45, 37, 29, 21, 13, 5, 28, 20, 12, 4,
];
// deno-fmt-ignore
const PERMUTED_CHOICE_2 = [
  14, 17, 11, 24, 1, 5, 3, 28, 15, 6, 21, 10, 23, 19, 12, 4, 26, 8, 16, 7, 27, 20, 13, 2,
  41, 52, 31, 37, 47, 55, 30, 40, 51, 45, 33, 48, 44, 49, 39, 56, 34, 53, 46, 42, 50, 36, 29, 32,
];
// deno-fmt-ignore
const PERMUTATION = [
  16, 7, 20, 21, 29, 12, 28, 17, 1, 15, 23, 26, 5, 18, 31, 10,
  2, 8, 24, 14, 32, 27, 3, 9, 19, 13, 30, 6, 22, 11, 4, 25,
];
/** The first row of the inverse initial permutation. Each later row is one less. */
const FINAL_ROW = [40, 8, 48, 16, 56, 24, 64, 32];
const LEFT_SHIFTS = [1, 1, 2, 2, 2, 2, 2, 2, 1, 2, 2, 2, 2, 2, 2, 1];
/** Four rows of sixteen hexadecimal digits each. */
const S_BOXES = [
  "e4d12fb83a6c59070f74e2d1a6cb953841e8d62bfc973a50fc8249175b3ea06d",
  "f18e6b34972dc05a3d47f28ec01a69b50e7ba4d158c6932fd8a13f42b67c05e9",
  "a09e63f51dc7b428d709346a285ecbf1d6498f30b12c5ae71ad069874fe3b52c",
  "7de3069a1285bc4fd8b56f03472c1ae9a690cb7df13e52843f06a1d8945bc72e",
  "2c417ab6853fd0e9eb2c47d150fa3986421bad78f9c5630eb8c71e2d6f09a453",
  "c1af92680d34e75baf427c9561de0b389ef528c3704a1db6432c95fabe17608d",
  "4b2ef08d3c975a61d0b7491ae35c2f8614bdc37eaf6805926bd814a7950fe23c",
  "d2846fb1a93e50c71fd8a374c56b0e927b419ce206adf35821e74a8dfc90356b",
];
const ITERATIONS = 25;

function pick(bits: number[], table: number[]): number[] {
  return table.map((place) => bits[place - 1]);
}

function bitsOf(value: number, count: number): number[] {
  return Array.from({ length: count }, (_, at) => value >> (count - 1 - at) & 1);
}

function valueOf(bits: number[]): number {
  return bits.reduce((value, bit) => value << 1 | bit, 0);
}

function roundKeys(password: Uint8Array): number[][] {
  const key = Array.from({ length: 8 }, (_, at) => bitsOf((password[at] ?? 0) << 1, 8)).flat();
  let halves = pick(key, PERMUTED_CHOICE_1);
  return LEFT_SHIFTS.map((shift) => {
    halves = halves.map((_, at, bits) => bits[at - at % 28 + (at + shift) % 28]);
    return pick(halves, PERMUTED_CHOICE_2);
  });
}

/** The E table, in which each bit of the salt that is set swaps two places. */
function saltedExpansion(salt: string): number[] {
  const bits = ALPHABET.indexOf(salt[0]) | ALPHABET.indexOf(salt[1]) << 6;
  return Array.from({ length: 48 }, (_, at) => {
    const place = bits >> at % 24 & 1 ? (at + 24) % 48 : at;
    return (Math.floor(place / 6) * 4 + place % 6 + 31) % 32 + 1;
  });
}

function mangle(half: number[], key: number[], expansion: number[]): number[] {
  const mixed = pick(half, expansion).map((bit, at) => bit ^ key[at]);
  const substituted = S_BOXES.flatMap((box, at) => {
    const [first, a, b, c, d, last] = mixed.slice(at * 6, at * 6 + 6);
    return bitsOf(parseInt(box[valueOf([first, last, a, b, c, d])], 16), 4);
  });
  return pick(substituted, PERMUTATION);
}

/**
 * Hashes a password as `Event::RPC->crypt($user, $password)` does. Only the first two characters of
 * the user and the first eight bytes of the password count, and the hash is as good as the password.
 */
export function crypt(user: string, password: string): string {
  const salt = user.slice(0, 2);
  if (!/^[./\dA-Za-z]{2}$/.test(salt)) {
    throw new RangeError(
      `Cannot hash a password with the salt ${JSON.stringify(salt)}: ` +
        'the user must start with two letters, digits, "." or "/"',
    );
  }
  const keys = roundKeys(new TextEncoder().encode(password.split("\0")[0]));
  const expansion = saltedExpansion(salt);
  let left = bitsOf(0, 32);
  let right = left;
  for (let iteration = 0; iteration < ITERATIONS; iteration++) {
    for (const key of keys) {
      const mangled = mangle(right, key, expansion);
      [left, right] = [right, left.map((bit, at) => bit ^ mangled[at])];
    }
    [left, right] = [right, left];
  }
  const final = Array.from({ length: 64 }, (_, at) => FINAL_ROW[at % 8] - (at >> 3));
  const block = [...pick([...left, ...right], final), 0, 0];
  const digit = (_: unknown, at: number): string =>
    ALPHABET[valueOf(block.slice(at * 6, at * 6 + 6))];
  return salt + Array.from({ length: 11 }, digit).join("");
}
