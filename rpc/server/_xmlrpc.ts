import { XmlError } from "../../dom/_error.ts";
import { DecodeError, Fault, FaultCode } from "../_errors.ts";
import { decodeCall, type MethodCall } from "../xmlrpc/_decode.ts";
import {
  encodeFault,
  encodeFragment,
  encodeResponse,
  encodeResponseBody,
} from "../xmlrpc/_encode.ts";
import type { CodecOptions } from "../xmlrpc/_options.ts";
import type { Caller, Protocol } from "./_caller.ts";
import type { Dispatcher } from "./_dispatcher.ts";
import type { Format } from "./_format.ts";
import type { RpcServerOptions, ServerCodec } from "./_options.ts";

type Body = Uint8Array | string;

/** The fault codes of the XML errors that are more than "not well-formed". */
const CODES: Readonly<Record<string, number>> = {
  "invalid-xmlrpc": FaultCode.InvalidRequest,
  "limit-exceeded": FaultCode.InvalidRequest,
  "unknown-encoding": FaultCode.UnsupportedEncoding,
  "invalid-bytes": FaultCode.InvalidCharacter,
  "invalid-character": FaultCode.InvalidCharacter,
};

/** A custom type can give a cycle, but most calls are too small for a set to be worth making. */
const FEW_CONTAINERS = 32;

function holdsNull(params: unknown[]): boolean {
  const containers: object[] = [params];
  let seen: Set<object> | undefined;
  const isNull = (value: unknown): boolean => {
    if (typeof value !== "object" || value === null) return value === null;
    if (ArrayBuffer.isView(value) || seen?.has(value)) return false;
    if (containers.push(value) > FEW_CONTAINERS) (seen ??= new Set()).add(value);
    return false;
  };
  for (const container of containers) {
    if (Array.isArray(container)) {
      if (container.some(isNull)) return true;
    } else {
      for (const key in container) if (isNull(container[key as keyof object])) return true;
    }
  }
  return false;
}

/** XML-RPC as the dispatcher's callers speak it. */
export class XmlRpcFormat implements Format {
  readonly name = "xml-rpc";
  readonly contentType: string;
  readonly #dispatcher: Dispatcher;
  readonly #options: CodecOptions;
  readonly #codec: Required<ServerCodec>;
  readonly #usual: Protocol<Body>;
  /** For a caller that has shown that it knows nil, unless the service has settled the matter. */
  readonly #withNil: Protocol<Body> | null;

  constructor(dispatcher: Dispatcher, { codec = {}, ...options }: RpcServerOptions["xmlrpc"] = {}) {
    this.#dispatcher = dispatcher;
    this.#options = { ...options, maxDepth: dispatcher.maxDepth };
    this.#codec = {
      decodeCall: codec.decodeCall?.bind(codec) ?? decodeCall,
      encodeResponse: codec.encodeResponse?.bind(codec) ?? encodeResponse,
      encodeFault: codec.encodeFault?.bind(codec) ?? encodeFault,
    };
    this.contentType = `text/xml; charset=${options.encoding ?? "utf-8"}`;
    this.#usual = this.#protocol(this.#options);
    this.#withNil = options.nil === undefined
      ? this.#protocol({ ...this.#options, nil: true })
      : null;
    // A wrong option is then an error at the start, and not in every call.
    decodeCall("<methodCall><methodName>a</methodName></methodCall>", this.#options);
    encodeResponse(true, this.#options);
  }

  answer(
    body: Uint8Array,
    charset: string | undefined,
    caller: Caller,
  ): Body | Promise<Body> {
    let call: MethodCall;
    try {
      const options = charset === undefined ? this.#options : { ...this.#options, charset };
      call = this.#codec.decodeCall(body, options);
    } catch (error) {
      return this.fault(this.#refuse(error, caller));
    }
    const protocol = this.#withNil !== null && holdsNull(call.params) ? this.#withNil : this.#usual;
    const outcome = this.#dispatcher.dispatch(call.method, call.params, caller, protocol);
    return outcome instanceof Promise
      ? outcome.then((outcome) => this.#finish(outcome))
      : this.#finish(outcome);
  }

  fault(fault: Fault): Uint8Array {
    return this.#codec.encodeFault(fault, this.#options);
  }

  #finish(outcome: Body | Fault): Body {
    return outcome instanceof Fault ? this.fault(outcome) : outcome;
  }

  #refuse(error: unknown, caller: Caller): Fault {
    const known = error instanceof DecodeError;
    const code = known && error.cause instanceof XmlError ? CODES[error.cause.code] : undefined;
    const message = known ? error.message : "The call cannot be read";
    const fault = new Fault(code ?? FaultCode.ParseError, message, known ? {} : { cause: error });
    return this.#dispatcher.refuse(fault, caller, this.name);
  }

  #protocol(options: CodecOptions): Protocol<Body> {
    const isOurs = this.#codec.encodeResponse === encodeResponse;
    const encode = isOurs ? encodeResponseBody : this.#codec.encodeResponse;
    return {
      name: this.name,
      textual: false,
      // A response must have a value, and true is what services without nil give for "done".
      nothing: options.nil ? null : true,
      encode: (result) => encode(result, options),
      embed: (result) => isOurs ? encodeFragment(result, options) : result,
    };
  }
}
