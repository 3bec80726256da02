import assert from "node:assert/strict";
import { typed, XmlRpcClient } from "../../rpc/client.ts";
import { listen } from "../../rpc/listen.ts";
import { Fault, method, RpcServer } from "../../rpc/server.ts";
import { seeded } from "../random.ts";
import { EVERY_TYPE, randomValue } from "../rpc/_values.ts";
import {
  eventually,
  freePort,
  runProcess,
  startProcess,
  tempFolder,
} from "../runtimes/_process.ts";

const PYTHON_SERVER = `
from xmlrpc.server import SimpleXMLRPCServer
server = SimpleXMLRPCServer(("127.0.0.1", 0), allow_none=True, logRequests=False)
server.register_function(lambda value: value, "echo")
server.register_function(repr)
server.register_introspection_functions(); server.register_multicall_functions()
print("port", server.server_address[1], flush=True); server.serve_forever()`;

Deno.test("the client calls Python's server", async () => {
  await using python = startProcess(["python3", "-c", PYTHON_SERVER]);
  const [, port] = await python.waitFor(/port (\d+)\n/);
  const client = new XmlRpcClient(`http://127.0.0.1:${port}/RPC2`, { nil: true });
  const value = [EVERY_TYPE, null, true, 1e21, "я".repeat(5000)];
  for (const options of [{}, { gzip: true }, { encoding: "KOI8-R" }, { nil: "ex" }]) {
    assert.deepEqual(await client.request("echo", [value], options), value);
  }
  assert.equal(
    await client.call("repr", [typed("double", 3), 2n ** 53n + 1n, "a\r\n"]),
    "[3.0, 9007199254740993, 'a\\r\\n']",
  );
  const [result, fault] = await client.multicall([["echo", [1]], ["nope"]]);
  assert.deepEqual([result, fault.code], [[1], 1]);
  assert.deepEqual(await client.methodSignature("echo"), []);
});

const SUPERVISOR = `[supervisord]
nodaemon=true
logfile=%(here)s/log
pidfile=%(here)s/pid
childlogdir=%(here)s
[inet_http_server]
port=127.0.0.1:%(ENV_PORT)s
username=user
password=pass
[unix_http_server]
file=%(here)s/sock
[rpcinterface:supervisor]
supervisor.rpcinterface_factory=supervisor.rpcinterface:make_main_rpcinterface
[program:nap]
command=sleep 600
autostart=false
startsecs=0
stopsignal=KILL
`;

Deno.test("the client calls supervisord over TCP and over its socket", async () => {
  using folder = tempFolder();
  const PORT = `${freePort()}`;
  await using daemon = startProcess(["supervisord", "-c", folder.write("conf", SUPERVISOR)], {
    env: { PORT },
  });
  await daemon.waitFor(/supervisord started/);
  await assert.rejects(new XmlRpcClient(`http://127.0.0.1:${PORT}/RPC2`).listMethods(), {
    status: 401,
    excerpt: /Unauthorized/,
  });
  for (const url of [`http://user:pass@127.0.0.1:${PORT}/RPC2`, `unix://${folder.path}/sock`]) {
    const client = new XmlRpcClient(url);
    const { supervisor } = client.proxy();
    assert.deepEqual(await supervisor.getState(), { statecode: 1, statename: "RUNNING" });
    assert.equal(await supervisor.startProcess("nap", true), true);
    assert.equal(await supervisor.stopProcess("nap"), true);
    await assert.rejects(supervisor.startProcess("é"), { code: 10, message: "BAD_NAME: é" });
    assert.deepEqual(await client.methodSignature("supervisor.stopProcess"), [[
      "boolean",
      "string",
      "boolean",
    ]]);
    const calls = [["supervisor.getAPIVersion"], ["nope"]];
    await assert.rejects(client.multicall(calls), /"unwrapped"/);
    const [version, fault] = await client.multicall(calls, { multicallStyle: "unwrapped" });
    assert.deepEqual([version, fault.code], ["3.0", 1]);
  }
});

