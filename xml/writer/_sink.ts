import type { Encoder } from "../../dom/serialize/_encoders.ts";
import { abortable } from "../_input.ts";

/** How many characters are gathered into one chunk. */
const CHUNK = 1 << 15;

/** Gathers markup, and with a destination sends it on in chunks. */
export class Sink {
  /** What has not been sent. */
  text = "";
  readonly #writer: WritableStreamDefaultWriter<Uint8Array> | null;
  readonly #encoder: Encoder;
  readonly #signal: AbortSignal | undefined;
  readonly #onAbort = (): void => void this.abort(this.#signal!.reason);
  #sent: Promise<void> = Promise.resolve();
  #closed: Promise<void> | undefined;
  #failure: { error: unknown } | null = null;

  constructor(
    destination: WritableStream<Uint8Array> | null,
    encoder: Encoder,
    signal?: AbortSignal,
  ) {
    this.#writer = destination?.getWriter() ?? null;
    this.#encoder = encoder;
    this.#signal = signal;
    if (this.#writer !== null && encoder.marked) this.text = "\uFEFF";
    if (signal?.aborted) this.#onAbort();
    else signal?.addEventListener("abort", this.#onAbort);
  }

  get streams(): boolean {
    return this.#writer !== null;
  }

  /** Throws what made the destination fail, if it has. */
  check(): void {
    if (this.#failure !== null) throw this.#failure.error;
  }

  add(markup: string): void {
    this.text += markup;
    if (this.text.length >= CHUNK) this.#send();
  }

  #send(): void {
    if (this.#writer === null || this.text === "") return;
    const chunk = this.#encoder.encode(this.text);
    this.text = "";
    this.#sent = this.#writer.write(chunk).catch((error: unknown) => {
      this.#failure ??= { error };
    });
  }

  /** Waits until the destination wants more. */
  async ready(): Promise<void> {
    this.check();
    if (this.#writer !== null) await abortable(this.#writer.ready, this.#signal);
  }

  async flush(): Promise<void> {
    this.check();
    this.#send();
    await abortable(this.#sent, this.#signal);
    this.check();
  }

  close(): Promise<void> {
    return this.#closed ??= this.#close();
  }

  async #close(): Promise<void> {
    await this.flush();
    await abortable(Promise.resolve(this.#writer?.close()), this.#signal);
    this.#signal?.removeEventListener("abort", this.#onAbort);
  }

  async abort(error: unknown): Promise<void> {
    this.#failure ??= { error };
    this.#signal?.removeEventListener("abort", this.#onAbort);
    // The caller has its error already, and a failed abort does not change it.
    await this.#writer?.abort(error).catch(() => {});
  }
}
