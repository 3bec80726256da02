// A million rows through `tagwire dbproxy`, against reading them from node:sqlite directly.
import assert from "node:assert/strict";
import { DatabaseSync } from "node:sqlite";
import { connectDatabase } from "../rpc/db.ts";
import { startDaemon } from "../tests/cli/_dbproxy.ts";
import { tempFolder } from "../tests/runtimes/_process.ts";
import { compareSides, denoScript, report } from "./_harness.ts";

const ROWS = 1_000_000;
/** Memory is flat if reading this many times the rows takes no more of it. */
const TIMES = 3;
const QUERY = "SELECT * FROM orders WHERE id <= ?";

const weigh = ({ id, customer, total, note }) => id + customer.length + total + (note?.length ?? 0);

const READERS = {
  direct(file) {
    const statement = new DatabaseSync(file).prepare(QUERY);
    return (rows) => {
      let sum = 0;
      for (const row of statement.iterate(rows)) sum += weigh(row);
      return sum;
    };
  },
  async proxy(url) {
    const db = await connectDatabase(url);
    return async (rows) => {
      let sum = 0;
      for await (const row of await db.cursor(QUERY, [rows])) sum += weigh(row);
      return sum;
    };
  },
};

const peakOf = (pid) =>
  Number(/VmHWM:\s*(\d+)/.exec(Deno.readTextFileSync(`/proc/${pid}/status`))[1]) / 1024;

/** The peak memory of a new daemon and of a new client that reads some rows. */
async function peaks(file, rows, flags) {
  const env = flags ? { DENO_V8_FLAGS: flags } : {};
  const pidFile = `${file}.pid`;
  await using daemon = await startDaemon([file, "-l", "tcp://:0", "--pid-file", pidFile], { env });
  const [program, ...args] = denoScript("bench/db.ts", "proxy", daemon.url, `${rows}`);
  const { stdout } = await new Deno.Command(program, { args, env, stderr: "inherit" }).output();
  const { megabytes } = JSON.parse(new TextDecoder().decode(stdout));
  return { daemon: peakOf(Deno.readTextFileSync(pidFile).trim()), client: megabytes };
}

if (Deno.args.length > 0) {
  const [side, place, rows = ROWS] = Deno.args;
  const read = await READERS[side](place);
  await read(ROWS / 20);
  const start = performance.now();
  const check = await read(Number(rows));
  const ms = performance.now() - start;
  assert.ok(check > rows * rows / 2);
  console.log(JSON.stringify({ ms, check, megabytes: peakOf("self") }));
  Deno.exit();
}

using folder = tempFolder();
const file = `${folder.path}/shop.db`;
{
  using db = new DatabaseSync(file);
  db.exec(`CREATE TABLE orders (id INTEGER PRIMARY KEY, customer TEXT, total REAL, note TEXT);
    WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT ${TIMES * ROWS})
    INSERT INTO orders SELECT i, 'Customer ' || (i * 7919 % 50000), i * 31 % 100000 / 100.0,
      CASE WHEN i % 4 = 0 THEN 'Leave it at the door, número ' || i END FROM n`);
}

{
  await using daemon = await startDaemon([file, "-l", "tcp://:0", "-l", "ws://:0"]);
  const [ws] = await daemon.waitFor(/ws:\S+/);
  const times = await compareSides({
    direct: denoScript("bench/db.ts", "direct", file),
    TCP: denoScript("bench/db.ts", "proxy", daemon.url),
    WebSocket: denoScript("bench/db.ts", "proxy", ws),
  });
  const rate = (side) => (ROWS / times[side].ms).toFixed(0);
  for (const side of ["TCP", "WebSocket"]) {
    report(`a million rows over ${side}, against node:sqlite`, times.direct.ms / times[side].ms, {
      atLeast: 0.25,
      note: `${rate(side)} against ${rate("direct")} thousand rows a second`,
    });
  }
}

// Left alone, V8 enlarges its heap for as long as garbage comes fast. A small heap shows what is kept.
const HEAPS = {
  "V8's own heap": {},
  "a capped heap": { flags: "--max-old-space-size=40,--max-semi-space-size=4", atMost: 1.2 },
};
for (const [heap, { flags, atMost }] of Object.entries(HEAPS)) {
  const [few, many] = [await peaks(file, ROWS, flags), await peaks(file, TIMES * ROWS, flags)];
  for (const side of ["daemon", "client"]) {
    report(`${side}'s memory, ${TIMES} million rows against 1, ${heap}`, many[side] / few[side], {
      atMost,
      note: `${many[side].toFixed(0)} against ${few[side].toFixed(0)} MB`,
    });
  }
}
