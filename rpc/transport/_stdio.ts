// The standard streams of a child, or of this process, as a socket.

import { spawn } from "node:child_process";
import { once } from "node:events";
import process from "node:process";
import { Duplex, type Readable, type Writable } from "node:stream";
import { TransportError } from "../_errors.ts";
import type { Command } from "./_dial.ts";
import { NodeSocket, reasonOf } from "./_node_socket.ts";
import type { ByteSocket } from "./_socket.ts";

/** How many milliseconds apart a child's exit and the end of its output may come. */
const EXIT_GRACE = 500;

interface Ending {
  /** All has been written. */
  finish(done: () => void): void;
  /** The socket is gone. */
  destroy(): void;
}

/** Joins two streams. What their ends and errors mean is the caller's to say. */
function join(input: Readable, output: Writable, ending: Ending): Duplex {
  const joined = new Duplex({
    read: () => void input.resume(),
    write: (bytes, _, done) => void output.write(bytes, () => done()),
    final: (done) => ending.finish(() => done()),
    destroy(error, done): void {
      ending.destroy();
      done(error);
    },
  });
  input.on("data", (bytes) => joined.push(bytes) || input.pause());
  return joined;
}

/** Starts a program. Closing ends its input and waits for it to exit; aborting kills it. */
export async function spawnSocket({ command, args = [], cwd, env }: Command): Promise<ByteSocket> {
  let child;
  try {
    child = spawn(command, args, {
      cwd,
      env: env && { ...process.env, ...env },
      stdio: ["pipe", "pipe", "inherit"],
    });
    await once(child, "spawn");
  } catch (cause) {
    throw new TransportError(`Cannot start "${command}": ${reasonOf(cause)}`, { cause });
  }
  const { stdin, stdout } = child;
  const exited = new Promise<void>((resolve) => child.once("exit", () => resolve()));
  const joined = join(stdout, stdin, {
    finish(done): void {
      stdin.end();
      exited.then(done);
    },
    destroy(): void {
      clearTimeout(timer);
      if (child.exitCode === null && child.signalCode === null) child.kill("SIGKILL");
      stdin.destroy();
      stdout.destroy();
    },
  });
  // Either sign of the end can come alone: a child can close its output, or leave it to its own.
  let timer: ReturnType<typeof setTimeout> | undefined;
  let signs = 0;
  const report = (): void => {
    const { exitCode, signalCode } = child;
    const how = signalCode ? `was ended by ${signalCode}` : `exited with code ${exitCode}`;
    if (signalCode || exitCode) joined.destroy(new TransportError(`"${command}" ${how}`));
    else joined.push(null);
  };
  const ending = (): void => {
    clearTimeout(timer);
    if (!joined.destroyed) timer = setTimeout(report, ++signs === 2 ? 0 : EXIT_GRACE);
  };
  exited.then(ending);
  stdout.on("end", ending);
  // A broken pipe means that the child is ending, and its exit says why.
  for (const source of [child, stdin, stdout]) source.on("error", () => {});
  return new NodeSocket(joined, "stdio");
}

/** This process's standard input and output. */
export function stdioSocket(): ByteSocket {
  const { stdin, stdout } = process;
  const joined = join(stdin, stdout, { finish: (done) => done(), destroy: () => stdin.destroy() });
  stdin.on("end", () => joined.push(null));
  for (const stream of [stdin, stdout]) stream.on("error", (error) => joined.destroy(error));
  return new NodeSocket(joined, "stdio");
}
