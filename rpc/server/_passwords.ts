// Stored passwords: PBKDF2 (RFC 8018 §5.2) with SHA-256, as `pbkdf2-sha256:iterations:salt:hash`.

import { quote } from "../_text.ts";
import { fromBase64, isRecord, toBase64 } from "../_values.ts";

/** The most that Cloudflare Workers compute. */
const USUAL_ITERATIONS = 100_000;
const MOST_ITERATIONS = 999_999_999;
const SALT_BYTES = 16;
const HASH_BYTES = 32;

interface Entry {
  readonly iterations: number;
  readonly salt: Uint8Array;
  readonly hash: Uint8Array;
}

/** RFC 8265 §4.2: a password is the same however a keyboard composes its accents. */
function bytesOf(password: string): Uint8Array<ArrayBuffer> {
  return new TextEncoder().encode(password.normalize("NFC"));
}

async function derive(password: string, salt: Uint8Array, iterations: number): Promise<Uint8Array> {
  const { subtle } = crypto;
  const key = await subtle.importKey("raw", bytesOf(password), "PBKDF2", false, ["deriveBits"]);
  const how = { name: "PBKDF2", hash: "SHA-256", salt: salt as BufferSource, iterations };
  return new Uint8Array(await subtle.deriveBits(how, key, HASH_BYTES * 8));
}

/** Compares two hashes in a time that does not depend on where they differ. */
function isSame(a: Uint8Array, b: Uint8Array): boolean {
  let difference = a.length ^ b.length;
  for (let at = 0; at < a.length; at++) difference |= a[at] ^ b[at];
  return difference === 0;
}

/**
 * Salts and hashes a password, for a server's option `users`. The default is 100,000 iterations.
 *
 * @example Usage
 * ```ts
 * import { hashPassword, RpcServer } from "@tagwire/tagwire/rpc/server";
 *
 * new RpcServer({ users: { fred: await hashPassword("correct horse") } });
 * ```
 */
export async function hashPassword(
  password: string,
  { iterations = USUAL_ITERATIONS }: { iterations?: number } = {},
): Promise<string> {
  if (!Number.isInteger(iterations) || iterations < 1 || iterations > MOST_ITERATIONS) {
    throw new RangeError(
      `Option "iterations" must be an integer from 1 to ${MOST_ITERATIONS}, not ${iterations}`,
    );
  }
  const salt = crypto.getRandomValues(new Uint8Array(SALT_BYTES));
  const hash = await derive(password, salt, iterations);
  return `pbkdf2-sha256:${iterations}:${toBase64(salt)}:${toBase64(hash)}`;
}

function entryOf(user: string, text: string): Entry {
  const parts = /^pbkdf2-sha256:([1-9]\d{0,8}):([^:]+):([^:]+)$/.exec(String(text).trim());
  const salt = parts && fromBase64(parts[2]);
  const hash = parts && fromBase64(parts[3]);
  if (salt && hash?.length === HASH_BYTES) return { iterations: Number(parts![1]), salt, hash };
  throw new TypeError(
    `The password of user ${quote(user)} must be an entry from "tagwire passwd" or hashPassword()`,
  );
}

/** The users of a service. */
export class Passwords {
  readonly #entries = new Map<string, readonly Entry[]>();
  /** A quick, keyed hash of each user's last right password, since HTTP sends it with every call. */
  readonly #proven = new Map<string, Uint8Array>();
  #key: Promise<CryptoKey> | undefined;

  constructor(users: Readonly<Record<string, string | readonly string[]>>) {
    if (!isRecord(users)) {
      throw new TypeError('Option "users" must be an object of entries by name');
    }
    for (const [user, entries] of Object.entries(users)) {
      this.#entries.set(user, [entries].flat().map((entry) => entryOf(user, entry)));
    }
  }

  has(user: string): boolean {
    return this.#entries.has(user);
  }

  /** Whether the password is the user's. An unknown name takes as long as a wrong password. */
  async check(user: string, password: string): Promise<boolean> {
    const how = { name: "HMAC", hash: "SHA-256" };
    this.#key ??= crypto.subtle.generateKey(how, false, ["sign"]) as Promise<CryptoKey>;
    const key = await this.#key;
    const proof = new Uint8Array(await crypto.subtle.sign("HMAC", key, bytesOf(password)));
    const proven = this.#proven.get(user);
    if (proven !== undefined && isSame(proof, proven)) return true;
    const entries = this.#entries.get(user) ?? this.#entries.values().next().value ?? [];
    for (const { salt, iterations, hash } of entries) {
      if (isSame(await derive(password, salt, iterations), hash) && this.has(user)) {
        this.#proven.set(user, proof);
        return true;
      }
    }
    return false;
  }
}
