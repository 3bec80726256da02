import { DatabaseService } from "../../rpc/db/service.ts";
import { sqliteDriver } from "../../rpc/db/sqlite.ts";
import { listen } from "../../rpc/listen.ts";
import { RpcServer } from "../../rpc/server.ts";
import { tempFolder } from "../runtimes/_process.ts";

/** Serves an empty SQLite database to DBD::Proxy. */
export async function serveDbi(
  serviceOptions = {},
  serverOptions = {},
  listenOptions = {},
  name = "app",
) {
  const stack = new AsyncDisposableStack();
  const file = stack.use(tempFolder()).write("app.db", "");
  const service = stack.use(
    new DatabaseService({ databases: { [name]: sqliteDriver(file) }, ...serviceOptions }),
  );
  const server = new RpcServer({ methods: service.methods, ...serverOptions });
  const { url } = stack.use(await listen(server, "plrpc://127.0.0.1:0", listenOptions));
  return Object.assign(stack, { url, file, port: Number(new URL(url).port) });
}
