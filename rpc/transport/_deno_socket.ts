// Plain TCP by Deno's own means, which take less time for each message than its `node:net`.

import { Buffer } from "node:buffer";
import { setImmediate } from "node:timers/promises";
import { TransportError } from "../_errors.ts";
import { asError, CLOSE_TIMEOUT } from "./_carrier.ts";
import { LINGER, reasonOf } from "./_node_socket.ts";
import {
  type ByteReceiver,
  type ByteSocket,
  plainAddress,
  type SocketListener,
  type TlsState,
} from "./_socket.ts";

/** What is read is cut from one buffer, whose size follows that of the last read. */
const LEAST_ROOM = 1 << 9;
const SMALLEST_BUFFER = 1 << 12;
const LARGEST_BUFFER = 1 << 17;

/** A read of bytes that are there ends at once, so after this many the others must be let in. */
const BYTES_A_TURN = 1 << 18;

/** How many milliseconds pass before accepting is tried again, as when no descriptor is free. */
const ACCEPT_PAUSE = 50;

/** A connection of Deno's as a socket. */
export class DenoSocket implements ByteSocket {
  readonly transport = "tcp";
  readonly address: string | null;
  tls: TlsState | null = null;
  queued = 0;
  /** Runs once the descriptor is closed. */
  onGone: (() => void) | undefined;
  #conn: Deno.Conn;
  /** For a client that has yet to start TLS, the name that the server's certificate must have. */
  #hostname: string | undefined;
  #receiver: ByteReceiver | null = null;
  #state: "open" | "closing" | "closed" = "open";
  #error: Error | undefined;
  #paused = false;
  #ended = false;
  #wake: (() => void) | undefined;
  #isWriting = false;
  #isSecuring = false;
  /** What waits for the write or the handshake that is under way. */
  #waiting: Uint8Array[] = [];
  #deadline: ReturnType<typeof setTimeout> | undefined;

  constructor(conn: Deno.TcpConn, hostname?: string) {
    this.#conn = conn;
    this.#hostname = hostname;
    this.address = plainAddress(conn.remoteAddr.hostname);
    try {
      conn.setNoDelay(true);
      conn.setKeepAlive(true);
    } catch {
      // The peer has left already, which the first read tells.
    }
  }

  get canStartTls(): boolean {
    return this.#hostname !== undefined;
  }

