// Listens in one of Perl's protocols.

import { type Binding, bindingOf } from "../listen/_binding.ts";
import type { Plan } from "../listen/_binders.ts";
import { listenSocket } from "../transport/_net.ts";
import type { Address, ByteSocket } from "../transport/_socket.ts";
import { optionsFor } from "./_options.ts";
import { serveSocket, Service } from "./_serving.ts";
import { eventRpcAdapter } from "./event_rpc/_server.ts";
import { PLRPC, PRPC } from "./plrpc/_dialects.ts";
import { plRpcAdapter } from "./plrpc/_server.ts";

/** Checks the options, and starts listening. With a certificate, TLS starts with the first byte. */
export async function bindPerl(plan: Plan, address: Address): Promise<Binding> {
  const { server: { dispatcher }, url, tls, accepted } = plan;
  const options = optionsFor("listen", url, plan.perl);
  const service = new Service(dispatcher, options);
  const protocol = url.protocol.slice(0, -1);
  const adapter = protocol === "event-rpc"
    ? eventRpcAdapter(service, options)
    : plRpcAdapter(service, options, protocol === "plrpc" ? PLRPC : PRPC);
  const accept = (socket: ByteSocket): void =>
    accepted.add(serveSocket(dispatcher, protocol, adapter, socket));
  return bindingOf(await listenSocket(address, accept, { secure: tls !== undefined, tls }));
}
