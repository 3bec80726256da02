// The RPC codecs, as targets of the fuzzer.
import { DecodeError, Fault } from "../../rpc/_errors.ts";
import { RpcServer } from "../../rpc/server.ts";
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

export const RPC_TARGETS = {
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
