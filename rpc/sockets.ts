/**
 * Puts sockets, processes and Perl's protocols into a bundle for Deno, Node or Bun. Clients load them
 * in a way that no bundler follows, so that a bundle for a browser or a Worker has none of their code.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { connect, TransportError } from "@tagwire/tagwire/rpc/client";
 * import { includeSockets } from "@tagwire/tagwire/rpc/sockets";
 *
 * includeSockets();
 * await assert.rejects(connect("unix:///no/such/service.sock"), TransportError);
 * ```
 *
 * @module
 */

import { include } from "./_load.ts";

/** Lets a bundled client use every URL, and start programs. Code that is not bundled needs no call. */
export function includeSockets(): void {
  include({
    "perl/client/_open": () => import("./perl/client/_open.ts"),
    "socket_fetch": () => import("./socket_fetch.ts"),
    "transport/sockets": () => import("./transport/sockets.ts"),
  });
}
