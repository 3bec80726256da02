// Small calls a second between two processes, one at a time and with 100 in flight; then the memory
// of a million calls with callbacks. The JavaScript peers run on Deno with `ws` at both ends.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { freePort, runProcess, startProcess } from "../tests/runtimes/_process.ts";
import { denoScript, median, repoPath, report } from "./_harness.ts";

/** The sides take many short turns, so that a slow spell of the machine hits them alike. */
const TURNS = 5 * Number(Deno.env.get("BENCH_ROUNDS") ?? 3);
const TURN_MILLISECONDS = 150;
const IN_FLIGHT = [1, 100];
const SIDES = [
  "tagwire-ws",
  "tagwire-on-ws",
  "birpc",
  "capnweb",
  "bare-ws",
  "tagwire-tcp",
  "Event::RPC",
  "bare-tcp",
];

/** Starts both processes of a side, and gives a function that has them take a turn. */
async function start(side, stack) {
  const isPerl = side === "Event::RPC";
  const port = `${freePort()}`;
  const perl = (role) => ["perl", repoPath("bench/_session_event_rpc.pl"), role, port];
  const deno = (...args) => denoScript("bench/_session_sides.ts", side, ...args);
  const server = stack.use(startProcess(isPerl ? perl("serve") : deno()));
  const [url] = await server.waitFor(/\w+:\/\/127\S+/);
  const [program, ...args] = isPerl ? perl("call") : deno(url);
  const client = spawn(program, args, { stdio: ["pipe", "pipe", "inherit"] });
  stack.defer(() => void client.kill());
  const lines = createInterface({ input: client.stdout })[Symbol.asyncIterator]();
  return async (inFlight) => {
    client.stdin.write(`${inFlight} ${TURN_MILLISECONDS}\n`);
    const rate = Number((await lines.next()).value);
    assert.ok(rate > 0, `${side} failed`);
    return rate;
  };
}

/** Gives `{ side: { inFlight: [calls a second in each turn] } }`. */
async function measure() {
  await using stack = new AsyncDisposableStack();
  const turns = new Map();
  for (const side of SIDES) turns.set(side, await start(side, stack));
  // The first answer comes after the warm-up.
  for (const turn of turns.values()) await turn(1);
  const rates = Object.fromEntries(SIDES.map((side) => [side, { 1: [], 100: [] }]));
  for (let round = 0; round < TURNS; round++) {
    for (const inFlight of IN_FLIGHT) {
      for (const [side, turn] of turns) rates[side][inFlight].push(await turn(inFlight));
    }
  }
  return rates;
}

const rates = await measure();
const COMPARISONS = [
  ["WebSocket", "tagwire-ws", "birpc", 1],
  ["WebSocket", "tagwire-ws", "capnweb", 2],
  ["ours on ws too", "tagwire-on-ws", "birpc", 1],
  ["ours on ws too", "tagwire-on-ws", "capnweb", 2],
  ["ours on ws too", "tagwire-on-ws", "bare-ws"],
  ["TCP", "tagwire-tcp", "Event::RPC", 2],
  ["TCP", "tagwire-tcp", "bare-tcp"],
  ["the limit, bare JSON on TCP", "bare-tcp", "Event::RPC"],
];
for (const inFlight of IN_FLIGHT) {
  for (const [label, ours, peer, atLeast] of COMPARISONS) {
    const [a, b] = [median(rates[ours][inFlight]), median(rates[peer][inFlight])];
    const name = peer.startsWith("bare") ? "bare JSON" : peer;
    const note = `${a.toFixed(0)} against ${b.toFixed(0)} a second`;
    report(`${label}, ${inFlight} in flight, against ${name}`, a / b, { atLeast, note });
  }
}

const churn = denoScript("tests/rpc/session_churn.ts", "1000000");
const { code, stdout, stderr } = await runProcess(churn.toSpliced(2, 0, "--v8-flags=--expose-gc"));
assert.equal(code, 0, stderr);
const { heaps, tables } = JSON.parse(stdout);
assert.deepEqual(tables, [0, 0]);
const megabytes = (bytes) => (bytes / 2 ** 20).toFixed(1);
report("heap after 1,000,000 calls with callbacks, against 100,000", heaps.at(-1) / heaps[0], {
  atMost: 1.1,
  note: `${megabytes(heaps.at(-1))} against ${megabytes(heaps[0])} MB, both tables empty`,
});
