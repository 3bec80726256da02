// The attributes that DBD::Proxy keeps on the server's side of a handle.

import { quote } from "../../_text.ts";
import { proxyError } from "../../db/_error.ts";

/**
 * Those that the client's own DBI acts on, or that mean nothing to drivers which always fetch whole
 * values. They are kept, and given back.
 */
const KEPT: Readonly<Record<string, unknown>> = {
  AutoInactiveDestroy: "",
  ChopBlanks: "",
  ErrCount: 0,
  Executed: "",
  FetchHashKeyName: "NAME",
  InactiveDestroy: "",
  LongReadLen: 80,
  LongTruncOk: "",
  PrintWarn: 1,
  RaiseWarn: "",
  ShowErrorStatement: "",
  TraceLevel: 0,
};

const MOST_PRIVATE = 100;
const LONGEST = 1000;

/** The attributes of one handle. */
export class Attributes {
  readonly #values: Map<string, unknown>;

  /** A statement starts with those of its database. */
  constructor(parent?: Attributes) {
    this.#values = new Map(
      Object.keys(KEPT).map((name) => [name, parent?.get(name) ?? KEPT[name]]),
    );
  }

  /** DBI reads an attribute that a driver lacks as undef. */
  get(name: string): unknown {
    return this.#values.get(name) ?? null;
  }

  set(name: string, value: unknown): void {
    const isNew = !this.#values.has(name);
    const hasRoom = this.#values.size < Object.keys(KEPT).length + MOST_PRIVATE;
    if (isNew && !(name.startsWith("private_") && hasRoom)) {
      throw proxyError("NOT_ALLOWED", `Attribute ${quote(name)} cannot be set through this proxy`);
    }
    const isScalar = typeof value !== "object" || value === null || value instanceof Uint8Array;
    if (!isScalar || name.length + String(value).length > LONGEST) {
      throw proxyError("LIMIT", `Attribute ${quote(name)} must be a short scalar`);
    }
    this.#values.set(name, value);
  }
}