Deno.test("the client calls aria2", async () => {
  using folder = tempFolder();
  const port = freePort();
  const flags = `--no-conf --no-netrc --enable-rpc --rpc-listen-all=false --rpc-listen-port=${port}
    --rpc-secret=s3 --disable-ipv6 --enable-dht=false --enable-dht6=false --bt-enable-lpd=false
    --enable-peer-exchange=false --quiet`.split(/\s+/);
  await using daemon = startProcess(["aria2c", ...flags, `--dir=${folder.path}`]);
  const client = new XmlRpcClient(`http://127.0.0.1:${port}/rpc`);
  assert.ok((await eventually(() => client.listMethods(), daemon.output)).includes("aria2.addUri"));
  await assert.rejects(client.call("aria2.getVersion", "token:no"), {
    code: 1,
    message: "Unauthorized",
  });
  const [waiting, stat] = await client.multicall([["aria2.tellWaiting", "token:s3", 0, 10], [
    "aria2.getGlobalStat",
    "token:s3",
  ]]);
  assert.deepEqual([waiting, stat.numActive], [[], "0"]);
});

const RTORRENT = `system.daemon.set = true
network.bind_address.set = 127.0.0.1
network.port_open.set = no
dht.mode.set = disable
protocol.pex.set = no
`;

/** A torrent of one file of 5 GiB. It is never started, so its tracker is never called. */
function torrentOf(name) {
  const size = new TextEncoder().encode(name).length;
  const info = `6:lengthi${5 * 2 ** 30}e4:name${size}:${name}12:piece lengthi${2 ** 27}e`;
  const tracker = `http://127.0.0.1:${freePort()}/`;
  return new TextEncoder().encode(
    `d8:announce${tracker.length}:${tracker}4:infod${info}6:pieces800:${"x".repeat(800)}ee`,
  );
}

for (const over of ["TCP", "its socket"]) {
  Deno.test(`the client calls rTorrent by SCGI over ${over}`, async () => {
    using folder = tempFolder();
    const address = over === "TCP" ? `127.0.0.1:${freePort()}` : `${folder.path}/sock`;
    const settings = `${RTORRENT}directory.default.set = ${folder.path}
network.scgi.${over === "TCP" ? "open_port" : "open_local"} = ${address}\n`;
    await using daemon = startProcess([
      "rtorrent",
      "-n",
      "-o",
      `import=${folder.write("rc", settings)}`,
    ]);
    const client = new XmlRpcClient(`scgi://${address}`);
    assert.ok((await eventually(() => client.listMethods(), daemon.output)).includes("d.name"));
    await client.call("load.raw", "", torrentOf("чай & <cake>"));
    const list = () => client.call("d.multicall2", "", "main", "d.name=", "d.size_bytes=");
    await eventually(async () => (await list()).length > 0, daemon.output);
    assert.deepEqual(await list(), [["чай & <cake>", 5 * 2 ** 30]]);
    const [version, fault] = await client.multicall([["system.client_version"], ["nope"]]);
    assert.match(version, /^\d+\.\d+/);
    assert.equal(fault.code, -506);
  });
}

const RX_SERVER = `use RPC::XML::Server; $| = 1;
my $server = RPC::XML::Server->new(host => "127.0.0.1", port => $ARGV[0]);
$server->add_function({ name => "echo", code => sub { $_[0] } }); print "ready\\n"; $server->server_loop;`;

Deno.test("the client reads the multicalls of RPC::XML's server", async () => {
  const port = freePort();
  await using perl = startProcess(["perl", "-e", RX_SERVER, `${port}`]);
  await perl.waitFor(/ready/);
  const client = new XmlRpcClient(`http://127.0.0.1:${port}/`, {
    multicallStyle: "unwrapped",
    encoding: "us-ascii",
  });
  assert.deepEqual(await client.multicall([["echo", "я"], ["echo", [2]]]), ["я", [2]]);
  await assert.rejects(client.multicall([["echo", 1], ["nope"]]), { name: "Fault", code: 200 });
});

