// Ways for a test to reach a server: as a session, or as a peer that writes its own JSON.
import { connect } from "../../rpc/client.ts";

/** The client's end of a pair of streams that a server serves. */
export function streamsTo(server) {
  const [up, down] = [new TransformStream(), new TransformStream()];
  server.accept({ readable: up.readable, writable: down.writable });
  return { readable: down.readable, writable: up.writable };
}

export function sessionWith(server, options) {
  return connect(streamsTo(server), options);
}

export function dialTcp(url) {
  return Deno.connect({ hostname: "127.0.0.1", port: Number(new URL(url).port) });
}

/** Writes and reads one JSON text a line. `read` gives undefined at the end. */
export function lines({ readable, writable }) {
  const writer = writable.getWriter();
  const reader = readable.getReader();
  const decoder = new TextDecoder();
  let text = "";
  const peer = {
    async write(message) {
      const line = typeof message === "string"
        ? message
        : JSON.stringify({ jsonrpc: "2.0", ...message });
      await writer.write(new TextEncoder().encode(`${line}\n`));
    },
    async read() {
      while (!text.includes("\n")) {
        const { done, value } = await reader.read().catch(() => ({ done: true }));
        if (done) return undefined;
        text += decoder.decode(value, { stream: true });
      }
      const [line] = text.split("\n", 1);
      text = text.slice(line.length + 1);
      return JSON.parse(line);
    },
    async ask(method, params) {
      await peer.write({ id: 1, method, params });
      return await peer.read();
    },
    async [Symbol.asyncDispose]() {
      await Promise.allSettled([reader.cancel(), writer.abort()]);
    },
  };
  return peer;
}

/** A peer that has said hello. */
export async function greeted(connection, more) {
  const peer = lines(connection);
  await peer.ask("rpc.hello", { protocol: 1, ...more });
  return peer;
}
