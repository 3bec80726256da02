// The client of PlRPC and pRPC.

import { DecodeError, Fault, FaultCode } from "../../_errors.ts";
import { fromList, textOf } from "../_values.ts";
import { type Handle, type Line, type LineSetup, replyOn, type Request } from "../client/_line.ts";
import { STORABLE } from "../formats/_storable.ts";
import { ANY_APPLICATION, type Dialect, PRPC } from "./_dialects.ts";
import { Envelope } from "./_envelope.ts";

const AT_LOGIN = 'it may refuse this address, or have another "cipher" or "compression"';
const LATER = "the call may be over its maxmessage, or under another key";

export class PlRpcLine implements Line {
  readonly format = STORABLE;
  readonly server: Line["server"] = { protocol: 1, software: null, classes: null };
  readonly countsReferences = false;
  readonly envelope: Envelope;
  readonly #setup: LineSetup;
  readonly #dialect: Dialect;
  #hint = AT_LOGIN;

  constructor(setup: LineSetup, dialect: Dialect) {
    this.#setup = setup;
    this.#dialect = dialect;
    this.envelope = new Envelope(setup.frames, setup.compressed, setup.hostKey);
  }

  /** Logs in, and gives what the server said after its status. */
  async logIn(): Promise<unknown[]> {
    const { user = "", password = "", version = "0", formatOptions } = this.#setup;
    const { application = this.#dialect.isPlRpc ? ANY_APPLICATION : "" } = this.#setup;
    const login = STORABLE.encode([application, version, user, password], "login", formatOptions);
    const reply = STORABLE.decode(await this.exchange(login), formatOptions);
    this.#hint = LATER;
    try {
      return PRPC.resultsOf(reply);
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      throw new Fault(FaultCode.TransportError, `Refused by server: ${error.message}`);
    }
  }

  useUserKey(): void {
    const { envelope } = this;
    envelope.cipher = this.#setup.userKey ?? envelope.cipher;
  }

  exchange(request: Uint8Array): Promise<Uint8Array> {
    const { frames, limit } = this.#setup;
    return replyOn(frames, this.envelope.exchange(request, limit), this.#hint);
  }

  call(method: string, params: readonly unknown[]): Request {
    const message = [method, ...params];
    if (method !== "NewHandle") {
      return { message, read: (reply) => fromList(this.#dialect.resultsOf(reply)) };
    }
    return {
      message,
      read: (reply, adopt) => {
        const [name] = this.#dialect.resultsOf(reply);
        if (typeof name !== "string" && typeof name !== "number") {
          throw new DecodeError("The constructor gave no handle");
        }
        return adopt({ name, className: /^([\w:]+)=/.exec(`${name}`)?.[1] ?? textOf(params[0]) });
      },
    };
  }

  create(className: string, constructor: string, params: readonly unknown[]): Request {
    const named = this.#dialect.isPlRpc ? [constructor] : [];
    return this.call("NewHandle", [className, ...named, ...params]);
  }

  invoke({ name }: Handle, method: string, params: readonly unknown[]): Request {
    return this.call("CallMethod", [name, method, ...params]);
  }

  /** A pRPC server has `DestroyHandle` only if it registers it, but `DESTROY` whenever it has objects. */
  destroy(handle: Handle): Request {
    if (this.#dialect.isPlRpc) return this.call("DestroyHandle", [handle.name]);
    return this.invoke(handle, "DESTROY", []);
  }

  refer({ name }: Handle): unknown {
    return name;
  }
}
