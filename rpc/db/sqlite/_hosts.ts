// Where an engine runs: on a thread of its own, or on this one.

import * as sqlite from "node:sqlite";
import { BATCH_SIZE } from "../_rows.ts";
import { createPolicy } from "./_authorizer.ts";
import { createCompiler } from "./_compiler.ts";
import { createEngine, type Reply, type Request, STATES } from "./_engine.ts";

/** Runs one engine's requests, in order. */
export interface Host {
  /** It never rejects: a failure is in the reply. */
  ask(request: Request): Promise<Reply>;
  /** Whether it can still be asked. */
  readonly isAlive: boolean;
  stop(): void;
}

/** A host that keeps this thread busy while a statement runs. */
export function localHost(): Host {
  const parts = { sqlite, createPolicy, createCompiler, states: STATES, batchSize: BATCH_SIZE };
  const answer = createEngine(parts);
  return { ask: (request) => Promise.resolve(answer(request)), isAlive: true, stop() {} };
}

/** A host with a worker thread. */
export function threadHost(): Host {
  const source = `import * as sqlite from "node:sqlite";
    const answer = (${createEngine})({
      sqlite, createPolicy: ${createPolicy}, createCompiler: ${createCompiler},
      states: ${JSON.stringify(STATES)}, batchSize: ${BATCH_SIZE},
    });
    onmessage = ({ data }) => postMessage(answer(data));`;
  const url = `data:text/javascript,${encodeURIComponent(source)}`;
  const worker = new Worker(url, { type: "module", name: "sqlite" });
  const waiting: ((reply: Reply) => void)[] = [];
  let death: Reply | null = null;
  const die = (reason: string): void => {
    death ??= { failure: { message: `The database's thread has ended: ${reason}` } };
    worker.terminate();
    for (const resolve of waiting.splice(0)) resolve(death);
  };
  worker.onmessage = ({ data }) => waiting.shift()?.(data);
  worker.onerror = (event) => {
    event.preventDefault();
    die(event.message);
  };
  return {
    ask: (request) =>
      new Promise((resolve) => {
        if (death !== null) return resolve(death);
        worker.postMessage(request);
        waiting.push(resolve);
      }),
    get isAlive(): boolean {
      return death === null;
    },
    stop: () => die("it was closed"),
  };
}
