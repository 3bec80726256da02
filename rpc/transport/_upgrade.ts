// The server's end of a WebSocket, by the means of whatever runtime the request came through.

import type { Channel } from "./_channel.ts";
import { plainAddress } from "./_socket.ts";
import { webSocketChannel } from "./_websocket.ts";

/** What a listener passes as `env`. */
export interface UpgradeEnv {
  readonly remoteAddr?: { readonly hostname?: string };
  /** Answers the request on a socket of the listener's own, which then ignores the response. */
  acceptWebSocket?(key: string): Channel;
}

/** The means of Deno and of Workers. */
interface Runtime {
  Deno?: { upgradeWebSocket(request: Request): { socket: WebSocket; response: Response } };
  WebSocketPair?: new () => [WebSocket, WebSocket & { accept(): void }];
}

/** Whether a request asks for a WebSocket. */
export function wantsWebSocket(request: Request): boolean {
  return request.headers.get("upgrade")?.toLowerCase() === "websocket";
}

/**
 * Accepts a WebSocket, once the caller has checked its Origin. `env` is the second argument of
 * `fetch`. The response must be returned as it is. The channel can be started and sent on at once.
 * With no channel, the response says why not: the request is malformed, or the runtime has no means.
 */
export function upgradeWebSocket(
  request: Request,
  env: unknown,
  secure: boolean,
): { response: Response; channel: Channel | null } {
  const { headers } = request;
  const key = headers.get("sec-websocket-key") ?? "";
  const upgrades = /\bupgrade\b/i.test(headers.get("connection") ?? "");
  const { Deno: deno, WebSocketPair } = globalThis as Runtime;
  // A Worker's own runtime does the handshake, and one Worker may ask another with no key.
  if (request.method !== "GET" || !(WebSocketPair || (upgrades && /^[\w+/]{22}==$/.test(key)))) {
    return refusal(400, "The request for a WebSocket is malformed");
  }
  if (!WebSocketPair && headers.get("sec-websocket-version") !== "13") {
    return refusal(426, "The version of WebSocket must be 13", { "sec-websocket-version": "13" });
  }
  const { acceptWebSocket, remoteAddr }: UpgradeEnv = Object(env);
  if (typeof acceptWebSocket === "function" && !WebSocketPair) {
    return { response: new Response(), channel: acceptWebSocket(key) };
  }
  if (WebSocketPair) {
    const { 0: webSocket, 1: own } = new WebSocketPair();
    own.accept();
    const channel = webSocketChannel(own, { address: headers.get("cf-connecting-ip"), secure });
    return { response: new Response(null, { status: 101, webSocket } as ResponseInit), channel };
  }
  try {
    const { socket, response } = deno!.upgradeWebSocket(request);
    const address = plainAddress(remoteAddr?.hostname);
    return { response, channel: webSocketChannel(socket, { address, secure }) };
  } catch {
    return refusal(501, "This server cannot take a WebSocket here: use listen() of rpc/listen");
  }
}

function refusal(
  status: number,
  text: string,
  headers?: HeadersInit,
): { response: Response; channel: null } {
  return { response: new Response(`${text}\n`, { status, headers }), channel: null };
}
