import { XmlError } from "../dom/_error.ts";
import { join } from "./encoding/_transcoders.ts";

/** Anything that the async functions read XML from. */
export type AsyncInput =
  | string
  | Uint8Array
  | ReadableStream<Uint8Array>
  | ReadableStream<string>
  | AsyncIterable<Uint8Array | string>
  | Request
  | Response
  | Blob;

type Chunk = string | Uint8Array;

const GZIP_SIGNATURE = [0x1f, 0x8b] as const;

/** Whether bytes begin as gzip does. */
export function isGzip(head: Uint8Array): boolean {
  return head[0] === GZIP_SIGNATURE[0] && head[1] === GZIP_SIGNATURE[1];
}

/** The charset parameter of a media type. */
export function charsetOf(contentType: string | null): string | undefined {
  return /;\s*charset\s*=\s*"?([^\s";]+)/i.exec(contentType ?? "")?.[1];
}

/** What a Request, a Response or a Blob knows of its content, as options. */
export function describeInput(input: AsyncInput): { url?: string; charset?: string } {
  if (input instanceof Response) {
    return { url: input.url || undefined, charset: charsetOf(input.headers.get("content-type")) };
  }
  // A request's URL is where the XML went, not where it came from.
  if (input instanceof Request) return { charset: charsetOf(input.headers.get("content-type")) };
  if (!(input instanceof Blob)) return {};
  return { url: input instanceof File ? input.name : undefined, charset: charsetOf(input.type) };
}

/** Not every runtime has `ReadableStream.from`. */
function pulledFrom(chunks: AsyncIterator<Chunk>): ReadableStream<Chunk> {
  return new ReadableStream({
    async pull(controller): Promise<void> {
      const next = await chunks.next();
      if (next.done) controller.close();
      else controller.enqueue(next.value);
    },
    async cancel(): Promise<void> {
      await chunks.return?.();
    },
  }, { highWaterMark: 0 });
}

function streamOf(input: AsyncInput): ReadableStream<Chunk> {
  if (input instanceof ReadableStream) return input;
  if (input instanceof Blob) return input.stream();
  if (input instanceof Response || input instanceof Request) {
    if (input.bodyUsed) {
      throw new TypeError("Cannot read the input: its body has been read already");
    }
    return input.body ?? streamOf("");
  }
  if (typeof input !== "string" && !(input instanceof Uint8Array)) {
    if (Symbol.asyncIterator in Object(input)) return pulledFrom(input[Symbol.asyncIterator]());
    throw new TypeError(
      "Cannot read the input: it must be a string, Uint8Array, ReadableStream, Response or Blob, " +
        "a Request or an async iterable",
    );
  }
  return new ReadableStream({
    start(controller): void {
      controller.enqueue(input);
      controller.close();
    },
  });
}

/** Reads an input in chunks, and decompresses it if it turns out to be gzip. */
export class ChunkReader {
  /** Whether the input is gzip. It is known after the first read. */
  compressed = false;
  #reader: ReadableStreamDefaultReader<Chunk>;
  readonly #file: string | null;
  readonly #signal: AbortSignal | undefined;
  #started = false;
  /** Whether the stream under the decompressor failed, so that an error is not the gzip's fault. */
  #sourceFailed = false;

  constructor(input: AsyncInput, options: { url?: string | URL; signal?: AbortSignal }) {
    this.#reader = streamOf(input).getReader();
    this.#file = options.url?.toString() ?? null;
    this.#signal = options.signal;
  }

  /** The next chunk, or null at the end. */
  async read(): Promise<Chunk | null> {
    let head = await this.#next();
    if (this.#started) return head;
    this.#started = true;
    while (head instanceof Uint8Array && head.length < GZIP_SIGNATURE.length) {
      const held = new Uint8Array(head);
      const more = await this.#next();
      if (!(more instanceof Uint8Array)) return more ?? held;
      head = join(held, more);
    }
    if (!(head instanceof Uint8Array) || !isGzip(head)) return head;
    this.#decompress(head);
    return await this.#next();
  }

  #decompress(head: Uint8Array): void {
    // Small pieces in, so that a bomb is inflated no faster than it is parsed.
    const PIECE = 1 << 14;
    const source = this.#reader;
    let rest = head;
    const compressed = new ReadableStream<BufferSource>({
      pull: async (controller): Promise<void> => {
        while (rest.length === 0) {
          const { done, value } = await source.read().catch((error: unknown) => {
            this.#sourceFailed = true;
            throw error;
          });
          if (done) return controller.close();
          rest = value as Uint8Array;
        }
        controller.enqueue(new Uint8Array(rest.subarray(0, PIECE)));
        rest = rest.subarray(PIECE);
      },
      cancel: (reason): Promise<void> => source.cancel(reason),
    });
    this.compressed = true;
    this.#reader = compressed.pipeThrough(new DecompressionStream("gzip")).getReader();
  }

  async #next(): Promise<Chunk | null> {
    try {
      return (await abortable(this.#reader.read(), this.#signal)).value ?? null;
    } catch (cause) {
      if (!this.compressed || this.#sourceFailed || this.#signal?.aborted) throw cause;
      const init = { code: "invalid-gzip", domain: "I/O", file: this.#file, cause } as const;
      throw new XmlError("The gzip data is damaged or cut short", init);
    }
  }

  /** Lets go of the input, and cancels what is unread. */
  close(reason?: unknown): void {
    // The caller has its result or its error already, and a failed cancel changes neither.
    this.#reader.cancel(reason).catch(() => {});
  }
}

/** Waits for a promise, but no longer than until a signal aborts. */
export function abortable<T>(promise: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (signal === undefined) return promise;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) abort();
    signal.addEventListener("abort", abort, { once: true });
    promise.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}

/** Reads a whole body, or gives null and cancels it as soon as it passes `limit` bytes. */
export async function readAtMost(
  body: ReadableStream<Uint8Array> | null,
  limit: number,
): Promise<Uint8Array | null> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of body ?? []) {
    length += chunk.length;
    if (length > limit) return null;
    chunks.push(chunk);
  }
  if (chunks.length === 1) return chunks[0];
  const whole = new Uint8Array(length);
  for (let i = 0, at = 0; i < chunks.length; at += chunks[i++].length) whole.set(chunks[i], at);
  return whole;
}
