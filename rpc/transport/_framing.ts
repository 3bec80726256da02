// How messages are marked off in a stream of bytes: by line breaks, or by their lengths.

import { TEXT, textOf, tooBig, utf8, Violation } from "./_carrier.ts";
import type { Message } from "./_channel.ts";
import type { Inbox } from "./_inbox.ts";

/** One way to mark off messages. */
export interface Framing {
  /** Takes the next whole message, if any. `ended` says that no more bytes will come. */
  read(inbox: Inbox, limit: number, ended: boolean): Message | undefined;
  /** The bytes of some messages, for one write. */
  write(messages: Message[]): Uint8Array;
  /** The last bytes to send, if closing has any. */
  farewell?(error?: Error): Uint8Array | null;
}

const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;
const SPACE = 0x20;
const TLS_ALERT = 0x15;
const TLS_HANDSHAKE = 0x16;
const LENGTH_SIZE = 4;
const SCRATCH_SIZE = 1 << 18;
/** The most bytes that UTF-8 takes for a UTF-16 code unit. */
const WIDEST_UNIT = 3;

let scratch: Uint8Array | undefined;

/** Writes each message with `put`, which may add `overhead` bytes and gives where it stopped. */
export function pack(
  messages: Message[],
  overhead: number,
  put: (message: Message, output: Uint8Array, at: number) => number,
): Uint8Array {
  let room = 0;
  for (const message of messages) {
    room += overhead + message.length * (typeof message === "string" ? WIDEST_UNIT : 1);
  }
  const output = room > SCRATCH_SIZE
    ? new Uint8Array(room)
    : scratch ??= new Uint8Array(SCRATCH_SIZE);
  let at = 0;
  for (const message of messages) at = put(message, output, at);
  return output === scratch || 2 * at < room ? output.slice(0, at) : output.subarray(0, at);
}

/** Copies a message's content, and gives its length in bytes. */
export function putContent(message: Message, output: Uint8Array, at: number): number {
  if (typeof message === "string") return utf8().encodeInto(message, output.subarray(at)).written;
  output.set(message, at);
  return message.length;
}

/** Writes an unsigned big-endian integer. */
export function putInteger(value: number, output: Uint8Array, at: number, size: number): void {
  for (let i = size - 1; i >= 0; i--, value = Math.floor(value / 256)) output[at + i] = value;
}

/** One JSON text a line. A line may end in CRLF, a blank one is skipped, and the last needs no end. */
export class Lines implements Framing {
  /** How many unread bytes are known to have no line feed. */
  #searched = 0;
  #first = true;

  read(inbox: Inbox, limit: number, ended: boolean): string | undefined {
    while (inbox.length > 0) {
      const { bytes, start, end } = inbox;
      if (this.#first && (bytes[start] === TLS_HANDSHAKE || bytes[start] === TLS_ALERT)) {
        throw new Violation("The peer speaks TLS, and this side does not");
      }
      const unread = end === bytes.length ? bytes : bytes.subarray(0, end);
      const found = unread.indexOf(LINE_FEED, start + this.#searched);
      const stop = found < 0 ? end : found;
      const length = stop - start - (stop > start && bytes[stop - 1] === CARRIAGE_RETURN ? 1 : 0);
      if (length > limit) throw tooBig(limit);
      this.#searched = found < 0 ? end - start : 0;
      if (found < 0) return ended ? lastLine(inbox) : undefined;
      const line = textOf(bytes.subarray(start, start + length));
      inbox.take(found + 1 - start, 0);
      if (!(line.charCodeAt(0) > SPACE) && line.trim() === "") continue;
      // Any web page can POST to a port, and the lines of its body would pass for calls.
      if (this.#first && /^([A-Z]+ \S+ )?HTTP\/\d/.test(line)) {
        throw new Violation("The peer speaks HTTP, and this side does not");
      }
      this.#first = false;
      return line;
    }
  }

  write(messages: Message[]): Uint8Array {
    return pack(messages, 1, putLine);
  }
}

function putLine(message: Message, output: Uint8Array, at: number): number {
  at += putContent(message, output, at);
  output[at] = LINE_FEED;
  return at + 1;
}

/** A line with no end is a message only if it is whole. */
function lastLine(inbox: Inbox): string | undefined {
  try {
    const line = textOf(inbox.bytes.subarray(inbox.start, inbox.end)).trim();
    if (line !== "") JSON.parse(line);
    inbox.take(inbox.length, 0);
    return line || undefined;
  } catch {
    return undefined;
  }
}

/** Four bytes that give the length of the body, big-endian, and then the body. */
export const FRAMES: Framing = {
  read(inbox, limit): Uint8Array | undefined {
    if (inbox.length < LENGTH_SIZE) return undefined;
    const length = inbox.integerAt(0, LENGTH_SIZE);
    if (length - 1 > limit) throw tooBig(limit);
    return inbox.length < LENGTH_SIZE + length ? undefined : inbox.take(LENGTH_SIZE, length);
  },
  write: (messages) => pack(messages, LENGTH_SIZE + 1, putFrame),
};

function putFrame(message: Message, output: Uint8Array, at: number): number {
  let end = at + LENGTH_SIZE;
  if (typeof message === "string") output[end++] = TEXT;
  end += putContent(message, output, end);
  putInteger(end - at - LENGTH_SIZE, output, at, LENGTH_SIZE);
  return end;
}
