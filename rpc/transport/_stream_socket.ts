import { TransportError } from "../_errors.ts";
import { messageOf } from "../_text.ts";
import { asError, CLOSE_TIMEOUT } from "./_carrier.ts";
import type { StreamPair } from "./_dial.ts";
import { type ByteReceiver, type ByteSocket, plainAddress } from "./_socket.ts";

/** What a `Deno.Conn` has beside its streams. */
interface Connection extends StreamPair {
  readonly remoteAddr?: { readonly hostname?: string };
  setNoDelay?(noDelay: boolean): void;
}

function ignore(): void {}

/** A pair of Web Streams as a socket. It locks both, and closes both when it closes. */
export class StreamSocket implements ByteSocket {
  readonly transport = "streams";
  readonly address: string | null;
  readonly tls = null;
  readonly canStartTls = false;
  queued = 0;
  readonly #reader: ReadableStreamDefaultReader<Uint8Array>;
  readonly #writer: WritableStreamDefaultWriter<Uint8Array>;
  #receiver: ByteReceiver | null = null;
  #state: "open" | "closing" | "closed" = "open";
  #error: Error | undefined;
  #paused = false;
  #wake: () => void = ignore;
  #deadline: ReturnType<typeof setTimeout> | undefined;

  constructor(pair: Connection) {
    this.#reader = pair.readable.getReader();
    this.#writer = pair.writable.getWriter();
    this.address = plainAddress(pair.remoteAddr?.hostname);
    pair.setNoDelay?.(true);
  }

  start(receiver: ByteReceiver): void {
    this.#receiver = receiver;
    if (this.#state === "closed") return queueMicrotask(() => receiver.close(this.#error));
    this.#read(receiver).catch((error: unknown) => this.abort(asError(error)));
  }

  async #read(receiver: ByteReceiver): Promise<void> {
    for (;;) {
      const result = await this.#reader.read().catch(this.#fail);
      while (this.#paused && this.#state === "open") {
        await new Promise<void>((resolve) => this.#wake = resolve);
      }
      if (!result || (result.done && this.#state !== "open")) return;
      if (result.done) return receiver.end ? receiver.end() : this.close();
      if (!(result.value instanceof Uint8Array)) {
        throw new TypeError("Cannot read the stream: its chunks must be of type Uint8Array");
      }
      // While closing it reads on, or two sides that both close would wait for each other.
      if (this.#state === "open") receiver.data(result.value);
    }
  }

  readonly #fail = (cause: unknown): void => {
    const error = new TransportError(`The stream failed: ${messageOf(cause)}`, { cause });
    this.abort(this.#state === "open" ? error : undefined);
  };

  write(bytes: Uint8Array): void {
    if (this.#state !== "open") return;
    const { length } = bytes;
    this.queued += length;
    // A stream may take over the whole buffer of a chunk, and other writes can share that.
    this.#writer.write(length < bytes.buffer.byteLength ? bytes.slice() : bytes).then(() => {
      this.queued -= length;
      if (this.queued === 0 && this.#state === "open") this.#receiver?.drain?.();
    }).catch(this.#fail);
  }

  pause(): void {
    this.#paused = true;
  }

  resume(): void {
    this.#paused = false;
    this.#wake();
  }

  startTls(): Promise<void> {
    const error = new TransportError("Cannot start TLS on a pair of streams");
    this.abort(error);
    return Promise.reject(error);
  }

  close(): void {
    if (this.#state !== "open") return;
    this.#state = "closing";
    this.#wake();
    this.#deadline = setTimeout(() => this.abort(), CLOSE_TIMEOUT);
    this.#writer.close().then(() => this.abort(), this.#fail);
  }

  abort(error?: Error): void {
    if (this.#state === "closed") return;
    this.#state = "closed";
    this.#error = error;
    clearTimeout(this.#deadline);
    this.#wake();
    this.#writer.abort(error ?? new TransportError("The peer went away")).catch(ignore);
    this.#reader.cancel(error).catch(ignore);
    const receiver = this.#receiver;
    queueMicrotask(() => receiver?.close(error));
  }
}
