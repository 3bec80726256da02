// A MessagePort or a worker as a channel.

import { TransportError } from "../_errors.ts";
import { CarriedChannel } from "./_carried_channel.ts";
import { asError, type CarrierEvents } from "./_carrier.ts";
import type { Channel, Message } from "./_channel.ts";
import type { Port } from "./_dial.ts";
import { MessageCarrier } from "./_message_carrier.ts";

type Listener = (event: unknown) => void;

/** A port of the web, or a worker of `node:worker_threads`, which has only `on` and `off`. */
interface AnyPort extends Port {
  addEventListener?(type: string, listener: Listener): void;
  removeEventListener?(type: string, listener: Listener): void;
  on?(type: string, listener: Listener): void;
  off?(type: string, listener: Listener): void;
  start?(): void;
  close?(): void;
}

/** Few runtimes tell a port that its other end has closed, so this message does. */
const FAREWELL = null;

class PortCarrier extends MessageCarrier {
  readonly transport = "port";
  readonly queued = 0;
  readonly #port: AnyPort;
  readonly #removers: (() => void)[] = [];
  #gone = false;
  #draining = false;

  constructor(port: AnyPort) {
    super();
    this.#port = port;
  }

  override start(events: CarrierEvents): void {
    super.start(events);
    const port = this.#port;
    this.#listen("message", (event) => {
      const data = port.addEventListener ? (event as MessageEvent).data : event;
      if (data === FAREWELL) this.#finish();
      else this.receive(data);
    });
    this.#listen("close", () => this.#finish());
    this.#listen(
      "exit",
      (code) => this.#finish(new TransportError(`The worker exited with ${code}`)),
    );
    this.#listen("error", (event) => {
      const { message = "it could not be loaded", preventDefault } = event as ErrorEvent;
      // Left alone, a worker's error would end its parent too. Inside a worker it is not ours.
      if ("terminate" in port) preventDefault?.call(event);
      this.abort(new TransportError(`The worker failed: ${message}`, { cause: event }));
    });
    port.start?.();
  }

  #listen(type: string, listener: Listener): void {
    const port = this.#port;
    (port.addEventListener ?? port.on)!.call(port, type, listener);
    this.#removers.push(() => (port.removeEventListener ?? port.off)!.call(port, type, listener));
  }

  send(message: Message): void {
    if (this.#gone) return;
    try {
      if (this.#draining) this.#port.postMessage(message);
      else this.#sendFirst(message);
    } catch (error) {
      this.#finish(asError(error));
    }
  }

  /** A port queues nothing here, but a channel that was deflating may be waiting to hear so. */
  #sendFirst(message: Message): void {
    this.#port.postMessage(message);
    this.#draining = true;
    Promise.resolve().then(() => {
      this.#draining = false;
      this.events.drain();
    });
  }

  #finish(error?: Error): void {
    if (this.#gone) return;
    this.#gone = true;
    for (const remove of this.#removers) remove();
    // Of the kinds of port only a MessagePort has `start`. A worker is its owner's to end.
    if (this.#port.start) this.#port.close?.();
    queueMicrotask(() => this.events.close(error));
  }

  close(): void {
    this.abort();
  }

  abort(error?: Error): void {
    try {
      if (!this.#gone) this.#port.postMessage(FAREWELL);
    } catch {
      // The other end is gone already.
    }
    this.#finish(error);
  }
}

/** The channel of a port. Messages other than text, bytes and null are left to other listeners. */
export function portChannel(port: AnyPort): Channel {
  if ("window" in port && port.window === port) {
    throw new TypeError("Cannot use a window, which any page can post to: pass it a MessagePort");
  }
  if (!port.addEventListener && !port.on) throw new TypeError("Cannot use a port with no events");
  return new CarriedChannel(new PortCarrier(port));
}
