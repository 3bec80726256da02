// Reading the command lines of the RPC commands.

import { parseArgs } from "node:util";

/** A flag: what it takes, if anything, and its line of help. */
export interface Flag {
  readonly takes?: string;
  readonly short?: string;
  readonly help: string;
}

/** The flags that were given, and the other arguments. */
export class CommandLine<Name extends string> {
  readonly operands: string[] = [];
  readonly #given = new Map<string, string[]>();

  /** It throws a TypeError for a flag that is unknown or lacks its value. */
  constructor(args: readonly string[], flags: Readonly<Record<Name, Flag>>) {
    const options = Object.fromEntries(
      Object.entries<Flag>(flags).map(([name, { takes, short }]) => [
        name,
        { type: takes ? "string" : "boolean", ...short && { short } } as const,
      ]),
    );
    // A negative number is an operand, so it is hidden from the parser and fetched by its index.
    const masked = args.map((arg) => /^-\d/.test(arg) ? "0" : arg);
    const { tokens } = parseArgs({ args: masked, options, strict: false, tokens: true });
    for (const token of tokens) {
      if (token.kind === "positional") this.operands.push(args[token.index]);
      if (token.kind !== "option") continue;
      const { name, rawName, value, inlineValue, index } = token;
      if (!Object.hasOwn(flags, name)) throw new TypeError(`Unknown flag "${rawName}"`);
      const { takes } = flags[name as Name];
      if ((takes === undefined) !== (value === undefined)) {
        throw new TypeError(`Flag "${rawName}" takes ${takes ?? "no value"}`);
      }
      const text = value === undefined || inlineValue ? value ?? "" : args[index + 1];
      this.#given.set(name, [...this.all(name as Name), text]);
    }
  }

  has(name: Name): boolean {
    return this.#given.has(name);
  }

  /** Every value of a flag. */
  all(name: Name): string[] {
    return this.#given.get(name) ?? [];
  }

  /** The last value of a flag. */
  text(name: Name): string | undefined {
    return this.all(name).at(-1);
  }

  /** The last value of a flag that takes a number above 0, times `unit`. */
  number(name: Name, unit = 1): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    if (Number(text) > 0) return Number(text) * unit;
    throw new TypeError(`Flag "--${name}" takes a number above 0, not "${text}"`);
  }
}

/** The lines of help of some flags. */
export function describeFlags(flags: Readonly<Record<string, Flag>>): string {
  return Object.entries(flags).map(([name, { takes = "", short, help }]) =>
    `  ${`${short ? `-${short}, ` : ""}--${name} ${takes}`.padEnd(28)}${help}`
  ).join("\n");
}
