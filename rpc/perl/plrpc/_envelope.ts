// How PlRPC and pRPC wrap a Storable image: compressed, then padded and encrypted.

import { decompress, readBody } from "../../_body.ts";
import { DecodeError } from "../../_errors.ts";
import type { Cipher } from "../_ciphers.ts";
import { type FrameSocket, OversizeError, type SizeLimit } from "../_frames.ts";
import { STORABLE_MAGIC } from "../formats/_storable.ts";

/** Deflate with zlib's usual window. */
const ZLIB_MAGIC = 0x78;
const MISMATCH = 'The message is unreadable: both ends need the same "cipher" and "compression"';

function padded(length: number, cipher: Cipher | null): number {
  return cipher === null ? length : Math.ceil(length / cipher.blockSize) * cipher.blockSize;
}

function streamOf(bytes: Uint8Array): ReadableStream<Uint8Array<ArrayBuffer>> {
  return new Blob([bytes as Uint8Array<ArrayBuffer>]).stream();
}

/** One end of a connection. A reply always goes under the key that its request came under. */
export class Envelope {
  /** The key of the next request. */
  cipher: Cipher | null;
  readonly #frames: FrameSocket;
  /** What PlRPC calls gzip is zlib (RFC 1950), which the web calls deflate. */
  readonly #compressed: boolean;
  #current: Cipher | null;

  constructor(frames: FrameSocket, compressed: boolean, cipher: Cipher | null) {
    this.#frames = frames;
    this.#compressed = compressed;
    this.cipher = this.#current = cipher;
  }

  /** Sends a request, and gives the image of the reply. */
  async exchange(image: Uint8Array, limit: SizeLimit): Promise<Uint8Array | null> {
    this.#current = this.cipher;
    await this.send(image);
    return await this.#open(await this.#frames.header(limit), limit);
  }

  /** The image of the next request, or null if none came. After an error nothing more can be read. */
  async receive(limit: SizeLimit): Promise<Uint8Array | null> {
    const length = await this.#frames.header(limit).finally(() => this.#current = this.cipher);
    return await this.#open(length, limit);
  }

  async send(image: Uint8Array): Promise<void> {
    const cipher = this.#current;
    const body = this.#compressed
      ? await readBody(streamOf(image).pipeThrough(new CompressionStream("deflate")), Infinity)
      : image;
    if (cipher === null) return this.#frames.write(body);
    const blocks = new Uint8Array(padded(body.length, cipher));
    blocks.set(body);
    this.#frames.write(cipher.encrypt(blocks), body.length);
  }

  /** A header's length leaves out the padding. */
  async #open(length: number | null, limit: SizeLimit): Promise<Uint8Array | null> {
    const cipher = this.#current;
    if (length === null) return null;
    if (length === 0) throw new DecodeError("The message is empty");
    // A peer with another cipher pads to other blocks, so the end of its message may never come.
    const first = await this.#frames.peek(cipher?.blockSize ?? 1);
    if (first === null) return null;
    const magic = (cipher?.decrypt(first) ?? first)[0];
    if (magic !== (this.#compressed ? ZLIB_MAGIC : STORABLE_MAGIC)) throw new DecodeError(MISMATCH);
    const body = await this.#frames.body(padded(length, cipher));
    if (body === null) return null;
    let image = cipher === null ? body : cipher.decrypt(body).subarray(0, length);
    if (this.#compressed) {
      image = await readBody(decompress(streamOf(image), "deflate"), limit.bytes).catch((cause) => {
        throw new DecodeError(MISMATCH, { cause });
      });
    }
    if (image.length > limit.bytes) throw new OversizeError(limit);
    return image;
  }
}
