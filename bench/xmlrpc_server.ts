// Small calls a second under wrk, against a server that reads the body and returns fixed bytes.
import assert from "node:assert/strict";
import { RpcServer } from "../rpc/server.ts";
import { encodeCall, encodeResponse } from "../rpc/xmlrpc.ts";
import { startProcess } from "../tests/runtimes/_process.ts";
import { denoScript, median, report } from "./_harness.ts";

/** wrk and the server take both cores, so the compiler needs this long. */
const WARM_UP_SECONDS = 4;
/** Many short turns, so that a slow spell of the machine hits both sides alike. */
const TURNS = 9;
const CALLS = {
  "two integers": encodeCall("math.add", [2, 3]),
  "a struct and a string": encodeCall("cart.add", [
    { sku: "AB-12", count: 5, tags: ["gift"] },
    "k",
  ]),
};
const METHODS = { "math.add": (a, b) => a + b, "cart.add": (item) => item.count };
const ANSWER = encodeResponse(5);

const HANDLERS = {
  tagwire: () => new RpcServer({ methods: METHODS }).fetch,
  bare: () => async (request) => {
    await request.arrayBuffer();
    return new Response(ANSWER, { headers: { "content-type": "text/xml; charset=utf-8" } });
  },
};

const requestFor = (call) =>
  `wrk.method = "POST"; wrk.headers["Content-Type"] = "text/xml"
wrk.body = [[${new TextDecoder().decode(call)}]]\n`;

/** A fault has status 200 too, so one run reads every answer. That slows wrk, and is not timed. */
const CHECK = `function response(status, headers, body)
  if body ~= [[${new TextDecoder().decode(ANSWER)}]] then print("Wrong answer") end
end`;

async function load(url, lua, seconds) {
  const script = Deno.makeTempFileSync({ suffix: ".lua" });
  Deno.writeTextFileSync(script, lua);
  const args = ["-t1", "-c64", `-d${seconds}s`, "-s", script, url];
  const { stdout } = await new Deno.Command("wrk", { args }).output();
  Deno.removeSync(script);
  const output = new TextDecoder().decode(stdout);
  assert.doesNotMatch(output, /Wrong answer|Non-2xx|Socket errors/);
  return Number(/Requests\/sec:\s*([\d.]+)/.exec(output)[1]);
}

async function compare(what, call) {
  await using tagwire = startProcess(denoScript("bench/xmlrpc_server.ts", "tagwire"));
  await using fixed = startProcess(denoScript("bench/xmlrpc_server.ts", "bare"));
  const sides = [];
  for (const server of [tagwire, fixed]) {
    const [url] = await server.waitFor(/http:\S+/);
    await load(url, requestFor(call) + CHECK, WARM_UP_SECONDS);
    sides.push({ url, rates: [] });
  }
  for (let turn = 0; turn < TURNS; turn++) {
    for (const { url, rates } of sides) rates.push(await load(url, requestFor(call), 1));
  }
  const [ours, bare] = sides.map(({ rates }) => median(rates));
  const note = `${ours.toFixed(0)} against ${bare.toFixed(0)} a second, none failed`;
  report(`calls with ${what} under wrk, against bare Deno.serve`, ours / bare, {
    atLeast: 0.6,
    note,
  });
}

if (Deno.args.length > 0) {
  const onListen = ({ port }) => console.log(`http://127.0.0.1:${port}/`);
  Deno.serve({ hostname: "127.0.0.1", port: 0, onListen }, HANDLERS[Deno.args[0]]());
} else for (const [what, call] of Object.entries(CALLS)) await compare(what, call);
