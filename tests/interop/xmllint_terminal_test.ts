// The command on a real terminal, which tmux provides.
import assert from "node:assert/strict";
import { denoArguments, folderWith, run } from "../cli/run.ts";
import { debianFile } from "../peers/load.ts";

/** Runs a shell script in a terminal of its own. In it, `lint` is our command. */
async function terminal(files, script) {
  const lint = `lint() { "${Deno.execPath()}" ${
    denoArguments("xmllint.ts").map((arg) => `"${arg}"`).join(" ")
  } "$@"; }`;
  const folder = folderWith({
    ...files,
    script: `unset NO_COLOR; ${lint}\n${script}\necho "ended $?"; read _`,
  });
  const tmux = async (...args) =>
    (await run(debianFile("tmux", "bin/tmux"), [
      "-S",
      `${folder.path}/socket`,
      "-f",
      "/dev/null",
      ...args,
    ])).out;
  await tmux("new-session", "-d", "-x", "100", "-y", "50", "-c", folder.path, "sh script");
  return {
    path: folder.path,
    type: (...keys) => tmux("send-keys", ...keys),
    /** Waits until the screen matches, and gives it. */
    async shows(pattern, ...flags) {
      for (const end = Date.now() + 60_000;; await new Promise((done) => setTimeout(done, 40))) {
        const screen = await tmux("capture-pane", "-p", ...flags);
        if (pattern.test(screen)) return screen;
        assert.ok(Date.now() < end, `The screen never matched ${pattern}:\n${screen}`);
      }
    },
    async [Symbol.asyncDispose]() {
      await tmux("kill-session");
      folder[Symbol.dispose]();
    },
  };
}

Deno.test("the shell has completion, editing and history", async () => {
  await using screen = await terminal({ a: "<shop><b>one</b><b>two</b></shop>" }, "lint --shell a");
  await screen.shows(/^\/ >/);
  await screen.type("cd sh", "Tab");
  await screen.shows(/cd shop/);
  await screen.type("Enter");
  await screen.shows(/^shop >/m);
  await screen.type("at b[1]", "C-a", "c", "Enter");
  await screen.shows(/<b>one<\/b>\nshop >/);
  await screen.type("Up", "Left", "BSpace", "2", "Enter");
  await screen.shows(/<b>two<\/b>\nshop >/);
  await screen.type("junk", "C-c", "pwd", "Enter");
  await screen.shows(/^\/shop\nshop >/m);
  await screen.type("C-d");
  await screen.shows(/ended 0/);
});

Deno.test("output and errors are coloured, unless NO_COLOR is set", async () => {
  const script = "lint a bad; echo plain; export NO_COLOR=1; lint a bad";
  await using screen = await terminal({ a: '<r n="1"/>', bad: "<r>" }, script);
  const [coloured, plain] = (await screen.shows(/ended 1/, "-e")).split("plain");
  assert.ok(coloured.includes("\x1b[34m<r") && coloured.includes("\x1b[31mparser error"), coloured);
  assert.ok(plain.includes('<r n="1"/>\nbad:1: parser error') && !plain.includes("\x1b"), plain);
});

Deno.test("a long run shows its progress, and wipes it at the end", async () => {
  const feed = `echo "<r>"; while [ ! -e stop ]; do cat part; sleep 0.1; done; echo "</r>"`;
  const script = `(${feed}) | lint --noout -`;
  await using screen = await terminal({ part: "<a/>".repeat(100_000) }, script);
  await screen.shows(/^\d+ MB -/);
  Deno.writeTextFileSync(`${screen.path}/stop`, "");
  await screen.shows(/^ended 0/);
});
