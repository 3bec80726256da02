// The opening handshake of RFC 6455 §4, for sockets of our own.

import { abortable } from "../../xml/_input.ts";
import { TransportError } from "../_errors.ts";
import { printable, quote } from "../_text.ts";
import { hostOf } from "../_url.ts";
import { toBase64 } from "../_values.ts";
import { utf8 } from "./_carrier.ts";
import type { Channel } from "./_channel.ts";
import type { DialOptions } from "./_dial.ts";
import { dialStream } from "./_net.ts";
import { NodeSocket, reasonOf } from "./_node_socket.ts";
import { framedWebSocket } from "./_websocket_framing.ts";
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import type { Socket } from "node:net";

const GUID = "258EAFA5-E914-47DA-95CA-C5AB0DC85B11";
const UPGRADE = "Upgrade: websocket\r\nConnection: Upgrade\r\n";
const LONGEST_HEAD = 1 << 16;

function proofOf(key: string): string {
  return createHash("sha1").update(key + GUID).digest("base64");
}

/** Reads the head of an HTTP reply, and leaves what follows it unread. */
function readHead(socket: Socket): Promise<string> {
  return new Promise((resolve, reject) => {
    let head = "";
    const closed = (): void => reject(new Error("the connection closed before a reply came"));
    const read = (bytes: Buffer): void => {
      head += bytes.toString("latin1");
      const end = head.indexOf("\r\n\r\n");
      if (!"HTTP/".startsWith(head.slice(0, 5))) return reject(new Error("the reply is not HTTP"));
      if ((end < 0 ? head.length : end) > LONGEST_HEAD) {
        return reject(new Error(`the reply's headers are over ${LONGEST_HEAD} bytes`));
      }
      if (end < 0) return;
      socket.pause().off("data", read);
      if (end + 4 < head.length) socket.unshift(Buffer.from(head.slice(end + 4), "latin1"));
      resolve(head.slice(0, end));
    };
    socket.on("data", read).on("error", reject).on("end", closed).on("close", closed);
  });
}

/** Connects to a `ws://` or `wss://` URL. `place` is the URL as errors show it. */
export async function dialWebSocket(
  url: URL,
  place: string,
  options: DialOptions,
): Promise<Channel> {
  const secure = url.protocol === "wss:";
  const address = { hostname: hostOf(url), port: Number(url.port || (secure ? 443 : 80)) };
  const socket = await dialStream(address, { ...options, secure });
  const key = toBase64(crypto.getRandomValues(new Uint8Array(16)));
  let status: number | undefined;
  try {
    socket.write(
      `GET ${url.pathname}${url.search} HTTP/1.1\r\nHost: ${url.host}\r\n${UPGRADE}` +
        `Sec-WebSocket-Key: ${key}\r\nSec-WebSocket-Version: 13\r\n\r\n`,
    );
    const head = await abortable(readHead(socket), options.signal);
    const [first] = head.split("\r\n", 1);
    status = Number(first.split(" ")[1]) || undefined;
    if (status !== 101) throw new Error(`the server answered ${quote(first)}`);
    if (/^sec-websocket-accept:[ \t]*(\S+)/im.exec(head)?.[1] !== proofOf(key)) {
      throw new Error("the server's Sec-WebSocket-Accept is wrong");
    }
    if (/^sec-websocket-(extensions|protocol):[ \t]*\S/im.test(head)) {
      throw new Error("the server chose an extension or a protocol that was not offered");
    }
  } catch (cause) {
    socket.destroy();
    options.signal?.throwIfAborted();
    const message = `Cannot connect to ${place}: ${printable(reasonOf(cause))}`;
    throw new TransportError(message, { cause, status });
  }
  return framedWebSocket(new NodeSocket(socket, "tcp"), "client");
}

/** Answers a request for a WebSocket that has been checked. */
export function acceptWebSocket(socket: Socket, transport: string, key: string): Channel {
  const accepted = new NodeSocket(socket, transport);
  const head = `HTTP/1.1 101 Switching Protocols\r\n${UPGRADE}`;
  accepted.write(utf8().encode(`${head}Sec-WebSocket-Accept: ${proofOf(key)}\r\n\r\n`));
  return framedWebSocket(accepted, "server");
}
