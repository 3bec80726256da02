// How messages are marked off in a stream of bytes: by line breaks, or by their lengths.

import { TEXT, textOf, tooBig, Violation } from "./_carrier.ts";
import type { Message } from "./_channel.ts";
import type { Inbox } from "./_inbox.ts";
import { type Layout, putContent, putInteger } from "./_outbox.ts";

/** One way to mark off messages. */
export interface Framing extends Layout {
  /** Takes the next whole message, if any. `ended` says that no more bytes will come. */
  read(inbox: Inbox, limit: number, ended: boolean): Message | undefined;
  /** The last bytes to send, if closing has any. */
  farewell?(error?: Error): Uint8Array | null;
}

const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;
const SPACE = 0x20;
const TLS_ALERT = 0x15;
const TLS_HANDSHAKE = 0x16;
const LENGTH_SIZE = 4;
/** The length, and the byte that tells the kind of content. */
const FRAME_OVERHEAD = 5;

/** One JSON text a line. A line may end in CRLF, a blank one is skipped, and the last needs no end. */
export class Lines implements Framing {
  readonly overhead = 1;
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

  put(message: Message, output: Uint8Array, at: number): number {
    at += putContent(message, output, at);
    output[at] = LINE_FEED;
    return at + 1;
  }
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
  overhead: FRAME_OVERHEAD,
  put: putFrame,
};

function putFrame(message: Message, output: Uint8Array, at: number): number {
  let end = at + LENGTH_SIZE;
  if (typeof message === "string") output[end++] = TEXT;
  end += putContent(message, output, end);
  putInteger(end - at - LENGTH_SIZE, output, at, LENGTH_SIZE);
  return end;
}
