import type { Socket } from "node:net";
import type { Duplex } from "node:stream";
import type { TLSSocket } from "node:tls";
import { TransportError } from "../_errors.ts";
import { asError, CLOSE_TIMEOUT } from "./_carrier.ts";
import { type ByteReceiver, type ByteSocket, plainAddress, type TlsState } from "./_socket.ts";

/**
 * How many milliseconds a closed socket reads on. Bytes that come after it has gone are answered
 * with a reset, which can cost the peer the last of what it was sent.
 */
export const LINGER = 1000;

/** After so many idle milliseconds TCP looks for the peer, since not every protocol can. */
const PROBE_AFTER = 60_000;

/** Does the handshake of TLS on a socket. */
export type Securer = (socket: Socket) => Promise<TLSSocket>;

/** The cause of a failure in words. */
export function reasonOf(error: unknown): string {
  // A host with several addresses fails once for each.
  const first = error instanceof AggregateError ? error.errors[0] : error;
  return ((first as { reason?: string })?.reason ?? asError(first).message).trim();
}

function tlsStateOf(stream: Duplex): TlsState | null {
  const socket = stream as TLSSocket;
  if (!socket.encrypted) return null;
  const shown = socket.authorized ? socket.getPeerCertificate() : null;
  return {
    protocol: socket.getProtocol(),
    certificate: !shown?.raw ? null : {
      subject: { ...shown.subject } as Record<string, string>,
      issuer: { ...shown.issuer } as Record<string, string>,
      fingerprint: shown.fingerprint256,
      raw: new Uint8Array(shown.raw),
    },
  };
}

/** The handle of the TCP connection under a TLS socket. */
interface Handle {
  readStart(): void;
  readStop(): void;
}

/** Deno's TLS reads on into memory while it is paused, so the connection under it must be stopped. */
function leakingHandleOf(stream: Duplex): Handle | undefined {
  if (!(stream as TLSSocket).encrypted || !("Deno" in globalThis)) return undefined;
  const handle = (stream as { _handle?: { _parent?: Partial<Handle> } })._handle?._parent;
  return handle?.readStop && handle.readStart ? handle as Handle : undefined;
}

/** A stream of Node's as a socket. */
export class NodeSocket implements ByteSocket {
  readonly transport: string;
  readonly address: string | null;
  tls: TlsState | null;
  #stream: Duplex;
  #securer: Securer | undefined;
  #receiver: ByteReceiver | null = null;
  #state: "open" | "closing" | "closed" = "open";
  #error: Error | undefined;
  #paused = false;
  #isStopped = false;
  #ended = false;
  /** What was written during the handshake of TLS. It is null at other times. */
  #waiting: Uint8Array[] | null = null;
  #waitingSize = 0;
  #deadline: ReturnType<typeof setTimeout> | undefined;

  constructor(stream: Duplex, transport: string, securer?: Securer) {
    this.#stream = stream;
    this.#securer = securer;
    this.transport = transport;
    this.address = transport === "tcp" ? plainAddress((stream as Socket).remoteAddress) : null;
    this.tls = tlsStateOf(stream);
    if (transport === "tcp") {
      (stream as Socket).setNoDelay(true);
      (stream as Socket).setKeepAlive(true, PROBE_AFTER);
    }
    this.#watch(stream);
  }

  get queued(): number {
    return this.#stream.writableLength + this.#waitingSize;
  }

  get canStartTls(): boolean {
    return this.#securer !== undefined;
  }

  #watch(stream: Duplex): void {
    stream.allowHalfOpen = true;
    stream.on("error", this.#failed).on("close", this.#closed).on("end", this.#end);
    if (stream.destroyed) this.#finish();
  }

  readonly #failed = (cause: Error): void => {
    if (this.#state !== "open") return this.abort();
    if (cause instanceof TransportError) return this.abort(cause);
    this.abort(new TransportError(`The connection failed: ${reasonOf(cause)}`, { cause }));
  };

  readonly #closed = (): void => {
    clearTimeout(this.#deadline);
    this.#finish();
  };

