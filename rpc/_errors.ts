/** The codes of JSON-RPC 2.0 §5.1 and of XML-RPC's "Fault Code Interoperability", which agree. */
export const FaultCode = {
  /** The message is not well-formed. */
  ParseError: -32700,
  /** The message's encoding is unknown. */
  UnsupportedEncoding: -32701,
  /** The message has a character or byte that its encoding or XML forbids. */
  InvalidCharacter: -32702,
  /** The message is well-formed but is not a call, or it passes a limit. */
  InvalidRequest: -32600,
  /** The service has no such method. */
  MethodNotFound: -32601,
  /** The parameters match none of the method's signatures. */
  InvalidParams: -32602,
  /** The server failed, as when a result cannot be encoded. */
  InternalError: -32603,
  /** The method threw something other than a fault. */
  ApplicationError: -32500,
  /** The request was refused before any call was read from it. */
  TransportError: -32300,
  /** The service's access rules do not allow it. */
  Forbidden: -32003,
  /** The object or function has been released, or belongs to another connection. */
  UnknownReference: -32004,
  /** There are too many calls, references, connections or failed logins. */
  LimitExceeded: -32005,
  /** The caller gave the call up. */
  Cancelled: -32800,
} as const;

/**
 * A failure that a service reports. A method throws or returns one, and the caller catches it.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { decodeResponse, encodeFault, Fault } from "@tagwire/tagwire/rpc/xmlrpc";
 *
 * const bytes = encodeFault(new Fault(4, "Too many parameters"));
 * assert.throws(() => decodeResponse(bytes), { code: 4, message: "Too many parameters" });
 * ```
 */
export class Fault extends Error {
  /** Always `"Fault"`. */
  override readonly name: string = "Fault";
  /** The `faultCode`. It can be 0, and some peers send a string. */
  readonly code: number | string;
  /** JSON-RPC's `data`, or the members that an XML-RPC fault has beside the usual two. */
  readonly data: unknown;

  /** Makes a fault from its `faultCode` and `faultString`. The cause is never sent. */
  constructor(code: number | string, message: string, options?: ErrorOptions & { data?: unknown }) {
    super(message, options);
    this.code = code;
    this.data = options?.data;
  }
}

/** A call got no XML-RPC reply: the connection failed, or HTTP answered with something else. */
export class TransportError extends Error {
  /** Always `"TransportError"`. */
  override readonly name: string = "TransportError";
  /** The HTTP status, if a reply came. */
  readonly status: number | null;
  /** The reply's media type. */
  readonly contentType: string | null;
  /** The first words of the reply, without markup. */
  readonly excerpt: string | null;

  /** Makes an error from its message and what is known of the reply. */
  constructor(
    message: string,
    init: ErrorOptions & { status?: number; contentType?: string | null; excerpt?: string } = {},
  ) {
    super(message, init);
    this.status = init.status ?? null;
    this.contentType = init.contentType ?? null;
    this.excerpt = init.excerpt ?? null;
  }
}

/** A call got no whole reply in time. The method may have run all the same. */
export class TimeoutError extends Error {
  /** Always `"TimeoutError"`. */
  override readonly name: string = "TimeoutError";
}

/** A message cannot be read. If the place is known, `cause` is an `XmlError` that has it. */
export class DecodeError extends Error {
  /** Always `"DecodeError"`. */
  override readonly name: string = "DecodeError";
}

/** A value has no form on the wire. */
export class EncodeError extends TypeError {
  /** Always `"EncodeError"`. */
  override readonly name: string = "EncodeError";
  /** Where the value is, such as `params[0].items[2]`. */
  readonly path: string;

  /** Makes an error from the value's path and the reason. */
  constructor(path: string, reason: string, options?: ErrorOptions) {
    super(`Cannot encode ${path}: ${reason}`, options);
    this.path = path;
  }
}