/** Runs a client's program against our server. Gives what `keep` was sent, and what it printed. */
async function runClient(command, sample, xmlrpc) {
  const kept = [];
  const methods = {
    sample: () => sample,
    keep: (value) => kept.push(value),
    add: method((a, b) => a + b, { signatures: [["int", "int", "int"]] }),
    deny: () => new Fault(4, "Нет"),
  };
  const authenticate = ({ password }) => password === "pass";
  await using listener = await listen(
    new RpcServer({ methods, authenticate, xmlrpc }),
    "http://:0",
  );
  const { code, stdout, stderr } = await runProcess([
    ...command,
    listener.url.replace("//", "//u:pass@"),
  ]);
  assert.equal(code, 0, stderr);
  return { kept, stdout };
}

Deno.test("Python's client calls the server", async () => {
  // Python writes no integer beyond 32 bits and loses carriage returns, so it is sent neither.
  const fits = (value) =>
    typeof value === "object" && value !== null
      ? Object.entries(value).flat().every(fits)
      : typeof value === "string"
      ? !value.includes("\r")
      : typeof value !== "bigint" && !(Number.isSafeInteger(value) && Math.abs(value) >= 2 ** 31);
  const sample = [
    EVERY_TYPE,
    ...Array.from({ length: 300 }, (_, seed) => randomValue(seeded(seed))).filter(fits),
  ];
  const program = `
import sys, xmlrpc.client as x
server = x.ServerProxy(sys.argv[1], allow_none=True)
server.keep(server.sample())
batch = x.MultiCall(server); batch.add(1, 2); batch.deny(); results = batch()
try: results[1]
except x.Fault as fault: print(results[0], fault.faultCode, fault.faultString, server.system.methodSignature("add"))`;
  const { kept, stdout } = await runClient(["python3", "-X", "utf8", "-c", program], sample, {
    nil: true,
  });
  assert.deepEqual(kept, [sample]);
  assert.equal(stdout, "3 4 Нет [['int', 'int', 'int']]\n");
});

Deno.test("XML::RPC::Fast calls the server, in UTF-8 and KOI8-R", async () => {
  const program = `use XML::RPC::Fast; use MIME::Base64;
for my $encoding ("utf-8", "koi8-r") {
  my $rpc = XML::RPC::Fast->new($ARGV[0], external_encoding => $encoding);
  my ($sample) = $rpc->call("sample"); my $bytes = $sample->{bytes};
  $sample->{bytes} = sub { +{ base64 => encode_base64($bytes) } };
  $rpc->call("keep", $sample); eval { $rpc->call("deny") }; print $@ =~ /Remote Error .4./ ? "fault " : $@;
}`;
  const sample = { ...EVERY_TYPE, yes: true, long: 2 ** 40, cyrillic: "я\r" };
  const { kept, stdout } = await runClient(["perl", "-e", program], sample, {
    dateFormat: "extended",
  });
  assert.deepEqual(kept, [sample, sample]);
  assert.equal(stdout, "fault fault ");
});

Deno.test("RPC::XML calls the server", async () => {
  const program = `use RPC::XML::Client; $RPC::XML::ALLOW_NIL = 1;
my $client = RPC::XML::Client->new($ARGV[0]);
$client->send_request("keep", $client->send_request("sample"));
print $client->send_request("deny")->code, " ", $client->simple_request("add", 2, 3);`;
  const sample = { ...EVERY_TYPE, no: false, none: null, long: 2n ** 53n + 1n };
  const { kept, stdout } = await runClient(["perl", "-e", program], sample, { nil: true });
  assert.deepEqual(kept, [sample]);
  assert.equal(stdout, "4 5");
});
