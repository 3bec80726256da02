// The options of the three protocols, for those who listen and those who connect.

import { checkNames, choiceOf } from "../_options.ts";
import type { CipherOption } from "./_ciphers.ts";
import type { ByteStrings } from "./formats/_format.ts";

/** Event::RPC's name for a format. `STOR` is Storable. */
export type FormatName = "CBOR" | "JSON" | "STOR";

/** The options of either end. One that the URL's protocol has no use for is an error. */
export interface PerlOptions {
  /** What a string without Perl's UTF-8 flag means, unless it is ASCII. The default is `"latin1"`. */
  byteStrings?: ByteStrings;
  /** Event::RPC: the formats to agree to, the best first. The default is CBOR and JSON. */
  formats?: readonly FormatName[];
  /** PlRPC: `"gzip"` compresses every message. Both ends must have the same. */
  compression?: "off" | "gzip";
  /** PlRPC and pRPC: the host key, which covers the login, and the rest unless a user key does. */
  cipher?: CipherOption;
}

/** The option `perl` of `listen`. */
export interface PerlListenOptions extends PerlOptions {
  /** How many bytes a reply may have, or else an error is sent in its place. There is no default. */
  maxReplySize?: number;
  /** Event::RPC: the methods to declare as `_object`, such as `"Counter.clone"`. */
  objectMethods?: readonly string[];
  /** PlRPC and pRPC: host keys by address, such as `"10.0.0.0/8"`. The first to fit beats `cipher`. */
  hostCiphers?: Readonly<Record<string, CipherOption>>;
  /** PlRPC and pRPC: user keys by name, which cover all that follows the login. */
  userCiphers?: Readonly<Record<string, CipherOption>>;
}

/** The option `perl` of `connect`. */
export interface PerlConnectOptions extends PerlOptions {
  /** PlRPC and pRPC: the user key, which covers all that follows the login. */
  userCipher?: CipherOption;
}

const ALL = ["event-rpc:", "plrpc:", "prpc:"];
const KEYED = ["plrpc:", "prpc:"];

/** The schemes that have a use for each option. */
const SHARED = {
  byteStrings: ALL,
  formats: ["event-rpc:"],
  compression: ["plrpc:"],
  cipher: KEYED,
};
const USES = {
  connect: { ...SHARED, userCipher: KEYED },
  listen: {
    ...SHARED,
    maxReplySize: ALL,
    objectMethods: ["event-rpc:"],
    hostCiphers: KEYED,
    userCiphers: KEYED,
  },
};

/** What a URL's query can set. Keys are not among them, since URLs are shown. */
const IN_QUERY: Readonly<Record<string, (text: string) => unknown>> = {
  byteStrings: String,
  compression: String,
  formats: (text) => text.split(","),
};

/** The options that were given, over those of the URL's query, with their names checked. */
export function optionsFor<Options extends PerlOptions>(
  side: keyof typeof USES,
  url: URL,
  given: Options | undefined,
): Options {
  checkNames(`The query of a ${url.protocol}// URL`, Object.fromEntries(url.searchParams), [
    ...Object.keys(IN_QUERY),
  ]);
  const options = Object.fromEntries([
    ...[...url.searchParams].map(([name, text]) => [name, IN_QUERY[name](text)]),
    ...Object.entries(given ?? {}).filter(([, value]) => value !== undefined),
  ]);
  const known = Object.entries(USES[side]).filter(([, schemes]) => schemes.includes(url.protocol));
  checkNames(`Option "perl" of ${url.protocol}//`, options, known.map(([name]) => name));
  return options;
}

/** The checked value of the option `byteStrings`. */
export function byteStringsOf({ byteStrings }: PerlOptions): ByteStrings {
  return choiceOf<ByteStrings>("byteStrings", byteStrings, ["latin1", "utf8", "bytes"]);
}

/** The checked value of the option `compression`. */
export function isCompressed({ compression }: PerlOptions): boolean {
  return choiceOf("compression", compression, ["off", "gzip"]) === "gzip";
}
