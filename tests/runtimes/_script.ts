// Serves the service over TCP and a Unix socket, and asks the test to check it.
import { XmlRpcClient } from "../../rpc/client.ts";
import { listen } from "../../rpc/listen.ts";
import { socketFetch } from "../../rpc/socket_fetch.ts";
import server from "./_service.ts";

const [tester, socket] = process.argv.slice(2);
const listeners = [await listen(server, "http://:0"), await listen(server, socket)];
console.log(await new XmlRpcClient(socket, { fetch: socketFetch }).call("echo", "socket"));
console.log(await new XmlRpcClient(tester).call("check", listeners[0].url));
for (const listener of listeners) await listener.close();
