// The server's end of a WebSocket, by the means of whatever runtime the request came through.

import type { Channel } from "./_channel.ts";

/** Whether a request asks for a WebSocket. */
export function wantsWebSocket(request: Request): boolean {
  return request.headers.get("upgrade")?.toLowerCase() === "websocket";
}

/**
 * Accepts a WebSocket, once the caller has checked its Origin. `env` is the second argument of
 * `fetch`. The response must be returned as it is. The channel can be started and sent on at once.
 * With no channel, the response says why not: the request is malformed, or the runtime has no means.
 */
export declare function upgradeWebSocket(
  request: Request,
  env: unknown,
): { response: Response; channel: Channel | null };
