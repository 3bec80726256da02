// The BSD syslog protocol (RFC 3164), to a local socket or over UDP.

import { createSocket } from "node:dgram";
import { hostOf } from "../../rpc/_url.ts";

/** RFC 5424 §6.2.1. */
export const FACILITIES: Readonly<Record<string, number>> = {
  user: 1,
  mail: 2,
  daemon: 3,
  auth: 4,
  syslog: 5,
  lpr: 6,
  news: 7,
  uucp: 8,
  cron: 9,
  authpriv: 10,
  ftp: 11,
  local0: 16,
  local1: 17,
  local2: 18,
  local3: 19,
  local4: 20,
  local5: 21,
  local6: 22,
  local7: 23,
};

const SEVERITIES = { error: 3, warning: 4, info: 6, debug: 7 } as const;

export type Level = keyof typeof SEVERITIES;

/** It keeps a datagram within what every syslog takes. */
const LONGEST_MESSAGE = 2000;

type Send = (datagram: Uint8Array) => Promise<unknown>;

function overUdp(url: URL): Send {
  const host = hostOf(url);
  const socket = createSocket(host.includes(":") ? "udp6" : "udp4");
  return (datagram) =>
    new Promise((resolve, reject) => {
      const done = (error: Error | null): void => error ? reject(error) : resolve(null);
      socket.send(datagram, Number(url.port || 514), host, done);
    });
}

interface DatagramApi {
  listenDatagram?(address: object): { send(data: Uint8Array, to: object): Promise<number> };
}

function overUnixSocket(path: string): Send {
  const { listenDatagram } = Deno as DatagramApi;
  if (listenDatagram === undefined) {
    throw new Error("Deno reaches such a socket only with --unstable-net: add that, or use udp://");
  }
  // A name that starts with NUL is Linux's abstract one, which leaves no file behind.
  const own = Deno.build.os === "linux" ? `\0tagwire-${crypto.randomUUID()}` : "";
  const socket = listenDatagram({ transport: "unixpacket", path: own });
  return (datagram) => socket.send(datagram, { transport: "unixpacket", path });
}

/** Gives the function that sends one line. `place` is a socket's file or a `udp://` URL. */
export function openSyslog(
  facility: string,
  place: string,
): (level: Level, line: string) => Promise<unknown> {
  const send = place.startsWith("udp:") ? overUdp(new URL(place)) : overUnixSocket(place);
  return (level, line) => {
    const priority = 8 * FACILITIES[facility] + SEVERITIES[level];
    const [, month, day, , time] = new Date().toString().split(" ");
    const head = `<${priority}>${month} ${day.replace(/^0/, " ")} ${time} tagwire[${Deno.pid}]: `;
    return send(new TextEncoder().encode(head + line.slice(0, LONGEST_MESSAGE)));
  };
}
