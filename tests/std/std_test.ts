// A user's project: tagwire takes and gives the plain types that the standard library uses.
import { assertEquals, assertInstanceOf, assertRejects, assertThrows } from "@std/assert";
import { parseArgs } from "@std/cli/parse-args";
import { decodeBase64, encodeBase64, encodeHex } from "@std/encoding";
import {
  LimitedBytesTransformStream,
  TextLineStream,
  toText,
  toTransformStream,
} from "@std/streams";
import { describe, it } from "@std/testing/bdd";
import { assertSpyCallArg, assertSpyCalls, spy } from "@std/testing/mock";
import { FakeTime } from "@std/testing/time";
import {
  canonicalize,
  parse,
  parseAsync,
  parseSax,
  RpcServer,
  serializeToStream,
  streamElements,
  TimeoutError,
  toData,
  XmlError,
  XmlRpcClient,
} from "@tagwire/tagwire";

const FEED = `<feed><entry n="1">Tea</entry><entry n="2">Café</entry></feed>`;
const bytesOf = (text: string) => new Blob([text]).stream();

describe("with @std/streams", () => {
  it("reads a written document by lines", async () => {
    const lines = serializeToStream(parse(FEED).documentElement!, { format: true })
      .pipeThrough(new TextDecoderStream())
      .pipeThrough(new TextLineStream());
    assertEquals((await Array.fromAsync(lines))[2], `  <entry n="2">Café</entry>`);
  });

  it("turns records into lines", async () => {
    const texts = toTransformStream(async function* (source: ReadableStream<Uint8Array>) {
      for await (const entry of streamElements(source, "entry")) yield `${entry.textContent}\n`;
    });
    assertEquals(await toText(bytesOf(FEED).pipeThrough(texts)), "Tea\nCafé\n");
  });

  it("passes on the error of a limited stream", async () => {
    const limited = bytesOf(FEED).pipeThrough(new LimitedBytesTransformStream(9, { error: true }));
    await assertRejects(() => parseAsync(limited), RangeError);
  });
});

describe("with @std/encoding", () => {
  it("sends decoded bytes as base64", async () => {
    const server = new RpcServer({ methods: { hex: (bytes: Uint8Array) => encodeHex(bytes) } });
    const client = new XmlRpcClient("http://localhost/", {
      fetch: (url, init) => server.fetch(new Request(url, init)),
    });
    assertEquals(await client.call("hex", decodeBase64("AQL/")), "0102ff");
  });

  it("encodes canonical XML", () => {
    assertEquals(encodeBase64(canonicalize(parse("<a />"))), btoa("<a></a>"));
  });
});

describe("with @std/cli", () => {
  it("takes parsed flags as XPath variables", () => {
    const { n } = parseArgs(["--n", "2"], { string: ["n"], default: { n: "1" } });
    assertEquals(parse(FEED).findValue("//entry[@n = $n]", { variables: { n } }), "Café");
  });
});

describe("with @std/assert", () => {
  it("compares plain data", () => {
    assertEquals(toData(parse("<a><b>1</b><b>2</b></a>")), { a: { b: ["1", "2"] } });
  });

  it("knows errors by their class", () => {
    const error = assertThrows(() => parse("<a></b>"), XmlError, "does not match");
    assertInstanceOf(error, SyntaxError);
  });
});

describe("with @std/testing", () => {
  it("spies on a SAX handler", () => {
    const text = spy((_text: string) => {});
    parseSax(FEED, { text });
    assertSpyCalls(text, 2);
    assertSpyCallArg(text, 1, 0, "Café");
  });

  it("times a call out on a fake clock", async () => {
    using time = new FakeTime();
    const client = new XmlRpcClient("http://localhost/", { fetch: () => new Promise(() => {}) });
    const refused = assertRejects(() => client.call("wait"), TimeoutError);
    await time.tickAsync(60_000);
    await refused;
  });
});
