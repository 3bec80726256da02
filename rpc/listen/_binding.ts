/** A TCP port or the file of a Unix socket. */
export type Address = { hostname: string; port: number } | { path: string };

/** A certificate chain and its private key, in PEM. */
export interface Certificate {
  cert: string;
  key: string;
}

/** A socket that is being listened on. */
export interface Binding {
  /** The TCP port, which the system chose if 0 was asked for. */
  readonly port: number | null;
  /** Takes no more connections, and resolves when the calls in flight have been answered. */
  drain(): Promise<void>;
  /** Gives up the calls that are left. */
  destroy(): void;
}

/** Serves HTTP at an address, by the means of one runtime. */
export type ServeHttp = (
  address: Address,
  handle: (request: Request, info: unknown) => Promise<Response>,
  certificate?: Certificate,
) => Promise<Binding>;