  start(receiver: ByteReceiver): void {
    this.#receiver = receiver;
    if (this.#state === "closed") queueMicrotask(() => receiver.close(this.#error));
    else if (this.#state === "open") this.#read().catch((error) => this.abort(asError(error)));
  }

  async #read(): Promise<void> {
    let room = new Uint8Array(SMALLEST_BUFFER);
    for (let total = 0;;) {
      // A read that is under way notices a reset, but TLS cannot start beside one.
      while (this.#isSecuring || (this.#isHeld && this.canStartTls)) await this.#change();
      let length: number | null;
      try {
        length = await this.#conn.read(room);
      } catch (cause) {
        return this.#failed(cause);
      }
      while (this.#isHeld) await this.#change();
      if (length === null) return this.#end();
      if (this.#state !== "open") continue;
      const bytes = room.subarray(0, length);
      room = room.length - length >= Math.max(length, LEAST_ROOM)
        ? room.subarray(length)
        : new Uint8Array(Math.min(Math.max(4 * length, SMALLEST_BUFFER), LARGEST_BUFFER));
      this.#receiver!.data(bytes);
      if ((total += length) < BYTES_A_TURN) continue;
      total = 0;
      await setImmediate();
    }
  }

  get #isHeld(): boolean {
    return this.#paused && this.#state === "open";
  }

  #change(): Promise<void> {
    return new Promise((resolve) => this.#wake = resolve);
  }

  #end(): void {
    this.#ended = true;
    if (this.#state === "closed") return this.abort();
    if (this.#state !== "open") return;
    if (this.#receiver!.end) this.#receiver!.end();
    else this.close();
  }

  readonly #failed = (cause: unknown): void => {
    if (this.#state !== "open") return this.abort();
    this.abort(new TransportError(`The connection failed: ${reasonOf(cause)}`, { cause }));
  };

  write(bytes: Uint8Array): void {
    if (this.#state !== "open") return;
    this.queued += bytes.length;
    if (this.#isWriting || this.#isSecuring) this.#waiting.push(bytes);
    else this.#send(bytes);
  }

  #send(bytes: Uint8Array): void {
    this.#isWriting = true;
    this.#conn.write(bytes).then((length) => {
      this.queued -= length;
      if (length < bytes.length) return this.#send(bytes.subarray(length));
      this.#isWriting = false;
      this.#proceed();
    }, this.#failed);
  }

  #proceed(): void {
    if (this.#state === "closed" || this.#isWriting || this.#isSecuring) return;
    const waiting = this.#waiting;
    if (waiting.length > 0) {
      this.#waiting = [];
      this.#send(waiting.length === 1 ? waiting[0] : Buffer.concat(waiting));
    } else if (this.#state === "open") this.#receiver?.drain?.();
    else this.#conn.closeWrite().then(() => this.#linger(), this.#failed);
  }

  pause(): void {
    this.#paused = true;
  }

  resume(): void {
    this.#paused = false;
    // The messages that waited go first, since one of them may start TLS.
    if (this.#wake !== undefined) queueMicrotask(this.#wake);
  }

  async startTls(): Promise<void> {
    const hostname = this.#hostname;
    this.#hostname = undefined;
    this.#isSecuring = true;
    try {
      if (hostname === undefined) throw new Error("this connection has no means for it");
      const secure = this.#conn = await Deno.startTls(this.#conn as Deno.TcpConn, { hostname });
      if (this.#state === "closed") throw new Error("the connection is closed");
      await secure.handshake();
    } catch (cause) {
      const error = new TransportError(`Cannot start TLS: ${reasonOf(cause)}`, { cause });
      this.abort(error);
      throw error;
    }
    this.tls = { protocol: null, certificate: null };
    this.#isSecuring = false;
    this.#wake?.();
    this.#proceed();
  }

  close(): void {
    if (this.#state !== "open") return;
    this.#state = "closing";
    this.#deadline = setTimeout(() => this.abort(), CLOSE_TIMEOUT);
    if (this.#receiver === null) this.#read();
    this.#wake?.();
    this.#proceed();
  }

  #linger(): void {
    if (this.#ended || this.#state === "closed") return this.abort();
    clearTimeout(this.#deadline);
    this.#deadline = setTimeout(() => this.abort(), LINGER);
    this.#finish();
  }

  abort(error?: Error): void {
    clearTimeout(this.#deadline);
    this.#finish(error);
    this.#waiting = [];
    this.#wake?.();
    try {
      this.#conn.close();
    } catch {
      // It is closed already.
    }
    this.onGone?.();
  }

  #finish(error?: Error): void {
    if (this.#state === "closed") return;
    this.#state = "closed";
    this.#error = error;
    const receiver = this.#receiver;
    queueMicrotask(() => receiver?.close(error));
  }
}

/** Listens on a TCP port. */
export function listenWithDeno(
  options: Deno.TcpListenOptions,
  accept: (socket: ByteSocket) => void,
): SocketListener {
  const listener = Deno.listen(options);
  const open = new Set<DenoSocket>();
  let isListening = true;
  let onEmpty: (() => void) | undefined;
  const accepting = (async () => {
    while (isListening) {
      const conn = await listener.accept().catch(() => null);
      if (conn !== null) {
        const socket = new DenoSocket(conn);
        socket.onGone = () => open.delete(socket) && open.size === 0 && onEmpty?.();
        open.add(socket);
        accept(socket);
      } else if (isListening) await new Promise((resolve) => setTimeout(resolve, ACCEPT_PAUSE));
    }
  })();
  return {
    port: listener.addr.port,
    async close(): Promise<void> {
      if (isListening) listener.close();
      isListening = false;
      await accepting;
      if (open.size > 0) await new Promise<void>((resolve) => onEmpty = resolve);
    },
    destroy: () => open.forEach((socket) => socket.abort()),
  };
}
