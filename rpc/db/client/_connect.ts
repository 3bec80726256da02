import { load } from "../../_load.ts";
import type { Fetch } from "../../client/_options.ts";
import type { ConnectTarget } from "../../session/_connect.ts";
import type { ConnectOptions } from "../../session/_options.ts";
import { Database } from "./_database.ts";
import { openHttp } from "./_http.ts";
import { openSession } from "./_session.ts";

/** The options of {@linkcode connectDatabase}. One that the protocol has no use for is an error. */
export interface DatabaseOptions extends
  Pick<
    ConnectOptions,
    | "user"
    | "password"
    | "tls"
    | "startTls"
    | "encoding"
    | "compress"
    | "timeout"
    | "connectTimeout"
    | "signal"
    | "maxMessageSize"
    | "keepAlive"
    | "onError"
    | "perl"
  > {
  /** The database's name, unless the client may use only one. For DBI::ProxyServer it is the DSN. */
  database?: string;
  /** Over HTTP: headers to add. */
  headers?: HeadersInit;
  /** Over HTTP: what sends the requests, such as a Worker's service binding. */
  fetch?: Fetch;
  /** Over HTTP: how many bytes a reply may have. The default is 64 MiB. */
  maxResponseSize?: number;
}

/**
 * Connects to a database behind a proxy: at whatever `connect` reaches, at `plrpc://` for Perl's
 * DBI::ProxyServer, or at `http://` or `https://` for single statements with no lasting connection.
 */
export async function connectDatabase(
  target: ConnectTarget,
  options: DatabaseOptions = {},
): Promise<Database> {
  const isUrl = target instanceof URL || (typeof target === "string" && URL.canParse(target));
  const url = isUrl ? new URL(target) : null;
  if (url !== null && /^https?:$/.test(url.protocol)) return new Database(openHttp(url, options));
  if (url?.protocol === "plrpc:") {
    const { connectDbi } = await load("perl/client/_open", "Perl's protocols");
    return new Database(await connectDbi(url, options));
  }
  return new Database(await openSession(target, options));
}
