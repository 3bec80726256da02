import { createServer, type Socket } from "node:net";
import { bindServer } from "../transport/_net.ts";
import { NodeSocket } from "../transport/_node_socket.ts";
import type { Address, ByteSocket } from "../transport/_socket.ts";
import type { Binding, Handler } from "./_binding.ts";
import { HttpServer } from "./_node.ts";

/** After so many milliseconds a silent caller counts as a session, whose limits then hold for it. */
const LONGEST_SILENCE = 5000;

/** Serves HTTP and raw sockets at one address. A request starts with a capital, and no JSON does. */
export async function serveBoth(
  address: Address,
  handle: Handler,
  accept: (socket: ByteSocket) => void,
): Promise<Binding> {
  const http = new HttpServer(handle);
  const silent = new Set<Socket>();
  const server = createServer({ allowHalfOpen: true }, (socket) => {
    const drop = (): void => void socket.destroy();
    const forget = (): void => (clearTimeout(timer), void silent.delete(socket));
    const decide = (first?: Uint8Array): void => {
      forget();
      socket.pause().off("data", decide).off("end", drop);
      if (first) socket.unshift(first);
      if (first && /[A-Z]/.test(String.fromCharCode(first[0]))) {
        http.server.emit("connection", socket);
        socket.resume();
      } else accept(new NodeSocket(socket, "unix"));
    };
    const timer = setTimeout(() => decide(), LONGEST_SILENCE);
    silent.add(socket.on("data", decide).on("end", drop).on("error", drop).on("close", forget));
  });
  const { close, destroy } = await bindServer(server, address);
  const drain = (): Promise<void> => {
    for (const socket of silent) socket.destroy();
    http.drain();
    return close();
  };
  return { port: null, drain, destroy };
}
