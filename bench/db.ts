// A million rows through `tagwire dbproxy`, against reading them from node:sqlite directly.
import assert from "node:assert/strict";
import { DatabaseSync } from "node:sqlite";
import { getHeapSpaceStatistics } from "node:v8";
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

/** Reads all the rows, and gives the megabytes of this client and of the daemon after each million. */
async function memoryMarks(url, pid) {
  await using db = await connectDatabase(url);
  const marks = [];
  for await (const { id } of await db.cursor(QUERY, [TIMES * ROWS])) {
    if (id % ROWS !== 0) continue;
    const young = getHeapSpaceStatistics().find(({ space_name }) => space_name === "new_space");
    marks.push({ client: peakOf("self"), daemon: peakOf(pid), young: young.space_size / 2 ** 20 });
  }
  return marks;
}

if (Deno.args[0] === "memory") {
  console.log(JSON.stringify(await memoryMarks(...Deno.args.slice(1))));
  Deno.exit();
} else if (Deno.args.length > 0) {
  const [side, place] = Deno.args;
  const read = await READERS[side](place);
  await read(ROWS / 20);
  const start = performance.now();
  const check = await read(ROWS);
  const ms = performance.now() - start;
  assert.ok(check > ROWS * ROWS / 2);
  console.log(JSON.stringify({ ms, check }));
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

// V8 runs with its own settings, under which it enlarges its young generation while garbage comes fast.
{
  const pidFile = `${file}.pid`;
  await using daemon = await startDaemon([file, "-l", "tcp://:0", "--pid-file", pidFile]);
  const pid = Deno.readTextFileSync(pidFile).trim();
  const [program, ...args] = denoScript("bench/db.ts", "memory", daemon.url, pid);
  const { stdout } = await new Deno.Command(program, { args, stderr: "inherit" }).output();
  const marks = JSON.parse(new TextDecoder().decode(stdout));
  assert.equal(marks.length, TIMES);
  const change = (key) => `${marks.at(-1)[key].toFixed(0)} against ${marks[0][key].toFixed(0)} MB`;
  const notes = {
    daemon: change("daemon"),
    client: `${change("client")}, of which V8's young generation ${change("young")}`,
  };
  for (const [side, note] of Object.entries(notes)) {
    const growth = marks.at(-1)[side] / marks[0][side];
    report(`${side}'s peak memory, after ${TIMES} million rows against 1`, growth, {
      atMost: 1.2,
      note,
    });
  }
}
