// All that a client needs sockets or processes for. Portable code gets it from `loadSockets`.

import type { Channel } from "./_channel.ts";
import type { Command, DialOptions } from "./_dial.ts";
import type { ByteSocket } from "./_socket.ts";

export { dialSocket } from "./_net.ts";

/** Starts a program. Closing ends its input and waits for it to exit; aborting kills it. */
export async function spawnSocket(command: Command): Promise<ByteSocket> {
  return await (await import("./_stdio.ts")).spawnSocket(command);
}

/** Connects to a `ws://` or `wss://` URL. `place` is the URL as errors show it. */
export async function dialWebSocket(
  url: URL,
  place: string,
  options: DialOptions,
): Promise<Channel> {
  return await (await import("./_websocket_handshake.ts")).dialWebSocket(url, place, options);
}
