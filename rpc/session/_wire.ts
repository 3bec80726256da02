import { decodeCbor } from "../cbor/_decode.ts";
import { encodeCbor } from "../cbor/_encode.ts";
import { type Deferred, deferred } from "../_deferred.ts";
import { DecodeError, EncodeError, Fault, FaultCode, TransportError } from "../_errors.ts";
import { startTimer, type Timer } from "../_options.ts";
import { messageOf } from "../_text.ts";
import type { Dispatcher } from "../server/_dispatcher.ts";
import { type Channel, HIGH_WATER, type Message } from "../transport/_channel.ts";

/** What a wire tells of its channel. */
export interface WireListener {
  message(message: Message): void;
  /** The peer will send no more. */
  end(): void;
  /** The channel has closed, by either side's doing. */
  gone(error?: Error): void;
}

/** Is shown each message, before it is encoded or after it is decoded. */
type Trace = (direction: "send" | "receive", message: unknown) => void;

/** A marker adds a level to that of its value, and a message puts a few more around all. */
const levelsFor = (maxDepth: number): number => 2 * maxDepth + 8;

function refuseTag(tag: number | bigint): never {
  throw new DecodeError(`CBOR tag ${tag} has no meaning in a session`);
}

/** A channel with what a session adds: an encoding, limits on what waits, and keep-alive. */
export class Wire {
  readonly channel: Channel;
  listener!: WireListener;
  /** Whether messages are CBOR. */
  binary = false;
  /** The largest message that the peer takes. */
  peerLimit = Infinity;
  /** How many bytes this side keeps for calls that the peer has not answered. */
  unanswered = 0;
  trace: Trace | undefined;
  readonly #limits: Dispatcher;
  /** Why reading is paused. */
  readonly #pauses = new Set<string>();
  /** What waits to be sent while TLS is being asked for. */
  #withheld: Message[] | null = null;
  #withheldSize = 0;
  #drained: Deferred<void> | null = null;
  #timer: Timer;
  #hasHeard = false;
  #isOpen = true;

  constructor(channel: Channel, limits: Dispatcher) {
    this.channel = channel;
    this.#limits = limits;
    channel.maxMessageSize = limits.maxMessageSize;
  }

  start(listener: WireListener): void {
    this.listener = listener;
    this.channel.start({
      message: (message) => {
        this.#hasHeard = true;
        this.listener.message(message);
      },
      drain: () => {
        this.resume("unsent");
        this.#wake();
      },
      end: () => this.listener.end(),
      close: (error) => {
        this.#stop();
        this.listener.gone(error);
      },
    });
  }

