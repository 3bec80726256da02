// `tagwire passwd`: a password's entry for a server's option "users".

import { messageOf } from "../rpc/_text.ts";
import { hashPassword } from "../rpc/server/_passwords.ts";
import { writeAll } from "./_io.ts";
import { CommandLine, describeFlags } from "./call/_flags.ts";

const FLAGS = {
  "iterations": { takes: "COUNT", help: "how many rounds of PBKDF2 (100000)" },
  "help": { short: "h", help: "show this" },
} as const;

const USAGE = "Usage: tagwire passwd [--iterations COUNT]";

const HELP = `${USAGE}

Prints a salted hash of a password, for a server's option "users":

  export default { methods, users: { fred: "pbkdf2-sha256:..." } };

On a terminal it asks twice and shows nothing. Otherwise the password is the one line of its input.

${describeFlags(FLAGS)}

Exit codes: 0 done, 1 no usable password, 2 wrong usage.`;

const INTERRUPT = "\x03";
const END_OF_INPUT = "\x04";
const ERASE_LINE = "\x15";
const ERASE = "\b\x7f";

function say(text: string): void {
  writeAll(Deno.stderr, new TextEncoder().encode(text));
}

/** Reads a line from a terminal in raw mode. */
function ask(prompt: string): string {
  const decoder = new TextDecoder("utf-8", { fatal: true });
  const byte = new Uint8Array(1);
  const typed: string[] = [];
  say(prompt);
  try {
    for (;;) {
      const char = Deno.stdin.readSync(byte)
        ? decoder.decode(byte, { stream: true })
        : END_OF_INPUT;
      if (char === "\r" || char === "\n") return typed.join("");
      if (char === INTERRUPT || char === END_OF_INPUT) throw new Error("No password was given");
      if (char === ERASE_LINE) typed.length = 0;
      else if (char !== "" && ERASE.includes(char)) typed.pop();
      else if (char !== "") typed.push(char);
    }
  } finally {
    say("\r\n");
  }
}

function fromTerminal(): string {
  Deno.stdin.setRaw(true);
  try {
    const password = ask("Password: ");
    if (ask("Again: ") === password) return password;
    throw new Error("The passwords differ");
  } finally {
    Deno.stdin.setRaw(false);
  }
}

async function fromInput(): Promise<string> {
  const bytes = await new Response(Deno.stdin.readable).bytes();
  // Windows PowerShell saves text as UTF-16.
  const encoding = { "fffe": "utf-16le", "feff": "utf-16be" }[bytes.subarray(0, 2).toHex()];
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/[\r\n]+$/, "");
  } catch {
    throw new Error("The password is not valid UTF-8");
  }
  if (/[\r\n]/.test(text)) throw new Error("The input must have only one line");
  return text;
}

/** Runs the command, and gives its exit code. */
export async function main(args: string[]): Promise<number> {
  try {
    const line = new CommandLine(args, FLAGS);
    if (line.has("help")) return console.log(HELP), 0;
    if (line.operands.length > 0) {
      throw new TypeError("It takes no password as an argument, where other users could see it");
    }
    const iterations = line.number("iterations");
    const password = Deno.stdin.isTerminal() ? fromTerminal() : await fromInput();
    if (password === "") throw new Error("The password is empty");
    console.log(await hashPassword(password, { iterations }));
    return 0;
  } catch (error) {
    const isUsage = error instanceof TypeError || error instanceof RangeError;
    console.error("%s", isUsage ? `${messageOf(error)}\n${USAGE}` : messageOf(error));
    return isUsage ? 2 : 1;
  }
}
