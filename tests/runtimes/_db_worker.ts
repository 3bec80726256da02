// A Worker that uses the database proxy whose URL it is given.
import { connectDatabase } from "../../rpc/db.ts";

export default {
  async fetch(request) {
    const url = await request.text();
    const db = await connectDatabase(url.replace("http", "ws"));
    await db.transaction(async () => {
      await db.execute("CREATE TABLE t (n, b)");
      await db.execute("INSERT INTO t VALUES (?, ?)", [2n ** 63n - 1n, new Uint8Array([0, 255])]);
    });
    const seen = [];
    for await (const row of await db.cursor("SELECT * FROM t", [], { batchSize: 1 })) {
      seen.push(row);
    }
    await db.close();
    const http = await connectDatabase(url);
    seen.push(...await http.query("SELECT * FROM t"));
    const state = await http.query("SELECT * FROM u").catch((error) => error.sqlState);
    return Response.json([...seen.map(({ n, b }) => `${n} ${b}`), state]);
  },
};