  /** Writes a message, or throws an `EncodeError` if it is more than the peer takes. */
  encode(message: object, name = "the message"): Message {
    const encoded = this.binary
      ? encodeCbor(message, { maxDepth: levelsFor(this.#limits.maxDepth) })
      : JSON.stringify(message);
    // UTF-8 has at most three bytes for each unit of a string.
    if (encoded.length * 3 > this.peerLimit) {
      const { length } = typeof encoded === "string" && encoded.length <= this.peerLimit
        ? new TextEncoder().encode(encoded)
        : encoded;
      if (length > this.peerLimit) {
        const reason = `the message is over ${this.peerLimit} bytes: ` +
          'option "maxMessageSize" of the other side raises this limit';
        throw new EncodeError(name, reason);
      }
    }
    this.trace?.("send", message);
    return encoded;
  }

  /** Reads a message, or throws a `DecodeError`. */
  decode(message: Message): unknown {
    let decoded: unknown;
    try {
      decoded = typeof message === "string"
        ? JSON.parse(message)
        : decodeCbor(message, { maxDepth: levelsFor(this.#limits.maxDepth), revive: refuseTag });
    } catch (cause) {
      throw new DecodeError(messageOf(cause), { cause });
    }
    this.trace?.("receive", decoded);
    return decoded;
  }

  /** Sends a message. A peer that falls behind is first not listened to, and then cut off. */
  send(message: Message): void {
    if (!this.#isOpen) return;
    const { maxUnsent } = this.#limits;
    const queued = this.channel.queued + this.#withheldSize;
    if (queued > maxUnsent || this.unanswered > maxUnsent) {
      const reason = `The other side is over ${maxUnsent} bytes behind: ` +
        'option "maxUnsent" raises this limit';
      return this.abort(new TransportError(reason));
    }
    if (this.#withheld !== null) {
      this.#withheldSize += message.length;
      return void this.#withheld.push(message);
    }
    this.channel.send(message);
    if (queued > HIGH_WATER && queued > maxUnsent / 4) this.pause("unsent");
  }

  /** Sends a message that asks for no answer. */
  notify(method: string, params: unknown[]): void {
    this.send(this.encode({ jsonrpc: "2.0", method, params }));
  }

  /** A promise of the time when there is room to send more, or null if there is now. */
  room(): Promise<void> | null {
    if (!this.#isOpen || this.channel.queued <= HIGH_WATER) return null;
    return (this.#drained ??= deferred()).promise;
  }

  pause(reason: string): void {
    if (this.#pauses.size === 0) this.channel.pause();
    this.#pauses.add(reason);
  }

  resume(reason: string): void {
    if (this.#pauses.delete(reason) && this.#pauses.size === 0) this.channel.resume();
  }

  /** Sends nothing until the function that it gives is called. */
  withhold(): () => void {
    const withheld: Message[] = this.#withheld = [];
    return () => {
      this.#withheld = null;
      this.#withheldSize = 0;
      for (const message of withheld.splice(0)) this.send(message);
    };
  }

  /** Why `rpc.startTls` must be refused, or null. */
  refusalOfTls(): Fault | null {
    if (this.channel.canStartTls) return null;
    const why = this.channel.tls ? "it has started already" : "it needs TCP and a certificate";
    return new Fault(FaultCode.InvalidRequest, `Cannot start TLS: ${why}`);
  }

  /** Sends the answer to `rpc.startTls` as the last plain text, and starts TLS. */
  async acceptTls(answer: Message): Promise<void> {
    const { channel } = this;
    const proceed = this.withhold();
    this.pause("tls");
    // A message that is still being deflated must leave first, and a channel does not say when.
    while (this.#isOpen && channel.queued > 0) await new Promise((go) => setTimeout(go, 1));
    if (!this.#isOpen) return;
    channel.send(answer);
    try {
      await channel.startTls();
    } catch {
      // The channel closes with the error, which is how that is reported.
      return;
    }
    proceed();
    this.resume("tls");
  }

  /** Asks a peer that has been silent for one period, and gives it up after another. */
  keepAlive(): void {
    const period = this.#limits.keepAlive;
    const look = (hasAsked: boolean, queuedBefore: number): void => {
      const { queued } = this.channel;
      // A peer that is working through a backlog has not got to the question yet.
      const isAlive = this.#hasHeard || (queuedBefore > HIGH_WATER && queued < queuedBefore);
      this.#hasHeard = false;
      if (!isAlive && hasAsked) {
        const reason = `The other side has not answered for ${period} ms: ` +
          'option "keepAlive" raises this limit';
        return this.abort(new TransportError(reason));
      }
      if (!isAlive) this.notify("rpc.ping", []);
      if (this.#isOpen) this.#timer = startTimer(period, () => look(!isAlive, queued));
    };
    if (this.#isOpen) this.#timer = startTimer(period, () => look(false, 0));
  }

  /** Closes once what has been sent has left. */
  close(): void {
    if (this.#isOpen) this.channel.close();
    this.#stop();
  }

  abort(error: Error): void {
    this.#stop();
    this.channel.abort(error);
  }

  #stop(): void {
    this.#isOpen = false;
    clearTimeout(this.#timer);
    this.#wake();
  }

  #wake(): void {
    this.#drained?.resolve();
    this.#drained = null;
  }
}
