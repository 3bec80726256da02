// Small calls a second between two processes, one at a time and with 100 in flight; then the memory
// of a million calls with callbacks. The JavaScript peers run on Deno with `ws` at both ends.
import assert from "node:assert/strict";
import { freePort, runProcess, startProcess } from "../tests/runtimes/_process.ts";
import { denoScript, median, repoPath, report } from "./_harness.ts";

const ROUNDS = Number(Deno.env.get("BENCH_ROUNDS") ?? 3);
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

async function outputOf(command) {
  const { code, stdout, stderr } = await runProcess(command);
  assert.equal(code, 0, stderr);
  return JSON.parse(stdout);
}

async function measure(side) {
  const isPerl = side === "Event::RPC";
  const port = `${freePort()}`;
  const perl = (role) => ["perl", repoPath("bench/_session_event_rpc.pl"), role, port];
  const deno = (...args) => denoScript("bench/_session_sides.ts", side, ...args);
  await using server = startProcess(isPerl ? perl("serve") : deno());
  const [url] = await server.waitFor(/\w+:\/\/127\S+/);
  return await outputOf(isPerl ? perl("call") : deno(url));
}

const samples = Object.fromEntries(SIDES.map((side) => [side, []]));
for (let round = 0; round < ROUNDS; round++) {
  for (const side of SIDES) samples[side].push(await measure(side));
}

// Event::RPC's client waits for each answer, so its one rate stands for both cases.
const rateOf = (side, inFlight) =>
  median(samples[side].map((rates) => rates[inFlight] ?? rates[1]));
const COMPARISONS = [
  ["WebSocket", "tagwire-ws", "birpc", 1],
  ["WebSocket", "tagwire-ws", "capnweb", 2],
  ["ours on ws too", "tagwire-on-ws", "birpc", 1],
  ["ours on ws too", "tagwire-on-ws", "capnweb", 2],
  ["ours on ws too", "tagwire-on-ws", "bare-ws"],
  ["TCP", "tagwire-tcp", "Event::RPC", 2],
  ["TCP", "tagwire-tcp", "bare-tcp"],
];
for (const inFlight of [1, 100]) {
  for (const [label, ours, peer, atLeast] of COMPARISONS) {
    const [a, b] = [rateOf(ours, inFlight), rateOf(peer, inFlight)];
    const name = peer.startsWith("bare") ? "bare JSON" : peer;
    const note = `${a.toFixed(0)} against ${b.toFixed(0)} a second`;
    report(`${label}, ${inFlight} in flight, against ${name}`, a / b, { atLeast, note });
  }
}

const churn = denoScript("tests/rpc/session_churn.ts", "1000000");
const { heaps, tables } = await outputOf(churn.toSpliced(2, 0, "--v8-flags=--expose-gc"));
assert.deepEqual(tables, [0, 0]);
const megabytes = (bytes) => (bytes / 2 ** 20).toFixed(1);
report("heap after 1,000,000 calls with callbacks, against 100,000", heaps.at(-1) / heaps[0], {
  atMost: 1.1,
  note: `${megabytes(heaps.at(-1))} against ${megabytes(heaps[0])} MB, both tables empty`,
});
