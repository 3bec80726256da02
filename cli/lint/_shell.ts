// The stage of --shell.

import { XmlError } from "../../dom/_error.ts";
import {
  ATTRIBUTE,
  COMMENT,
  DOCUMENT,
  ELEMENT,
  PROCESSING_INSTRUCTION,
  TEXT,
} from "../../dom/_rows.ts";
import { nearest } from "./_help.ts";
import type { Job } from "./_job.ts";
import { COMMANDS } from "./shell/_commands.ts";
import { pipedLines, typedLines } from "./shell/_lines.ts";
import { Session } from "./shell/_session.ts";

function promptOf({ job: { tree }, row }: Session): string {
  switch (tree.kind(row)) {
    case DOCUMENT:
      return "/ > ";
    case ELEMENT:
    case ATTRIBUTE:
    case PROCESSING_INSTRUCTION:
      return `${tree.name(row).qualified} > `;
    case TEXT:
      return "text > ";
    default:
      return tree.kind(row) === COMMENT ? "comment > " : "? > ";
  }
}

/** The words that could end a line: commands, or the names of a node's children. */
function complete(session: Session, line: string): [choices: string[], start: string] {
  const [, command, path, start] = /^\s*(\S+\s+)?(.*\/)?(.*)$/s.exec(line)!;
  const names = command === undefined ? [...COMMANDS.keys()] : session.namesBelow(path ?? "");
  return [names.filter((name) => name.startsWith(start)), start];
}

async function obey(session: Session, line: string): Promise<void> {
  const [, name, argument] = /^\s*(\S*)\s*(.*?)\r?$/s.exec(line)!;
  const command = COMMANDS.get(name);
  try {
    if (command !== undefined) {
      await command(session, name === "grep" || name === "set" ? argument : argument.trim());
    } else if (name !== "") {
      const meant = nearest(name, [...COMMANDS.keys()]);
      session.job.say(`Unknown command ${name}${meant ? `: did you mean ${meant}?` : ""}`);
    }
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    session.job.report(error);
  }
}

/** Obeys commands until the input ends. As in xmllint, none of them changes the exit code. */
export async function runShell(job: Job): Promise<void> {
  const session = new Session(job);
  using lines = Deno.stdin.isTerminal() && Deno.stdout.isTerminal()
    ? await typedLines((line) => complete(session, line))
    : job.run.once(pipedLines);
  for (let line; !session.ended && (line = await lines.ask(promptOf(session))) !== null;) {
    await obey(session, line);
  }
}
