// What all three protocols send: a 32-bit big-endian length, and then a body.

import { DecodeError } from "../_errors.ts";
import { HIGH_WATER } from "../transport/_channel.ts";
import type { ByteSocket } from "../transport/_socket.ts";

const HEADER = 4;

/** How long a message may be, and the option that raises this, if one does. */
export interface SizeLimit {
  readonly bytes: number;
  readonly option: string | null;
}

/** What is said of a message that is over a limit. */
export function overLimit(what: string, { bytes, option }: SizeLimit): string {
  const remedy = option === null ? "" : `: option "${option}" raises this limit`;
  return `${what} exceeds limit of ${bytes} bytes${remedy}`;
}

/** A message is over a limit. The rest of it may be unread, so the connection is of no more use. */
export class OversizeError extends DecodeError {
  constructor(limit: SizeLimit) {
    super(overLimit("Incoming message size", limit));
  }
}

/** A socket from which frames are taken one at a time, since each may change how the next is read. */
export class FrameSocket {
  readonly socket: ByteSocket;
  /** Resolves when the socket is gone, to the failure if there was one. */
  readonly closed: Promise<Error | undefined>;
  /** Grows with the bytes that come, and never with what a header promises. */
  #buffer: Uint8Array = new Uint8Array(0);
  #start = 0;
  #end = 0;
  /** How many bytes the reader waits for. Reading stops a little beyond them. */
  #wanted = 0;
  #paused = false;
  #open = true;
  #wake: (() => void) | null = null;

  constructor(socket: ByteSocket) {
    this.socket = socket;
    this.closed = new Promise((resolve) => {
      socket.start({
        data: (bytes) => this.#receive(bytes),
        drain: () => this.#wake?.(),
        close: (error) => {
          this.#open = false;
          resolve(error);
          this.#wake?.();
        },
      });
    });
  }

  get isOpen(): boolean {
    return this.#open;
  }

  /** The length in the next header, or null if the connection ended first. */
  async header(limit: SizeLimit): Promise<number | null> {
    if (!await this.#fill(HEADER)) return null;
    const { buffer, byteOffset } = this.#take(HEADER);
    const length = new DataView(buffer, byteOffset).getUint32(0);
    if (length > limit.bytes) throw new OversizeError(limit);
    return length;
  }

  /** The bytes after a header, or null if the connection ended first. */
  async body(size: number): Promise<Uint8Array | null> {
    return await this.#fill(size) ? this.#take(size) : null;
  }

  /** The first of those bytes, which stay unread. */
  async peek(size: number): Promise<Uint8Array | null> {
    return await this.#fill(size)
      ? new Uint8Array(this.#buffer.subarray(this.#start, this.#start + size))
      : null;
  }

  /** The body of the next frame, or null if the connection ended first. */
  async read(limit: SizeLimit): Promise<Uint8Array | null> {
    const length = await this.header(limit);
    return length === null ? null : await this.body(length);
  }

  /** Sends a frame in one write: Event::RPC closes if a header comes in parts. */
  write(body: Uint8Array, length: number = body.length): void {
    const bytes = new Uint8Array(HEADER + body.length);
    new DataView(bytes.buffer).setUint32(0, length);
    bytes.set(body, HEADER);
    this.socket.write(bytes);
  }

  /** Waits while much is unsent, so that a peer that does not read is not answered further. */
  async drained(): Promise<void> {
    while (this.#open && this.socket.queued > HIGH_WATER) await this.#change();
  }

  #change(): Promise<void> {
    return new Promise((resolve) => this.#wake = resolve);
  }

  async #fill(count: number): Promise<boolean> {
    this.#wanted = count;
    while (this.#end - this.#start < count && this.#open) {
      if (this.#paused) this.socket.resume();
      this.#paused = false;
      await this.#change();
    }
    this.#wanted = 0;
    return this.#end - this.#start >= count;
  }

  #take(count: number): Uint8Array {
    const bytes = this.#buffer.subarray(this.#start, this.#start += count);
    if (this.#start === this.#end) {
      this.#buffer = new Uint8Array(0);
      this.#start = this.#end = 0;
    }
    return bytes;
  }

  #receive(bytes: Uint8Array): void {
    const held = this.#end - this.#start;
    if (held === 0) this.#buffer = bytes;
    else if (this.#end + bytes.length <= this.#buffer.length) this.#buffer.set(bytes, this.#end);
    else {
      const larger = new Uint8Array(2 * held + bytes.length);
      larger.set(this.#buffer.subarray(this.#start, this.#end));
      larger.set(bytes, held);
      this.#buffer = larger;
      this.#start = 0;
    }
    const total = held + bytes.length;
    this.#end = this.#start + total;
    if (total > this.#wanted + HIGH_WATER && !this.#paused) {
      this.#paused = true;
      this.socket.pause();
    }
    if (total >= this.#wanted) this.#wake?.();
  }
}
