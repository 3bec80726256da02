// Which key a server's connection is under.

import { isRecord } from "../../_values.ts";
import { addressTest } from "../../server/_addresses.ts";
import { type Cipher, cipherOf, type CipherOption } from "../_ciphers.ts";
import type { PerlListenOptions } from "../_options.ts";
import type { Envelope } from "./_envelope.ts";

function tableOf(name: string, given: unknown = {}): [string, Cipher | null][] {
  if (!isRecord(given)) throw new TypeError(`Option "${name}" must be an object of ciphers`);
  return Object.entries(given).map((
    [key, value],
  ) => [key, cipherOf(name, value as CipherOption ?? "")]);
}

/** A listener's host keys and user keys. */
export class Keys {
  readonly #usual: Cipher | null;
  readonly #hosts: [(address: string) => boolean, Cipher | null][];
  readonly #users: ReadonlyMap<string, Cipher | null>;

  constructor({ cipher, hostCiphers, userCiphers }: PerlListenOptions) {
    this.#usual = cipherOf("cipher", cipher);
    this.#hosts = tableOf("hostCiphers", hostCiphers).map((
      [mask, key],
    ) => [addressTest(mask), key]);
    this.#users = new Map(tableOf("userCiphers", userCiphers));
  }

  ofHost(address: string | null): Cipher | null {
    return this.#hosts.find(([fits]) => address !== null && fits(address))?.[1] ?? this.#usual;
  }

  ofUser(user: string | null): Cipher | null {
    return user === null ? null : this.#users.get(user) ?? null;
  }
}

const envelopes = /* @__PURE__ */ new WeakMap<object, Envelope>();

/** Lets {@linkcode setCipher} find the envelope of a server's connection or of a client. */
export function registerEnvelope(owner: object, envelope: Envelope): void {
  envelopes.set(owner, envelope);
}

/**
 * Changes the key of a PlRPC or pRPC connection from the next request on, or with null stops
 * encrypting. It takes a client, or the `connection` of a call's context. Both ends must do it.
 */
export function setCipher(connection: object | null, cipher: CipherOption | null): void {
  const envelope = connection === null ? undefined : envelopes.get(connection);
  if (envelope === undefined) {
    throw new TypeError("Cannot set a cipher: the connection is not one of PlRPC or pRPC");
  }
  envelope.cipher = cipherOf("cipher", cipher);
}