  readonly #data = (bytes: Uint8Array): void => {
    try {
      if (this.#state !== "open") return;
      if (this.#paused) this.#flow(false);
      this.#receiver!.data(bytes);
    } catch (error) {
      this.abort(asError(error));
    }
  };

  readonly #end = (): void => {
    this.#ended = true;
    if (this.#state !== "open" || this.#receiver === null) return;
    if (this.#receiver.end) this.#receiver.end();
    else this.close();
  };

  readonly #written = (): void => {
    if (this.#state === "open" && this.queued === 0) this.#receiver?.drain?.();
  };

  start(receiver: ByteReceiver): void {
    this.#receiver = receiver;
    if (this.#state === "closed") return queueMicrotask(() => receiver.close(this.#error));
    if (this.#ended) queueMicrotask(this.#end);
    if (this.#waiting === null) this.#read();
  }

  #read(): void {
    this.#stream.on("data", this.#data);
    this.#flow(!this.#paused);
  }

  #flow(isOn: boolean): void {
    const stream = this.#stream;
    if (stream.destroyed) return;
    const handle = leakingHandleOf(stream);
    if (isOn || handle) stream.resume();
    else stream.pause();
    if (handle && !isOn) handle.readStop();
    else if (this.#isStopped) handle?.readStart();
    this.#isStopped = !isOn;
  }

  write(bytes: Uint8Array): void {
    if (this.#state !== "open") return;
    if (this.#waiting === null) return void this.#stream.write(bytes, this.#written);
    this.#waiting.push(bytes);
    this.#waitingSize += bytes.length;
  }

  pause(): void {
    this.#paused = true;
    if (this.#state === "open" && this.#receiver !== null && this.#waiting === null) {
      this.#flow(false);
    }
  }

  resume(): void {
    this.#paused = false;
    if (this.#receiver !== null && this.#waiting === null) this.#flow(true);
  }

  async startTls(): Promise<void> {
    const securer = this.#securer;
    const plain = this.#stream as Socket;
    const waiting: Uint8Array[] = this.#waiting = [];
    this.#securer = undefined;
    try {
      if (securer === undefined) throw new Error("this connection has no means for it");
      if (this.#state !== "open") throw new Error("the connection is closed");
      // A peer that gives the handshake up must not be waited for.
      plain.allowHalfOpen = false;
      plain.pause().off("data", this.#data).off("end", this.#end);
      plain.off("close", this.#closed).off("error", this.#failed);
      this.#stream = await new Promise<TLSSocket>((resolve, reject) => {
        // The handshake's own error says more, so it is given time to come first.
        const lost = (): unknown => setTimeout(reject, 0, new Error("the connection was closed"));
        plain.on("error", reject).on("close", lost);
        securer(plain).then(resolve, reject).finally(() => plain.off("close", lost));
      });
    } catch (cause) {
      const error = new TransportError(`Cannot start TLS: ${reasonOf(cause)}`, { cause });
      this.abort(error);
      throw error;
    }
    this.#secured(waiting);
  }

  #secured(waiting: Uint8Array[]): void {
    this.tls = tlsStateOf(this.#stream);
    this.#isStopped = false;
    this.#waiting = null;
    this.#waitingSize = 0;
    this.#watch(this.#stream);
    if (this.#state === "closed") return void this.#stream.destroy();
    for (const bytes of waiting) this.#stream.write(bytes, this.#written);
    if (this.#state === "closing") this.#shut();
    else if (this.#receiver !== null) this.#read();
  }

  close(): void {
    if (this.#state !== "open") return;
    this.#state = "closing";
    this.#deadline = setTimeout(() => this.abort(), CLOSE_TIMEOUT);
    if (this.#waiting === null) this.#shut();
  }

  #shut(): void {
    const stream = this.#stream;
    this.#flow(true);
    stream.end(() => {
      clearTimeout(this.#deadline);
      if (!stream.destroyed) this.#deadline = setTimeout(() => stream.destroy(), LINGER);
      this.#finish();
    });
  }

  abort(error?: Error): void {
    clearTimeout(this.#deadline);
    this.#finish(error);
    this.#stream.destroy();
  }

  #finish(error?: Error): void {
    if (this.#state === "closed") return;
    this.#state = "closed";
    this.#error = error;
    const receiver = this.#receiver;
    queueMicrotask(() => receiver?.close(error));
  }
}
