import { limitOf } from "../../_options.ts";
import { USUAL_DEPTH } from "../../_values.ts";
import { credentialsOf } from "../../_url.ts";
import type { ConnectOptions } from "../../session/_options.ts";
import { USUAL_MESSAGE_SIZE } from "../../transport/_channel.ts";
import { loadSockets, tcpAddressOf } from "../../transport/_dial.ts";
import { cipherOf } from "../_ciphers.ts";
import { FrameSocket } from "../_frames.ts";
import { byteStringsOf, isCompressed, optionsFor } from "../_options.ts";
import type { LineSetup } from "./_line.ts";

/** The options of `connect` that every Perl protocol can honour. */
export type DialOptions = Pick<
  ConnectOptions,
  "user" | "password" | "application" | "version" | "tls" | "maxMessageSize" | "maxDepth" | "perl"
>;

/** Connects and runs `logIn`. If that fails or the signal aborts, nothing is left open. */
export async function dialPerl<Result>(
  url: URL,
  options: DialOptions,
  signal: AbortSignal,
  logIn: (setup: LineSetup) => Promise<Result>,
): Promise<Result> {
  const inUrl = credentialsOf(url);
  const { user = inUrl.user, password = inUrl.password, application, version, tls } = options;
  const perl = optionsFor("connect", url, options.perl);
  const maxDepth = limitOf("maxDepth", options.maxDepth, USUAL_DEPTH);
  const bytes = limitOf("maxMessageSize", options.maxMessageSize, USUAL_MESSAGE_SIZE);
  const settings = {
    perl,
    compressed: isCompressed(perl),
    hostKey: cipherOf("cipher", perl.cipher),
    userKey: cipherOf("userCipher", perl.userCipher),
    formatOptions: { maxDepth, byteStrings: byteStringsOf(perl) },
    limit: { bytes, option: "maxMessageSize" },
  };
  const address = tcpAddressOf(url);
  const { dialSocket } = await loadSockets();
  const socket = await dialSocket(address, { secure: tls !== undefined, tls, signal });
  const abort = (): void => socket.abort();
  signal.addEventListener("abort", abort);
  try {
    signal.throwIfAborted();
    const frames = new FrameSocket(socket);
    return await logIn({ ...settings, frames, user, password, application, version });
  } catch (error) {
    abort();
    throw signal.aborted ? signal.reason : error;
  } finally {
    signal.removeEventListener("abort", abort);
  }
}
