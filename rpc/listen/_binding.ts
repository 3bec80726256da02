import type { TlsOptions as ServerOptions } from "node:tls";
import type { ConnectionList } from "../server/_connection.ts";
import type { Acceptor } from "../transport/_channel.ts";
import type { Address, SocketListener } from "../transport/_socket.ts";

/** A socket that is being listened on. */
export interface Binding {
  /** The TCP port, which the system chose if 0 was asked for. */
  readonly port: number | null;
  /** Resolves if there will never be another caller. */
  readonly exhausted?: Promise<unknown>;
  /**
   * Takes no more connections, and resolves when the calls in flight have been answered. `sessions`
   * resolves when the lasting connections have closed.
   */
  drain(sessions?: Promise<void>): Promise<void>;
  /** Gives up the calls that are left. */
  destroy(): void;
}

/** Answers an HTTP request. `info` is what the runtime knows of its connection. */
export type Handler = (request: Request, info: unknown) => Promise<Response>;

/** Serves HTTP at an address, by the means of one runtime. */
export type ServeHttp = (
  address: Address,
  handle: Handler,
  tls?: ServerOptions,
) => Promise<Binding>;

/** The binding of a socket whose connections close by themselves. */
export function bindingOf({ port, close, destroy }: SocketListener): Binding {
  return { port, drain: close, destroy };
}

/** A lasting connection, in any protocol. */
export type Served = ReturnType<Acceptor["accept"]>;

/** Those of a server's lasting connections that came through one listener. */
export class Accepted {
  readonly #all: ConnectionList;
  /** Each is known by its promise `closed`. */
  readonly #own = new WeakSet<Promise<unknown>>();
  #isDraining = false;

  constructor(all: ConnectionList) {
    this.#all = all;
  }

  /** Counts a connection as the listener's. Null stands for one that was refused. */
  readonly add = (served: Served | null): void => {
    if (served === null) return;
    this.#own.add(served.closed);
    if (this.#isDraining) served.close();
  };

  /** Closes them, and gives their calls in flight so many milliseconds. */
  async close(timeout: number): Promise<void> {
    this.#isDraining = true;
    const own = this.#all.list().filter(({ closed }) => this.#own.has(closed));
    await Promise.all(own.map((connection) => connection.close({ timeout })));
  }
}
