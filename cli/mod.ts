/**
 * The `tagwire` command.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { main } from "@tagwire/tagwire/cli";
 *
 * assert.equal(await main(["--version"]), 0);
 * ```
 *
 * @module
 */

import { VERSION } from "../rpc/_version.ts";

interface Command {
  readonly summary: string;
  /** Loads the module, whose `main` takes the arguments and gives the exit code. */
  load(): Promise<{ main(args: string[]): Promise<number> }>;
}

const COMMANDS: Readonly<Record<string, Command>> = {
  lint: {
    summary: "check, query and format XML, as xmllint does",
    load: () => import("./xmllint.ts"),
  },
  json: { summary: "turn XML into JSON, or JSON into XML", load: () => import("./json.ts") },
  call: { summary: "call a remote method and print JSON", load: () => import("./call.ts") },
  serve: { summary: "serve a module's functions as RPC", load: () => import("./serve.ts") },
  passwd: { summary: "hash a password for a server", load: () => import("./passwd.ts") },
  dbproxy: { summary: "serve databases to remote clients", load: () => import("./dbproxy.ts") },
};

function usage(): string {
  const rows = Object.entries(COMMANDS).map(([name, { summary }]) =>
    `  ${name.padEnd(9)}${summary}\n`
  );
  const more = '"tagwire COMMAND --help" says more.';
  return `Usage: tagwire COMMAND [ARGUMENT...]\n\n${rows.join("")}\n${more}`;
}

/** Runs the command with the given arguments, and gives its exit code. */
export async function main(args: readonly string[]): Promise<number> {
  const [name, ...rest] = args;
  if (name !== undefined && Object.hasOwn(COMMANDS, name)) {
    return await (await COMMANDS[name].load()).main(rest);
  }
  if (name === "--version") console.log(`tagwire ${VERSION}`);
  else if (name === "--help" || name === "-h" || name === "help") console.log(usage());
  else {
    console.error(name === undefined ? usage() : `Unknown command "${name}"\n\n${usage()}`);
    return 1;
  }
  return 0;
}

if (import.meta.main) Deno.exitCode = await main(Deno.args);
