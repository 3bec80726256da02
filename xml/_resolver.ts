/** What is wanted from outside the input. */
export interface ResourceRequest {
  /** Why: the external DTD subset, an entity, part of a schema, an XInclude, or a catalog file. */
  readonly kind: "dtd" | "parameter-entity" | "entity" | "schema" | "xinclude" | "catalog";
  /** The system identifier resolved against `base`. It is a path if the base is one. */
  readonly url: string;
  /** The system identifier as written. */
  readonly systemId: string;
  /** The public identifier, with its white space normalized. */
  readonly publicId: string | null;
  /** The URL of the text that holds the identifier. */
  readonly base: string | null;
  /** The media types that an XInclude asks for, as in the HTTP header. */
  readonly accept?: string;
  /** The languages that an XInclude asks for, as in the HTTP header. */
  readonly acceptLanguage?: string;
  /** Aborted when the caller gives up. */
  readonly signal?: AbortSignal;
}

/** The content of a resource, alone or with what the transport said of it. */
export type Resource = string | Uint8Array | {
  /** The text or its bytes. */
  readonly content: string | Uint8Array;
  /** Where it was found, if not at the request's URL. Its own references are relative to this. */
  readonly url?: string;
  /** The transport's charset. */
  readonly charset?: string;
};

/**
 * The only way by which anything outside the input is read.
 *
 * A resolver returns null for a resource that it does not offer: the parser warns, and keeps the
 * reference. It throws for one that it should have had: parsing fails. Only the async functions
 * accept a promise.
 */
export type Resolver = (request: ResourceRequest) => Resource | null | Promise<Resource | null>;
