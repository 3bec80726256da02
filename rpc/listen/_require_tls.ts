import { FaultCode } from "../_errors.ts";
import type { Channel, Message } from "../transport/_channel.ts";

const REFUSAL = { code: FaultCode.Forbidden, message: "Start TLS first, and show a certificate" };

function asksForTls(message: Message): boolean {
  try {
    const { method, id } = JSON.parse(message as string);
    return method === "rpc.startTls" && id !== undefined;
  } catch {
    return false;
  }
}

/** Lets a channel deliver nothing in plain text but the request to start TLS. */
export function requireTls(channel: Channel): void {
  const start = channel.start.bind(channel);
  channel.start = (receiver) =>
    start({
      drain: () => receiver.drain?.(),
      end: receiver.end?.bind(receiver),
      close: (error) => receiver.close(error),
      message(message): void {
        if (channel.tls !== null || asksForTls(message)) return receiver.message(message);
        channel.send(JSON.stringify({ jsonrpc: "2.0", id: null, error: REFUSAL }));
        channel.close();
      },
    });
}
