import type { Fetch, XmlRpcClientOptions } from "../../rpc/client/_options.ts";
import { targetOf } from "../../rpc/client/_schemes.ts";
import { XmlRpcClient } from "../../rpc/client/_xmlrpc_client.ts";
import { certificateOf } from "./_certificate.ts";
import { jsonOf } from "./_show.ts";
import { tracingFetch } from "./_trace.ts";
import { FLAGS, type Line, loginOf, refuseFlags, SESSION_FLAGS, splitAtColon } from "./_usage.ts";

async function fetchOf(url: string, line: Line): Promise<Fetch | undefined> {
  const traced = line.has("verbose") ? tracingFetch : undefined;
  const { ca, cert, key } = FLAGS;
  if (!/^https:/i.test(url)) refuseFlags(line, { ca, cert, key }, "a URL that has no TLS");
  if (!line.has("ca") && !line.has("cert") && !line.has("key")) return traced;
  const { clientOptions } = await import("../../rpc/transport/_tls.ts");
  const tls = await clientOptions(targetOf(url).url.hostname, await certificateOf(line));
  const own = tls.cert === undefined ? {} : { cert: tls.cert as string, key: tls.key as string };
  const client = Deno.createHttpClient({ caCerts: tls.ca as string[] | undefined, ...own });
  return (url, init) => (traced ?? targetOf(url).fetch)(url, Object.assign({ client }, init));
}

function optionsOf(line: Line): XmlRpcClientOptions {
  const headers = line.all("header").map((header): [string, string] => {
    const [name, value] = splitAtColon(header);
    if (value === undefined) throw new TypeError(`Flag "--header" takes ${FLAGS.header.takes}`);
    return [name, value];
  });
  return {
    ...loginOf(line),
    headers,
    timeout: line.number("timeout", 1000),
    maxResponseSize: line.number("max-size"),
    encoding: line.text("encoding"),
    timeZone: line.text("time-zone"),
    dateFormat: line.text("date-format") as XmlRpcClientOptions["dateFormat"],
    // Typing null is asking for it.
    nil: line.has("ex") ? "ex" : true,
    i8: line.has("ex") ? "ex" : true,
    gzip: line.has("gzip"),
    unknownTypes: "keep",
  };
}

/** Makes a call in XML-RPC, and prints its result. */
export async function call(
  line: Line,
  url: string,
  method: string | undefined,
  params: unknown[],
): Promise<void> {
  refuseFlags(line, SESSION_FLAGS, "XML-RPC");
  const client = new XmlRpcClient(url, { ...optionsOf(line), fetch: await fetchOf(url, line) });
  console.log("%s", jsonOf(await client.request(method ?? "system.listMethods", params), 2));
}
