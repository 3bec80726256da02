// A client's connection to a Perl server, as each protocol provides it.

import { TransportError } from "../../_errors.ts";
import type { Hello } from "../../session/_hello.ts";
import type { Cipher } from "../_ciphers.ts";
import type { FrameSocket, SizeLimit } from "../_frames.ts";
import type { PerlConnectOptions } from "../_options.ts";
import type { Format, FormatOptions } from "../formats/_format.ts";

/** What a protocol is told when it is to log in. */
export interface LineSetup {
  readonly frames: FrameSocket;
  readonly perl: PerlConnectOptions;
  readonly compressed: boolean;
  readonly hostKey: Cipher | null;
  readonly userKey: Cipher | null;
  readonly formatOptions: FormatOptions;
  /** How long a reply may be. */
  readonly limit: SizeLimit;
  readonly user?: string;
  readonly password?: string;
  readonly application?: string;
  readonly version?: string;
}

/** An object of the server. */
export interface Handle {
  /** What the server knows it by. */
  readonly name: string | number;
  readonly className: string;
}

/** A message, and how to read the reply to it. */
export interface Request {
  readonly message: unknown;
  /** Gives the result, or throws a fault. `adopt` makes the stub of an object. */
  read(reply: unknown, adopt: (handle: Handle) => object): unknown;
}

/** A connection that has logged in. It has one request in flight at most. */
export interface Line {
  readonly format: Format;
  /** What the server has said of itself. With null for its classes, it does not tell of them. */
  readonly server: Pick<Hello, "protocol" | "software"> & { classes: Hello["classes"] | null };
  /** Whether the server counts how often it has handed an object out. */
  readonly countsReferences: boolean;
  /** Gives the bytes of the reply. Once it has rejected, the connection is of no more use. */
  exchange(request: Uint8Array): Promise<Uint8Array>;
  call(method: string, params: readonly unknown[]): Request;
  create(className: string, constructor: string, params: readonly unknown[]): Request;
  invoke(handle: Handle, method: string, params: readonly unknown[]): Request;
  destroy(handle: Handle): Request;
  /** What stands for an object among parameters. */
  refer(handle: Handle): unknown;
  /** The object that a blessed scalar in a reply stands for, if it does. */
  handleIn?(content: unknown, packageName: string): Handle | undefined;
}

/** The bytes of a reply, unless the connection ended in their place. `hint` says why servers do that. */
export async function replyOn(
  frames: FrameSocket,
  reply: Promise<Uint8Array | null>,
  hint: string,
): Promise<Uint8Array> {
  const bytes = await reply;
  if (bytes !== null) return bytes;
  const cause = await frames.closed;
  throw new TransportError(`The server closed the connection without a reply: ${hint}`, { cause });
}
