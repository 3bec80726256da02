// A runtime's own WebSocket as a channel.

import { TransportError } from "../_errors.ts";
import { quote } from "../_text.ts";
import { CarriedChannel } from "./_carried_channel.ts";
import { asError, type CarrierEvents, CLOSE_TIMEOUT, CloseCode, Violation } from "./_carrier.ts";
import { type Channel, HIGH_WATER, type Message } from "./_channel.ts";
import { MessageCarrier } from "./_message_carrier.ts";

const CONNECTING = 0;
const OPEN = 1;
/** A WebSocket has no event for an emptied buffer, so it is looked at this often, in milliseconds. */
const POLL_INTERVAL = 4;

/** The failure that a close code tells of, if any. */
export function closeError(code: number, reason: string): TransportError | undefined {
  if (code === CloseCode.Normal || code === CloseCode.GoingAway || code === CloseCode.NoStatus) {
    return undefined;
  }
  if (code === CloseCode.Abnormal) return new TransportError("The WebSocket's connection was lost");
  const said = reason && `: ${quote(reason)}`;
  return new TransportError(`The WebSocket was closed with code ${code}${said}`);
}

/** What is known of the other end. */
interface Peer {
  readonly address: string | null;
  readonly secure: boolean;
}

class WebSocketCarrier extends MessageCarrier {
  readonly transport = "websocket";
  readonly #socket: WebSocket;
  /** What was sent before the socket opened. */
  #early: Message[] = [];
  #earlySize = 0;
  #poll: ReturnType<typeof setTimeout> | undefined;
  #deadline: ReturnType<typeof setTimeout> | undefined;
  #closing = false;
  #gone = false;

  constructor(socket: WebSocket, { address, secure }: Peer) {
    super();
    this.#socket = socket;
    this.address = address;
    this.tls = secure ? { protocol: null, certificate: null } : null;
  }

  get queued(): number {
    return this.#earlySize + (this.#socket.bufferedAmount ?? 0);
  }

  override start(events: CarrierEvents): void {
    super.start(events);
    const socket = this.#socket;
    socket.binaryType = "arraybuffer";
    socket.addEventListener("message", ({ data }) => this.#closing || this.receive(data));
    socket.addEventListener("open", () => this.#opened());
    socket.addEventListener("close", ({ code, reason }) => {
      // A Worker must answer a close itself.
      this.#shut();
      this.#finish(this.#closing ? undefined : closeError(code, reason));
    });
    socket.addEventListener("error", (event) => {
      const detail = (event as ErrorEvent).message;
      const error = new TransportError(`The WebSocket failed${detail ? `: ${detail}` : ""}`);
      this.#finish(this.#closing ? undefined : error);
    });
    if (socket.readyState > OPEN) this.#finish(new TransportError("The WebSocket is closed"));
  }

  #opened(): void {
    this.#earlySize = 0;
    for (const message of this.#early.splice(0)) this.send(message);
    if (this.#closing) this.#shut();
  }

  send(message: Message): void {
    const { readyState } = this.#socket;
    if (readyState === CONNECTING) {
      this.#early.push(message);
      this.#earlySize += message.length;
    }
    if (readyState !== OPEN) return;
    try {
      this.#socket.send(message as string | Uint8Array<ArrayBuffer>);
    } catch (error) {
      queueMicrotask(() => this.abort(asError(error)));
    }
    this.#watch();
  }

  /** The channel may count more as queued than the socket does, so every send ends in a `drain`. */
  #watch(): void {
    if (this.#poll !== undefined || this.#gone) return;
    this.#poll = setTimeout(() => {
      this.#poll = undefined;
      if (this.queued > 0) this.#watch();
      else this.events.drain();
    }, this.queued > HIGH_WATER ? POLL_INTERVAL : 4 * POLL_INTERVAL);
  }

  #shut(error?: Error): void {
    try {
      // A script may give no other code below 3000.
      if (error instanceof Violation) this.#socket.close(3000 + error.closeCode, error.message);
      else this.#socket.close(CloseCode.Normal);
    } catch {
      // It is closed already.
    }
  }

  #finish(error?: Error): void {
    if (this.#gone) return;
    this.#gone = this.#closing = true;
    clearTimeout(this.#poll);
    clearTimeout(this.#deadline);
    this.events.close(error);
  }

  close(): void {
    if (this.#closing) return;
    this.#closing = true;
    this.#deadline = setTimeout(() => this.abort(), CLOSE_TIMEOUT);
    if (this.#socket.readyState !== CONNECTING) this.#shut();
  }

  abort(error?: Error): void {
    this.#closing = true;
    this.#early = [];
    this.#shut(error);
    queueMicrotask(() => this.#finish(error));
  }
}

/** The channel of a WebSocket, which may still be connecting. */
export function webSocketChannel(socket: WebSocket, peer?: Peer): Channel {
  peer ??= { address: null, secure: /^(wss|https):/.test(socket.url ?? "") };
  return new CarriedChannel(new WebSocketCarrier(socket, peer));
}

/** Connects with the runtime's own WebSocket. `place` is the URL as errors show it. */
export function openWebSocket(url: URL, place: string, signal?: AbortSignal): Promise<Channel> {
  return new Promise((resolve, reject) => {
    const socket = new WebSocket(url.href);
    const channel = webSocketChannel(socket);
    const giveUp = (): void => {
      reject(signal!.reason);
      channel.abort();
    };
    const fail = (event: Event): void => {
      signal?.removeEventListener("abort", giveUp);
      const detail = (event as ErrorEvent).message || "the WebSocket did not open";
      reject(new TransportError(`Cannot connect to ${place}: ${detail}`));
    };
    signal?.addEventListener("abort", giveUp);
    socket.addEventListener("error", fail);
    socket.addEventListener("close", fail);
    socket.addEventListener("open", () => {
      signal?.removeEventListener("abort", giveUp);
      resolve(channel);
    });
  });
}
