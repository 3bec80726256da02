// Decoding and encoding a reply of 2,000 structs, from and to bytes.
import { Buffer } from "node:buffer";
import { Readable } from "node:stream";
import { decodeResponse, encodeResponse } from "../rpc/xmlrpc.ts";
import { npmPeer } from "../tests/peers/load.ts";
import { seeded } from "../tests/random.ts";
import { compareSides, denoScript, report, timeSide } from "./_harness.ts";

const TARGETS = { "XML::RPC::Fast": 15, "npm xmlrpc": 15, "Python": 7, "JSON": undefined };

/** Rows as a download manager would list them, in the types that every peer and JSON have. */
function rows() {
  const { below, pick } = seeded(1);
  const words = ["debian", "Überblick", "photos & films", "backup", "отчёт", "notes", "release"];
  return Array.from({ length: 2000 }, (_, id) => ({
    id,
    name: `${pick(words)}-${pick(words)}-${below(1000)}.tar`,
    size: below(2 ** 31),
    ratio: (below(4000) * 2 + 1) / 200,
    state: pick(["active", "waiting", "paused", "complete"]),
    peers: below(200),
    tags: [pick(words), pick(words)],
  }));
}

/** What each side must agree on. */
const summary = (rows) => [
  rows.length,
  rows.reduce((sum, row) => sum + row.size + row.name.length + row.tags[1].length, 0),
];

const PYTHON = `
import json, statistics, sys, time, xmlrpc.client as x
job, data = sys.argv[1], open(sys.argv[2], "rb").read()
decode = lambda data: x.loads(data)[0][0]
rows = decode(data)
work = (lambda: decode(data)) if job == "decode" else (lambda: x.dumps((rows,), methodresponse=True).encode())
times = []
for _ in range(9):
    start = time.perf_counter(); result = work(); times.append(time.perf_counter() - start)
rows = result if job == "decode" else decode(result)
total = sum(r["size"] + len(r["name"]) + len(r["tags"][1]) for r in rows)
print(json.dumps({"ms": statistics.median(times) * 1000, "check": [len(rows), total]}))`;

const PERL = `
use XML::RPC::Enc::LibXML; use Time::HiRes "time";
my ($job, $path) = @ARGV; open my $file, "<:raw", $path or die; my $data = do { local $/; <$file> };
my $codec = XML::RPC::Enc::LibXML->new; my ($rows) = $codec->decode($data); my (@times, $result);
for (1 .. 5) {
  my $start = time; ($result) = $job eq "decode" ? $codec->decode($data) : $codec->response($rows);
  push @times, time - $start;
}
($rows) = $job eq "decode" ? $result : $codec->decode($result);
my $total = 0; $total += $_->{size} + length($_->{name}) + length($_->{tags}[1]) for @$rows;
printf '{"ms":%f,"check":[%d,%d]}', (sort { $a <=> $b } @times)[2] * 1000, scalar @$rows, $total;`;

const CODECS = {
  "tagwire": () => ({ decode: decodeResponse, encode: encodeResponse }),
  "JSON": () => ({
    decode: (bytes) => JSON.parse(new TextDecoder().decode(bytes)),
    encode: (value) => new TextEncoder().encode(JSON.stringify(value)),
  }),
  "npm xmlrpc": async () => {
    const Deserializer = await npmPeer("xmlrpc/lib/deserializer.js");
    const { serializeMethodResponse } = await npmPeer("xmlrpc/lib/serializer.js");
    const decode = (bytes) =>
      new Promise((resolve, reject) => {
        const stream = Readable.from([Buffer.from(bytes)], { objectMode: false });
        new Deserializer().deserializeMethodResponse(
          stream,
          (error, value) => error ? reject(error) : resolve(value),
        );
      });
    return { decode, encode: (value) => Buffer.from(serializeMethodResponse(value)) };
  },
};

if (Deno.args.length > 0) {
  const [side, job, path] = Deno.args;
  const { decode, encode } = await CODECS[side]();
  const value = rows();
  const bytes = side === "JSON" ? encode(value) : Deno.readFileSync(path);
  if (job === "decode") await timeSide(() => decode(bytes), summary);
  else await timeSide(() => encode(value), async (bytes) => summary(await decode(bytes)));
} else {
  const path = Deno.makeTempFileSync({ suffix: ".xml" });
  Deno.writeFileSync(path, encodeResponse(rows()));
  const megabytes = (Deno.statSync(path).size / 1e6).toFixed(2);
  try {
    for (const job of ["decode", "encode"]) {
      const script = (side) => [side, denoScript("bench/xmlrpc_codec.ts", side, job, path)];
      const times = await compareSides({
        ...Object.fromEntries(Object.keys(CODECS).map(script)),
        "Python": ["python3", "-c", PYTHON, job, path],
        "XML::RPC::Fast": ["perl", "-e", PERL, job, path],
      });
      for (const [peer, atLeast] of Object.entries(TARGETS)) {
        const note = `${times.tagwire.ms.toFixed(1)} ms against ${times[peer].ms.toFixed(1)} ms`;
        const what = `${job} 2,000 structs (${megabytes} MB), against ${peer}`;
        report(what, times[peer].ms / times.tagwire.ms, { atLeast, note });
      }
    }
  } finally {
    Deno.removeSync(path);
  }
}
