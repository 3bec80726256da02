// Starts the programs that tests talk to, and ends them.

const PATIENCE = 30_000;

function spawn([program, ...args], options) {
  try {
    const piped = { stdin: "null", stdout: "piped", stderr: "piped" };
    const env = { NO_COLOR: "1", ...options.env };
    return new Deno.Command(program, { args, ...piped, ...options, env }).spawn();
  } catch (cause) {
    throw new Error(`Cannot start "${program}": see .ci/debian-packages.txt`, { cause });
  }
}

/** Runs a command to its end. Gives `{ code, stdout, stderr }`, the last two as text. */
export async function runProcess(command, options = {}) {
  const { code, stdout, stderr } = await spawn(command, options).output();
  return {
    code,
    stdout: new TextDecoder().decode(stdout),
    stderr: new TextDecoder().decode(stderr),
  };
}

/** Waits until `check` gives something truthy without throwing, and gives that. */
export async function eventually(check, describe = () => "") {
  for (const end = Date.now() + PATIENCE;;) {
    let cause;
    const result = await Promise.try(check).catch((error) => void (cause = error));
    if (result) return result;
    if (Date.now() > end) throw new Error(`It never happened. ${describe()}`, { cause });
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
}

/** Starts a command that goes on until it is disposed of. */
export function startProcess(command, options = {}) {
  const child = spawn(command, options);
  let output = "";
  let ended = false;
  const collect = async (stream) => {
    for await (const text of stream.pipeThrough(new TextDecoderStream())) output += text;
  };
  const status = Promise.all([child.status, collect(child.stdout), collect(child.stderr)])
    .then(([status]) => (ended = true, status));
  const kill = (signal) => {
    try {
      child.kill(signal);
    } catch {
      // It has ended already.
    }
  };
  return {
    status,
    kill,
    /** All that it has printed, on both streams. */
    output: () => output,
    /** Waits until it has printed something that matches, and gives the match. */
    async waitFor(pattern) {
      await eventually(() => pattern.test(output) || ended, () => output);
      if (!pattern.test(output)) throw new Error(`"${command[0]}" ended early:\n${output}`);
      return pattern.exec(output);
    },
    async [Symbol.asyncDispose]() {
      kill("SIGTERM");
      const timer = setTimeout(kill, 3000, "SIGKILL");
      await status;
      clearTimeout(timer);
    },
  };
}

/** A loopback port that is free now, for a program that cannot be asked to choose one. */
export function freePort() {
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  return listener.addr.port;
}

/** A new folder, which is removed when it is disposed of. */
export function tempFolder() {
  const path = Deno.makeTempDirSync({ prefix: "tagwire-" });
  return {
    path,
    /** Writes a file in it, and gives its path. */
    write(name, text) {
      Deno.writeTextFileSync(`${path}/${name}`, text);
      return `${path}/${name}`;
    },
    [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }),
  };
}
