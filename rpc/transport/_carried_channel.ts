import { decompress, readBody } from "../_body.ts";
import { TransportError } from "../_errors.ts";
import {
  asError,
  BINARY,
  type Carrier,
  CloseCode,
  DEFLATED,
  TEXT,
  textOf,
  tooBig,
  utf8,
  Violation,
} from "./_carrier.ts";
import {
  type Channel,
  HIGH_WATER,
  type Message,
  type Receiver,
  USUAL_MESSAGE_SIZE,
} from "./_channel.ts";
import type { TlsState } from "./_socket.ts";

/** A shorter message is not worth deflating. */
const SHORTEST_DEFLATED = 1024;
/** How many of the largest messages may wait where the peer cannot be held back. */
const HELD_MESSAGES = 4;

function bodyOf(kind: number, content: Uint8Array): Uint8Array {
  const body = new Uint8Array(content.length + 1);
  body[0] = kind;
  body.set(content, 1);
  return body;
}

function streamOf(bytes: Uint8Array): ReadableStream<Uint8Array<ArrayBuffer>> {
  return new ReadableStream({
    start(controller): void {
      controller.enqueue(bytes as Uint8Array<ArrayBuffer>);
      controller.close();
    },
  });
}

/** What a carrier is given for a message. */
function plain(message: Message): Message {
  return typeof message === "string" ? message : bodyOf(BINARY, message);
}

async function deflated(message: Message): Promise<Message> {
  const [kind, bytes] = typeof message === "string"
    ? [TEXT, utf8().encode(message)]
    : [BINARY, message];
  const stream = streamOf(bytes).pipeThrough(new CompressionStream("deflate"));
  const packed = await readBody(stream, bytes.length);
  return packed.length < bytes.length ? bodyOf(kind | DEFLATED, packed) : plain(message);
}

async function inflated(content: Uint8Array, kind: number, limit: number): Promise<Message> {
  const bytes = await readBody(decompress(streamOf(content), "deflate"), limit).catch(() => {
    throw new Violation("A compressed message is damaged", CloseCode.InvalidData);
  });
  if (bytes.length > limit) throw tooBig(limit);
  return kind & BINARY ? bytes : textOf(bytes);
}

/** A channel on any carrier: delivery in order, pausing, compression and closing. */
export class CarriedChannel implements Channel {
  maxMessageSize: number = USUAL_MESSAGE_SIZE;
  lastWords?: (error?: Error) => Message;
  readonly #carrier: Carrier;
  #receiver: Receiver | null = null;
  #state: "open" | "closing" | "closed" = "open";
  #paused = false;
  #framed = false;
  #compress = false;
  #full = false;
  #ended: "no" | "untold" | "told" = "no";
  /** Set once the carrier is gone. */
  #gone: { error?: Error } | null = null;
  #inflating = false;
  #inflated: Message | undefined;
  /** The messages that are being deflated, and those that wait their turn behind them. */
  #backlog: Promise<void> | null = null;
  #backlogSize = 0;

  constructor(carrier: Carrier) {
    this.#carrier = carrier;
    carrier.pause();
    carrier.start({
      readable: () => this.#deliver(),
      drain: () => this.#drained(),
      end: () => {
        this.#ended = "untold";
        this.#deliver();
      },
      close: (error) => {
        this.#gone ??= { error };
        this.#deliver();
      },
    });
  }

  get transport(): string {
    return this.#carrier.transport;
  }

  get address(): string | null {
    return this.#carrier.address;
  }

  get tls(): TlsState | null {
    return this.#carrier.tls;
  }

  get canStartTls(): boolean {
    return this.#carrier.canStartTls;
  }

  get queued(): number {
    return this.#carrier.queued + this.#backlogSize;
  }

  start(receiver: Receiver): void {
    this.#receiver = receiver;
    this.#wake();
  }

