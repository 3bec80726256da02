// Event::RPC's server: negotiation, login, and the commands that need no object.

import { DecodeError, Fault, FaultCode } from "../../_errors.ts";
import { isRecord } from "../../_values.ts";
import type { ServerConnection } from "../../server/_connection.ts";
import { type FrameSocket, OversizeError } from "../_frames.ts";
import type { PerlListenOptions } from "../_options.ts";
import { type Adapter, excerpt, type Service, unreadable } from "../_serving.ts";
import { textOf } from "../_values.ts";
import type { Format } from "../formats/_format.ts";
import { STORABLE_MAGIC } from "../formats/_storable.ts";
import { NEGOTIATION } from "./_negotiation.ts";
import { objectMethodsOf, Objects } from "./_objects.ts";
import { formatsOf, PROTOCOL_VERSION, VERSION } from "./_protocol.ts";

type Message = Record<string, unknown>;

function failure({ message }: Pick<Fault, "message">): Message {
  return { ok: 0, msg: message.toWellFormed() };
}

class Conversation {
  readonly #service: Service;
  readonly #formats: ReadonlyMap<string, Format>;
  readonly #frames: FrameSocket;
  readonly #connection: ServerConnection;
  readonly #objects: Objects;
  #format = NEGOTIATION;

  constructor(
    service: Service,
    formats: ReadonlyMap<string, Format>,
    objectMethods: ReadonlySet<string>,
    frames: FrameSocket,
    connection: ServerConnection,
  ) {
    this.#service = service;
    this.#formats = formats;
    this.#frames = frames;
    this.#connection = connection;
    this.#objects = new Objects(service, objectMethods, connection);
  }

  async run(): Promise<void> {
    while (this.#frames.isOpen) {
      let request: Message;
      try {
        const body = await this.#frames.read(this.#service.limitFor(this.#connection));
        if (body === null) return;
        request = this.#decode(body);
      } catch (error) {
        this.#send(this.#refuse(unreadable(error), "Unexpected error on incoming RPC call: "));
        if (error instanceof OversizeError || this.#format === NEGOTIATION) return;
        await this.#frames.drained();
        continue;
      }
      if (this.#format === NEGOTIATION) this.#negotiate(request);
      else await this.#answer(request);
      await this.#frames.drained();
    }
  }

  #decode(body: Uint8Array): Message {
    // A client that is too old to negotiate opens in Storable.
    if (this.#format === NEGOTIATION && body[0] === STORABLE_MAGIC) {
      if (!this.#formats.has("STOR")) {
        throw new DecodeError('Storable is refused unless option "formats" lists STOR');
      }
      this.#format = this.#formats.get("STOR")!;
    }
    const revive = (handle: unknown, name: string): unknown => this.#objects.revive(handle, name);
    const request = this.#format.decode(body, { ...this.#service.formatOptions, revive });
    if (isRecord(request)) return request;
    throw new DecodeError("A request must be a hash");
  }

  #send(reply: Message | Uint8Array): void {
    const { formatOptions } = this.#service;
    this.#frames.write(
      reply instanceof Uint8Array ? reply : this.#format.encode(reply, "reply", formatOptions),
    );
  }

  #refuse(fault: Fault, prefix = ""): Message {
    return failure({ message: prefix + this.#connection.refuse(fault).message });
  }

  #negotiate({ cmd, msg }: Message): void {
    const chosen = cmd === "neg_format_set" ? this.#formats.get(textOf(msg)) : undefined;
    if (cmd === "neg_formats_avail") this.#send({ ok: 1, msg: [...this.#formats.keys()].join() });
    else if (chosen !== undefined) {
      this.#send({ ok: 1 });
      this.#format = chosen;
    } else {
      const reason = cmd === "neg_format_set"
        ? `Server rejected format '${excerpt(msg)}'`
        : "A format must be set first";
      this.#send(this.#refuse(new Fault(FaultCode.InvalidRequest, reason)));
    }
  }

  async #answer(request: Message): Promise<void> {
    const connection = this.#connection;
    if (request.cmd === "version") {
      return this.#send({ ok: 1, version: VERSION, protocol: PROTOCOL_VERSION });
    }
    if (request.cmd === "auth") return this.#send(await this.#authorize(request));
    const refusal =
      (connection.isAdmitted ? null : await this.#login({}, "Authorization required")) ??
        connection.begin();
    if (refusal !== null) return this.#send(failure(refusal));
    try {
      const reply = await this.#objects.answer(request, this.#format);
      this.#send(reply instanceof Fault ? failure(reply) : reply);
    } finally {
      connection.finish();
    }
  }

  async #authorize({ user, pass }: Message): Promise<Message> {
    const credentials = { user: textOf(user), password: textOf(pass) };
    const refusal = await this.#login(credentials, "Illegal credentials");
    if (refusal !== null) return failure(refusal);
    const { needsLogin } = this.#service.dispatcher;
    return { ok: 1, msg: needsLogin ? "Credentials Ok" : "Not authorization required" };
  }

  /** Wrong credentials get the words that Perl's programs know, and any other refusal its own. */
  async #login(
    credentials: { user?: string; password?: string },
    message: string,
  ): Promise<Pick<Fault, "message"> | null> {
    const refusal = await this.#connection.login(credentials);
    return refusal?.code === FaultCode.TransportError ? { message } : refusal;
  }
}

/** Checks a listener's options, and makes its server. */
export function eventRpcAdapter(service: Service, options: PerlListenOptions): Adapter {
  const formats = formatsOf(options);
  const objectMethods = objectMethodsOf(service, options);
  return {
    turnAway: (frames, reason) =>
      frames.write(NEGOTIATION.encode(failure(reason), "reply", service.formatOptions)),
    talk: (frames, connection) =>
      new Conversation(service, formats, objectMethods, frames, connection).run(),
  };
}
