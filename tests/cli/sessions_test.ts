import assert from "node:assert/strict";
import { RpcServer } from "../../rpc/server.ts";
import { authority } from "../rpc/_certificates.ts";
import { freePort, runProcess, startProcess, tempFolder } from "../runtimes/_process.ts";
import { denoArguments, run } from "./run.ts";

const tagwire = (...permissions) => [Deno.execPath(), ...denoArguments("mod.ts", permissions)];
const call = (...args) => runProcess([...tagwire("-R", "--allow-net=127.0.0.1"), "call", ...args]);
const passwd = (input, ...args) =>
  run(Deno.execPath(), [...denoArguments("mod.ts", []), "passwd", ...args], { input });

const SERVICE = `import { remoteClass } from "${new URL("../../rpc/server.ts", import.meta.url)}";
class Sum {
  constructor(start) { this.start = start; }
  add(n) { return this.start + n; }
  static zero() { return 0; }
}
console.log("loaded");
export default {
  exposeErrors: true,
  log() {},
  classes: { Sum: remoteClass(Sum, { methods: ["add"], statics: ["zero"] }) },
  methods: {
    add: (a, b) => a + b,
    odd: () => [new Map([[1, 2n]]), new Sum(1), () => {}, undefined, new Error("e")],
    async *count() { yield 1; yield { a: 2 }; },
    fail() { throw new TypeError("no"); },
    never: () => new Promise(() => {}),
  },
};`;

function outputOf({ code, stdout, stderr }) {
  assert.equal(code, 0, stderr);
  return stdout.replace(/\n +|\n(?=[\]}])/g, "").trim();
}

Deno.test("tagwire call speaks to every URL of tagwire serve", async (test) => {
  using folder = tempFolder();
  const { ca, issue } = await authority();
  const { cert, key } = await issue();
  const files = Object.entries({ ca, cert, key }).flatMap(([name, text]) => [
    `--${name}`,
    folder.write(`${name}.pem`, text),
  ]);
  const module = folder.write("service.js", SERVICE);
  const schemes = ["ws", "https", "wss", "tcp", "tls", "plrpc", "event-rpc"];
  await using server = startProcess([
    ...tagwire("-R", "--allow-net=127.0.0.1"),
    ...["serve", module, ...files],
    ...schemes.flatMap((scheme) => ["-l", `${scheme}://:0`]),
  ]);
  await server.waitFor(/Listening on event-rpc/);
  const [ws, https, wss, tcp, tls, plrpc, perl] = server.output().match(/\S+:\/\/\S+/g);

  await test.step("with TLS and a client certificate", async () => {
    const runs = [https, wss, tcp, tls, plrpc].map((url) => call(url, "add", "1", "2.0", ...files));
    runs.push(call(perl, "Sum.add", "2", "--new", "[1]", ...files));
    assert.deepEqual((await Promise.all(runs)).map(outputOf), Array(6).fill("3"));
  });
  await test.step("classes, streams and what JSON lacks are shown", async () => {
    const runs = await Promise.all([
      call(ws),
      call(ws, "odd", "--cbor", "--compress"),
      call(ws, "count"),
      call(ws, "Sum.zero", "-v", "-u", "fred:hunter2"),
    ]);
    const [list, ...rest] = runs.map(outputOf);
    assert.match(list, /"add".*"Sum.zero"/);
    assert.deepEqual(rest, [
      '[[[1,2]],"[reference]","[function]",null,{"name": "Error","message": "e"}]',
      '1\n{"a":2}',
      "0",
    ]);
    assert.match(runs[3].stderr, /^> .*"rpc.hello".*"fred"/);
    assert.doesNotMatch(runs[3].stderr, /hunter2/);
  });
  await test.step("each kind of failure has its exit code", async () => {
    const runs = await Promise.all([
      call(ws, "fail"),
      call(ws, "add", "--gzip"),
      call(`tcp://127.0.0.1:${freePort()}`, "add"),
      call(ws, "never", "--timeout", "0.2"),
    ]);
    assert.deepEqual(runs.map(({ code }) => code), [1, 2, 3, 4]);
    assert.equal(runs[0].stderr, "Fault -32500: TypeError: no\n");
  });
  await test.step("stdio: starts a server, whose logging stays out of the session", async () => {
    const words = [...tagwire("-R"), "serve", module, "-l", "stdio:"].map((word) => `'${word}'`);
    const ran = await runProcess([
      ...tagwire("-A"),
      "call",
      `stdio:${words.join(" ")}`,
      "add",
      "1",
      "2",
    ]);
    assert.deepEqual([outputOf(ran), ran.stderr], ["3", "loaded\n"]);
  });
});

Deno.test("tagwire passwd makes an entry that lets the password in, however it was saved", async () => {
  const utf16 = new Uint8Array(Uint16Array.from("\ufeffpäss \r\n", (c) => c.charCodeAt(0)).buffer);
  const runs = await Promise.all(
    ["\ufeffpäss \r\n", utf16].map((input) => passwd(input, "--iterations=9")),
  );
  assert.notEqual(runs[0].out, runs[1].out);
  for (const { out } of runs) {
    const server = new RpcServer({
      users: { fred: out.trim() },
      methods: { m: () => 1 },
      log() {},
    });
    const answer = async (password) => {
      const options = { contentType: "application/json", user: "fred", password };
      const bytes = await server.receive('{"jsonrpc":"2.0","id":1,"method":"m"}', options);
      return JSON.parse(new TextDecoder().decode(bytes)).result;
    };
    assert.deepEqual([await answer("päss "), await answer("päss")], [1, undefined]);
  }
});

Deno.test("tagwire passwd refuses an empty password, two lines and an argument", async () => {
  const runs = await Promise.all([passwd("\n"), passwd("a\nb\n"), passwd("", "hunter2")]);
  assert.deepEqual(runs.map(({ code, out }) => [code, out]), [[1, ""], [1, ""], [2, ""]]);
});
