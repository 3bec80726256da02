// The server of PlRPC and pRPC: keys, the login, and then one request after another.

import { DecodeError, Fault, FaultCode } from "../../_errors.ts";
import type { ServerConnection } from "../../server/_connection.ts";
import type { Cipher } from "../_ciphers.ts";
import type { FrameSocket } from "../_frames.ts";
import { isCompressed, type PerlListenOptions } from "../_options.ts";
import { type Adapter, type Service, unreadable } from "../_serving.ts";
import { guessText, textOf } from "../_values.ts";
import { openDatabase, wantsDatabase } from "../dbi/_server.ts";
import type { FormatOptions } from "../formats/_format.ts";
import { STORABLE } from "../formats/_storable.ts";
import { Calls, type Responder } from "./_calls.ts";
import { ANY_APPLICATION, type Dialect, PRPC } from "./_dialects.ts";
import { Envelope } from "./_envelope.ts";
import { Keys, registerEnvelope } from "./_keys.ts";

/** What a listener's connections have in common. */
interface Setup {
  readonly service: Service;
  readonly dialect: Dialect;
  readonly options: PerlListenOptions;
  readonly keys: Keys;
  readonly compressed: boolean;
}

function decodeRequest(image: Uint8Array, options: FormatOptions): unknown[] {
  const request = STORABLE.decode(image, options);
  if (Array.isArray(request)) return request;
  throw new DecodeError("A request must be an array");
}

class Conversation {
  readonly #setup: Setup;
  readonly #frames: FrameSocket;
  readonly #connection: ServerConnection;
  readonly #envelope: Envelope;
  /** DBD::Proxy asks for the version under the host key, and only then takes up its user key. */
  #keyAfterVersion: Cipher | null = null;

  constructor(setup: Setup, frames: FrameSocket, connection: ServerConnection) {
    this.#setup = setup;
    this.#frames = frames;
    this.#connection = connection;
    this.#envelope = new Envelope(frames, setup.compressed, setup.keys.ofHost(connection.address));
    registerEnvelope(connection, this.#envelope);
  }

  async run(): Promise<void> {
    const { service, dialect } = this.#setup;
    const login = await this.#receive(PRPC);
    if (login === null) return;
    const responder = await this.#login(login);
    if (responder instanceof Fault) return await this.#fail(PRPC, responder);
    await this.#envelope.send(STORABLE.encode(responder.welcome, "reply", service.formatOptions));
    while (this.#frames.isOpen) {
      const image = await this.#receive(dialect);
      if (image === null) return;
      const refusal = this.#connection.begin();
      if (refusal !== null) return await this.#fail(dialect, refusal);
      try {
        const reply = await this.#answer(responder, image);
        await (reply instanceof Fault ? this.#fail(dialect, reply) : this.#envelope.send(reply));
      } finally {
        this.#connection.finish();
      }
      await this.#frames.drained();
    }
  }

  /** The next request, or null if the connection has ended or must. */
  async #receive(dialect: Dialect): Promise<Uint8Array | null> {
    try {
      return await this.#envelope.receive(this.#setup.service.limitFor(this.#connection));
    } catch (error) {
      await this.#fail(dialect, this.#connection.refuse(unreadable(error)));
      return null;
    }
  }

  #fail(dialect: Dialect, { message }: Fault): Promise<void> {
    const { formatOptions } = this.#setup.service;
    const reply = dialect.failure(message.toWellFormed());
    return this.#envelope.send(STORABLE.encode(reply, "reply", formatOptions));
  }

  async #login(image: Uint8Array): Promise<Responder | Fault> {
    const { service, dialect, keys, options } = this.#setup;
    const connection = this.#connection;
    const envelope = this.#envelope;
    let fields: (string | null)[];
    try {
      const request = decodeRequest(image, { ...service.formatOptions, byteStrings: "bytes" });
      fields = [0, 1, 2, 3].map((at) => guessText(request[at]) || null);
    } catch (error) {
      return connection.refuse(unreadable(error));
    }
    const [named, version, user, password] = fields;
    const application = named === ANY_APPLICATION ? null : named;
    const isDbi = dialect.isPlRpc && named !== ANY_APPLICATION &&
      wantsDatabase(service.dispatcher, application);
    const refusal = await connection.login(
      isDbi ? { user, password } : { application, version, user, password },
    );
    if (refusal !== null) return refusal;
    const userKey = keys.ofUser(connection.user ?? user);
    if (!isDbi) {
      envelope.cipher = userKey ?? envelope.cipher;
      return new Calls(service, dialect, connection);
    }
    this.#keyAfterVersion = userKey;
    const encrypted = connection.secure || (userKey ?? envelope.cipher) !== null;
    const { byteStrings } = options;
    return await openDatabase(service, connection, { dsn: application, encrypted, byteStrings });
  }

  async #answer(responder: Responder, image: Uint8Array): Promise<Uint8Array | Fault> {
    let request: unknown[];
    try {
      request = decodeRequest(image, responder.formatOptions);
    } catch (error) {
      return this.#connection.refuse(unreadable(error));
    }
    const method = textOf(request[0]);
    if (this.#keyAfterVersion !== null) {
      if (method !== "Version") {
        const reason = 'A user that has a key must call "Version" first, and then use the key';
        return this.#connection.refuse(new Fault(FaultCode.Forbidden, reason));
      }
      this.#envelope.cipher = this.#keyAfterVersion;
      this.#keyAfterVersion = null;
    }
    return await responder.answer(method, request.slice(1));
  }
}

/** Checks a listener's options, and makes its server. */
export function plRpcAdapter(
  service: Service,
  options: PerlListenOptions,
  dialect: Dialect,
): Adapter {
  const keys = new Keys(options);
  const compressed = isCompressed(options);
  return {
    async turnAway(frames, { message }): Promise<void> {
      // An address that is refused is shown nothing that a key has encrypted.
      if (keys.ofHost(frames.socket.address) !== null) return;
      const image = STORABLE.encode(PRPC.failure(message), "reply", service.formatOptions);
      await new Envelope(frames, compressed, null).send(image);
    },
    talk: (frames, connection) =>
      new Conversation({ service, dialect, options, keys, compressed }, frames, connection).run(),
  };
}
