// The options of TLS, read and checked for `node:tls`.

import { readdir, readFile, stat } from "node:fs/promises";
import { isIP } from "node:net";
import { join } from "node:path";
import {
  checkServerIdentity,
  type ConnectionOptions,
  createSecureContext,
  type TlsOptions as ServerOptions,
} from "node:tls";
import { reasonOf } from "./_node_socket.ts";
import type { TlsOptions } from "./_socket.ts";

const CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;
const SHARED = ["cert", "key", "passphrase", "ca"];
const NAMES = { client: [...SHARED, "serverName", "insecure"], server: SHARED };
/** How many milliseconds a client may take over its handshake. */
const HANDSHAKE_TIMEOUT = 10_000;

/** PEM is ASCII, so without its zero bytes a file that was saved as UTF-16 is the same text. */
function tidied(pem: string): string {
  return pem.replaceAll("\0", "").replace(/\r\n?/g, "\n");
}

/** The text of a file, or of every file of a folder, as `openssl rehash` or anyone has named them. */
async function readAll(path: string): Promise<string> {
  if (!(await stat(path)).isDirectory()) return await readFile(path, "latin1");
  let text = "";
  for (const name of await readdir(path)) {
    const file = join(path, name);
    // A link may lead nowhere.
    if ((await stat(file).catch(() => null))?.isFile()) text += await readFile(file, "latin1");
  }
  return text;
}

async function authoritiesOf(ca: string | readonly string[]): Promise<string[]> {
  const found = new Set<string>();
  for (const source of [ca].flat()) {
    const isText = source.includes("-----BEGIN");
    const text = isText ? source : await readAll(source).catch((cause: unknown) => {
      throw new TypeError(`Cannot read "${source}" for option "ca": ${reasonOf(cause)}`, { cause });
    });
    const certificates = tidied(text).match(CERTIFICATE);
    if (certificates === null) {
      throw new TypeError(`Option "ca" has no PEM certificate in ${isText ? "it" : `"${source}"`}`);
    }
    for (const certificate of certificates) found.add(`${certificate}\n`);
  }
  if (found.size === 0) throw new TypeError('Option "ca" must name at least one authority');
  return [...found];
}

function pemOf(name: string, text: string): string {
  const pem = typeof text === "string" ? tidied(text) : "";
  const start = pem.indexOf("-----BEGIN");
  if (start < 0) throw new TypeError(`Option "${name}" must be text in PEM`);
  return pem.slice(start);
}

async function sharedOptions(
  options: TlsOptions,
  role: keyof typeof NAMES,
): Promise<{ ca?: string[]; cert?: string; key?: string }> {
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || NAMES[role].includes(name)) continue;
    throw new TypeError(
      `A TLS ${role} has no option "${name}": it takes ${NAMES[role].join(", ")}`,
    );
  }
  const ca = options.ca === undefined ? {} : { ca: await authoritiesOf(options.ca) };
  const { cert, key, passphrase } = options;
  if (role === "client" && (cert ?? key ?? passphrase) === undefined) return ca;
  if (cert === undefined || key === undefined) {
    throw new TypeError(`A TLS ${role} needs both of the options "cert" and "key"`);
  }
  const own = { cert: pemOf("cert", cert), key: pemOf("key", key) };
  try {
    // Not every runtime's TLS reads an encrypted key, or sees that it is another certificate's.
    const { createPrivateKey, X509Certificate } = await import("node:crypto");
    const secret = createPrivateKey({ key: own.key, passphrase });
    if (!new X509Certificate(own.cert).checkPrivateKey(secret)) {
      throw new Error("they do not match");
    }
    own.key = secret.export({ type: "pkcs8", format: "pem" }) as string;
    createSecureContext(own);
  } catch (cause) {
    const hint = own.key.includes("ENCRYPTED") ? ' (is option "passphrase" right?)' : "";
    throw new TypeError(`Cannot use the certificate and key: ${reasonOf(cause)}${hint}`, { cause });
  }
  return { ...ca, ...own };
}

/** The options of a client that connects to a host. */
export async function clientOptions(host: string, tls: TlsOptions): Promise<ConnectionOptions> {
  const name = tls.serverName ?? host;
  return {
    ...await sharedOptions(tls, "client"),
    host,
    // RFC 6066 §3: an address is not sent as a name.
    ...isIP(name) === 0 && { servername: name },
    checkServerIdentity: (_, certificate) => checkServerIdentity(name, certificate),
    rejectUnauthorized: tls.insecure !== true,
  };
}

/** The options of a server. */
export async function serverOptions(tls: TlsOptions): Promise<ServerOptions> {
  const requestCert = tls.ca !== undefined;
  return {
    ...await sharedOptions(tls, "server"),
    requestCert,
    rejectUnauthorized: requestCert,
    handshakeTimeout: HANDSHAKE_TIMEOUT,
  };
}
