// Uses every transport on Node or Bun, and prints one line for each.
import { request } from "node:http";
import { isMainThread, parentPort, Worker } from "node:worker_threads";
import { listen } from "../../rpc/listen.ts";
import { includeSockets } from "../../rpc/sockets.ts";
import { connect, ENCODINGS, exercise, RpcServer, service } from "./_session_service.ts";

const [, script, settings] = process.argv;
const server = new RpcServer(service);

async function show(name, target, options) {
  for (const encoding of ENCODINGS) {
    console.log(`${name}: ${await exercise(target(), { ...options, ...encoding })}`);
  }
}

async function useAll({ folder, ca, own, stranger }) {
  const tls = { ca, ...own };
  for (const scheme of ["tcp", "ws", "http", "unix", "tls", "wss", "starttls"]) {
    const isSecure = /tls|wss/.test(scheme);
    const startTls = scheme === "starttls";
    const address = scheme === "unix" ? `unix://${folder}/s` : `${startTls ? "tcp" : scheme}://:0`;
    const listener = await listen(server, address, isSecure ? tls : {});
    await show(scheme, () => listener.url.replace("http", "ws"), isSecure ? { tls, startTls } : {});
    for (
      const wrong of isSecure
        ? [{ ca }, { ca, ...stranger }, own, { ...tls, serverName: "a.test" }]
        : []
    ) {
      await connect(listener.url, { tls: wrong, startTls }).then(
        () => console.log(`${scheme}: a wrong certificate was accepted`),
        (error) => error.name === "TransportError" || console.log(error),
      );
    }
    if (scheme === "http") await offerHttp2(listener.url);
    if (!await listener.close()) console.log(`${scheme}: it did not drain`);
  }
  const perl = await listen(server, "plrpc://:0");
  const api = await connect(perl.url);
  if (await api.call("echo", "é") !== "é") console.log("PlRPC gave a wrong answer");
  await api.close();
  await perl.close();
  await show("child", () => ({ command: process.execPath, args: [script] }));
  await show("port", () => {
    const { port1, port2 } = new MessageChannel();
    server.accept(port1);
    return port2;
  });
  await show("worker", () => new Worker(script));
}

async function offerHttp2(url) {
  const options = { method: "POST", headers: { connection: "Upgrade", upgrade: "h2c" } };
  const call = "<methodCall><methodName>alive</methodName></methodCall>";
  const reply = await new Promise((resolve) => request(url, options, resolve).end(call));
  let body = "";
  for await (const chunk of reply) body += chunk;
  if (!body.includes(">0<")) console.log(`An offer of HTTP/2 got ${reply.statusCode} ${body}`);
}

includeSockets();
if (!isMainThread) server.accept(parentPort);
else if (settings === undefined) await listen(server, "stdio:");
else await useAll(JSON.parse(settings));
