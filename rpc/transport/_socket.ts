// The seam beneath channels and the Perl protocols: a connection that carries bytes.

/** The certificate that a peer showed, and that was verified. */
export interface PeerCertificate {
  /** The parts of its subject, such as `CN`. */
  readonly subject: Readonly<Record<string, string | string[]>>;
  /** The parts of its issuer. */
  readonly issuer: Readonly<Record<string, string | string[]>>;
  /** Its SHA-256 fingerprint, as `AB:CD:…`. */
  readonly fingerprint: string;
  /** The certificate in DER. */
  readonly raw: Uint8Array;
}

/** What is known of an encrypted connection. */
export interface TlsState {
  /** Such as `"TLSv1.3"`, if the runtime tells. */
  readonly protocol: string | null;
  /** Null if the peer showed none, or it was not verified, or the runtime does not tell. */
  readonly certificate: PeerCertificate | null;
}

/** How TLS is set up, on either side. */
export interface TlsOptions {
  /** This side's certificate chain in PEM. A server needs one. */
  cert?: string;
  /** Its private key in PEM. */
  key?: string;
  /** The passphrase of an encrypted key. */
  passphrase?: string;
  /**
   * The authorities to trust in place of the system's: PEM text, a file, a folder of such files, or
   * a list of these. A server that is given any requires a client certificate that one has signed.
   */
  ca?: string | readonly string[];
  /** For a client: the name that the server's certificate must have, if not the URL's host. */
  serverName?: string;
  /** For a client: accepts any certificate, so that anyone on the way can read and change calls. */
  insecure?: boolean;
}

/** Is told what happens on a socket: never from inside a call of the socket's own methods. */
export interface ByteReceiver {
  /** Some bytes came, which are the receiver's to keep. A throw aborts the socket. */
  data(bytes: Uint8Array): void;
  /** All that was written has left, so `queued` is 0. */
  drain?(): void;
  /** The peer will send no more, but may still read. Without this method the socket closes. */
  end?(): void;
  /** The socket is gone, by either side's doing. Called once, and last. A failure is passed. */
  close(error?: Error): void;
}

/** A connection that carries bytes, with Nagle's algorithm off. */
export interface ByteSocket {
  /** `"tcp"`, `"unix"`, `"stdio"` or `"streams"`. */
  readonly transport: string;
  /** The peer's IP address, if it has one. IPv4 is never in its IPv6 form. */
  readonly address: string | null;
  /** Null unless the connection is encrypted. */
  readonly tls: TlsState | null;
  /** How many bytes were written and have not left this process. The socket sets no limit. */
  readonly queued: number;
  /** Whether `startTls` can work: on plain TCP, and for a server only if it has a certificate. */
  readonly canStartTls: boolean;
  /** Starts reading. Call it once. Nothing that came before is lost, a close included. */
  start(receiver: ByteReceiver): void;
  /** Writes bytes, which must not be changed afterwards. It never throws: failure comes as `close`. */
  write(bytes: Uint8Array): void;
  /** Stops reading until `resume`. What TLS has read already may still be delivered. */
  pause(): void;
  /** Undoes `pause`. */
  resume(): void;
  /**
   * Starts TLS from the next byte, in the role and with the options that the socket was dialled or
   * accepted with. What is written meanwhile goes encrypted. On failure it rejects, and closes.
   */
  startTls(): Promise<void>;
  /** Delivers no more, sends what is queued, and closes. A peer that does not read gets 5 seconds. */
  close(): void;
  /** Closes now and drops what is queued. The receiver's `close` gets the error. */
  abort(error?: Error): void;
}

/** A TCP port or the file of a Unix socket. */
export type Address = { hostname: string; port: number } | { path: string };

/** How a socket is dialled or listened on. */
export interface SocketOptions {
  /** Whether TLS starts with the first byte. */
  secure?: boolean;
  /** For `secure`, or for a later `startTls`. */
  tls?: TlsOptions;
  /** Whether plain TCP on Deno may use its own sockets: faster, but TCP probes them only rarely. */
  native?: boolean;
  /** Gives up dialling. It has no effect once connected. */
  signal?: AbortSignal;
}

/** A socket that is being listened on. */
export interface SocketListener {
  /** The TCP port, which the system chose if 0 was asked for. */
  readonly port: number | null;
  /** Takes no more connections, and resolves when those that were accepted have closed. */
  close(): Promise<void>;
  /** Aborts the connections that are left. */
  destroy(): void;
}

/** An IP address, with IPv4 out of the IPv6 form that a dual-stack socket gives it. */
export function plainAddress(address: string | undefined): string | null {
  return address?.replace(/^::ffff:(?=\d+\.)/i, "") ?? null;
}
