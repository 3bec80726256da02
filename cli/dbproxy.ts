// `tagwire dbproxy`: databases for remote clients, under rules.

import { messageOf } from "../rpc/_text.ts";
import { causeOf, printError } from "./_io.ts";
import { VERSION } from "../rpc/_version.ts";
import { type Config, readConfig } from "./dbproxy/_config.ts";
import { check, serve } from "./dbproxy/_daemon.ts";
import { help, type Line, readLine, USAGE, withFlags } from "./dbproxy/_flags.ts";

async function configIn(file: string | undefined): Promise<Config> {
  try {
    return file === undefined ? {} : await readConfig(file);
  } catch (cause) {
    throw new Error(`"${file}": ${causeOf(cause)}`, { cause });
  }
}

async function run(line: Line): Promise<number> {
  const config = withFlags(await configIn(line.text("config")), line);
  if (!line.has("check")) return await serve(config) ? 0 : 1;
  await check(config);
  const count = `${config.rules?.length ?? 0} rules, ${
    Object.keys(config.users ?? {}).length
  } users`;
  console.log("%s", `Ready to serve ${Object.keys(config.databases!).join(", ")}: ${count}`);
  return 0;
}

/** Runs the command. Unless the usage is wrong it ends the process, which a driver may keep alive. */
export async function main(args: string[]): Promise<number> {
  let line: Line;
  try {
    line = readLine(args);
  } catch (error) {
    printError(`${messageOf(error)}\n${USAGE}`);
    return 2;
  }
  if (line.has("help") || line.has("version")) {
    console.log(line.has("help") ? help() : `tagwire ${VERSION}`);
    return 0;
  }
  if (line.operands.length === 0 && !line.has("config")) {
    printError(`A database or a config is needed\n${USAGE}`);
    return 2;
  }
  Deno.exit(
    await run(line).catch((error: unknown) => {
      printError(`Cannot start: ${messageOf(error)}`);
      return 1;
    }),
  );
}
