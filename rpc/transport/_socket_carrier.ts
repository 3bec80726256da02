import { TransportError } from "../_errors.ts";
import { CarriedChannel } from "./_carried_channel.ts";
import { type Carrier, type CarrierEvents, Violation } from "./_carrier.ts";
import { type Channel, HIGH_WATER, type Message } from "./_channel.ts";
import { FRAMES, type Framing, Lines } from "./_framing.ts";
import { Inbox } from "./_inbox.ts";
import { Outbox } from "./_outbox.ts";
import type { ByteSocket, TlsState } from "./_socket.ts";

/** How many messages share a write at most, so that the peer can start on them meanwhile. */
const BATCH = 32;

/** Carries messages on a socket. Those that are sent in one tick share a write. */
export class SocketCarrier implements Carrier {
  readonly transport: string;
  readonly held = 0;
  readonly #socket: ByteSocket;
  readonly #inbox = new Inbox();
  readonly #outbox = new Outbox();
  #framing: Framing;
  #batch: Message[] = [];
  #batchSize = 0;
  #ended = false;

  constructor(socket: ByteSocket, framing: Framing, transport: string = socket.transport) {
    this.#socket = socket;
    this.#framing = framing;
    this.transport = transport;
  }

  get address(): string | null {
    return this.#socket.address;
  }

  get tls(): TlsState | null {
    return this.#socket.tls;
  }

  get canStartTls(): boolean {
    return this.transport === "tcp" && this.#socket.canStartTls;
  }

  get queued(): number {
    return this.#socket.queued + this.#batchSize;
  }

  start(events: CarrierEvents): void {
    this.#socket.start({
      data: (bytes) => {
        this.#inbox.add(bytes);
        events.readable();
      },
      drain: events.drain,
      end: () => {
        this.#ended = true;
        events.end();
      },
      close: events.close,
    });
  }

  next(limit: number): Message | undefined {
    const message = this.#framing.read(this.#inbox, limit, this.#ended);
    if (message === undefined && this.#ended && this.#inbox.length > 0) {
      throw new TransportError("The connection closed in the middle of a message");
    }
    return message;
  }

  send(message: Message): void {
    const count = this.#batch.push(message);
    this.#batchSize += message.length;
    if (count >= BATCH || this.#batchSize > HIGH_WATER) this.#flush();
    else if (count === 1) Promise.resolve().then(this.#flush);
  }

  readonly #flush = (): void => {
    const batch = this.#batch;
    if (batch.length === 0) return;
    this.#batch = [];
    this.#batchSize = 0;
    this.#socket.write(this.#outbox.pack(batch, this.#framing));
  };

  pause(): void {
    this.#socket.pause();
  }

  resume(): void {
    this.#socket.resume();
  }

  useFrames(): void {
    this.#flush();
    if (this.#framing instanceof Lines) this.#framing = FRAMES;
  }

  startTls(): Promise<void> {
    // Whoever is on the way could have added it, and it would be read as if it came encrypted.
    if (this.#inbox.length > 0) throw new Violation("Plain text came where TLS was to start");
    this.#flush();
    return this.#socket.startTls();
  }

  #sayFarewell(error?: Error): void {
    const bytes = this.#framing.farewell?.(error);
    if (bytes) this.#socket.write(bytes);
  }

  close(): void {
    this.#flush();
    this.#sayFarewell();
    this.#socket.close();
  }

  abort(error?: Error): void {
    this.#batch = [];
    this.#batchSize = 0;
    if (error instanceof Violation) this.#sayFarewell(error);
    this.#socket.abort(error);
  }
}

/** The channel of a socket that starts with one JSON text a line. */
export function socketChannel(socket: ByteSocket): Channel {
  return new CarriedChannel(new SocketCarrier(socket, new Lines()));
}
