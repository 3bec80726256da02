import { TransportError } from "../_errors.ts";
import { type Carrier, type CarrierEvents, tooBig, utf8 } from "./_carrier.ts";
import type { Message } from "./_channel.ts";
import type { TlsState } from "./_socket.ts";

/** What holding a message costs beyond its content, so that empty ones count too. */
const OVERHEAD = 32;

/** A carrier whose runtime hands over whole messages, and cannot be told to stop. */
export abstract class MessageCarrier implements Carrier {
  abstract readonly transport: string;
  abstract readonly queued: number;
  address: string | null = null;
  tls: TlsState | null = null;
  readonly canStartTls = false;
  held = 0;
  protected events!: CarrierEvents;
  #messages: (Message | undefined)[] = [];
  #taken = 0;

  abstract send(message: Message): void;
  abstract close(): void;
  abstract abort(error?: Error): void;

  start(events: CarrierEvents): void {
    this.events = events;
  }

  /** Takes what the runtime handed over, if it is text or bytes. */
  protected receive(data: unknown): void {
    const message = data instanceof ArrayBuffer ? new Uint8Array(data) : data;
    if (typeof message !== "string" && !(message instanceof Uint8Array)) return;
    this.#messages.push(message);
    this.held += message.length + OVERHEAD;
    this.events.readable();
  }

  next(limit: number): Message | undefined {
    const message = this.#messages[this.#taken];
    if (message === undefined) return undefined;
    this.#messages[this.#taken++] = undefined;
    if (2 * this.#taken >= this.#messages.length) {
      this.#messages = this.#messages.slice(this.#taken);
      this.#taken = 0;
    }
    this.held -= message.length + OVERHEAD;
    if (typeof message === "string" && 3 * message.length > limit) {
      if (message.length > limit || utf8().encode(message).length > limit) throw tooBig(limit);
    }
    return message;
  }

  pause(): void {}

  resume(): void {}

  useFrames(): void {}

  startTls(): Promise<void> {
    return Promise.reject(new TransportError(`Cannot start TLS on a ${this.transport}`));
  }
}
