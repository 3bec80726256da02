// What the compiler must accept and refuse of a typed session. It is checked, and never run.
import { type Callback, connect, type StubOf, twinOf } from "../../rpc/client.ts";
import { type CallContext, method, remoteClass, withContext } from "../../rpc/server.ts";

class Job {
  constructor(readonly title: string) {}
  static find(id: number): Job | null {
    return id > 0 ? new Job("found") : null;
  }
  rename(_title: string): this {
    return this;
  }
  owner(call: CallContext, fallback: string): string {
    return call.user ?? fallback;
  }
  secret(): void {}
}

class Pool {
  private constructor(readonly size: number) {}
  static open = (size: number): Pool => new Pool(size);
  take(): number {
    return this.size;
  }
}

const service = {
  classes: {
    Job: remoteClass(Job, { methods: ["rename"], withContext: ["owner"], statics: ["find"] }),
    Pool: remoteClass(Pool, { methods: ["take"], create: (_call, n: number) => Pool.open(n) }),
  },
  methods: {
    math: { add: method((a: number, b: number) => a + b, {}) },
    who: withContext((call, suffix: string) => `${call.user}${suffix}`),
    list: () => ({ jobs: [new Job("a")], at: new Date() }),
    run: (job: Job, progress: Callback<[number], void>) => progress(job.title.length),
    map: (f: (n: number) => Promise<string>) => f(1),
    async *lines(input: AsyncIterable<Uint8Array>) {
      for await (const bytes of input) yield bytes.length;
    },
  },
};
type Service = typeof service;

// @ts-expect-error The class has no such method.
remoteClass(Job, { methods: ["nope"] });

await using api = await connect<Service>("tcp://127.0.0.1:7000");
using job = await api.create("Job", "title");
(await job.rename("other")) satisfies StubOf<Service, "Job">;
(await job.owner("nobody")) satisfies string;
(await (await api.classes.Job.find(1))?.owner("")) satisfies string | undefined;
(await (await api.classes.Pool.new(3)).take()) satisfies number;
(await api.remote.math.add(1, 2)) satisfies number;
(await api.remote.who("!")) satisfies string;
const { jobs, at } = await api.remote.list();
at satisfies Date;
await api.remote.run(jobs[0], (percent) => percent.toFixed());
await api.remote.map((n) => n.toFixed());
(await api.remote.lines(new Blob([]).stream())) satisfies ReadableStream<number>;
(await api.bind(job, { timeout: 1 }).owner("")) satisfies string;

// @ts-expect-error It is not listed.
job.secret();
// @ts-expect-error There is no such class.
api.create("Nope");
// @ts-expect-error The parameter is a string.
api.create("Job", 1);
// @ts-expect-error Only a stub stands for an instance.
api.remote.run(new Job("local"), () => {});
// @ts-expect-error The callback must give a string.
api.remote.map((n) => n);

class Local extends twinOf<Service, "Job", "owner">("Job", ["owner"]) {}
using local = new Local(api, "title");
(await local.owner("")) satisfies string;
// @ts-expect-error It is not delegated.
local.rename("");

const methodsOnly = await connect<Service["methods"]>("tcp://127.0.0.1:7000");
(await methodsOnly.remote.math.add(1, 2)) satisfies number;
const untyped = await connect("tcp://127.0.0.1:7000");
await untyped.remote.any.thing(await (await untyped.create("Any", 1)).any());
