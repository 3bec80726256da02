// The RPC codecs, as targets of the fuzzer.
import assert from "node:assert/strict";
import { DecodeError, Fault } from "../../rpc/_errors.ts";
import { decodeCbor } from "../../rpc/cbor/_decode.ts";
import { encodeCbor } from "../../rpc/cbor/_encode.ts";
import { bless, ScalarRef } from "../../rpc/perl/_values.ts";
import { PERL_CBOR } from "../../rpc/perl/formats/_cbor.ts";
import { PERL_JSON } from "../../rpc/perl/formats/_json.ts";
import { STORABLE } from "../../rpc/perl/formats/_storable.ts";
import { remoteClass, RpcServer } from "../../rpc/server.ts";
import {
  decodeCall,
  decodeResponse,
  encodeCall,
  encodeFault,
  encodeResponse,
} from "../../rpc/xmlrpc.ts";
import { EVERY_TYPE } from "../rpc/_values.ts";

const isDecodeError = (error) => error instanceof DecodeError;
const server = new RpcServer({ methods: { echo: (value) => value }, log() {} });
const dialect = `<methodResponse><params><param><value><array><data><value>a &amp; b</value>
<value><ex:nil/></value><value><ex:i8>9007199254740993</ex:i8></value><value><point><x>1</x></point></value>
<value><ex:dateTime>2031-02-03T04:05:06.7+01:00</ex:dateTime></value></data></array></value></param></params></methodResponse>`;

const PERL_OPTIONS = { maxDepth: 100, byteStrings: "utf8" };

function perlTarget(format) {
  const shared = [1, -129, 2 ** 31 - 1, 1.5, null, true];
  const value = {
    "clé ☺": ["", "café", "☺😀", shared, shared, [[]], {}],
    point: bless({ x: bless([1], "Pair") }, "Geo::Point"),
    id: bless(new ScalarRef("id"), "Id"),
  };
  return {
    seeds: [format.encode(value, "value", PERL_OPTIONS)],
    run: (bytes) => format.decode(bytes, PERL_OPTIONS),
    expects: isDecodeError,
  };
}

const EXCHANGE = [
  [0, "rpc.hello", {
    protocol: 1,
    encoding: "json",
    maxDepth: 50,
    classes: [{ name: "A", methods: ["b"], statics: [] }],
  }],
  [1, "rpc.create", ["Box", {
    $: "map",
    value: [{ $: "date", value: "2031-02-03T04:05:06Z" }, 1],
  }]],
  [2, "rpc.invoke", [1, "get"]],
  [3, "count", []],
  [undefined, "rpc.pull", [2, 8]],
  [4, "echo", [[{ $: "yours", id: 1 }, { $: "bigint", value: "-0x1f" }, {
    $: "bytes",
    value: "AQI=",
  }]]],
  [5, "echo", [[{ $: "function", id: 1 }, { $: "stream", id: 2 }, {
    $: "object",
    id: 3,
    class: "A",
  }]]],
  [6, "echo", [{
    $: "error",
    value: { name: "TypeError", message: "m", cause: { $: "undefined" } },
  }]],
  [undefined, "rpc.cancel", [3]],
  [undefined, "rpc.end", [2, { code: 1, message: "m" }]],
  [undefined, "rpc.release", [1, 1]],
  [undefined, "rpc.ping", []],
].map(([id, method, params]) => `${JSON.stringify({ jsonrpc: "2.0", id, method, params })}\n`).join(
  "",
);

class Box {
  constructor(value) {
    this.value = value;
  }
  get() {
    return this.value;
  }
}

/** Whatever a peer sends, its connection ends once it has stopped, and leaves nothing behind. */
async function runSession(bytes) {
  const server = new RpcServer({
    classes: { Box: remoteClass(Box, { methods: ["get"] }) },
    methods: { echo: (value) => value, count: () => ReadableStream.from([1, 2]) },
    log() {},
  });
  const connection = server.accept({
    readable: ReadableStream.from([bytes]),
    writable: new WritableStream(),
  });
  await connection.closed;
  assert.deepEqual(server.connections, []);
}

export const RPC_TARGETS = {
  cbor: {
    seeds: [
      encodeCbor([EVERY_TYPE, new Map([[1, new Set([undefined, -(2n ** 70n), NaN])]])]),
      Uint8Array.fromHex(
        "9f5f42010243030405ff7f6161ffbf6161f93e00ffc11a514b67b0d82063613a62f8ffff",
      ),
    ],
    run: (bytes) => decodeCbor(bytes),
    expects: isDecodeError,
  },
  storable: perlTarget(STORABLE),
  "perl-cbor": perlTarget(PERL_CBOR),
  "perl-json": perlTarget(PERL_JSON),
  session: { seeds: [EXCHANGE], run: runSession, expects: () => false },
  "xml-rpc": {
    seeds: [
      encodeCall("echo", [EVERY_TYPE, null], { nil: true }),
      encodeResponse(EVERY_TYPE, { encoding: "KOI8-R" }),
      encodeFault(new Fault(4, "Too many")),
      dialect,
    ],
    run(bytes) {
      const isCall = new TextDecoder().decode(bytes).includes("<methodCall");
      return isCall ? decodeCall(bytes) : decodeResponse(bytes, { unknownTypes: "keep" });
    },
    expects: (error) => isDecodeError(error) || error instanceof Fault,
  },
  "json-rpc": {
    seeds: [
      `[{"jsonrpc":"2.0","id":1,"method":"echo","params":[{"a":[1.5e3,null,"\\u00e9",9007199254740993]}]},
{"jsonrpc":"2.0","method":"system.methodHelp","params":{"__proto__":true}},
{"jsonrpc":"2.0","id":"x","method":"system.multicall","params":[[{"methodName":"echo","params":[1]}]]}]`,
    ],
    async run(bytes) {
      const answer = await server.receive(bytes, { contentType: "application/json" });
      if (answer.length > 0) JSON.parse(new TextDecoder().decode(answer));
    },
    expects: () => false,
  },
};