  send(message: Message): void {
    if (!this.#framed && typeof message !== "string") {
      throw new TypeError("Cannot send bytes before the move to frames");
    }
    if (this.#state !== "open" || this.#gone !== null) return;
    const deflate = this.#compress && message.length >= SHORTEST_DEFLATED;
    if (deflate || this.#backlog !== null) this.#sendInTurn(message, deflate);
    else this.#carrier.send(plain(message));
    if (this.queued > HIGH_WATER) this.#full = true;
  }

  #sendInTurn(message: Message, deflate: boolean): void {
    this.#backlogSize += message.length;
    const turn = (this.#backlog ?? Promise.resolve()).then(async () => {
      const body = deflate && this.#gone === null ? await deflated(message) : plain(message);
      this.#backlogSize -= message.length;
      if (this.#backlog === turn) this.#backlog = null;
      if (this.#gone === null) this.#carrier.send(body);
    }).catch((error: unknown) => this.abort(asError(error)));
    this.#backlog = turn;
  }

  #drained(): void {
    if (!this.#full || this.queued > 0 || this.#state !== "open") return;
    this.#full = false;
    this.#receiver?.drain?.();
  }

  pause(): void {
    this.#paused = true;
    this.#carrier.pause();
  }

  resume(): void {
    if (!this.#paused) return;
    this.#paused = false;
    this.#wake();
  }

  #wake(): void {
    if (!this.#paused && !this.#inflating && this.#receiver !== null) this.#carrier.resume();
    queueMicrotask(() => this.#deliver());
  }

  #deliver(): void {
    const receiver = this.#receiver;
    try {
      while (receiver !== null && this.#state === "open" && !this.#paused && !this.#inflating) {
        const message = this.#next();
        if (message !== undefined) receiver.message(message);
        else if (this.#inflating || this.#ended !== "untold") break;
        else {
          this.#ended = "told";
          if (receiver.end) receiver.end();
          else this.close();
        }
      }
      if (this.#carrier.held > HELD_MESSAGES * this.maxMessageSize) {
        throw new Violation('Too much was sent too fast: option "maxMessageSize" raises the limit');
      }
    } catch (error) {
      this.abort(asError(error));
    }
    if (receiver === null || this.#gone === null || this.#state === "closed") return;
    if (this.#inflating && this.#state === "open") return;
    this.#state = "closed";
    receiver.close(this.#gone.error);
  }

  #next(): Message | undefined {
    const ready = this.#inflated;
    this.#inflated = undefined;
    if (ready !== undefined) return ready;
    const limit = this.maxMessageSize;
    const body = this.#carrier.next(limit);
    if (typeof body !== "object") return body;
    // Some WebSocket clients send JSON in binary messages.
    const kind = this.#framed ? body[0] : TEXT;
    const content = this.#framed ? body.subarray(1) : body;
    if (content.length > limit) throw tooBig(limit);
    if (kind === BINARY) return content;
    if (kind === TEXT) return textOf(content);
    if (!this.#compress || !(kind <= (BINARY | DEFLATED))) {
      throw new Violation(`A frame is of a kind that was not agreed on: ${kind ?? "none"}`);
    }
    this.#inflating = true;
    this.#carrier.pause();
    inflated(content, kind, limit).then((message) => {
      this.#inflated = message;
      this.#inflating = false;
      this.#wake();
    }, (error: unknown) => this.abort(asError(error)));
  }

  useFrames(options: { compress?: boolean } = {}): void {
    this.#carrier.useFrames();
    this.#framed = true;
    this.#compress = options.compress === true;
  }

  async startTls(): Promise<void> {
    try {
      if (!this.canStartTls) throw new TransportError("Cannot start TLS on this connection");
      if (this.#backlog !== null) throw new TransportError("Cannot start TLS amid other messages");
      await this.#carrier.startTls();
    } catch (error) {
      this.abort(asError(error));
      throw error;
    }
  }

  close(): void {
    if (this.#state !== "open") return;
    this.#state = "closing";
    if (this.#backlog === null) this.#carrier.close();
    else this.#backlog.then(() => this.#carrier.close());
    if (this.#gone !== null) queueMicrotask(() => this.#deliver());
  }

  abort(error?: Error): void {
    if (this.#state === "closed") return;
    const words = this.#state === "open" && this.#gone === null && this.lastWords?.(error);
    this.#state = "closing";
    this.#gone = { error: this.#gone?.error ?? error };
    if (words) {
      this.#carrier.send(plain(words));
      this.#carrier.close();
    } else this.#carrier.abort(error);
    queueMicrotask(() => this.#deliver());
  }
}
