// A service like the one that the Perl peers have, and a raw client for it.
import { listen } from "../../rpc/listen.ts";
import { bless, list, setCipher } from "../../rpc/perl.ts";
import { Fault, remoteClass, RpcServer, withContext } from "../../rpc/server.ts";

export const HOST_KEY = "0123456789abcdef";
export const USER_KEY = "fedcba9876543210";
export const PLAIN = { maxDepth: 100, byteStrings: "latin1" };

/** The options of a fresh service, and what can be seen of it from outside. */
export function perlService() {
  const seen = { alive: 0, log: [] };
  const fail = () => {
    throw new Fault(1, "boom\n");
  };
  class Counter {
    static starting_at_ten = () => new Counter(10);
    static version = () => "1.0";
    constructor(n) {
      if (n === "x") throw new Fault(1, "bad start\n");
      this.n = n;
      seen.alive++;
    }
    [Symbol.dispose] = () => void seen.alive--;
    alive = () => seen.alive;
    add = (n) => this.n += n;
    echo = (...values) => list(values);
    nothing = () => {};
    fail = fail;
    peek = (other) => other.n;
    point = () => bless({ x: 1 }, "Point");
    big = (length) => "x".repeat(length);
    clone = () => new Counter(this.n);
    self = () => this;
    many = () => [new Counter(1), new Counter(2)];
    named = () => ({ a: new Counter(3) });
    none = () => null;
    spoiled = () => [new Counter(1), () => {}];
    hidden = () => "secret";
  }
  class Single {
    static instance = () => single;
    visits = 0;
    visit = () => ++this.visits;
  }
  const single = new Single();
  const methods = "alive add echo nothing fail peek point big clone self many named none spoiled";
  const options = {
    methods: {
      add: (a, b) => a + b,
      multiply: (a, b) => a * b,
      echo: (...values) => list(values),
      nothing: () => {},
      fail,
      crash: () => JSON.parse("a secret"),
      whoami: withContext((call) => list([call.user, call.protocol, call.secure])),
      rekey: withContext((call, key) => setCipher(call.connection, key)),
    },
    classes: {
      Counter: remoteClass(Counter, {
        methods: methods.split(" "),
        statics: ["starting_at_ten", "version"],
        dispose: true,
      }),
      Single: remoteClass(Single, { methods: ["visit"], statics: ["instance"], create: false }),
    },
    log: (entry) => seen.log.push(entry),
  };
  return { options, seen };
}

/** Serves that service, with more options for the server and for `listen`. */
export async function servePerl(scheme, serverOptions = {}, listenOptions = {}) {
  const { options, seen } = perlService();
  const server = new RpcServer({ ...options, ...serverOptions });
  const listener = await listen(server, `${scheme}://127.0.0.1:0`, listenOptions);
  return Object.assign(listener, { server, seen, port: Number(new URL(listener.url).port) });
}

/** A body behind its length. */
export function framed(body, length = body.length) {
  const bytes = new Uint8Array(4 + body.length);
  new DataView(bytes.buffer).setUint32(0, length);
  bytes.set(body, 4);
  return bytes;
}

/** Reads and writes whole frames on a `Deno.Conn`. `read` gives null at the end. */
export function framesOn(conn) {
  conn.setNoDelay(true);
  const take = async (length) => {
    const bytes = new Uint8Array(length);
    for (let at = 0; at < length;) {
      const count = await conn.read(bytes.subarray(at)).catch(() => null);
      if (count === null) return null;
      at += count;
    }
    return bytes;
  };
  return {
    async write(bytes) {
      for (let at = 0; at < bytes.length;) at += await conn.write(bytes.subarray(at));
    },
    /** Gives the frame with its header. */
    async read(blockSize = 1) {
      const header = await take(4);
      if (header === null) return null;
      const length = new DataView(header.buffer).getUint32(0);
      const body = await take(Math.ceil(length / blockSize) * blockSize);
      return body && framed(body, length);
    },
    end: () => conn.closeWrite().catch(() => {}),
    [Symbol.dispose]: () => conn.close(),
  };
}

export async function rawClient(port) {
  return framesOn(await Deno.connect({ hostname: "127.0.0.1", port }));
}

/** A server on loopback that gives its one connection to `talk`. Disposing of it waits for that. */
export function rawServer(scheme, talk) {
  const listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const done = listener.accept().then(async (conn) => {
    listener.close();
    using frames = framesOn(conn);
    await talk(frames);
  });
  done.catch(() => {});
  return { url: `${scheme}://127.0.0.1:${listener.addr.port}`, [Symbol.asyncDispose]: () => done };
}

/** Some bytes with a few random changes, which favour the values that lengths and tags have. */
export function mutated(bytes, random) {
  const result = [...bytes];
  for (let left = 1 + random.below(3); left > 0; left--) {
    const at = random.below(result.length);
    const byte = random.pick([0, 0x7f, 0x80, 0xff, random.below(0x24), random.below(256)]);
    random.pick([
      () => result[at] = byte,
      () => result[at] ^= 1 << random.below(8),
      () => result.splice(at, 0, byte),
      () => result.splice(at, 1 + random.below(4)),
      () => result.splice(at, 4, 0x7f, 0xff, 0xff, 0xff),
      () => result.splice(at, 0, ...result.slice(random.below(result.length)).slice(0, 20)),
      () => result.length = at,
    ])();
  }
  return Uint8Array.from(result);
}
