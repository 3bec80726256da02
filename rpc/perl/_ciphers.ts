import type * as NodeCrypto from "node:crypto";

/** A block cipher with its key, which works on each block by itself, as Perl's Crypt modules do. */
export interface Cipher {
  /** How many bytes a block has. */
  readonly blockSize: number;
  /** Encrypts a whole number of blocks. */
  encrypt(blocks: Uint8Array): Uint8Array;
  /** Decrypts a whole number of blocks. */
  decrypt(blocks: Uint8Array): Uint8Array;
}

/** A cipher, or its name and its key in hexadecimal, such as `"des:0123456789abcdef"`. */
export type CipherOption = Cipher | string;

const DES_BLOCK = 8;

/** The lengths of each cipher's keys, in bytes. */
const KEY_LENGTHS = { "aes": [16, 24, 32], "des": [8], "3des": [16, 24] };

/** It is not imported, so that a bundle for a Worker can do without it. */
function nodeCrypto(): typeof NodeCrypto {
  type Host = { process: { getBuiltinModule(name: string): typeof NodeCrypto } };
  return (globalThis as unknown as Host).process.getBuiltinModule("node:crypto");
}

function aes(key: Uint8Array): Cipher {
  const { createCipheriv, createDecipheriv } = nodeCrypto();
  const name = `aes-${key.length * 8}-ecb`;
  return {
    blockSize: 16,
    encrypt: (blocks) => createCipheriv(name, key, null).setAutoPadding(false).update(blocks),
    decrypt: (blocks) => createDecipheriv(name, key, null).setAutoPadding(false).update(blocks),
  };
}

/**
 * Triple DES in CBC mode is the only DES that every runtime has. Repeating the key makes it single
 * DES, and mixing in the previous block of ciphertext once more takes the chaining out.
 */
function des(key: Uint8Array): Cipher {
  const { createCipheriv, createDecipheriv } = nodeCrypto();
  const fullKey = new Uint8Array(3 * DES_BLOCK).map((_, at) => key[at % key.length]);
  const zeros = new Uint8Array(DES_BLOCK);
  return {
    blockSize: DES_BLOCK,
    encrypt(blocks): Uint8Array {
      const chain = createCipheriv("des-ede3-cbc", fullKey, zeros).setAutoPadding(false);
      const result = new Uint8Array(blocks.length);
      const mixed = new Uint8Array(DES_BLOCK);
      let previous: Uint8Array = zeros;
      for (let start = 0; start < blocks.length; start += DES_BLOCK) {
        for (let at = 0; at < DES_BLOCK; at++) mixed[at] = blocks[start + at] ^ previous[at];
        previous = chain.update(mixed);
        result.set(previous, start);
      }
      return result;
    },
    decrypt(blocks): Uint8Array {
      const chain = createDecipheriv("des-ede3-cbc", fullKey, zeros).setAutoPadding(false);
      const result = chain.update(blocks);
      for (let at = DES_BLOCK; at < result.length; at++) result[at] ^= blocks[at - DES_BLOCK];
      return result;
    },
  };
}

/**
 * Makes the cipher that Perl's Crypt::Rijndael, Crypt::DES or Crypt::DES_EDE3 makes of a key, which
 * is bytes or hexadecimal digits. It is for compatibility: it hides little and detects no tampering.
 */
export function createCipher(name: "aes" | "des" | "3des", key: Uint8Array | string): Cipher {
  if (!Object.hasOwn(KEY_LENGTHS, name)) {
    throw new TypeError(`A cipher must be one of ${Object.keys(KEY_LENGTHS).join(", ")}`);
  }
  if (typeof key === "string" && !/^([\da-f]{2})*$/i.test(key)) {
    throw new TypeError("A key given as a string must be pairs of hexadecimal digits");
  }
  const bytes = typeof key === "string"
    ? Uint8Array.from(key.match(/../g) ?? [], (pair) => parseInt(pair, 16))
    : new Uint8Array(key);
  if (!KEY_LENGTHS[name].includes(bytes.length)) {
    const lengths = KEY_LENGTHS[name].join(" or ");
    throw new RangeError(`A key for ${name} must have ${lengths} bytes, not ${bytes.length}`);
  }
  return name === "aes" ? aes(bytes) : des(bytes);
}

/** The cipher that an option stands for, or null for none. No error shows the key. */
export function cipherOf(name: string, given: CipherOption | null | undefined): Cipher | null {
  if (given === null || given === undefined) return null;
  const parts = typeof given === "string" ? /^(aes|3?des):(.*)$/.exec(given) : null;
  if (parts !== null) return createCipher(parts[1] as "aes", parts[2]);
  const { blockSize, encrypt, decrypt } = given as Cipher;
  const works = typeof encrypt === "function" && typeof decrypt === "function";
  if (works && Number.isInteger(blockSize) && blockSize > 0) return given as Cipher;
  throw new TypeError(
    `Option "${name}" must be a cipher, or "aes:", "des:" or "3des:" and a key in hexadecimal`,
  );
}
