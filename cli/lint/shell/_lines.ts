// Where the shell's commands come from.

import type { Run } from "../_job.ts";

/** A source of lines. */
export interface Lines extends Disposable {
  /** Shows a prompt, and gives the next line or null at the end. */
  ask(prompt: string): Promise<string | null>;
}

/** The lines of standard input, which the files of a run share. Call it through `Run.once`. */
export function pipedLines(run: Run): Lines {
  const decoder = new TextDecoder();
  const buffer = new Uint8Array(1 << 14);
  let held = "";
  return {
    async ask(prompt): Promise<string | null> {
      run.sink.print(new TextEncoder().encode(prompt), false);
      while (!held.includes("\n")) {
        const count = await Deno.stdin.read(buffer);
        if (count === null && held === "") return null;
        held += count === null ? "\n" : decoder.decode(buffer.subarray(0, count), { stream: true });
      }
      const line = held.slice(0, held.indexOf("\n"));
      held = held.slice(line.length + 1);
      return line;
    },
    [Symbol.dispose](): void {},
  };
}

/** The lines that a person types, with editing, history and completion. */
export async function typedLines(
  completer: (line: string) => [choices: string[], start: string],
): Promise<Lines> {
  const [{ createInterface }, { stdin, stdout }] = await Promise.all([
    import("node:readline"),
    import("node:process"),
  ]);
  const editor = createInterface({ input: stdin, output: stdout, completer, historySize: 1000 });
  const lines = editor[Symbol.asyncIterator]();
  let closed = false;
  editor.on("close", () => closed = true);
  // As in other shells, Ctrl-C drops the line and Ctrl-D leaves.
  editor.on("SIGINT", () => {
    editor.write("", { ctrl: true, name: "e" });
    editor.write("", { ctrl: true, name: "u" });
  });
  return {
    async ask(prompt): Promise<string | null> {
      if (!closed) {
        stdin.setRawMode(true);
        editor.setPrompt(prompt);
        editor.prompt();
      }
      const { done, value } = await lines.next();
      if (done) stdout.write("\n");
      // While a command runs, Ctrl-C must be able to end it.
      else stdin.setRawMode(false);
      return done ? null : value;
    },
    [Symbol.dispose]: () => editor.close(),
  };
}
